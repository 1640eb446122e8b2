"""A model that also knows a problem's stopping, boundaries, events and moving control bounds."""

from functools import cached_property
from itertools import pairwise
from types import MethodType
from typing import Any

import numpy as np

from gsocp._core.controls import Box, Interval
from gsocp._core.errors import Array, GsocpError
from gsocp._core.model import Model, show
from gsocp._core.problem import COEFFICIENTS, Problem, sign_of
from gsocp._core.scheme import Function
from gsocp._core.terms import Absorb, Reflect

from .calls import UserFunction
from .changes import Fingerprint
from .walls import EPSILON, Wall, stated_walls


class ExtendedModel(Model):
    """States beyond a boundary are moved onto it before any function of the user's sees them.

    A control with an end that depends on (t, x) is stood for by its share of the way from the low
    end to the high one, so the solver always searches the fixed set `controls`.

    Attributes:
        functions: All that are not constants, by their names in messages.
        limits: The (low/high, m) box between the walls.
    """

    def __init__(self, problem: Problem, x0: Any) -> None:
        # A SymbolicProblem is known by its method, since importing it would load sympy.
        numeric = getattr(problem, "numeric", None)
        super().__init__(numeric() if isinstance(numeric, MethodType) else problem, x0)
        problem = self.problem
        self.functions: dict[str, UserFunction] = {}
        self._fingerprints: dict[str, Fingerprint] = {}
        self._unchecked: set[str] = set()
        for name in ("terminal", *COEFFICIENTS):
            if name not in self.constants:
                takes = "x" if name == "terminal" else "t, x, a"
                self._register(name, getattr(problem, name), takes)
        if problem.stopping is not None:
            self._register("stopping", problem.stopping)
        self._events = {date: self._register_event(date) for date in problem.events or {}}
        self.dates = list(self._events)
        self.walls = stated_walls(self)
        self._place_walls()
        self._moving: dict[int, list[str]] = {}  # the names of a control's ends, by component
        if isinstance(problem.controls, Interval | Box):
            self._fix_controls(problem.controls)

    def __call__(self, name: str, t: float, x: Array, a: Array, strict: bool = True) -> Array:
        if name in self.constants:
            return self.constants[name]
        if self.walls:
            x = clipped(x, self._interior if name in COEFFICIENTS else self.limits)
        if self._moving and name in COEFFICIENTS:
            a = self.control(t, x, a, strict)
        return super().__call__(name, t, x, a, strict)

    def under(self, name: str, t: float, x: Array, a: Array) -> Array:
        """A coefficient under the user's own controls, at states within the boundaries."""
        return super().__call__(name, t, x, a)

    @cached_property
    def timed(self) -> list[str]:
        """The names of the functions that may depend on time."""
        own = [name for name, function in self.functions.items() if not function.timeless]
        if any(name in own for names in self._moving.values() for name in names):
            return [name for name in self.functions if name in own or name in COEFFICIENTS]
        return own

    def deviation(self, diffusion: Array) -> Array:
        """The greatest standard deviation of σ B at time 1, as (m, points)."""
        rows = diffusion.reshape(self.dimension, self.noises, -1)
        variances = np.einsum("ijp,cjk,ikp->cip", rows, self.covariances, rows)
        return np.sqrt(abs(variances).max(axis=0))

    def walls_of(self, kind: Any) -> list[Wall]:
        return [wall for wall in self.walls if isinstance(wall.end, kind)]

    def within(self, x: Array) -> Array:
        """The nearest states that are not beyond a boundary."""
        return clipped(x, self.limits)

    def absorbs(self, x: Array) -> Any:
        """Whether each state is on an absorbing wall, or beyond it."""
        absorbed = np.zeros(x.shape[1:], bool)
        for wall in self.walls_of(Absorb):
            absorbed |= wall.touches(x)
        return absorbed

    def or_absorbed(self, t: float, x: Array, values: Array, on_the_wall: bool = True) -> Array:
        """The values, with the reward in their place beyond an absorbing wall, or on it."""
        for wall in self.walls_of(Absorb):
            over = wall.touches(x) if on_the_wall else wall.distance(x) < -wall.rounding
            if over.any():
                values = np.array(values)
                values[over] = self.reward(wall, t, x[:, over])
        return values

    def reward(self, wall: Wall, t: float, x: Array, strict: bool = True) -> Array:
        """What an absorbing wall pays at its points nearest to x."""
        return self._read(wall.reward_name, t, wall.onto(x), strict)

    def reflected(self, drifted: Array, x: Array) -> Array:
        """Where moves to x end, given where the drift alone leads. x is changed in place."""
        mirrors = self.walls_of(Reflect)
        for wall in mirrors:
            x[wall.axis] = wall.mirrored(drifted, x)
        for lower, upper in pairwise(mirrors):
            # A move that is longer than the gap between two walls goes back and forth.
            if lower.axis == upper.axis and (beyond := lower.distance(x) < 0).any():
                gap = upper.end.at - lower.end.at
                folded = upper.end.at - abs(lower.distance(x) % (2 * gap) - gap)
                x[lower.axis] = np.where(beyond, folded, x[lower.axis])
        return x

    def stopping(self, t: float, x: Array, strict: bool = True) -> Array:
        """The reward for stopping. Where stopping is barred, it may be infinitely bad."""
        values = self._read("stopping", t, x, strict=False)
        if strict and not np.isfinite(values).all():
            bad = ~(sign_of(self.problem.controller) * values < np.inf)
            if bad.any():
                self._read("stopping", t, x[:, bad])  # raises, and names the place
        return values

    def or_stop(self, t: float, x: Array, going_on: Array) -> Array:
        """The value at (t, x), given that of going on. x has shape (m, ...)."""
        if self.problem.stopping is None:
            return going_on
        best = np.maximum if self.problem.controller == "max" else np.minimum
        return best(going_on, self.stopping(t, x.reshape(len(x), -1)).reshape(x.shape[1:]))

    def event(self, date: float, x: Array, after: Function, strict: bool = True) -> Array:
        """The value at x just before one of the `dates`. `after` is given (m, points) arrays."""
        with self.functions[self._events[date]].reading(after):
            return self._read(self._events[date], date, x, strict)

    def control(self, t: float, x: Array, u: Array, strict: bool = True) -> Array:
        """The user's controls that the solver's controls `u` stand for."""
        if not self._moving:
            return u
        a = np.array(np.broadcast_to(u, (len(u), x.shape[1])))
        for i, names in self._moving.items():
            low, high = (self._read(name, t, x, strict) for name in names)
            if strict and (crossed := low - high > EPSILON * (1 + abs(low))).any():
                j = np.argmin(np.where(crossed, abs(x - self.x0).sum(axis=0), np.inf))
                raise GsocpError(
                    f"The bounds of the control cross at t = {t:.6g}, x = {show(x[:, j])}: low is "
                    f"{low[j]:.6g} and high is {high[j]:.6g}. They need low <= high wherever the "
                    "scheme can go. If the state should never go there, say so with boundaries, "
                    "as in (gsocp.Confine(0), None)."
                )
            between = np.minimum(low + a[i] * (high - low), high)
            a[i] = np.where(strict | (low <= high), between, np.nan)
        return a

    def remember(self, times: list[float], x: Array, a: Array) -> None:
        """Record what each function gives at paired states and controls."""
        x = self.within(x)
        for name, function in self.functions.items():
            arguments = [
                (t, x, self.control(t, x, a, strict=False) if name in COEFFICIENTS else a[:0])
                for t in (times[:1] if function.timeless else times)
            ]
            self._fingerprints[name] = Fingerprint(function, arguments)

    def suspect_changes(self) -> None:
        """The user's own code has run, so check each function before it is next called."""
        self._unchecked = set(self._fingerprints)

    def _evaluate(self, name: str, t: float, x: Array, a: Array, strict: bool) -> Array:
        if name in self._unchecked:
            self._fingerprints[name].check()
            self._unchecked.remove(name)
        return self.functions[name](t, x, a, strict)

    def _read(self, name: str, t: float, x: Array, strict: bool = True) -> Array:
        values = self(name, float(t), x, x[:0], strict)[0]
        return values if values.size == x.shape[1] else values.repeat(x.shape[1])

    def _register(self, name: str, given: Any, takes: str = "t, x") -> str:
        if callable(given):
            self.functions[name] = UserFunction(self, name, given, takes)
        else:
            self.constants[name] = np.array([[given]])
        return name

    def _register_event(self, date: float) -> str:
        name = f"The event at {date:g}"
        if name in self.functions:  # two dates agree to six digits
            name = f"The event at {date!r} "
        return self._register(name, (self.problem.events or {})[date], "x, after")

    def _place_walls(self) -> None:
        self.limits = np.outer([-np.inf, np.inf], np.ones(self.dimension))
        self._interior = self.limits.copy()  # where the coefficients are read
        for wall in self.walls:
            place = wall.side, wall.axis
            self.limits[place] = self._interior[place] = wall.end.at
            if wall.touches(self.x0):
                self.x0 = wall.onto(self.x0)
            if isinstance(wall.end, Absorb):
                self._register(wall.reward_name, wall.end.reward)
                # The state spends no time on such a wall, so a coefficient may be infinite there.
                has_no_scale = wall.end.at == self.x0[wall.axis, 0] == 0
                gap = EPSILON if has_no_scale else wall.rounding
                self._interior[place] += -gap if wall.side else gap

    def _fix_controls(self, controls: Interval | Box) -> None:
        bounds = controls.bounds if isinstance(controls, Box) else [(controls.low, controls.high)]
        sides = list(bounds)
        for i, ends in enumerate(sides):
            if any(map(callable, ends)):
                which = "the control" if self.scalar_control else f"a[{i}]"
                names = f"The low end of {which}", f"The high end of {which}"
                self._moving[i] = list(map(self._register, names, ends))
                sides[i] = 0.0, 1.0
        if self._moving:
            self.controls = Interval(*sides[0]) if self.scalar_control else Box(sides)


def clipped(x: Array, box: Array) -> Array:
    """The nearest states in a (low/high, m) box, for x of shape (m, ...)."""
    return np.minimum(np.maximum(x.T, box[0]), box[1]).T
