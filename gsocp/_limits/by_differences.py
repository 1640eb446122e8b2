"""The value at x0 by the second method: runs that halve every cell and step, and their limit."""

from collections import deque
from itertools import count

import numpy as np

from gsocp._core.errors import Array, GsocpError
from gsocp._core.terms import Absorb
from gsocp._differences.march import march
from gsocp._differences.plan import LEEWAY, SLACK, Plan
from gsocp._differences.run import DifferencesRun
from gsocp._differences.survey.planning import survey
from gsocp._extensions.model import ExtendedModel
from gsocp._grids.budget import Budget, OutOfTime

from .orders import FEWEST_RUNS, Limit, limit
from .outcome import Outcome

_ROUNDING = 1e-12  # relative, in a run
_ROUNDING_AT_A_JUMP = 1e-8  # far more, since the cell across a jump is a sliver
_NEAR_ROUNDING = 1e3  # times the rounding; as near as the finer runs, which round more, can get
_MOST_WORK = 8e8  # of a run, in the units of `_work`, which take some ten seconds
_CALL_COST = 500  # nodes that take as long as the calls of a step do
_SOLVE_COST, _READ_COST, _CLIMB_COST = 4, 4, 100  # relative to weighing one choice at one node
_COPIES = 16  # arrays of all the choices at all the nodes that a step holds at once


def by_differences(
    model: ExtendedModel, tolerance: float, max_steps: int | None, budget: Budget
) -> Outcome[DifferencesRun]:
    whole = survey(model, tolerance, budget)
    plan = whole.trimmed(tolerance)
    budget.require(_bytes(plan, 1), "fewer controls")
    history: list[Array] = []
    found, parts, obstacle = Limit(np.nan, np.inf, None), 1, None
    for level in count():
        if level and (obstacle := _obstacle(plan, 2**level, max_steps, budget)):
            break
        try:
            values = _values(plan, 2**level, tolerance, budget)
            if not np.isfinite(values).all():
                history = []  # as when a step is too long for a negative discount
                continue
            history, parts = [*history, values], 2**level
            found, rounding = _judged(plan, history, parts, tolerance, budget)
        except OutOfTime:
            if np.isnan(found.value):
                raise
            obstacle = "the time ran out. Try a larger tolerance, or max_steps to lift the limit"
            break
        if found.error <= tolerance:
            break
        if len(history) >= FEWEST_RUNS and (obstacle := _floor(plan, found, rounding, tolerance)):
            break
    if np.isnan(found.value):
        raise GsocpError(
            "The values overflowed. Try rescaling terminal and running, or check discount."
        )

    how = f"extrapolated at order {found.order:g}" if found.order else "no steady order was seen"
    message = f"converged; {how}" + ("" if found.order else ", but another mesh agrees")
    if obstacle:
        message = f"not converged: {obstacle}; {how}"
    finest = lambda: DifferencesRun(whole, parts, tolerance, Budget(budget.memory, budget.progress))
    return Outcome(found.value, found.error, not obstacle, plan.steps(parts), message, finest)


def _values(plan: Plan, parts: int, tolerance: float, budget: Budget) -> Array:
    """One run's values at x0 and at the edges next to it."""
    equation, implicit, steps = plan.equation, plan.implicit(parts, tolerance), plan.steps(parts)
    run = march(plan, implicit, parts)
    with np.errstate(all="ignore"):
        _, values = deque(budget.watched(run, steps + len(plan.stretches)), maxlen=1).pop()
    for wall in equation.model.walls_of(Absorb):
        if wall.end.at == equation.x0:  # absorbed before there is any chance to stop
            return np.array([equation.sign * equation.reward(wall, 0.0)])
    return equation.sign * np.interp(plan.probes, implicit.stencil.nodes, values)


def _judged(
    plan: Plan, history: list[Array], parts: int, tolerance: float, budget: Budget
) -> tuple[Limit, float]:
    """The limit with every source of error counted, and the part that is rounding."""
    if len(history) < FEWEST_RUNS:
        return Limit(float(history[-1][0]), np.inf, None), 0.0
    rounding = (_ROUNDING_AT_A_JUMP if plan.jumps else _ROUNDING) * abs(history[-1]).max()
    # A choice that is made at a jump shifts it by a share of a cell.
    first_order = plan.jumps and len(plan.equation.laws) * plan.equation.controls > 1
    value, error, order = limit(np.array(history), rounding + SLACK * tolerance, first_order)
    if order is None and error <= tolerance:
        # Agreement alone is no evidence, so a run on other nodes and times must agree too.
        other = _values(plan, 3 * parts // 4, tolerance, budget)
        error = float(np.maximum(error, 2 * abs(other - history[-1]).max()))
    unsearched = LEEWAY * tolerance if plan.equation.climbs else 0.0
    return Limit(value, error + plan.unseen + unsearched, order), rounding


def _floor(plan: Plan, found: Limit, rounding: float, tolerance: float) -> str | None:
    """Why no further run could meet the tolerance, if that is so and the runs have settled."""
    if plan.unseen > max(tolerance, found.error / 2):
        return (
            "much of the value may lie on paths too remote to follow. Check the units of the "
            "volatility (0.2, not 20, for 20%), and that the rewards do not grow too fast"
        )
    if tolerance < rounding > found.error / _NEAR_ROUNDING:
        return "the tolerance is below the rounding error. Try a larger one"
    return None


def _obstacle(plan: Plan, parts: int, max_steps: int | None, budget: Budget) -> str | None:
    """Why a run cannot be afforded, if it cannot."""
    if plan.steps(parts) > max_steps if max_steps else _work(plan, parts) > _MOST_WORK:
        return "the budget ran out. Try a larger tolerance, or a larger max_steps"
    if _bytes(plan, parts) > budget.memory:
        return "the memory ran out. Try a larger memory_limit"
    return None


def _work(plan: Plan, parts: int) -> float:
    equation = plan.equation
    choices = len(equation.laws) * equation.controls * (1 if equation.steady else _READ_COST)
    climb = _CLIMB_COST * 3 ** len(equation.options.points) * equation.climbs
    return (
        plan.steps(parts) * (plan.edges.size * parts + _CALL_COST) * (_SOLVE_COST + choices + climb)
    )


def _bytes(plan: Plan, parts: int) -> float:
    choices = len(plan.equation.laws) * (plan.equation.controls + 2)
    return 8.0 * _COPIES * choices * plan.edges.size * parts
