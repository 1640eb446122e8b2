"""The differences as the judge sees them: a run splits every cell and every step alike."""

import numpy as np

from gsocp._core.errors import Array
from gsocp._limit.budget import Budget
from gsocp._limit.method import Cost, Expected, Orders, Run
from gsocp._mesh.history import History
from gsocp._problem.walls import EPSILON
from gsocp._survey.reach import tensor_grid
from gsocp._survey.survey import REMOTE, Survey

from .march import KEPT_PARTS, LEEWAY, March
from .plan import Plan
from .solved import Solved

MOST_CORRELATION = 0.9  # between two states, for the stencil to be trusted
# The share of a removed term that stays in the error.
_DOUBT = 0.04  # for each state; a free boundary between nodes has no order
_MORE_DOUBT = 0.4  # where a term of another order can hide beneath it
_ERRATIC = 3.0  # so that the term is as good as left in, unless a fifth run bears its order out
_COARSE = 2  # the parts of the runs that show what cutting the mesh off does


def distrust(survey: Survey) -> str:
    """Why the differences should not be trusted with a problem; nothing, if they can be.

    With several states, the rule is that each state which moves by itself has noise of its own.
    """
    equation, reach = survey.equation, survey.reach
    if reach.model.dimension == 1:
        return ""
    x = tensor_grid([np.linspace(low, high, 3) for low, high in reach.box(1.0).T])
    for t in reach.readings.times[: 1 if equation.steady else None]:
        terms = equation.scan(t, x, strict=False)
        moves = ((terms.variance > 0) | (terms.drift != 0)).any(axis=(1, 2, 3))
        if not (terms.variance[moves] > 0).any(axis=-1).all():
            return "a state can be left without noise"
        deviations = np.sqrt(np.where(terms.variance > 0, terms.variance, np.inf))
        correlations = np.zeros((*deviations.shape[1:], len(x), len(x)))
        for (i, j), covariance in zip(equation.pairs, terms.covariance, strict=True):
            correlations[..., j, i] = np.nan_to_num(covariance / deviations[i] / deviations[j])
        if np.linalg.eigvalsh(correlations).min() < -MOST_CORRELATION - 1e-9:
            return f"the noises of the states can have a correlation beyond ±{MOST_CORRELATION}"
    return ""


def _expansions(plan: Plan) -> dict[Orders, float]:
    """Order 2 is usual. One-sided differences give 1, and a kink that they smear gives 1/2."""
    equation, m = plan.equation, plan.equation.model.dimension
    doubt = _DOUBT * m
    if m > 1 and equation.stops:  # stopping is split from the step
        doubt = _MORE_DOUBT
    variances = plan.survey.reach.readings.at_start.variance.max(axis=(1, 3))  # (m, controls)
    if (variances.min(axis=1) < 0.01 * variances.max(axis=1)).any():
        # Where a control turns the noise off, one-sided differences set in at other nodes each run.
        doubt = _ERRATIC
    expansions: dict[Orders, float] = dict.fromkeys([(2.0,), (1.0,), (0.5,)], doubt)
    expansions |= dict.fromkeys([(1.0, 2.0), (0.5, 1.0)], max(doubt, _MORE_DOUBT))
    # A slow term that shows only beneath a faster one may be chance.
    expansions[2.0, 1.0] = max(doubt, 1.0)
    if plan.jumps and len(equation.laws) * equation.controls > 1:
        # A choice that is made at a jump shifts it by a share of a cell, so that term is no chance.
        expansions[2.0, 1.0] = expansions.pop((2.0,))
    return expansions


class Differences:
    def __init__(self, survey: Survey, tolerance: float, budget: Budget) -> None:
        self._plan, self._tolerance, self._budget = Plan(survey), tolerance, budget
        self._equation = equation = survey.equation
        self._tail = survey.tail.beyond(self._plan.deviations)
        self._coarse: list[tuple[March, History]] = []
        self.neighbours, self.half_levels = self._plan.neighbours, equation.model.dimension > 1
        rounding = 1e-8 if self._plan.jumps else EPSILON  # the cell across a jump is a sliver
        self.expected = Expected(2, _expansions(self._plan), None, np.inf, rounding)

    def cost(self, parts: int) -> Cost:
        plan, equation = self._plan, self._equation
        nodes, steps, m = plan.size(parts), plan.steps(parts), equation.model.dimension
        weights = len(equation.laws) * equation.controls * (m * m + m + 2)
        # Fitted to timings: nanoseconds for each node, and 40 µs for each round of numpy's calls.
        per_node = 30 * m + weights * m * (1.0 if equation.steady else 4)
        calls = 1 + 2 * (not equation.steady)
        if equation.continuum:
            climb = 3 ** len(equation.options.points)
            per_node, calls = per_node + 20 * climb**2, calls + climb
        events = len(equation.model.dates) * nodes * 1e-7 * 4**m
        seconds = steps * (nodes * per_node * 1e-9 + calls * 4e-5) + events
        kept = plan.steps(min(parts, KEPT_PARTS)) + len(plan.stretches)
        return Cost(steps, seconds, 8 * nodes * (6 * weights + 1.5 * kept + 20 * 2**m))

    def run(self, parts: int) -> Run:
        march, history = self._marched(parts)
        if parts == _COARSE:
            self._coarse = [(march, history), self._marched(parts, wide=True)]
        equation, initial = self._equation, history.values[-1]
        unsearched = LEEWAY * self._tolerance * equation.continuum

        def value(x: Array) -> Array:
            return equation.sign * march.mesh.interpolate(initial, x)

        def unseen(x: Array) -> Array:
            if x is equation.model.x0:
                return np.array([self._tail + unsearched])
            # The tail is that of paths from x0. From elsewhere, the ends of the mesh are nearer.
            errors = self._truncation(0.0, np.hstack([equation.model.x0, x]))
            return self._tail + unsearched + 2 * (errors[1:] - errors[0]).clip(0)

        return Run(value, unseen, Solved(march, history, self._truncation))

    def advice(self) -> str:
        return REMOTE if self._tail > self._tolerance else ""

    def _marched(self, parts: int, wide: bool = False) -> tuple[March, History]:
        march = March(self._plan, self._plan.mesh(parts, wide), parts, self._tolerance)
        return march, march.run(self._budget)

    def _truncation(self, t: float, x: Array) -> Array:
        """What cutting the mesh off does, by a coarse run on a wider one."""
        if not self._coarse:
            return np.zeros(x.shape[1])
        usual, wide = (march.mesh.interpolate(history.at(t), x) for march, history in self._coarse)
        return np.nan_to_num(abs(usual - wide))
