"""One run of the core's loop on a placed mesh, by the fastest step that suits, and its values."""

import numpy as np
from numpy.typing import NDArray

from gsocp._core.backward import backward
from gsocp._core.errors import Array
from gsocp._core.mesh import Interpolant, Mesh
from gsocp._core.scheme import Function
from gsocp._core.terms import Absorb, Confine, Reflect
from gsocp._extensions.confine import confined, require_confinable
from gsocp._extensions.events import SAME_TIME, timeline
from gsocp._extensions.stopping import or_stop, stops
from gsocp._extensions.walls import WalledScheme, or_absorbed
from gsocp._steps.assembled import AssembledStep
from gsocp._steps.convolved import ConvolvedStep
from gsocp._steps.searching import SearchingScheme
from gsocp._steps.separable import SeparableStep, speedup

from .budget import Budget, bytes_stored
from .corner import blurred_at_walls
from .dated import before_event
from .layout import Layout
from .terminal import Aim, discretise

_LARGEST_MATRIX = 6e8  # bytes; beyond this, assembling a step saves little
_MOST_PATHS = 2**15  # of a tree that is followed literally; four steps of the default family
_SNAP = 64  # units of rounding; more than a few steps gather


class Sweep:
    """The values v_n on a mesh. Unless `keep` is set, only v_0 and v_1 remain.

    n counts the `times`: the scheme's own, and the dates of any events between them. If the sweep
    is `continuous`, it watches absorbing walls between those times too.
    """

    def __init__(
        self,
        scheme: SearchingScheme,
        layout: Layout,
        mesh: Mesh,
        aim: Aim,
        budget: Budget,
        *,
        keep: bool,
        continuous: bool = False,
    ) -> None:
        self.scheme, self.layout, self.mesh, self.continuous = scheme, layout, mesh, continuous
        self.model = model = layout.model
        self.times, self._dates = timeline(model, scheme.steps)
        self.last = last = self.times.size - 1
        self._travels = bool(layout.shifts.any())
        self.frame = layout.frame if self._travels else np.zeros((model.dimension, last + 1))
        self._aim, noisy = aim, not model.can_halt
        self.terminal = discretise(lambda x: self.final(x + self.frame[:, -1:]), mesh, aim, noisy)
        # Whether the values jump: g may, an event may, and a wall watched now and then makes them.
        self.jumps = self.terminal.jumps or bool(model.walls_of(Absorb) and not continuous)
        self._walled = self._asked = scheme
        if model.walls_of(Absorb | Reflect):
            self._walled = self._asked = WalledScheme(scheme, continuous)
            if aim is Aim.SCHEME and noisy and not continuous:
                edges = np.array([axis.widths[[0, -1]] for axis in mesh.axes])
                self._walled = WalledScheme(scheme, continuous, blur=edges)
        self._confining = model.walls_of(Confine)
        for wall in self._confining:
            require_confinable(model, 0.0, wall.onto(model.x0), reached=False)
        self._values = np.empty((last + 1 if keep else 2, mesh.nodes.shape[1]))
        self._values[last % len(self._values)] = start = self._blurred(last, self._last_values())
        self._after: dict[int, Array] | None = {} if keep else None  # the values after events
        self._shortcut = self._choose_shortcut(budget.memory)
        for n, values in budget.watched(backward(self._step, start, last), last):
            self._values[n % len(self._values)] = values
        self._shortcut = None  # its matrix can be far larger than the values

    @property
    def literal(self) -> bool:
        """Whether values are found along the whole tree. No mesh can hold them at a jump."""
        if self._aim is Aim.LIMIT:  # the run must have the same blur as the rest of its sequence
            return False
        options, atoms = self.scheme.options, self.scheme.laws.points.shape[1]
        small = self.last * np.log(options.points.shape[1] * atoms) <= np.log(_MOST_PATHS)
        needed = self.jumps and self.layout.lattice is None
        return bool(needed and small and options.shape is None and not self.model.dates)

    def index(self, t: float) -> int:
        """The last of the `times` that is not after t."""
        return int(np.searchsorted(self.times, t + 2 * SAME_TIME * self.times[-1])) - 1

    def interpolant(self, n: int, after_events: bool = False) -> Function:
        values = self._values[n % len(self._values)]
        if after_events and self._after:
            values = self._after.get(n, values)
        return self._placed(n, Interpolant(self.mesh, values, self.jumps))

    def later(self, n: int) -> Function:
        """v_{n+1}. Between the nodes, g and the reward for stopping are used as they are."""
        if n + 1 == self.last:
            return on_any_shape(lambda x: self.final(self.inside(n + 1, x)))
        t, interpolant = self.times[n + 1], self.interpolant(n + 1)
        if self.model.problem.stopping is None:
            return interpolant
        return lambda x: or_stop(self.model, t, self.inside(n + 1, x), interpolant(x))

    def inside(self, n: int, x: Array) -> Array:
        """The nearest points of the mesh's domain at step n."""
        origin = self.frame[:, n]
        return x.T.clip(self.mesh.low[:, 0] + origin, self.mesh.high[:, 0] + origin).T

    def value(self, n: int, x: Array) -> Array:
        """v_n at any states, by one more step rather than by interpolation."""
        t = self.times[n]
        return or_absorbed(self.model, t, x, or_stop(self.model, t, x, self._going_on(n, x)))

    def stops(self, n: int, x: Array) -> NDArray[np.bool_]:
        better = stops(self.model, self.times[n], x, self._going_on(n, x))
        return better & ~self.model.absorbs(x)

    def policy(self, n: int, x: Array) -> tuple[Array, Array]:
        """The optimal control at the states x, and the volatility that nature replies with."""
        control = self._control(n, x, later := self.later(n))
        return control, self.scheme_at(n).volatility(self.times[n], x, control, later)

    def scheme_at(self, n: int) -> SearchingScheme:
        return self._for_step(self._asked, n)

    def noise(self) -> Array:
        """How far one standard deviation over the horizon moves x0, under the first control.

        With one noise the states move together, and the signs say which way.
        """
        model = self.model
        control = self._control(0, model.x0, self.interpolant(1))
        diffusion = model("diffusion", 0.0, model.x0, control)
        sizes = model.deviation(diffusion)[:, 0] * np.sqrt(model.problem.horizon)
        return np.asarray(np.copysign(sizes, diffusion[:, 0]) if model.noises == 1 else sizes)

    def bounded(self, n: int, values: Array) -> Array:
        """If g is the only reward, v_n lies in its discounted range; a spline may not."""
        model = self.model
        paid_early = model.problem.stopping is not None or model.dates or model.walls_of(Absorb)
        if paid_early or not (model.is_zero("running") and model.is_constant("discount")):
            return values
        factor = np.exp(-model.constants["discount"].item() * self.times[self.last - n])
        return values.clip(factor * self.terminal.least, factor * self.terminal.most)

    def _step(self, n: int, later_values: Array) -> Array:
        t, x, scheme = float(self.times[n]), self._nodes(n), self._for_step(self._walled, n)
        on_mesh, scan = Interpolant(self.mesh, later_values, self.jumps), None
        later = self._placed(n + 1, on_mesh)
        if self._shortcut and scheme is self._walled:
            origin = self.frame[:, n] if self._travels else None
            shift = self.layout.shifts[:, n] if self._travels else None
            scan = self._shortcut.scan(t, origin, shift, on_mesh)
            if scan is not None and isinstance(scheme, WalledScheme):
                scan = scheme.mended(t, x, later, scan)
        if self._confining:
            values = self._confined(n, scheme, x, later, scan)[0]
        else:
            values = scheme.step(t, x, later, scan)
        values = or_stop(self.model, t, x, self.bounded(n, values) if self.jumps else values)
        return self._before_events(n, values) if n in self._dates else values

    def _before_events(self, n: int, values: Array) -> Array:
        if self._after is not None:
            self._after[n] = values
        for date in reversed(self._dates[n]):
            after = Interpolant(self.mesh, values, self.jumps)
            values, jumps = before_event(self.layout, self.mesh, self._aim, date, after)
            self.jumps |= jumps
        return self._blurred(n, values)

    def _blurred(self, n: int, values: Array) -> Array:
        if self._aim is not Aim.LIMIT:
            return values
        return blurred_at_walls(self.layout, self.mesh, float(self.times[n]), values)

    def _confined(
        self, n: int, scheme: SearchingScheme, x: Array, later: Function, scan: Array | None = None
    ) -> tuple[Array, Array]:
        t = float(self.times[n])
        low, high = (self.layout.region + self.frame[:, n])[..., None]
        best = scheme.optimum(t, x, later, scan)
        likely = ((low <= x) & (x <= high)).all(axis=0)
        return confined(scheme, self.model, t, x, later, best, likely)

    def _going_on(self, n: int, x: Array) -> Array:
        if n == self.last:
            return np.array(self.model.terminal(x))
        later = self.later(n)
        if self.literal:
            later = on_any_shape(lambda y: self.value(n + 1, self._snapped(y)))
        if self._confining:
            values = self._confined(n, self.scheme_at(n), x, later)[0]
        else:
            values = self.scheme_at(n).step(float(self.times[n]), x, later)
        return values if n + 1 == self.last else self.bounded(n, values)

    def _snapped(self, x: Array) -> Array:
        """States rounded so that moves which cancel return exactly to x0."""
        x0, unit = self.model.x0, _SNAP * np.spacing(abs(self.mesh.nodes[:, [0, -1]]).max(axis=1))
        return self.model.within(x0 + np.round((x - x0) / unit[:, None]) * unit[:, None])

    def _control(self, n: int, x: Array, later: Function) -> Array:
        if self._confining:
            return self._confined(n, self.scheme_at(n), x, later)[1]
        return self.scheme_at(n).control(float(self.times[n]), x, later)

    def _for_step(self, scheme: SearchingScheme, n: int) -> SearchingScheme:
        """The scheme itself, unless an event has cut this step short."""
        if self.last == scheme.steps:
            return scheme
        length = float(self.times[n + 1] - self.times[n])
        return scheme if scheme.dt - length < SAME_TIME * self.times[-1] else scheme.lasting(length)

    def final(self, x: Array) -> Array:
        return or_stop(self.model, self.times[-1], x, self.model.terminal(x))

    def _nodes(self, n: int) -> Array:
        return self.mesh.nodes + self.frame[:, n, None] if self._travels else self.mesh.nodes

    def _placed(self, n: int, function: Function) -> Function:
        """A function on the mesh, moved to where the mesh has travelled by step n."""
        if not self._travels:
            return function
        return lambda x: function((x.T - self.frame[:, n]).T)

    def _last_values(self) -> Array:
        """g on the mesh. A path with no noise is paid g itself at a jump, not its average."""
        if not self.terminal.jumps:
            return self.terminal.values
        x, t = self._nodes(self.last - 1), self.times[-2]
        noisy = np.zeros(x.shape[1], bool)
        for a in self.scheme.options.points.T:
            noisy |= self.model("diffusion", t, x, a[:, None].repeat(noisy.size, 1)).any(axis=0)
        return np.where(noisy, self.terminal.values, self.final(self._nodes(self.last)))

    def _choose_shortcut(
        self, memory: float
    ) -> AssembledStep | ConvolvedStep | SeparableStep | None:
        scheme, mesh, shifts = self.scheme, self.mesh, self.layout.shifts
        # A convolution is wrong near the mesh's ends, and knows nothing of limited slopes.
        plain = not (self.jumps or self.model.walls or self.model.dates)
        if plain and ConvolvedStep.suits(scheme, mesh, shifts):
            return ConvolvedStep(scheme, mesh, shifts[:, 0])
        spare = memory - bytes_stored(mesh.nodes.shape[1], len(self._values), len(mesh.shape))
        if speedup(scheme, mesh, min(spare, _LARGEST_MATRIX)) > 1:
            return SeparableStep(scheme, mesh)
        fits = AssembledStep.bytes_needed(scheme, mesh) <= min(spare, _LARGEST_MATRIX)
        return AssembledStep(scheme, mesh) if fits else None


def on_any_shape(function: Function) -> Function:
    """A function of (m, points) arrays, for states of shape (m, ...)."""
    return lambda x: function(x.reshape(len(x), -1)).reshape(x.shape[1:])
