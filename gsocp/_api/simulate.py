"""Forward simulation under the computed policies: a check that shares no expectation with them."""

import warnings
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from gsocp._core.errors import (
    Array,
    GsocpError,
    GsocpWarning,
    positive_number,
    require_type,
    whole_number,
)
from gsocp._core.problem import COEFFICIENTS
from gsocp._limit.budget import MEMORY_LIMIT, Budget
from gsocp._survey.reach import corners

from .calling import quietly
from .paths import caught, through_walls
from .solution import Solution
from .solved import Solved

_ENOUGH_PATHS = 100  # with fewer, the standard error is itself too uncertain to judge a gap by
_BY_CHANCE = 5  # standard errors; a mean lands further off less than once in a million times
_USUAL_TIME_ERROR = 0.1  # of the size of the rewards; a few dozen steps usually leave less
_NEGLIGIBLE = 1e-3  # of the value's variation over the region; the solution is no more accurate


@dataclass(frozen=True)
class Simulation:
    """The result of `simulate`.

    Attributes:
        mean: The mean over the paths of the discounted rewards.
        stderr: Its standard error.
        states: The paths, of shape (steps + 1, paths), after a component axis for a vector state.
            One that has stopped or been absorbed stays where it ended.
        controls: The control in each step, of shape (steps, paths), after a component axis for a
            vector control; None if the problem has none. NaN once a path has ended.
        volatilities: Likewise nature's volatility, or with `Covariances` its matrix.
        end_times: When each path stopped, was absorbed, or reached the horizon.
        times: The time of each row of `states`. They are evenly spaced, but for two more steps at
            each date where the differences found that a function of t jumps.
    """

    mean: float
    stderr: float
    states: Array = field(repr=False)
    controls: Array | None = field(default=None, repr=False)
    volatilities: Array | None = field(default=None, repr=False)
    end_times: Array | None = field(default=None, repr=False)
    times: Array | None = field(default=None, repr=False)


@quietly
def simulate(
    solution: Solution,
    paths: int = 10_000,
    seed: int | None = 0,
    *,
    progress: bool | None = None,
    memory_limit: float = MEMORY_LIMIT,
) -> Simulation:
    """Run Euler paths with Gaussian noise from x0, under the solution's control and volatility.

    The mean should agree with ``solution.value`` within its standard error and the time error. A
    path that leaves the grid, as a square-root process may at zero, takes the policies, the
    coefficients and the payoff of the nearest point on it. Paths stop where `Solution.stops_at`
    says so, and meet boundaries as the solution did: at its mesh times for `solve`, and between
    them too for `estimate`. The differences watch for stopping between them as well. A problem with
    events is refused.

    The paths have a time error of their own, which `stderr` does not show. It is large if a step
    can cross the whole way between two walls, if the drift dwarfs the noise, or if nature can halt
    the state beside an absorbing wall. For the solution of an `Estimate`, whose steps were not
    chosen with paths in mind, a `GsocpWarning` says when their mean misses ``solution.value`` by
    over a tenth of the rewards' size, beyond what chance explains.

    Args:
        solution: A result of `solve`, or the `solution` of an `Estimate`.
        paths: The number of paths.
        seed: Of the random numbers; None for fresh ones.
        progress: As for `solve`.
        memory_limit: As for `solve`.
    """
    require_type("solution", solution, Solution, "the result of gsocp.solve")
    paths = whole_number("paths", paths, least=2)
    random = np.random.default_rng(None if seed is None else whole_number("seed", seed, least=0))
    run, model, horizon = solution._run, solution._model, solution.problem.horizon
    even = np.minimum(horizon * np.arange(run.steps + 1) / run.steps, horizon)
    times = np.union1d(even, run.breaks)
    steps = times.size - 1
    if model.dates:
        raise GsocpError(
            "simulate cannot follow events: an event maps values, and does not say what a path is "
            "paid or where it goes. Try your own paths, with control_at and volatility_at."
        )
    model.suspect_changes()
    first = run.policy(0.0, model.x0)
    numbers = model.dimension + sum(choice.size for choice in first)
    budget = Budget(positive_number("memory_limit", memory_limit), progress)
    budget.require(8.0 * paths * numbers * (steps + 20), "fewer paths")

    states = np.empty((model.dimension, steps + 1, paths))
    states[:, 0] = model.x0
    controls, volatilities = (np.full((*c.shape[:-1], steps, paths), np.nan) for c in first)
    reward, weight, end_times = np.zeros(paths), np.ones(paths), np.full(paths, horizon)
    live = np.arange(paths)
    for n in budget.watched(range(steps + 1), steps + 1):
        t = float(times[n])
        if n < steps:
            states[:, n + 1] = states[:, n]
        if not live.size:
            continue
        ends, payoff = _ending(run, t, states[:, n, live], last=n == steps)
        reward[live] += weight[live] * payoff
        end_times[live[ends]], live = t, live[~ends]
        if not live.size:
            continue
        here, dt = states[:, n, live], times[n + 1] - t
        a, volatility = run.policy(t, x := run.inside(t, here))
        controls[:, n, live], volatilities[..., n, live] = a, volatility
        b, sigma, h, c, f = (model.under(name, t, x, a) for name in COEFFICIENTS)
        shock, variances = _shock(sigma, h, volatility, dt, random)
        bridges = variances if run.continuous else None
        there = through_walls(model, here, b * dt, shock, bridges, random)
        if model.problem.stopping is not None:  # a step can leap over a thin region of stopping
            traps = run.stops_beside(t, float(times[n + 1]), here)
            there = there if traps is None else caught(here, there, traps, variances, random)
        states[:, n + 1, live] = there
        reward[live] += weight[live] * f[0] * dt
        weight[live] *= np.exp(-c[0] * dt)
    if run.continuous:  # `solve` has the user's own steps and laws, which may differ by design
        _warn_of_a_gap(solution, reward)
    return Simulation(
        float(reward.mean()),
        float(reward.std(ddof=1) / np.sqrt(paths)),
        states[0] if model.scalar else states,
        None if model.problem.controls is None else controls[0 if model.scalar_control else ...],
        volatilities,
        end_times,
        times,
    )


def _warn_of_a_gap(solution: Solution, rewards: Array) -> None:
    run, mean, spread = solution._run, rewards.mean(), rewards.std()
    allowed = _BY_CHANCE * spread / np.sqrt(rewards.size)
    allowed += _USUAL_TIME_ERROR * max(abs(solution.value), spread)
    if rewards.size < _ENOUGH_PATHS or (gap := abs(mean - solution.value)) <= allowed:
        return
    # Where no path is paid anything, the value may be no more than the solution's own error.
    if gap > _NEGLIGIBLE * np.ptp(run.value(0.0, corners(run.region(0.0)))):
        warnings.warn(
            f"The paths earn {mean:.4g} on average, and the solution's value is "
            f"{solution.value:.4g}. Either {run.steps} steps are too few for these paths, or the "
            "value lies on paths too rare to be drawn. Try a smaller tolerance, or more paths.",
            GsocpWarning,
            stacklevel=4,
        )


def _ending(run: Solved, t: float, x: Array, last: bool) -> tuple[NDArray[np.bool_], Array]:
    """Which paths end at time t, and what each is paid there."""
    model, inside = run.model, run.inside(t, x)
    ends, payoff = model.absorbs(x), np.zeros(x.shape[1])
    if last:
        payoff = model.or_stop(t, inside, model.terminal(inside))
    elif model.problem.stopping is not None:
        stops = run.stops(t, inside)
        ends, payoff = ends | stops, np.where(stops, model.stopping(t, inside), 0)
    payoff = model.or_absorbed(t, x, payoff)
    if run.continuous and t > 0:  # a path that is watched all the time can stop just short
        payoff = np.where(model.absorbs(x), model.or_stop(t, x, payoff), payoff)
    return ends | last, payoff


def _shock(
    diffusion: Array, qv_drift: Array, volatility: Array, dt: float, random: np.random.Generator
) -> tuple[Array, Array]:
    """σ ΔB + h Δ⟨B⟩ and its variances, given each path's volatility or (d, d) covariance matrix."""
    if volatility.ndim == 1:
        root, covariance = volatility[None, None], volatility[None, None] ** 2
    else:
        variances, axes = np.linalg.eigh(volatility.T)
        root, covariance = axes.transpose(1, 2, 0) * np.sqrt(variances.clip(0).T), volatility
    d, paths = covariance.shape[1:]
    noise = np.sqrt(dt) * (root * random.standard_normal((d, paths))).sum(axis=1)
    variation = dt * covariance.reshape(d * d, paths)
    sigma, h = (
        diffusion.reshape(-1, d, diffusion.shape[1]),
        qv_drift.reshape(-1, d * d, qv_drift.shape[1]),
    )
    variances = dt * ((sigma[:, :, None] * root).sum(axis=1) ** 2).sum(axis=1)
    return (sigma * noise).sum(axis=1) + (h * variation).sum(axis=1), variances
