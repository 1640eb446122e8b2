"""Finer and wider meshes, until the mesh no longer matters.

Each round halves the spacing along the axis that mattered most, widens the domain and scans the
controls more densely. The changes in value that the rounds cause are the measure of the error.
"""

import warnings

import numpy as np

from .backward import MOST_WORK, Sweep, bytes_stored
from .errors import Array, GsocpError, GsocpWarning, require_memory
from .families import AnyFamily
from .grid import Grid
from .layout import Layout
from .mesh import Mesh
from .model import Model
from .reach import corners
from .scheme import Scheme
from .terminal import Aim

_TOLERANCE = (0.02, 0.04, 0.04)  # by dimension; times spread / N, the usual time error
_JUMP_TOLERANCE = 0.002  # times spread / √N, its size if g jumps
_MOST_NODES = 2**19


class Refinement:
    def __init__(
        self,
        model: Model,
        steps: int,
        family: AnyFamily,
        grid: Grid,
        memory_limit: float,
        progress: bool | None,
    ) -> None:
        self._model, self._steps, self._grid = model, steps, grid
        self._limit, self._progress = memory_limit, progress
        self._schemes = [Scheme(model, steps, family, level) for level in range(3)]
        self._cells = np.full(model.dimension, _first_cells(self._schemes[0], grid))
        self._admit(4**model.dimension if grid.spacing is not None else (2 * self._cells).prod())
        self._layout = Layout(self._schemes[0], grid)

    def once(self) -> Sweep:
        """The one sweep on a grid whose spacing is given."""
        return self._sweep(self._schemes[1], self._layout.mesh(1, 6, self._admit))

    def until_settled(self) -> tuple[Sweep, float, float]:
        """The last sweep, the change in its value at x0, and the tolerance on that."""
        x0, edges = self._model.x0, corners(self._layout.region)
        # The corners of a box in several dimensions are far less likely than its faces.
        probes = np.hstack([x0, (edges + x0) / 2] + [edges] * (len(x0) == 1))
        levels = np.zeros(len(x0), int)
        changes = np.full((len(x0), probes.shape[1]), np.inf)  # when each axis was last refined
        # Every axis is refined at least once, so that mesh must fit before any work is done.
        scheme, mesh = self._plan(levels, room=2 ** len(x0))
        if ((steepness := self._layout.steepness(mesh)) > 1).any():
            self._cells = self._cells * steepness
            scheme, mesh = self._plan(levels, room=2 ** len(x0))
        sweep = self._sweep(scheme, mesh)
        values, allowed = sweep.value(0, probes), np.ones(probes.shape[1])
        while (changes.sum(axis=0) > allowed).any():
            axis = np.argmax((changes / allowed).max(axis=1))
            levels[axis] += 1
            try:
                scheme, mesh = self._plan(levels)
                affordable = levels[axis] == 1 or not _too_slow(scheme, mesh)
            except GsocpError:
                if levels[axis] == 1:
                    raise
                affordable = False
            if not affordable:
                _warn(changes.sum(axis=0), allowed, probes)
                break
            del sweep  # free its values before the next are stored
            sweep = self._sweep(scheme, mesh)
            before, values = values, sweep.value(0, probes)
            changes[axis], allowed = abs(values - before), _allowed(sweep, values)
        return sweep, float(changes[:, 0].sum()), float(allowed[0])

    def _plan(self, levels: np.ndarray, room: int = 1) -> tuple[Scheme, Mesh]:
        level, cells = int(levels.max()), self._cells * 2.0**levels
        padding = 4 + level if len(levels) == 1 else 3 + level / 2
        mesh = self._layout.mesh(cells, padding, lambda nodes: self._admit(room * nodes))
        return self._schemes[min(level, 2)], mesh

    def _admit(self, nodes: float) -> None:
        needed = bytes_stored(nodes, self._steps + 1, self._model.dimension)
        require_memory(needed, self._limit, "fewer steps, a larger spacing or a smaller region")

    def _sweep(self, scheme: Scheme, mesh: Mesh) -> Sweep:
        free = self._grid.spacing is None and self._layout.lattice is None
        aim = Aim.SCHEME if free else Aim.NODES
        return Sweep(
            scheme, self._layout, mesh, aim, self._limit, keep=True, progress=self._progress
        )


def _first_cells(scheme: Scheme, grid: Grid) -> float:
    """Cells across the region on the first mesh. The scheme has detail on the scale √Δ."""
    root, m = np.sqrt(scheme.steps), scheme.model.dimension
    if m > 1:
        return float(np.clip(2.5 * root, 20, 40) if m == 2 else 7)
    if scheme.options.points.shape[1] > 4 and grid.interpolation == "cubic":
        cells = np.clip(6 * root, 64, 256)
    else:
        cells = np.clip(32 * root, 512, 1024)
    # A few steps hardly smooth a kink, but they are cheap.
    return float(max(cells, min(2e6 / scheme.work_per_node, 2**14 / scheme.steps)))


def _allowed(sweep: Sweep, values: Array) -> Array:
    """The tolerance at each probe, the first being x0."""
    steps = sweep.scheme.steps
    share = _TOLERANCE[sweep.scheme.model.dimension - 1] / steps
    if sweep.terminal.jumps:
        share = max(share, _JUMP_TOLERANCE / np.sqrt(steps))
    spread = _spread(sweep)
    scales = 10 * (spread + abs(values - values[0]))
    scales[0] = spread
    rounding = 1e-14 * (steps + 100) * (abs(values) + abs(values[0])) + 1e-300
    return np.asarray(share * scales + rounding)


def _spread(sweep: Sweep) -> float:
    """How much v_0 varies within a standard deviation of x0, or within a tenth of the mesh."""
    scheme, model = sweep.scheme, sweep.scheme.model
    tenth = np.empty((2, model.dimension))
    for i, axis in enumerate(sweep.mesh.axes):
        at = np.searchsorted(axis.nodes, model.x0[i, 0]) + np.array([-1, 1]) * axis.nodes.size // 10
        tenth[:, i] = axis.nodes.take(at, mode="clip")
    noise = abs(sweep.noise())
    deviation = np.where(noise > 0, noise, np.inf)
    near = (model.x0.T + np.outer([-1, 1], deviation)).clip(*tenth)
    # The mesh allows for every control, so a tenth of it can be far wider than anything likely.
    x0, share = model.x0.T, np.clip(6 * deviation / np.ptp(tenth, axis=0), 0.05, 1)
    wider = x0 + share * (tenth - x0)

    def variation(n: int, box: Array) -> float:
        points = np.linspace(model.x0, corners(box), 5, axis=1)
        return float(np.ptp(sweep.interpolant(n)(points + sweep.layout.frame[:, n, None, None])))

    # Where v_0 is flat near x0, the variation further out or at T sets a floor.
    return max(variation(0, near), variation(0, wider) / 50, variation(scheme.steps, wider) / 50)


def _too_slow(scheme: Scheme, mesh: Mesh) -> bool:
    nodes = mesh.nodes.shape[1]
    return nodes > _MOST_NODES or nodes * scheme.work_per_node > MOST_WORK


def _warn(change: Array, allowed: Array, probes: Array) -> None:
    worst = 0 if change[0] > allowed[0] else int(np.argmax(change / allowed))
    place = "x0" if worst == 0 else f"x = {probes[:, worst].squeeze().round(6).tolist()}"
    warnings.warn(
        f"The default grid did not settle: its last refinement moved the value at {place} by "
        f"{change[worst]:.2g}, and the tolerance is {allowed[worst]:.2g}. If that matters, try "
        "Grid(spacing=...), a smaller region or a larger memory_limit.",
        GsocpWarning,
        stacklevel=4,
    )
