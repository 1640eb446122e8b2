"""Placing the nodes, so that the grid follows the problem's units, drift and growth.

Along an axis the nodes are centre + scale · sinh(u) for evenly spaced u, which covers an even grid
(a large scale), a geometric one (centre zero, a small scale) and one that is fine in the middle.
Where the drift dwarfs the noise, the whole grid travels with it.
"""

from collections.abc import Callable
from itertools import product
from math import prod

import numpy as np

from .errors import Array, GsocpError
from .grid import Grid
from .mesh import Mesh
from .problem import COEFFICIENTS, VECTOR_COEFFICIENTS
from .reach import reach
from .scheme import Scheme

_CORE, _LIKELY = 1.5, 4.0  # deviations within which the nodes are densest, and queries allowed
_MOST_LATTICE_NODES = 2**18


class Layout:
    """The region, the motion and the meshes of one scheme. Boxes are (low/high, m) arrays."""

    def __init__(self, scheme: Scheme, grid: Grid, only_within: float | None = None) -> None:
        """With `only_within`, x0 alone is wanted, and meshes end that many deviations from it."""
        self._scheme, self._grid, self._for_x0 = scheme, grid, only_within is not None
        x0, m = scheme.model.x0, scheme.model.dimension
        deviations = [0, _CORE, _LIKELY] + ([self._widened(only_within)] if only_within else [])
        envelope = reach(scheme, x0, deviations)
        likely = envelope[:, 2]
        width = (likely[1] - likely[0]).max(axis=1)
        travels = (np.ptp(likely, axis=(0, 2)) > 5 * width) & (width > 0) & (grid.region is None)
        shifts = np.diff(envelope[:, 0].mean(axis=0)) * travels[:, None]
        if (np.ptp(shifts, axis=1) <= 1e-9 * abs(shifts).max(axis=1)).all():
            shifts[:] = shifts[:, :1]  # even to the last bit, so that one matrix serves every step
        self._lattice = None
        if grid.spacing is None and not self._for_x0:
            self._lattice = self._find_lattice(_hull(likely), shifts)
        self.shifts, self.frame = shifts, np.hstack([0 * x0, shifts.cumsum(axis=1)])
        self._core, self.region, self._furthest = (
            _hull(envelope[:, level] - self.frame) for level in (1, 2, -1)
        )
        self._likely = self.region
        if grid.region is not None:
            asked = _per_state("region", np.reshape(grid.region, (-1, 2)), m).T
            self.region = _union(_hull(asked[..., None] - self.frame), np.array([x0[:, 0]] * 2))

    def mesh(self, nodes: int, padding: float, admit: Callable[[float], None]) -> Mesh:
        """A mesh of about `nodes` an axis. `admit` may refuse its size before it is built."""
        x0, grid = self._scheme.model.x0[:, 0], self._grid
        domain = self._furthest
        if not self._for_x0:
            padded = reach(self._scheme, corners(self.region), [self._widened(padding)], self.frame)
            domain = _hull(padded[:, 0] - self.frame)
        low, high = self._where_defined(domain)
        still = high - low <= 1e-12 * abs(x0)  # a state that never moves still needs a few nodes
        high = np.where(still, low + np.where(x0 == 0, 1e-3, 1e-3 * abs(x0)), high)

        centre, scale = self._stretch(low, high)
        ends = _unstretched(np.array([low, x0, high]), centre, scale)
        spacing = (ends[2] - ends[0]) / nodes
        if grid.spacing is not None:
            spacing = _per_state(
                "spacing", np.resize(grid.spacing, np.shape(grid.spacing) or x0.shape), x0.size
            )
        elif self._lattice is not None:
            spacing = np.where(
                self._lattice > 0, self._lattice / np.ceil(self._lattice / spacing).clip(1), spacing
            )
        first, last = (ends[[0, 2]] - ends[1]) / spacing
        rounding = 0.5 - 1e-6 if self._lattice is not None else 0.0
        first, last = np.round(first - rounding), np.round(last + rounding)
        admit(prod(last - first + 1))
        axes = []
        for i in range(x0.size):
            u = ends[1, i] + spacing[i] * np.arange(first[i], max(last[i], first[i] + 3) + 1)
            axis = u if np.isinf(scale[i]) else centre[i] + scale[i] * np.sinh(u)
            if self._lattice is None and last[i] >= first[i] + 3:
                axis[[0, -1]] = low[i], high[i]  # the functions may be undefined any further out
            if not (np.diff(axis) > 0).all():
                raise GsocpError(
                    f"The state moves too little near {x0[i]:g} for floating point to resolve it. "
                    "Try measuring the state from x0."
                )
            axes.append(axis)
        return Mesh(axes, grid.interpolation == "cubic")

    @property
    def on_lattice(self) -> bool:
        return self._lattice is not None

    def _widened(self, deviations: float) -> float:
        """Make room for a family whose rare points lie far beyond its standard deviation."""
        high = self._scheme.model.problem.volatility[1]
        excess = abs(self._scheme.laws.points).max() / high - 3.5 if high else 0.0
        return float(deviations * (1 + max(excess, 0) / (2 * np.sqrt(self._scheme.steps))))

    def _stretch(self, low: Array, high: Array) -> tuple[Array, Array]:
        """The centre and scale of each axis; an infinite scale means even spacing."""
        even = np.full(low.size, np.inf)
        if self._grid.spacing is not None or self._lattice is not None:
            return 0 * low, even
        middle, half = self._core.mean(axis=0), (self._core[1] - self._core[0]) / 2
        # With one state nodes are cheap, and only tails far heavier than a normal law's stretch.
        stretched = (half > 0) & (high - low > 2 * half * (10 if low.size == 1 else 3))
        near, far = np.sort(abs(np.array([low, high])), axis=0)
        geometric = (low * high > 0) & (far > 4 * near) & (abs(middle) < 0.75 * (near + far) / 2)
        scale = np.where(geometric, 1e-3 * near, np.where(stretched, half, even))
        return np.where(stretched & ~geometric, middle, 0.0), scale

    def _where_defined(self, domain: Array) -> Array:
        """Cut the padding short where a function stops being finite, as √x does below zero."""
        scheme, model = self._scheme, self._scheme.model
        inner, m = _union(self.region, self._likely).clip(*domain), model.dimension
        rays = np.tile(model.x0[:, :, None, None], (1, 2, m, 65))  # (m, side, axis, distance)
        rays[range(m), :, range(m)] = np.linspace(inner.T, domain.T, 65, axis=-1)
        x, a = scheme.pairs(rays.reshape(m, -1))
        finite = np.isfinite(model("terminal", 0, x + self.frame[:, -1:], a, strict=False)[0])
        for name in COEFFICIENTS:
            finite = finite & np.isfinite(model(name, 0.0, x, a, strict=False)).all(axis=0)
        good = np.broadcast_to(finite, x.shape[1]).reshape(-1, 2, m, 65).all(axis=0)
        share = (good.cumprod(axis=-1).sum(axis=-1) - 2).clip(0) / 64
        return np.where(good.all(axis=-1), domain, inner + share * (domain - inner))

    def _find_lattice(self, box: Array, shifts: Array) -> Array | None:
        """The spacing of a lattice that the chain stays on, if any; `shifts` then follow it."""
        scheme, model = self._scheme, self._scheme.model
        if scheme.options.shape is not None:
            return None
        x, a = scheme.pairs(np.hstack([model.x0, corners(box)]))
        moves = np.hstack([
            scheme.moves(
                *(model(name, scheme.time(n), x, a, strict=False) for name in VECTOR_COEFFICIENTS)
            ).reshape(len(x), -1)
            for n in (0, scheme.steps // 3, scheme.steps - 1)
        ])  # fmt: skip
        spacing = np.array([_common_divisor(row - row[0]) for row in moves])
        moving = spacing > 0
        if np.isnan(spacing).any() or not moving.any():
            return None
        if prod(2.5 * (box[1] - box[0])[moving] / spacing[moving]) > _MOST_LATTICE_NODES:
            return None
        # A drift moves the lattice: the frame takes the part of it that is no whole cell.
        cells = (moves[:, 0] - shifts[:, 0]) / np.where(moving, spacing, np.inf)
        part = np.where(moving, (cells - cells.round()) * spacing, moves[:, 0])
        shifts[:] = (shifts[:, 0] + np.where(abs(part) > 1e-12 * spacing, part, 0))[:, None]
        return spacing


def corners(box: Array) -> Array:
    return np.array(list(product(*box.T))).T


def _hull(envelope: Array) -> Array:
    """The box that holds a (low/high, m, times) envelope at all times."""
    return np.array([envelope[0].min(axis=-1), envelope[1].max(axis=-1)])


def _union(first: Array, second: Array) -> Array:
    return _hull(np.stack([first, second], axis=-1))


def _unstretched(x: Array, centre: Array, scale: Array) -> Array:
    return np.where(np.isinf(scale), x, np.arcsinh((x - centre) / scale))


def _per_state(name: str, given: Array, dimension: int) -> Array:
    if len(given) != dimension:
        raise GsocpError(
            f"The grid's {name} has the wrong shape: it is given for {len(given)} state(s), and "
            f"x0 has {dimension}. Give one for each."
        )
    return given


def _common_divisor(values: Array) -> float:
    """The largest number that divides all values: 0 if they vanish, NaN if there is none."""
    gaps = np.diff(np.sort(values))
    gaps = gaps[~(gaps <= 1e-9 * abs(values).max())]
    if not gaps.size:
        return 0.0
    for parts in range(1, 11):
        cells = values / (gaps.min() / parts)
        if (abs(cells - cells.round()) < 1e-10).all():
            return float(gaps.min() / parts)
    return np.nan
