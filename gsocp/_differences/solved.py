"""The questions that a `Solution` asks of a run of the differences."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache
from itertools import product

import numpy as np

from gsocp._core.covariances import Covariances
from gsocp._core.errors import Array, Flags, Index
from gsocp._mesh.history import History
from gsocp._problem.changes import Changed
from gsocp._problem.equation import Terms
from gsocp._problem.model import clipped
from gsocp._search.optimise import first_best, maximise, scanned
from gsocp._survey.reach import LIKELY

from .choices import allowed_controls, on_a_constraint
from .march import March
from .mesh import Mesh

_TRUSTED = 1e-3  # relative; about the error of a run far from x0
_EARLY_STEPS = 16  # after the horizon or an event, within which a query gets a run of its own
_CLOSER = (8, 2, 1)  # times finer, for the mesh of that run, by the number of states


class Solved:
    """Values are interpolated: linearly between the times that were kept, and by cubics in space.

    `truncation` gives what cutting the mesh off does to the values at (t, x).
    """

    continuous = True

    def __init__(
        self, march: March, history: History, truncation: Callable[[float, Array], Array]
    ) -> None:
        self._march, self._history, self._truncation = march, history, truncation
        self._plan, self._mesh, self._equation = march.plan, march.mesh, march.plan.equation
        self.model, self.steps = self._equation.model, self._plan.steps(march.parts)
        self._closer_look = lru_cache(maxsize=4)(self._rerun)
        self.region = lru_cache(maxsize=4)(self._trusted_region)
        self._stopped = cache(self._find_stops)

    @property
    def breaks(self) -> list[float]:
        dates = [stretch.late for stretch in self._plan.stretches[1:]]
        return [*dates, *(max(date - self._march.instant, 0) for date in dates)]

    def _trusted_region(self, t: float) -> Array:
        """The likely states round x0 whose values owe nothing to the ends of the mesh.

        The mesh holds the paths from x0. From elsewhere, a drift or an event can lead off it.
        """
        reach, x0 = self._plan.survey.reach, self.model.x0
        box, values = reach.box(LIKELY), self._history.at(t)
        shares = np.linspace(0, 1, 129) ** 2
        for end, axis in product((0, 1), range(len(x0))):
            x = reach.readings.along(axis, x0[axis] + (box[end, axis] - x0[axis]) * shares)
            allowed = self._march.tolerance + _TRUSTED * abs(self._mesh.interpolate(values, x))
            errors = self._truncation(t, x)
            if (spoilt := errors > 3 * allowed + 2 * errors[0]).any():
                box[end, axis] = x[axis, spoilt.argmax() - 1]
        return self._equation.states(t, box.T).T

    def inside(self, t: float, x: Array) -> Array:
        return clipped(x, self._equation.states(t, self._mesh.box.T).T)

    def value(self, t: float, x: Array) -> Array:
        equation, y = self._equation, self._local(t, x)
        mesh, kept = self._values(t)
        values = mesh.interpolate(kept, y)
        with suppress(Changed):  # then the values that were kept are the best there is
            going_on = equation.terminal(y) if self._is_last(t) else values
            values = equation.or_absorbed(t, y, equation.or_stop(t, y, going_on))
        return equation.sign * values

    def derivatives(self, t: float, x: Array) -> tuple[Array, Array]:
        gradient, hessian = self._derivatives(*self._values(t), self._local(t, x))
        return self._equation.sign * gradient, self._equation.sign * hessian

    def policy(self, t: float, x: Array) -> tuple[Array, Array]:
        """The choices that optimise the Hamiltonian, with the derivatives of the cubics."""
        equation, y = self._equation, self._local(t, x)
        t = min(t, self._history.times[1]) + self._march.instant / 4
        kept, axes = self._history.at(t), np.arange(len(x))
        value = self._mesh.interpolate(kept, y)
        gradient, hessian = self._derivatives(self._mesh, kept, y)
        mixed = [hessian[pair] for pair in equation.pairs]
        diagonal = hessian[axes, axes] / 2
        factors = np.vstack([diagonal, gradient, *mixed, -value, np.ones(value.size)])

        def by_law(a: Array, i: Index) -> Array:
            return (np.concatenate(equation.terms(t, y[:, i], a)) * factors[:, None, i]).sum(axis=0)

        def gain(a: Array, i: Index) -> Array:
            return equation.nature(by_law(a, i))

        control = maximise(gain, scanned(gain, equation.options, value.size), equation.options)[1]
        if (walled := on_a_constraint(equation, y)).size:
            allowed = allowed_controls(equation, t, y[:, walled])
            control[:, walled] = allowed.best(lambda a, i: gain(a, walled[i]))[1]

        replies = by_law(control, np.arange(value.size)) * (-1 if equation.opposed else 1)
        size = abs(replies).max(axis=0) + self._rounding(equation.terms(t, y, control), y, value)
        laws = equation.laws[first_best(replies, size)]
        matrices = isinstance(self.model.problem.volatility, Covariances)
        reply = np.moveaxis(laws, 0, -1) if matrices else np.sqrt(laws[:, 0, 0])
        return self.model.control(t, x, control), reply

    def stops(self, t: float, x: Array) -> Flags:
        equation, y = self._equation, self._local(t, x)
        equation.stopping(t, y)  # so that a change is noticed, though the answer may be known
        if self._is_last(t):
            return equation.stopping(t, y) > equation.terminal(y)
        return self._mesh.interpolate(self._stopped(self._earlier(t)).astype(float), y) > 0.5

    def stops_beside(self, t: float, later: float, x: Array) -> Array | None:
        if len(x) > 1:
            return None
        throughout = self._stopped(self._earlier(t)) & self._stopped(self._earlier(later))
        nodes = np.concatenate([[-np.inf], self._mesh.nodes[0, throughout], [np.inf]])
        above = nodes.searchsorted(self._local(t, x))
        return self._equation.states(later, nodes[None])[0, [above - 1, above]]

    def _values(self, t: float) -> tuple[Mesh, Array]:
        """The first steps after the horizon or an event cannot follow a kink as it smooths out."""
        march, t = self._march, t + self._march.instant / 2
        stretches = self._plan.stretches
        stretch = next((one for one in stretches if one.early <= t), stretches[-1])
        times = stretch.times(march.parts)
        early = times[min(_EARLY_STEPS, len(times) // 2)] < t < stretch.late - 2 * march.instant
        if early and stretch.late in (self._equation.horizon, *self.model.dates):
            return self._closer_look(t, stretch.late)
        return self._mesh, self._history.at(t)

    def _rerun(self, t: float, date: float) -> tuple[Mesh, Array]:
        """A run from the date to t alone, on a finer mesh."""
        march, m = self._march, self.model.dimension
        parts = max(march.parts, min(march.parts, _EARLY_STEPS) * _CLOSER[m - 1])
        finer = March(self._plan, self._plan.mesh(parts), parts, march.tolerance)
        kept = self._history.at(date)
        if date in self.model.dates:
            values = finer.start(date, self._mesh.interpolant(kept))
        else:
            values = self._mesh.interpolate(kept, finer.mesh.nodes)
            with suppress(Changed):
                values = finer.start(date, None)
        times = date - (date - t) * np.linspace(0, 1, 2 * _EARLY_STEPS + 1) ** 2
        *_, values = finer.stepper().steps(times.tolist(), t, values)
        return finer.mesh, values

    def _derivatives(self, mesh: Mesh, values: Array, y: Array) -> tuple[Array, Array]:
        y, units = self._plan.beside_slivers(y), np.eye(len(y), dtype=int)
        gradient = [mesh.interpolate(values, y, unit) for unit in units]
        hessian = [[mesh.interpolate(values, y, unit + other) for unit in units] for other in units]
        return np.array(gradient), np.array(hessian)

    def _rounding(self, terms: Terms, y: Array, value: Array) -> Array:
        """The size of the numbers that go into a second difference, with a wide margin."""
        widths = [
            np.diff(nodes)[nodes[1:-1].searchsorted(z)]
            for nodes, z in zip(self._mesh.axes, y, strict=True)
        ]
        return 100 * abs(value) * (terms.variance.max(axis=1) / np.square(widths)).sum(axis=0)

    def _find_stops(self, n: int) -> Flags:
        """The nodes at which stopping earns the value, and waiting for the next time would not.

        The equation alone cannot tell: on a flat reward, waiting an instant costs nothing.
        """
        march = self._march
        later, t = self._history.times[n - 1 : n + 1]
        waited, values = self._history.values[n - 1 : n + 1]
        if later - t > 2 * march.instant:
            (waited,) = march.stepper(may_stop=False).steps([later, t], t, waited)
        reward = self._equation.stopping(t, self._mesh.nodes)
        tie = 1e-3 * march.tolerance / self.steps + 1e-9 * abs(values)
        return (values < reward + tie) & (waited < reward - tie)

    def _local(self, t: float, x: Array) -> Array:
        """The states in the frame of the mesh."""
        return x - self._equation.states(t, np.zeros((len(x), 1)))

    def _is_last(self, t: float) -> bool:
        return t >= self._equation.horizon - self._march.instant

    def _earlier(self, t: float) -> int:
        """The last kept time up to t; at a date, the moment after it."""
        return max(self._history.earlier(t + self._march.instant / 2), 1)
