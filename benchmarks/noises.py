"""Problems with several noises that are harder than the exchange option. There is no peer here."""

from collections.abc import Callable, Iterator
from functools import partial
from math import ceil, log, sqrt

import numpy as np
import QuantLib as ql

import gsocp

from . import market, peers
from .equations import Equation
from .problems import Case
from .report import Report, duration, table
from .shares import CORNERS, SPOT, covariance, exchanged, margrabe, on_shares
from .timing import Array, Stopwatch

_ACCURACY = 1e-2
_STRIKES = (0.9, 1.1)
_CELLS = 200  # between the strikes, for the spread's reference, which is then good to 1e-4
_REACH = 2.0  # of that grid beyond the strikes: about six standard deviations
_START, _SPEED, _LEVEL, _NOISE, _RHO = 0.0175, 1.5768, 0.0398, 0.5751, -0.5711  # Heston's


def _spread(shares: Array) -> Array:
    return shares[1].clip(*np.multiply.outer(_STRIKES, shares[0])) - _STRIKES[0] * shares[0]


def _spread_reference() -> float:
    """In units of the first share, the only state is the logarithm of the ratio."""
    spacing = log(_STRIKES[1] / _STRIKES[0]) / _CELLS
    beyond = ceil(_REACH / spacing)
    nodes = log(_STRIKES[0]) + spacing * np.arange(-beyond, _CELLS + beyond + 1)
    variances = (CORNERS @ [1, -1] @ [1, -1])[:, None]
    payoff = partial(_spread, SPOT * np.exp([0 * nodes, nodes]))
    equation = Equation(1.0, nodes, np.zeros(1), payoff, variances, -variances / 2)
    return float(np.interp(0, nodes, peers.implicit(equation, 2 * _CELLS, grading=2)))


def _heston() -> tuple[Case, float]:
    def variance(x: Array) -> Array:
        return np.maximum(x[1], 0)

    problem = gsocp.Problem(
        horizon=1.0,
        volatility=gsocp.Covariances([covariance(1, _NOISE, _RHO)]),
        terminal=lambda x: np.maximum(np.exp(x[0]) - SPOT, 0),
        drift=lambda t, x, a: [-variance(x) / 2, _SPEED * (_LEVEL - variance(x))],
        diffusion=lambda t, x, a: [[np.sqrt(variance(x)), 0], [0, np.sqrt(variance(x))]],
    )
    stock = market.stock(SPOT, 0.0, sqrt(_START))
    curves = stock.riskFreeRate(), stock.dividendYield(), stock.stateVariable()
    model = ql.HestonModel(ql.HestonProcess(*curves, _START, _SPEED, _LEVEL, _NOISE, _RHO))
    payoff = ql.PlainVanillaPayoff(ql.Option.Call, SPOT)
    call = ql.VanillaOption(payoff, ql.EuropeanExercise(market.IN_A_YEAR))
    call.setPricingEngine(ql.AnalyticHestonEngine(model))
    return Case("Heston call", problem, (log(SPOT), _START), _ACCURACY), call.NPV()


def _cases() -> Iterator[tuple[Case, float]]:
    def case(name: str, matrices: Array, payoff: Callable[[Array], Array]) -> Case:
        return Case(name, on_shares(matrices, payoff), (SPOT, SPOT), _ACCURACY)

    yield case("Spread", CORNERS, _spread), _spread_reference()
    for rho, name in ((1, "Exchange, correlation 1"), (-1, "Exchange, correlation −1")):
        matrix = covariance(0.2, 0.3, rho)
        yield case(name, matrix[None], exchanged), margrabe(matrix)
    yield _heston()


def measure(watch: Stopwatch) -> Report:
    rows, times = [], []
    for case, reference in _cases():
        run = partial(gsocp.estimate, case.problem, case.x0, case.accuracy)
        result = run()
        times.append(watch.best(run))
        bar = f"{result.error:.1e}" + ("" if result.converged else " (not converged)")
        errors = [bar, f"{abs(result.value - reference):.1e}", f"{reference:.4f}"]
        rows.append([case.name, duration(times[-1]), str(result.steps), *errors])
    return Report(
        f"**Harder problems with two noises**, Heston's model among them, take "
        f"{duration(min(times))} to {duration(max(times))}.",
        {"noises": table(["Problem", "Time", "Steps", "`error`", "True error", "Reference"], rows)},
    )
