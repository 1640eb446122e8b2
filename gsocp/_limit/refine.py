"""The one loop of `estimate`: run finer levels until the error is small enough, or cannot be."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from gsocp._core.errors import Array, Flags, GsocpError
from gsocp._core.scheme import Function

from .budget import LONGEST_RUN, Budget, OutOfTime
from .judge import FEWEST_RUNS, Limit, is_doubling, judge, without
from .method import Method, Run

NEGLIGIBLE = 1e-3  # of the tolerance; a method may leave this much in a run, and not report it


class Refinement:
    """The runs of one method, and what they say of the limit at x0, or anywhere near it.

    Attributes:
        finest: The last run.
        limit: At x0.
        obstacle: Why the tolerance was not met; empty if it was.
    """

    finest: Run
    limit: Limit

    def __init__(
        self, method: Method, x0: Array, tolerance: float, max_steps: int | None, budget: Budget
    ) -> None:
        self._method, self._x0, self._tolerance = method, x0, tolerance
        self._max_steps, self._budget = max_steps, budget
        self._probes = self._with_neighbours(x0)
        self._parts: list[int] = []  # of the runs that are judged
        self._initials: dict[int, Function] = {}  # by their parts, with those of the cross-check
        self._values: dict[int, Array] = {}  # the same at the probes
        self._unseen: list[float] = []  # at x0, in each run
        self._checked: Array | None = None  # the orders with which the cross-check extrapolates
        budget.require(method.cost(1).memory, "fewer controls, matrices or dates")
        try:
            self.obstacle = self._refine()
        except OutOfTime:
            if not self._parts:
                raise
            self.obstacle = (
                "the time ran out. Try a larger tolerance, or max_steps to lift the limit"
            )
        if not self._parts:
            raise GsocpError(
                "The values overflowed. Try rescaling terminal and running, or check discount."
            )
        if self.obstacle:
            self._judge()

    def at(self, x: Array) -> Limit:
        """The limit at (m, points) states, with every source of error counted."""
        probes = self._with_neighbours(x)
        return self._judged(x, {n: _read(initial, probes) for n, initial in self._initials.items()})

    def message(self) -> str:
        """How the value was reached, or why the tolerance was not."""
        slowest = self.limit.orders.min()
        how = "no steady order was seen"
        if slowest < np.inf:
            how = f"extrapolated at order {slowest:.2g}"
        elif len(self._levels) < FEWEST_RUNS:
            how = "there were too few runs to judge the error"
        if self._checked is not None:
            how += ", and checked against runs on other grids"
        if not self.obstacle:
            return f"converged; {how}"
        sentences = f"not converged: {self.obstacle}; {how}", self._method.advice()
        return ". ".join(filter(None, sentences))

    def _refine(self) -> str:
        for parts in self._ladder():
            if parts > 1 and (obstacle := self._unaffordable(parts)):
                break
            run = self._run(parts)
            if not np.isfinite(self._values[parts][0]).all():
                self._parts = []  # as when a step is too long for a negative discount
                continue
            self.finest, self._checked = run, None
            self._parts.append(parts)
            self._unseen.append(run.unseen(self._x0).item())
            if len(self._parts) < FEWEST_RUNS:
                continue
            self._judge()
            if self.limit.error <= self._tolerance:
                self._cross_check()
            if self.limit.error <= self._tolerance:
                return ""
            if floor := self._floor():
                return floor
        if len(self._levels) >= FEWEST_RUNS:
            self._cross_check()
        return obstacle

    def _ladder(self) -> Iterator[int]:
        for level in count():
            if self._method.half_levels and level > 1:
                yield _half_level_below(2**level)
            yield 2**level

    @property
    def _levels(self) -> Array:
        """The parts of the runs that double them."""
        parts = np.array(self._parts)
        return parts[is_doubling(parts)]

    def _run(self, parts: int) -> Run:
        run = self._method.run(parts)
        self._initials[parts], self._values[parts] = run.initial, _read(run.initial, self._probes)
        return run

    def _judge(self) -> None:
        self.limit = self._judged(self._x0, self._values)

    def _judged(self, x: Array, by_parts: dict[int, Array]) -> Limit:
        values = np.array([by_parts[n] for n in self._parts])
        noise = self._rounding(values[-1]) + NEGLIGIBLE * self._tolerance
        found = judge(values, np.array(self._parts, float), self._method.expected, noise)
        error = found.error
        if self._checked is not None:  # twice, as both may err on the same side
            error = np.maximum(error, 2 * self._gap(self._checked, by_parts))
        value = found.value.clip(*self.finest.bounds)
        if len(values) >= FEWEST_RUNS:
            value = np.where(np.isinf(error) & self._blows_up(values[:, 0]), np.nan, value)
        return found._replace(value=value, error=error + self.finest.unseen(x))

    def _gap(self, orders: Array, by_parts: dict[int, Array]) -> Array:
        """Between the limit from the last levels, and that from the half levels below them."""
        levels = self._levels[-orders.size - 1 :]
        gaps = np.array([by_parts[_half_level_below(n)] - by_parts[n] for n in levels])
        (gap,) = without(orders, gaps, levels)
        return abs(gap).max(axis=0)

    def _blows_up(self, values: Array) -> Flags:
        """Whether the last change dwarfs the first runs, so that there is no value to show."""
        changes = abs(np.diff(values, axis=0))
        return NEGLIGIBLE * changes[-1] > changes[0] + abs(values[0]) + self._tolerance

    def _cross_check(self) -> None:
        """Agreement alone is no evidence, since each level has the nodes and times of the last."""
        if self.limit.steady or self._checked is not None:
            return
        orders = self.limit.orders[self.limit.orders < np.inf]
        for parts in map(_half_level_below, self._levels[-orders.size - 1 :].tolist()):
            if parts not in self._initials:
                self._run(parts)
        self._checked = orders
        self._judge()

    def _unaffordable(self, parts: int) -> str:
        cost = self._method.cost(parts)
        if self._max_steps:
            too_long = cost.steps > self._max_steps
        else:
            too_long = cost.seconds > LONGEST_RUN and parts > 2 ** (FEWEST_RUNS - 1)
        if too_long:
            return "the budget ran out. Try a larger tolerance, or a larger max_steps"
        if cost.memory > self._budget.memory:
            return "the memory ran out. Try a larger memory_limit"
        return ""

    def _floor(self) -> str:
        """Why no further run could meet the tolerance, if that is so and the runs have settled."""
        value, error = self.limit.value, self.limit.error
        before, unseen = self._unseen[-2:]
        if unseen > max(self._tolerance, error.item() / 2, 0.9 * before):
            return "no finer mesh would help"
        rounding = self._rounding(value[None])
        if self._tolerance < rounding and NEGLIGIBLE * error < rounding:
            return "the tolerance is below the rounding error. Try a larger one"
        return ""

    def _rounding(self, values: Array) -> Array:
        return self._method.expected.rounding * abs(values).max(axis=0)

    def _with_neighbours(self, x: Array) -> Array:
        return np.concatenate([x[:, None], self._method.neighbours(x)], axis=1)


def _half_level_below(parts: int) -> int:
    return 3 * parts // 4


def _read(function: Function, probes: Array) -> Array:
    return function(probes.reshape(len(probes), -1)).reshape(probes.shape[1:])
