"""`estimate`: the value of the continuous problem, with an error bar."""

import warnings
from collections.abc import Callable
from dataclasses import astuple, dataclass
from functools import cached_property
from math import floor, log10
from typing import Any

import numpy as np

from gsocp._core.covariances import Covariances
from gsocp._core.errors import GsocpError, GsocpWarning, one_of, positive_number, whole_number
from gsocp._core.families import AnyFamily
from gsocp._core.problem import Problem
from gsocp._grids.abrupt import has_jump
from gsocp._grids.budget import MEMORY_LIMIT, PATIENCE, Budget, OutOfTime
from gsocp._limits.by_differences import by_differences
from gsocp._limits.by_scheme import LEAST_MAX_STEPS, by_scheme
from gsocp._limits.outcome import Outcome

from .calls import UserModel
from .run import Run, SchemeRun
from .solution import Solution

_PAYOFF_SAMPLES = (801, 41, 17)  # along each noise, by their number: enough to see its spread


@dataclass(frozen=True, repr=False)
class Estimate:
    """The result of `estimate`. It prints as a value with its error, and ``float`` gives the value.

    Attributes:
        value: The value at (0, x0) of the continuous problem; NaN if no run finished in time.
        error: An estimate of its absolute error. It is not a bound. It is infinite if the runs
            that the budget allowed show no convergence.
        converged: Whether `error` is within the tolerance.
        steps: The largest number of time steps used.
        message: How the value was reached, or why the tolerance was not, and what to try.
        method: Which method answered, ``"scheme"`` or ``"differences"``.
        solution: The finest run, as a `Solution`. It is not extrapolated, and costs nothing until
            it is first used, when the run is repeated.
    """

    value: float
    error: float
    converged: bool
    steps: int
    message: str
    method: str = "scheme"

    @cached_property
    def solution(self) -> Solution:
        if "_finest" not in vars(self):
            raise GsocpError("This estimate is a copy, or no run finished. Use the original.")
        advice = "Try an estimate from an x0 nearer to it."
        return Solution(vars(self)["_finest"](), _widening=advice)

    def __float__(self) -> float:
        return self.value

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else repr(self)

    def __repr__(self) -> str:
        text = f"{self.value:.6g} ± {self.error:.1e}"
        if 0 < self.error < abs(self.value) < np.inf:  # as far as the error's second digit
            digits = floor(log10(abs(self.value))) - floor(log10(self.error)) + 2
            text = f"{self.value:#.{min(digits, 16)}g} ± {self.error:.1e}"
        return text if self.converged else f"{text} ({self.message})"

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), astuple(self)  # the runs hold functions, which cannot be pickled


def estimate(
    problem: Problem,
    x0: Any,
    tolerance: float = 1e-4,
    *,
    method: str = "auto",
    family: AnyFamily | None = None,
    max_steps: int | None = None,
    progress: bool | None = None,
    memory_limit: float = MEMORY_LIMIT,
) -> Estimate:
    """Refine time and space together, and extrapolate, until the error seems within `tolerance`.

    Stopping and boundaries are watched at all times, not only at those of a mesh.

    Args:
        problem: The problem. A `SymbolicProblem` is compiled first.
        x0: The starting state.
        tolerance: The absolute error wanted.
        method: ``"scheme"`` extrapolates the paper's scheme (3.10). ``"differences"`` solves the
            HJB equation, for one state, and is far quicker. ``"auto"`` takes that if it can, and
            the scheme for several states or if a `family` is given.
        family: The scheme's family Θ; ``GaussHermite(4)`` by default. With several noises, the
            default's number of nodes suits each matrix. The limit does not depend on the family.
        max_steps: The budget, at least 128. By default it is set by the cost of a step, so that
            the answer comes within about half a minute, unconverged if need be.
        progress: As for `solve`.
        memory_limit: As for `solve`.
    """
    model, tolerance = UserModel(problem, x0), positive_number("tolerance", tolerance)
    method = _chosen_method(method, model.dimension, family)
    if max_steps is not None:
        max_steps = whole_number("max_steps", max_steps, least=LEAST_MAX_STEPS)
    seconds = PATIENCE if max_steps is None else np.inf
    budget = Budget(positive_number("memory_limit", memory_limit), progress, seconds)
    try:
        if method == "differences":
            outcome = by_differences(model, tolerance, max_steps, budget)
            return _reported(outcome, method, outcome.finest)
        swept = by_scheme(model, tolerance, family, max_steps, budget)
        return _reported(swept, method, lambda: SchemeRun(swept.finest(), model))
    except OutOfTime as reason:
        return Estimate(np.nan, np.inf, False, 0, f"not converged: {reason}", method)


def _chosen_method(method: str, dimension: int, family: AnyFamily | None) -> str:
    one_of("method", method, "auto", "scheme", "differences")
    if method == "auto":
        return "differences" if dimension == 1 and family is None else "scheme"
    if method == "differences" and dimension > 1:
        raise GsocpError(
            f'method="differences" takes one state, and x0 has {dimension}. Try method="scheme".'
        )
    if method == "differences" and family is not None:
        raise GsocpError('method="differences" uses no family. Leave out one or the other.')
    return method


def _reported(outcome: Outcome[Any], method: str, finest: Callable[[], Run]) -> Estimate:
    value, error, converged, steps, message, _ = outcome
    result = Estimate(float(value), float(error), bool(converged), steps, message, method)
    vars(result)["_finest"] = finest  # no field, so that `dataclasses.asdict` gives plain values
    return result


def g_expectation(
    function: Callable[..., Any],
    volatility: tuple[float, float] | Covariances,
    horizon: float = 1.0,
    *,
    tolerance: float | None = None,
) -> float:
    """The G-expectation of ``function(B)``, where B is a G-Brownian motion at time `horizon`.

    The lower expectation is minus that of minus the function. If `estimate` does not reach the
    tolerance, a `GsocpWarning` gives the error that it did reach.

    Args:
        function: A function of one real number, or with d noises of a vector of d.
        volatility: The standard deviations ``(low, high)``, or `Covariances`.
        horizon: The time.
        tolerance: The absolute error wanted. By default, 1e-4 times the standard deviation of
            the function under the high volatility. If the function jumps, the low volatility is
            zero or there are several noises, convergence is slower, and the factor is 2e-3.
    """
    problem = Problem(horizon=horizon, volatility=volatility, terminal=function)
    d = np.shape(volatility.matrices)[1] if isinstance(volatility, Covariances) else 1
    x0 = 0.0 if d == 1 else np.zeros(d)
    if tolerance is None:
        model = UserModel(problem, x0)
        z = np.array(np.meshgrid(*[np.linspace(-4, 4, _PAYOFF_SAMPLES[d - 1])] * d)).reshape(d, -1)
        payoff = model.terminal(z * model.deviation(np.eye(d)) * problem.horizon**0.5)
        spread = np.sqrt(np.cov(payoff, aweights=np.exp(-(z**2).sum(axis=0) / 2)))
        share = 2e-3 if d > 1 or has_jump(payoff) or model.volatility_range[0] == 0 else 1e-4
        tolerance = float(share * spread + 1e-10 * abs(payoff).max()) or 1e-10
    result = estimate(problem, x0, tolerance)
    if not result.converged:
        warnings.warn(
            f"The G-expectation {result.value:.6g} has an estimated error of {result.error:.2g}, "
            f"above the tolerance {tolerance:.2g}. Try a larger one, or estimate(max_steps=...).",
            GsocpWarning,
            stacklevel=2,
        )
    return result.value
