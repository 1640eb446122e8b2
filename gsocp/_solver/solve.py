"""`solve`: the scheme on finer and wider meshes, until the mesh no longer matters."""

import warnings
from itertools import count
from typing import Any

import numpy as np

from .backward import Sweep
from .errors import (
    Array,
    GsocpError,
    GsocpWarning,
    positive_number,
    require_memory,
    require_type,
    whole_number,
)
from .families import AnyFamily, GaussHermite
from .grid import Grid
from .layout import Layout, corners
from .mesh import Mesh
from .model import Model
from .problem import Problem
from .scheme import Scheme
from .solution import Solution

MEMORY_LIMIT = 2e9
_TOLERANCE = 0.02  # times the spread of the value round x0, over the number of steps
_REFINEMENT = (2.0, 1.5, 1.35)  # of the nodes along each axis, by dimension
_MOST_WORK = 1e10  # interpolation weights applied in one sweep: refinement stops beyond this
_MOST_NODES = 2**19


def solve(
    problem: Problem,
    x0: Any,
    steps: int,
    *,
    family: AnyFamily | None = None,
    grid: Grid | None = None,
    progress: bool | None = None,
    memory_limit: float = MEMORY_LIMIT,
) -> Solution:
    """Run scheme (3.10) with the given number of time steps.

    Unless the grid has a spacing, it is refined and widened until the value settles. If that takes
    too long or too much memory, a `GsocpWarning` says how far the value still moved.

    Args:
        problem: The problem.
        x0: The starting state: a number, or a sequence of one to three.
        steps: The number of time steps N.
        family: The family Θ; ``GaussHermite(6)`` by default.
        grid: How space is discretised.
        progress: Whether to show a bar. By default, only on a terminal and after two seconds.
        memory_limit: In bytes. A larger job is refused before its arrays are allocated.
    """
    model, steps = Model(problem, x0), whole_number("steps", steps)
    family, grid = GaussHermite() if family is None else family, Grid() if grid is None else grid
    require_type("grid", grid, Grid, "a gsocp.Grid")
    limit = positive_number("memory_limit", memory_limit)

    def needs(nodes: float) -> float:
        # The stored values, and work arrays that do not grow with the steps.
        return 8 * nodes * (steps + 1 + 16 * 2**model.dimension) + 400 * steps * model.dimension

    def admit(nodes: float) -> None:
        require_memory(needs(nodes), limit, "fewer steps, a larger spacing or a smaller region")

    def sweep(scheme: Scheme, mesh: Mesh) -> Sweep:
        spare = limit - needs(mesh.nodes.shape[1])
        average = grid.spacing is None and not layout.on_lattice
        return Sweep(
            scheme, layout, mesh, average=average, keep=True, spare_memory=spare, progress=progress
        )

    scheme = Scheme(model, steps, family)
    first = _first_nodes(scheme, grid)
    growth = _REFINEMENT[model.dimension - 1]
    admit((4 if grid.spacing is not None else first * growth) ** model.dimension)
    layout = Layout(Scheme(model, steps, family, level=0), grid)
    if grid.spacing is not None:
        return Solution(sweep(scheme, layout.mesh(1, _padding(2), admit)))

    meshes = [layout.mesh(round(first * growth**level), _padding(level), admit) for level in (0, 1)]
    probes = np.hstack([model.x0, corners(layout.region), (corners(layout.region) + model.x0) / 2])
    before = sweep(Scheme(model, steps, family, level=0), meshes[0]).value(0, probes)
    mesh = meshes[1]
    for level in count(2):
        result = sweep(scheme, mesh)
        values = result.value(0, probes)
        change, allowed = abs(values - before), _allowed(result, values)
        if (change <= allowed).all():
            break
        scheme = Scheme(model, steps, family, level)
        try:
            mesh = layout.mesh(round(first * growth**level), _padding(level), admit)
        except GsocpError:
            mesh = result.mesh
        if mesh is result.mesh or _too_slow(scheme, mesh):
            _warn(change, allowed, probes)
            break
        before = values
        del result  # free its values before the next are stored
    return Solution(result, float(change[0]), float(allowed[0]))


def _padding(level: int) -> float:
    return 4 + 0.8 * level + 0.2 * level**2


def _first_nodes(scheme: Scheme, grid: Grid) -> float:
    """Nodes an axis on the first mesh. The scheme has detail on the scale √Δ."""
    root, m = np.sqrt(scheme.steps), scheme.model.dimension
    if m > 1:
        return float(np.clip(6 * root, 48, 96) if m == 2 else 16)
    if scheme.options.points.shape[1] > 4 and grid.interpolation == "cubic":
        return float(np.clip(12 * root, 128, 512))
    return float(np.clip(64 * root, 1024, 2048))


def _allowed(result: Sweep, values: Array) -> Array:
    """The tolerance at each probe: a fraction of the usual time error, which is spread / N."""
    scheme, mesh, model = result.scheme, result.mesh, result.scheme.model
    control = scheme.optimum(0.0, model.x0, result.later(0))[1]
    noise = abs(model("diffusion", 0.0, model.x0, control)[:, 0]) * model.problem.volatility[1]
    # Move by one standard deviation, but by no more than a tenth of the mesh.
    widest = np.empty((2, model.dimension))
    for i, axis in enumerate(mesh.axes):
        at = np.searchsorted(axis.nodes, model.x0[i, 0]) + np.array([-1, 1]) * axis.nodes.size // 10
        widest[:, i] = axis.nodes[at.clip(0, axis.nodes.size - 1)]
    deviation = np.where(noise > 0, noise * np.sqrt(model.problem.horizon), np.inf)
    near = (model.x0.T + np.outer([-1, 1], deviation)).clip(*widest)
    value = result.interpolant(0)
    spread = max(
        share * np.ptp(value(np.linspace(model.x0, corners(box), 5, axis=1)))
        for share, box in ((1, near), (0.01, widest))
    )
    scales = 10 * (spread + abs(values - values[0]))
    scales[0] = spread
    rounding = 1e-13 * (scheme.steps + 100) * abs(values).max()
    return np.asarray(_TOLERANCE * scales / scheme.steps + rounding)


def _too_slow(scheme: Scheme, mesh: Mesh) -> bool:
    nodes = mesh.nodes.shape[1]
    tries = scheme.options.points.shape[1] * (1 if scheme.options.shape is None else 4)
    work = scheme.steps * nodes * tries * scheme.laws.points.size * 4 ** len(mesh.shape)
    return nodes > _MOST_NODES or work > _MOST_WORK


def _warn(change: Array, allowed: Array, probes: Array) -> None:
    worst = 0 if change[0] > allowed[0] else int(np.argmax(change - allowed))
    place = "x0" if worst == 0 else f"x = {probes[:, worst].squeeze().round(6).tolist()}"
    warnings.warn(
        f"The default grid did not settle: its last refinement moved the value at {place} by "
        f"{change[worst]:.2g}, and the tolerance is {allowed[worst]:.2g}. If that matters, try "
        "Grid(spacing=...), a smaller region or a larger memory_limit.",
        GsocpWarning,
        stacklevel=3,
    )
