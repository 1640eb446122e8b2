"""An American put, against QuantLib's finite differences and its engine for this one contract."""

from functools import partial

import numpy as np
import QuantLib as ql

import gsocp

from . import market
from .entries import Solver, enter, results
from .ladders import Answer, Course, refine, sizes
from .problems import Case
from .report import Report, compared, duration
from .timing import Stopwatch

_SPOT, _STRIKE, _RATE, _LOW, _HIGH, _ACCURACY = 36.0, 40.0, 0.06, 0.2, 0.4, 1e-4
# The error is first order in time and second in space, so the nodes grow as the root of the steps.
_NODES_A_ROOT_STEP = (8, 6, 7, 10, 12)
_FEWEST_STEPS = 3200  # with fewer, the error in time alone is above the accuracy
_BLIND_STARTS = ((25, 50), (25, 100), (50, 50), (50, 100), (100, 100))  # steps and nodes


def _put(high: float) -> Case:
    """The lower price. The put is convex, so that is its price at the low volatility."""
    payoff = lambda x: np.maximum(_STRIKE - np.exp(x), 0)
    problem = gsocp.Problem(
        horizon=1.0,
        volatility=(_LOW, high),
        terminal=payoff,
        stopping=lambda t, x: payoff(x),
        drift=_RATE,
        qv_drift=-0.5,
        discount=_RATE,
        nature="min",
    )
    return Case("American put", problem, np.log(_SPOT), _ACCURACY)


def _price(engine: type, *settings: object) -> float:
    payoff = ql.PlainVanillaPayoff(ql.Option.Put, _STRIKE)
    option = ql.VanillaOption(payoff, ql.AmericanExercise(market.TODAY, market.IN_A_YEAR))
    option.setPricingEngine(engine(market.stock(_SPOT, _RATE, _LOW), *settings))
    return option.NPV()


def _differences(steps: int, nodes: int, parts: int = 1) -> Answer:
    steps, nodes = steps * parts**2, nodes * parts
    value = _price(ql.FdBlackScholesVanillaEngine, steps, nodes)
    return Answer(value, f"{nodes} nodes, {steps} steps")


def _specialised(scheme: str) -> Answer:
    engine = ql.QdFpAmericanEngine
    return Answer(_price(engine, getattr(engine, scheme)()), f"`{scheme}`")


def _coarsest_accurate(course: Course, density: float) -> Solver:
    """The error falls steadily along this ladder, so the first accurate rung is no accident."""
    for steps in sizes(_FEWEST_STEPS, 2**0.125):
        solver = partial(_differences, steps, round(density * steps**0.5))
        if abs(solver().value - course.reference) <= course.accuracy:
            break
    return solver


def measure(watch: Stopwatch) -> Report:
    exact = _specialised("highPrecisionScheme").value
    course = Course(exact, _ACCURACY, watch)
    known, ranged = enter(course, [_put(_LOW).estimate]), enter(course, [_put(_HIGH).estimate])
    tuned = enter(course, [_coarsest_accurate(course, density) for density in _NODES_A_ROOT_STEP])
    starts = [partial(_differences, *start) for start in _BLIND_STARTS]
    blind = enter(course, [partial(refine, start, _ACCURACY, most_grids=5) for start in starts])
    special = enter(course, [partial(_specialised, s) for s in ("fastScheme", "accurateScheme")])
    entries = {
        "gsocp": known,
        f"gsocp, volatility {_LOW} to {_HIGH}": ranged,
        "QuantLib, differences": tuned,
        "QuantLib, differences + Richardson": blind,
        "QuantLib, specialised": special,
    }
    standing = compared(known.score, blind.score, "QuantLib's differences with extrapolation")
    standing += "; " + compared(known.score, special.score, "its specialised engine")
    verdict = [["American put", duration(known.seconds), standing]]
    return Report(verdict, {"american": f"{results(entries)}\n\nThe reference is {exact:.6f}."})
