"""A model that also knows a problem's stopping, boundaries, events and moving control bounds."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gsocp._core.controls import Box, Interval
from gsocp._core.errors import Array, GsocpError, finite_array
from gsocp._core.model import Model, show
from gsocp._core.problem import COEFFICIENTS, Problem, sign_of
from gsocp._core.scheme import Function
from gsocp._core.terms import Absorb, Boundary, Ends, Reflect

_SIDES = ("lower", "upper")
_ROUNDING = 1e-12  # relative; a bound or a wall that is crossed by less is only touched


class Wall(NamedTuple):
    """One boundary, and where it stands."""

    axis: int
    side: int  # 0 for the lower end, 1 for the upper
    end: Boundary
    name: str
    slack: float  # a state this near is on the wall, but for rounding

    def distance(self, x: Array) -> Array:
        """How far inside the states are; negative beyond."""
        return np.asarray(self.end.at - x[self.axis] if self.side else x[self.axis] - self.end.at)

    def mirrored(self, drifted: Array, x: Array) -> Array:
        """The component of x after reflection. A drift alone only presses it against the wall."""
        inside = self.distance(x)
        push = abs(inside - self.distance(drifted).clip(max=0)) - inside  # exactly 0 far from it
        return np.asarray(x[self.axis] - push if self.side else x[self.axis] + push)

    def onto(self, x: Array) -> Array:
        x = x.copy()
        x[self.axis] = self.end.at
        return x


class ExtendedModel(Model):
    """States beyond a boundary are moved onto it before any function of the user's sees them.

    A control with an end that depends on (t, x) is stood for by its share of the way from the low
    end to the high one, so the solver always searches the fixed set `controls`.
    """

    def __init__(self, problem: Problem, x0: Any) -> None:
        super().__init__(problem, x0)
        self._functions: dict[str, Callable[..., Any]] = {}  # of (t, x), by their names in errors
        self.dates = list(problem.events or ())
        self.boundaries = self._paired(problem.boundaries)
        self.walls = [
            self._wall(i, side, end)
            for i, ends in enumerate(self.boundaries)
            for side, end in enumerate(ends)
            if end
        ]
        self.limits = np.outer([-np.inf, np.inf], np.ones(self.dimension))  # (low/high, m)
        for wall in self.walls:
            self.limits[wall.side, wall.axis] = wall.end.at
            if isinstance(wall.end, Absorb):
                self._register(f"The reward at {wall.name}", wall.end.reward)
            if wall.distance(self.x0) < -wall.slack:
                raise GsocpError(
                    f"x0 = {show(self.x0[:, 0])} is outside the boundaries: {wall.name} is at "
                    f"{wall.end.at:g}. Both must be in the units of the state."
                )
            if wall.distance(self.x0) < wall.slack:
                self.x0 = wall.onto(self.x0)
        if problem.stopping is not None:
            self._register("stopping", problem.stopping)
        self._moving: dict[int, list[str]] = {}  # the names of the ends, by component
        if isinstance(problem.controls, Interval | Box):
            self._fix_controls(problem.controls)
        self.timed = tuple(self._functions)  # besides the coefficients, what may change in time

    def __call__(self, name: str, t: float, x: Array, a: Array, strict: bool = True) -> Array:
        if name in self.constants:
            return self.constants[name]
        if self.walls:
            x = self.within(x)
        if self._moving and name in COEFFICIENTS:
            a = self.control(t, x, a, strict)
        return super().__call__(name, t, x, a, strict)

    def under(self, name: str, t: float, x: Array, a: Array) -> Array:
        """A coefficient under the user's own controls, at states within the boundaries."""
        return super().__call__(name, t, x, a)

    def calendar(self, t: float) -> float:
        """The user's time at this model's time t. They differ if the clock has been changed."""
        return t

    def clock(self, t: float) -> float:
        """The inverse of `calendar`."""
        return t

    @property
    def can_halt(self) -> bool:
        """Whether nature may be able to take the noise from all the states at once."""
        return self.least_rank <= max(self.noises - self.dimension, 0)

    def walls_of(self, kind: Any) -> list[Wall]:
        return [wall for wall in self.walls if isinstance(wall.end, kind)]

    def absorbs(self, x: Array) -> NDArray[np.bool_]:
        """Whether each state is on an absorbing wall, or beyond it."""
        absorbed = np.zeros(x.shape[1:], bool)
        for wall in self.walls_of(Absorb):
            absorbed |= wall.distance(x) < wall.slack
        return absorbed

    def within(self, x: Array) -> Array:
        """The nearest states that are not beyond a boundary, for x of shape (m, ...)."""
        return np.minimum(np.maximum(x.T, self.limits[0]), self.limits[1]).T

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

    def reward(self, wall: Wall, t: float, x: Array, strict: bool = True) -> Array:
        """What an absorbing wall pays at its points nearest to x."""
        return self._read(f"The reward at {wall.name}", t, wall.onto(x), strict)

    def event(self, date: float, x: Array, after: Function, strict: bool = True) -> Array:
        """The value at x just before one of the `dates`. `after` is given (m, points) arrays."""
        name, event = f"The event at {date:g}", (self.problem.events or {})[date]

        def user_after(states: Any) -> Any:
            if not self.scalar and isinstance(states, list | tuple):
                states = np.broadcast_arrays(*states)
            y = np.array([states] if self.scalar else states, dtype=float)
            if y.shape[:1] != (self.dimension,):
                raise GsocpError(f"after needs the {self.dimension} component(s) of a state first")
            points = y.reshape(self.dimension, -1)
            values, known = np.full(points.shape[1], np.nan), ~np.isnan(points).any(axis=0)
            if known.any():
                values[known] = after(points[:, known])
            return values.reshape(y.shape[1:])[()]

        self._functions[name] = lambda t, state: event(state, user_after)
        try:
            return self._read(name, date, x, strict)
        finally:
            del self._functions[name]

    def control(self, t: float, x: Array, u: Array, strict: bool = True) -> Array:
        """The user's controls that the solver's controls `u` stand for."""
        if not self._moving:
            return u
        a = np.array(np.broadcast_to(u, (len(u), x.shape[1])))
        for i, names in self._moving.items():
            low, high = (self._read(name, t, x, strict) for name in names)
            if strict and (crossed := low - high > _ROUNDING * (1 + abs(low))).any():
                j = np.argmin(np.where(crossed, abs(x - self.x0).sum(axis=0), np.inf))
                raise GsocpError(
                    f"The bounds of the control cross at t = {t:.6g}, x = {show(x[:, j])}: low is "
                    f"{low[j]:.6g} and high is {high[j]:.6g}. They need low <= high wherever the "
                    "scheme can go. If the state should never go there, say so with boundaries, "
                    "as in (gsocp.Confine(0), None)."
                )
            with np.errstate(all="ignore"):
                between = np.minimum(low + a[i] * (high - low), high)
                a[i] = np.where(strict | (low <= high), between, np.nan)
        return a

    def _read(self, name: str, t: float, x: Array, strict: bool = True) -> Array:
        return np.broadcast_to(self(name, float(t), x, x[:0], strict)[0], x.shape[1:])

    def _call(self, name: str, t: float, x: Array, a: Array) -> Any:
        if name in self._functions:
            return self._functions[name](t, x[0] if self.scalar else x)
        return super()._call(name, t, x, a)

    def _register(self, name: str, given: Any) -> str:
        if callable(given):
            self._functions[name] = given
        else:
            self.constants[name] = finite_array(name, [[given]], "a finite number")
        return name

    def _wall(self, axis: int, side: int, end: Boundary) -> Wall:
        name = f"the {_SIDES[side]} boundary" + ("" if self.scalar else f" of x[{axis}]")
        size = abs(end.at) + abs(self.x0[axis, 0])
        return Wall(axis, side, end, name, _ROUNDING * size + np.finfo(float).tiny)

    def _paired(self, given: Any) -> list[Ends]:
        if given is None:
            return [(None, None)] * self.dimension
        pairs = list(given) if isinstance(given[0], tuple) else [given]
        if len(pairs) != self.dimension:
            raise GsocpError(
                f"boundaries is given for {len(pairs)} state(s), and x0 has {self.dimension}. Give "
                "a list with a pair for each, and (None, None) for a state that has no boundary."
            )
        return pairs

    def _fix_controls(self, controls: Interval | Box) -> None:
        sides = (
            list(controls.bounds) if isinstance(controls, Box) else [(controls.low, controls.high)]
        )
        for i, ends in enumerate(sides):
            if any(map(callable, ends)):
                which = "the control" if self.scalar_control else f"a[{i}]"
                names = (f"The low end of {which}", f"The high end of {which}")
                self._moving[i], sides[i] = list(map(self._register, names, ends)), (0.0, 1.0)
        if self._moving:
            self.controls = Interval(*sides[0]) if self.scalar_control else Box(sides)
