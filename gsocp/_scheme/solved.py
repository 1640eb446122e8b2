"""The questions that a `Solution` asks of a sweep. Between two times it answers for the earlier."""

from contextlib import suppress
from functools import partial

import numpy as np

from gsocp._core.errors import Array, Flags
from gsocp._core.scheme import Function
from gsocp._problem.changes import Changed
from gsocp._problem.model import clipped
from gsocp._problem.walls import EPSILON

from .derivatives import fitted_derivatives
from .smoothing import Aim
from .sweep import Sweep

_MOST_PATHS = 2**15  # of a tree that is followed literally; four steps of the default family
# The widths over which derivatives are fitted. The first is a share of the gap between two atoms,
# and damps their ripple by over 1000 times. The second, in cells, evens out the spline's bends. The
# third is for a function of the user's, which has no ripple, and only rounding to fear.
_PER_GAP, _PER_CELL, _FOR_A_FORMULA = 0.8, 0.5, 0.02


class Solved:
    """A value is found by one more step from the next values, rather than by interpolation.

    If a function that this needs has changed, the values that were kept are interpolated instead.
    """

    def __init__(self, sweep: Sweep) -> None:
        self.sweep, self.model = sweep, sweep.model
        self.steps, self.continuous = sweep.step.steps, sweep.step.continuous
        self.breaks: list[float] = []
        step = sweep.step
        paths = sweep.last * np.log(step.options.points.shape[1] * step.laws.points.shape[1])
        small = paths <= np.log(_MOST_PATHS) and step.options.shape is None and not self.model.dates
        # No mesh can hold the values at a jump, so a small tree is followed to its leaves.
        blurred = sweep.aim is Aim.LIMIT
        self.literal = small and sweep.jumps and sweep.layout.lattice is None and not blurred

    def region(self, t: float) -> Array:
        return self.sweep.likely(self._index(t))

    def inside(self, t: float, x: Array) -> Array:
        return clipped(x, self.sweep.box(self._index(t)))

    def value(self, t: float, x: Array) -> Array:
        n = self._index(t)
        with suppress(Changed):
            return self._value(n, x)
        return self.sweep.kept(n, after_events=True)(x)

    def policy(self, t: float, x: Array) -> tuple[Array, Array]:
        sweep, n = self.sweep, min(self._index(t), self.sweep.last - 1)
        t, x, later = float(sweep.times[n]), clipped(x, sweep.box(n)), self._later(n)
        control = self.control(n, x)
        return self.model.control(t, x, control), sweep.step_at(n).volatility(t, x, control, later)

    def control(self, n: int, x: Array) -> Array:
        """As the solver knows it."""
        sweep = self.sweep
        if sweep.step.options.points.shape[1] == 1:
            return sweep.step.pairs(x)[1]
        t, later = float(sweep.times[n]), self._later(n)
        return sweep.step_at(n).optimum(t, x, later, sweep.likely(n))[1]

    def derivatives(self, t: float, x: Array) -> tuple[Array, Array]:
        """Those of the value that v_n approximates."""
        sweep, n = self.sweep, self._index(t)
        box, local = sweep.box(n), x - sweep.frame[:, n, None]
        axes = zip(sweep.mesh.axes, local, strict=True)
        cells = np.array([axis.widths[axis.locate(y)[0]] for axis, y in axes])
        if n == sweep.last:
            return fitted_derivatives(_on_any_shape(sweep.final), x, _FOR_A_FORMULA * cells, box)
        widths = np.maximum(_PER_GAP * self._gaps(n, x), _PER_CELL * cells)
        gradient, hessian = fitted_derivatives(sweep.kept(n, after_events=True), x, widths, box)
        with suppress(Changed):
            if self.model.problem.stopping is not None and (stop := self.stops(t, x)).any():
                reward = _on_any_shape(partial(self.model.stopping, sweep.times[n]))
                narrow = _FOR_A_FORMULA * cells[:, stop]
                slope, bend = fitted_derivatives(reward, x[:, stop], narrow, box)
                clear = np.isfinite(slope).all(axis=0)  # of any states at which stopping is barred
                stop[stop] = clear
                gradient[:, stop], hessian[..., stop] = slope[:, clear], bend[..., clear]
        return gradient, hessian

    def stops(self, t: float, x: Array) -> Flags:
        n = self._index(t)
        going_on = self._going_on(n, x)
        gain = self.sweep.step.sign * (self.model.stopping(self.sweep.times[n], x) - going_on)
        # A tie is above the rounding of a step, and far below a step's interest.
        return (gain > 100 * EPSILON * abs(going_on)) & ~self.model.absorbs(x)

    def stops_beside(self, t: float, later: float, x: Array) -> None:
        return None

    def _index(self, t: float) -> int:
        """The last of the times that is not after t."""
        times = self.sweep.times
        return int(times.searchsorted(t + 2 * EPSILON * times[-1])) - 1

    def _value(self, n: int, x: Array) -> Array:
        t = self.sweep.times[n]
        return self.model.or_absorbed(t, x, self.model.or_stop(t, x, self._going_on(n, x)))

    def _going_on(self, n: int, x: Array) -> Array:
        sweep = self.sweep
        if n == sweep.last:
            return np.array(self.model.terminal(x))
        later = self._later(n)
        if self.literal:
            later = _on_any_shape(lambda y: self._value(n + 1, self._snapped(y)))
        values = sweep.step_at(n).best(float(sweep.times[n]), x, later, sweep.likely(n))
        return values if n + 1 == sweep.last else values.clip(*sweep.bounds(n))

    def _later(self, n: int) -> Function:
        """v_{n+1}. Between the nodes, g and the reward for stopping are used as they are."""
        sweep, box = self.sweep, self.sweep.box(n + 1)
        if n + 1 == sweep.last:
            return _on_any_shape(lambda x: sweep.final(clipped(x, box)))
        t, kept = sweep.times[n + 1], sweep.kept(n + 1)
        return lambda x: self.model.or_stop(t, clipped(x, box), kept(x))

    def _snapped(self, x: Array) -> Array:
        """States rounded so that moves which cancel return exactly to x0."""
        x0, unit = self.model.x0, 64 * np.spacing(abs(self.sweep.box(0)).max(axis=0))[:, None]
        return self.model.within(x0 + np.round((x - x0) / unit) * unit)

    def _gaps(self, n: int, x: Array) -> Array:
        """Along each axis, the widest gap between the atoms of a law, or the drift of a step."""
        sweep, laws = self.sweep, self.sweep.step.laws.weights
        control = sweep.step.options.points[:, :1].repeat(x.shape[1], axis=1)
        with suppress(Changed):
            control = self.control(n, x)
        ends = sweep.step.destinations(float(sweep.times[n]), x, control)
        gaps = [abs(laws[0] @ ends - x - np.diff(sweep.frame[:, n : n + 2]))]
        for law in laws:
            gaps.append(np.diff(np.sort(ends[:, law > 0], axis=1), axis=1).max(axis=1, initial=0))
        return np.max(gaps, axis=0)


def _on_any_shape(function: Function) -> Function:
    """A function of (m, points) arrays, for states of shape (m, ...)."""
    return lambda x: function(x.reshape(len(x), -1)).reshape(x.shape[1:])
