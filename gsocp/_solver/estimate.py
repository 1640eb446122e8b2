"""`estimate`: the value of the continuous problem, with an error bar."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count, product
from typing import Any

import numpy as np

from .backward import MEMORY_LIMIT, Sweep, bytes_stored
from .clock import resolve_time
from .errors import Array, GsocpError, GsocpWarning, positive_number, require_memory, whole_number
from .extrapolation import FEWEST_VALUES, extrapolate
from .families import AnyFamily, GaussHermite
from .grid import Grid
from .layout import Layout
from .mesh import Mesh
from .model import Model
from .problem import COEFFICIENTS, Problem
from .reach import corners
from .scheme import Scheme
from .terminal import Aim, has_jump

_FIRST_STEPS, _MOST_FIRST_STEPS, _MOST_STEPS = 16, 2**11, 2**14
_DEVIATIONS = 5  # from x0 to the edge of the first mesh
_CELLS = (14, 4.5, 1.5)  # across the likely region, over √N, by dimension
_MOST_EXTRA_CELLS = (4, 2, 1.5)
_IRREGULAR = (0.02, 0.15, 0.3)  # the share of an error that may follow no order
_MOST_WORK = 8e9  # interpolation weights in a sweep, unless max_steps is given


@dataclass(frozen=True)
class Estimate:
    """The result of `estimate`.

    Attributes:
        value: The value at (0, x0) of the continuous problem.
        error: An estimate of its absolute error. It is not a bound. It is infinite if the problem
            is so stiff, or changes so fast in time, that the budget allowed fewer than four runs.
        converged: Whether `error` is within the tolerance.
        steps: The largest number of time steps used.
        message: How the value was reached, or why the tolerance was not.
    """

    value: float
    error: float
    converged: bool
    steps: int
    message: str


def estimate(
    problem: Problem,
    x0: Any,
    tolerance: float = 1e-4,
    *,
    family: AnyFamily | None = None,
    max_steps: int | None = None,
    progress: bool | None = None,
    memory_limit: float = MEMORY_LIMIT,
) -> Estimate:
    """Refine time and space together, and extrapolate, until the error seems within `tolerance`.

    Args:
        problem: The problem.
        x0: The starting state.
        tolerance: The absolute error wanted.
        family: The family Θ; ``GaussHermite(4)`` by default. The limit does not depend on it.
        max_steps: The budget, at least 128. By default it is set by the cost of a step, so that
            the last refinement takes some seconds.
        progress: As for `solve`.
        memory_limit: As for `solve`.
    """
    model, tolerance = Model(problem, x0), positive_number("tolerance", tolerance)
    fewest = _FIRST_STEPS * 2 ** (FEWEST_VALUES - 1)
    most = None if max_steps is None else whole_number("max_steps", max_steps, least=fewest)
    memory_limit = positive_number("memory_limit", memory_limit)
    family = GaussHermite(4) if family is None else family

    model, first = _first_steps(model, family, min(most or _MOST_STEPS, _MOST_FIRST_STEPS))

    history = []
    for sweep, values in _refinements(model, family, first, memory_limit, progress):
        history.append(values)
        steps, nodes = sweep.scheme.steps, sweep.mesh.nodes.shape[1] * 1.6**model.dimension
        if steps < fewest:
            continue
        limit = extrapolate(np.array(history), _usual_order(sweep), _IRREGULAR[model.dimension - 1])
        work = 2 * nodes * sweep.scheme.work_per_node
        affordable = 2 * steps <= most if most else work <= _MOST_WORK and steps < _MOST_STEPS
        fits = bytes_stored(nodes, 2, model.dimension) <= memory_limit
        if limit.error <= tolerance or not (affordable and fits):
            break

    converged = limit.error <= tolerance
    how = f"extrapolated at order {limit.order:g}" if limit.order else "no steady order was seen"
    why = "converged" if converged else "not converged: the budget ran out (see max_steps)"
    value = float(sweep.bounded(0, np.array(limit.value)))
    return Estimate(value, limit.error, converged, steps, f"{why}; {how}")


def _has_barrier(sweep: Sweep) -> bool:
    """Whether a coefficient jumps in x within the likely region; the edge of √x does not count."""
    scheme, layout = sweep.scheme, sweep.layout
    within = zip(sweep.mesh.axes, layout.region.T, strict=True)
    spans = [(axis.nodes, *np.searchsorted(axis.nodes, ends)) for axis, ends in within]
    mesh = Mesh([nodes[max(first - 1, 0) : last + 1] for nodes, first, last in spans], cubic=False)
    names = [name for name in COEFFICIENTS if not scheme.model.is_constant(name)]
    for name, n, control in product(names, (0, scheme.steps - 1), scheme.options.points.T[[0, -1]]):
        x = mesh.nodes + layout.frame[:, n, None]
        rows = scheme.model(name, scheme.time(n), x, control[:, None].repeat(x.shape[1], axis=1))
        if any(row.size > 1 and has_jump(row.reshape(mesh.shape), contrast=8) for row in rows):
            return True
    return False


def _usual_order(sweep: Sweep) -> float | None:
    """1/2 for a jump in g, a skewed law, or a kink that nature can keep sharp; otherwise 1.

    A barrier has none, as it falls at a new place between the nodes of each mesh.
    """
    if _has_barrier(sweep):
        return None
    low, high = sweep.scheme.model.problem.volatility
    skewed = abs(sweep.scheme.laws.moment(3)).max() > 1e-9 * high**3
    return 0.5 if sweep.terminal.jumps or skewed or low == 0 else 1.0


def _first_steps(model: Model, family: AnyFamily, most: int) -> tuple[Model, int]:
    """The model to refine, and the fewest steps that are stable and follow its changes in time.

    Too long a step also takes the chain where the process never goes, such as negative wealth.
    """
    steps = _FIRST_STEPS
    if model.is_constant(*COEFFICIENTS):
        return model, steps
    while True:
        try:
            scheme = Scheme(model, steps, family, 0)
            layout = Layout(scheme, Grid(), only_within=_DEVIATIONS)
            x, a = scheme.pairs(np.hstack([model.x0, corners(layout.region)]))
            model.terminal(x + layout.frame[:, -1:])
            model("running", 0.0, x, a)
            break
        except GsocpError:
            if (steps := 2 * steps) > most:
                raise
    return resolve_time(model, x, a, steps)


def _refinements(
    model: Model, family: AnyFamily, first: int, memory_limit: float, progress: bool | None
) -> Iterator[tuple[Sweep, Array]]:
    """Sweeps with twice the steps each time, and their values at x0 and on either side of it.

    The spacing shrinks as √Δ, which makes the error in space first order too. The domain and the
    scan of the controls grow as well, so that every source of error shows in the sequence.
    """

    def admit(nodes: float) -> None:
        require_memory(bytes_stored(nodes, 2, model.dimension), memory_limit, "fewer states")

    def run(level: int, cells: Array) -> Sweep:
        scheme = Scheme(model, first * 2**level, family, level // 3)
        layout = Layout(scheme, Grid(), only_within=_DEVIATIONS + level / 3)
        mesh = layout.mesh(cells * np.sqrt(scheme.steps), 0, admit)
        return Sweep(scheme, layout, mesh, Aim.LIMIT, memory_limit, keep=False, progress=progress)

    cells = np.full(model.dimension, float(_CELLS[model.dimension - 1]))
    sweep = run(0, cells)
    if ((steepness := sweep.layout.steepness(sweep.mesh)) > 1).any():
        cells *= steepness
        sweep = run(0, cells)
    noise = sweep.noise()
    probes = sweep.inside(0, model.x0 + np.outer(noise, [0, -0.25, 0.25]))
    # The region allows for every control; where the best one makes little noise, kinks stay sharp.
    coarseness = np.ptp(sweep.layout.region, axis=0) / (16 * abs(noise) + 1e-100)
    if (coarseness > 1).any():
        cells *= coarseness.clip(1, _MOST_EXTRA_CELLS[model.dimension - 1])
        sweep = run(0, cells)
    for level in count(1):
        yield sweep, sweep.value(0, probes)
        sweep = run(level, cells)


def g_expectation(
    function: Callable[..., Any],
    volatility: tuple[float, float],
    horizon: float = 1.0,
    *,
    tolerance: float | None = None,
) -> float:
    """The G-expectation of ``function(B)``, where B is a G-Brownian motion at time `horizon`.

    The lower expectation is minus that of minus the function. If `estimate` does not reach the
    tolerance, a `GsocpWarning` gives the error that it did reach.

    Args:
        function: A function of one real number.
        volatility: The standard deviations ``(low, high)``.
        horizon: The time.
        tolerance: The absolute error wanted. By default, 1e-4 times the standard deviation of
            the function under the high volatility.
    """
    problem = Problem(horizon=horizon, volatility=volatility, terminal=function)
    if tolerance is None:
        z = np.linspace(-4, 4, 801)
        payoff = Model(problem, 0).terminal(z[None] * problem.volatility[1] * problem.horizon**0.5)
        spread = np.sqrt(np.cov(payoff, aweights=np.exp(-(z**2) / 2)))
        tolerance = float(1e-4 * spread + 1e-10 * abs(payoff).max()) or 1e-10
    result = estimate(problem, 0.0, tolerance)
    if not result.converged:
        warnings.warn(
            f"The G-expectation {result.value:.6g} has an estimated error of {result.error:.2g}, "
            f"above the tolerance {tolerance:.2g}. Try a larger one, or estimate(max_steps=...).",
            GsocpWarning,
            stacklevel=2,
        )
    return result.value
