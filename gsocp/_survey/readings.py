"""A problem's functions, read at some times and condensed to what each part of a survey needs."""

from functools import cached_property

import numpy as np

from gsocp._core.errors import Array, Flags
from gsocp._core.problem import COEFFICIENTS
from gsocp._core.terms import Absorb
from gsocp._problem.changes import smooth_stand_in
from gsocp._problem.equation import Equation, Terms, paired

HUGE = 1e100  # a larger value counts as undefined, while its products are still finite
_MOST_EVENTS = 12  # that are read for their payments and breaks; many dates are usually alike


class Readings:
    """Nothing here raises where a function is undefined, unless it says so: it gives NaN."""

    def __init__(self, equation: Equation, times: list[float]) -> None:
        self.equation, self.model, self.times = equation, equation.model, times
        self.varies = not self.model.is_constant(*COEFFICIENTS)
        self.events = evenly_chosen(self.model.dates, _MOST_EVENTS)
        self._term_times = times[:1] if equation.steady else times

    @cached_property
    def at_start(self) -> Terms:
        """The terms at x0, with the times on the last axis. These must be finite."""
        scans = [self.equation.scan(t, self.model.x0) for t in self._term_times]
        return Terms(*(np.concatenate(term, axis=-1) for term in zip(*scans, strict=True)))

    def along(self, axis: int, values: Array) -> Array:
        """States on the line through x0."""
        x = self.model.x0.repeat(values.size, axis=1)
        x[axis] = values
        return x

    def envelope(self, x: Array, axis: int, direction: int) -> Array:
        """The greatest variance and outward drift along an axis, each times the horizon."""
        greatest = np.full((2, x.shape[1]), -np.inf)
        size = sum(abs(row) for row in self._payments(x, self.times[:1]))
        for terms in self._scans(x):
            own = np.array([terms.variance[axis], direction * terms.drift[axis]])
            greatest = np.maximum(greatest, own.max(axis=(1, 2)))
            size = size + abs(np.concatenate(terms)).max(axis=(0, 1, 2))
        return np.where(size < HUGE, greatest * self.equation.horizon, np.nan)

    def defined(self, x: Array) -> Flags:
        return np.isfinite(self.envelope(x, 0, 1)[0])

    def require_defined(self, x: Array) -> None:
        """Raise, naming the function, if one is undefined at some of the states."""
        self.equation.terminal(x)
        for t in self.times:
            self.equation.scan(t, x)
            self.equation.or_stop(t, x, x[0])

    def rewards(self, x: Array) -> Array:
        """The most that can be gained at each state, and the most that can be lost."""
        equation, horizon = self.equation, self.equation.horizon
        rows, growth = self._payments(x, self.times_for("stopping")), np.zeros(1)
        rows += [equation.sign * self.model.event(date, x, _one, False) for date in self.events]
        for terms in self._scans(x):
            total = horizon * terms.reward
            rows += [total.max(axis=(0, 1, 2)), total.min(axis=(0, 1, 2))]
            growth = np.maximum(growth, -horizon * terms.discount.min(axis=(0, 1, 2)))
        for wall in self.model.walls_of(Absorb):
            rewards = [self.model.reward(wall, t, equation.states(t, x), False) for t in self.times]
            rows += [equation.sign * reward * wall.touches(x) for reward in rewards]
        extremes = np.zeros((2, x.shape[1]))
        for row in rows:
            np.fmax(extremes, [row, -row], out=extremes)
        return extremes * np.exp(np.minimum(growth, np.log(HUGE)))

    def times_for(self, name: str) -> list[float]:
        return self.times if name in self.equation.timed else self.times[:1]

    def rows(self, name: str, t: float, x: Array) -> Array:
        """One function as (rows, points): a coefficient has its components for a few controls."""
        equation, count = self.equation, x.shape[1]
        if name == "terminal":
            return equation.terminal(x, strict=False)[None]
        if name == "stopping":
            return self._stopping(t, x)[None]
        if name == "events":
            return np.array([self.model.event(d, x, smooth_stand_in, False) for d in self.events])
        # The first, middle and last controls; a break seldom belongs to one control alone.
        some = self._some_controls if name in COEFFICIENTS else self._some_controls[:0, :1]
        values = self.model(name, t, *paired(equation.states(t, x), some), strict=False)
        if values.shape[1] == 1:
            values = values.repeat(some.shape[1] * count, axis=1)
        # The variance is what matters, and the edge of √x is no break in that.
        return (values**2 if name == "diffusion" else values).reshape(-1, count)

    @cached_property
    def _some_controls(self) -> Array:
        return self.equation.options.points[:, evenly_chosen(range(self.equation.controls), 3)]

    def _scans(self, x: Array) -> list[Terms]:
        if not self.varies and self.equation.steady:
            return [self.at_start]
        return [self.equation.scan(t, x, strict=False) for t in self._term_times]

    def _payments(self, x: Array, stop_times: list[float]) -> list[Array]:
        rows = [self.equation.terminal(x, strict=False)]
        return rows + [self._stopping(t, x) for t in stop_times if self.equation.stops]

    def _stopping(self, t: float, x: Array) -> Array:
        """The reward for stopping; where that is barred, an odd number, so that the edge shows."""
        values = self.equation.stopping(t, x, strict=False)
        return np.where(values == -np.inf, -np.pi, values)


def evenly_chosen(items: list | range, most: int) -> list:
    """At most so many of the items, with the first and the last."""
    count = min(len(items), most)
    return [items[i * (len(items) - 1) // max(count - 1, 1)] for i in range(count)]


def _one(y: Array) -> Array:
    return np.ones(y.shape[1])
