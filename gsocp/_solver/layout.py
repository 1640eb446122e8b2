"""Placing the nodes, so that the grid follows the problem's units, drift and growth.

Along an axis the nodes are centre + scale · sinh(u) for evenly spaced u, which covers an even grid
(an infinite scale), a geometric one (centre zero, a small scale) and one that is fine in the
middle. Where the drift dwarfs the noise, the whole grid travels with it, along `frame`.
"""

from collections.abc import Callable
from math import prod

import numpy as np
from numpy.typing import ArrayLike

from .errors import Array, GsocpError
from .grid import Grid
from .lattice import find_lattice
from .mesh import Mesh
from .problem import COEFFICIENTS
from .reach import corners, hull, reach, union
from .scheme import Scheme

_CORE, _LIKELY = 1.5, 4.0  # deviations within which the nodes are densest, and queries allowed
_FEWEST_PADDING = 12  # cells
_STEEP_NODES = 8  # at the end of an axis, over which growth must last to count
_MOST_PUSH = 16  # deviations


class Layout:
    """The region, the motion and the meshes of one scheme. Boxes are (low/high, m) arrays."""

    def __init__(self, scheme: Scheme, grid: Grid, only_within: float | None = None) -> None:
        """With `only_within`, x0 alone is wanted, and meshes end that many deviations from it."""
        self._scheme, self._grid = scheme, grid
        x0 = scheme.model.x0
        deviations = [0, _CORE, _LIKELY] + ([self._widened(only_within)] if only_within else [])
        envelope = reach(scheme, x0, deviations)
        likely = envelope[:, 2]
        self.shifts = _travel(envelope[:, 0].mean(axis=0), likely) * (grid.region is None)
        self.lattice = None
        automatic = grid.spacing is None and not only_within
        if automatic and (found := find_lattice(scheme, hull(likely), self.shifts[:, 0])):
            self.lattice, self.shifts[:] = found.spacing, found.shift[:, None]
        self.frame = np.hstack([0 * x0, self.shifts.cumsum(axis=1)])
        self._core, self.region, furthest = (hull(envelope[:, i] - self.frame) for i in (1, 2, -1))
        self._core = _steered(scheme, self._core)
        self._needed = self.region
        # The margin keeps a path with no noise from ending on an edge.
        self._furthest = (
            union(furthest, _with_margin(self.region, x0, 0.15)) if only_within else None
        )
        if grid.region is not None:
            asked = _per_state("region", np.reshape(grid.region, (-1, 2)), len(x0)).T
            self.region = union(hull(asked[..., None] - self.frame), np.vstack([x0.T, x0.T]))
            self._needed = union(self._needed, self.region)

    def mesh(self, cells: ArrayLike, padding: float, admit: Callable[[float], None]) -> Mesh:
        """A mesh with `cells` across the region, and `padding` deviations beyond it.

        `admit` is told the number of nodes, and may refuse it, before any is made.
        """
        x0, grid = self._scheme.model.x0[:, 0], self._grid
        domain = self._furthest
        if domain is None:
            padded = reach(self._scheme, corners(self.region), [self._widened(padding)], self.frame)
            domain = hull(padded[:, 0] - self.frame)
            # With few steps the scouts run out of noise, and more deviations add nothing.
            if self._scheme.steps < padding**2 / 4:
                domain = _with_margin(domain, self._scheme.model.x0, padding / 25)
        if grid.spacing is not None:
            given = np.resize(grid.spacing, np.shape(grid.spacing) or x0.shape)
            given = _per_state("spacing", given, x0.size)
            if grid.interpolation == "cubic":  # a spline feels its end for some cells
                domain = union(domain, self.region + np.outer([-1, 1], _FEWEST_PADDING * given))
        low, high = self._where_defined(domain)
        still = high - low <= 1e-12 * abs(x0)  # a state that never moves still needs a few nodes
        high = np.where(still, low + np.where(x0 == 0, 1e-3, 1e-3 * abs(x0)), high)

        centre, scale = self._stretch(low, high)
        marks = np.array([x0, low, high, *self._needed.clip(low, high)])
        u = np.where(np.isinf(scale), marks, np.arcsinh((marks - centre) / scale))
        spacing = np.maximum(u[4] - u[3], (u[2] - u[1]) / 8) / np.where(still, 1, cells)
        if grid.spacing is not None:
            spacing = given
        elif self.lattice is not None:
            parts = np.ceil(self.lattice / spacing).clip(1)
            spacing = np.where(self.lattice > 0, self.lattice / parts, spacing)
        outward = 0.0 if self.lattice is None else 0.5 - 1e-6
        first, last = np.round((u[1:3] - u[0]) / spacing + [[-outward], [outward]])
        admit(prod(last - first + 1))

        axes = []
        for i in range(x0.size):
            even = u[0, i] + spacing[i] * np.arange(first[i], max(last[i], first[i] + 3) + 1)
            nodes = even if np.isinf(scale[i]) else centre[i] + scale[i] * np.sinh(even)
            if self.lattice is None and last[i] >= first[i] + 3:
                nodes[[0, -1]] = low[i], high[i]  # the functions may be undefined any further out
            if not (np.diff(nodes) > 0).all():
                raise GsocpError(
                    f"The state moves too little near {x0[i]:g} for floating point to resolve it. "
                    "Try measuring the state from x0."
                )
            axes.append(nodes)
        return Mesh(axes, grid.interpolation == "cubic")

    def steepness(self, mesh: Mesh) -> Array:
        """How many times more cells each axis needs for g at most to double from one to the next.

        A spline's errors fade by a factor of 3.7 a cell, so faster growth would swamp the middle.
        """
        model, factors = self._scheme.model, np.ones(len(mesh.axes))
        for i, axis in enumerate(mesh.axes):
            for outwards in (axis.nodes[-_STEEP_NODES:], axis.nodes[:_STEEP_NODES][::-1]):
                x = model.x0.repeat(outwards.size, axis=1)
                x[i] = outwards
                rises = np.diff(model.terminal(x + self.frame[:, -1:]))
                if rises.all():
                    factors[i] = max(factors[i], np.log2(abs(rises[1:] / rises[:-1]).min()))
        return factors

    def _widened(self, deviations: float) -> float:
        """Make room for a family whose rare points lie far beyond its standard deviation."""
        high = self._scheme.model.problem.volatility[1]
        excess = abs(self._scheme.laws.points).max() / high - 3.5 if high else 0.0
        return float(deviations * (1 + max(excess, 0) / (2 * np.sqrt(self._scheme.steps))))

    def _stretch(self, low: Array, high: Array) -> tuple[Array, Array]:
        """The centre and scale of each axis."""
        even = np.full(low.size, np.inf)
        if self._grid.spacing is not None or self.lattice is not None:
            return 0 * low, even
        middle, half = self._core.mean(axis=0), (self._core[1] - self._core[0]) / 2
        # With one state nodes are cheap, and only tails far heavier than a normal law's stretch.
        heavy = self._needed[1] - self._needed[0] > 8 * half
        stretched = (half > 0) & (heavy | (low.size > 1))
        near, far = np.sort(abs(self._needed), axis=0)
        geometric = (np.sign(low) * np.sign(high) > 0) & (far > 3 * near)
        tiny = 1e-3 * np.minimum(abs(low), abs(high))
        scale = np.where(geometric, tiny, np.where(stretched, half, even))
        return np.where(stretched & ~geometric, middle, 0.0), scale

    def _where_defined(self, domain: Array) -> Array:
        """Cut the padding short where a function stops being finite, as √x does below zero."""
        model, inner = self._scheme.model, self._needed.clip(*domain)
        m, samples = model.dimension, 64
        rays = np.tile(model.x0[:, :, None, None], (1, 2, m, samples + 1))  # (m, side, axis, along)
        rays[range(m), :, range(m)] = np.linspace(inner.T, domain.T, samples + 1, axis=-1)
        x, a = self._scheme.pairs(rays.reshape(m, -1))
        finite = np.isfinite(model.terminal(x + self.frame[:, -1:], strict=False))
        for name in COEFFICIENTS:
            finite = finite & np.isfinite(model(name, 0.0, x, a, strict=False)).all(axis=0)
        good = np.broadcast_to(finite, x.shape[1]).reshape(-1, 2, m, samples + 1).all(axis=0)
        share = (good.cumprod(axis=-1).sum(axis=-1) - 2).clip(0) / samples
        return np.where(good.all(axis=-1), domain, inner + share * (domain - inner))


def _steered(scheme: Scheme, core: Array) -> Array:
    """Shrink the core to x0's surroundings where only extreme controls made it wide.

    A continuum that can push the state either way, far harder than the noise, usually stands for
    "no constraint", and its optimum lies well inside.
    """
    model, problem = scheme.model, scheme.model.problem
    if scheme.options.shape is None:
        return core
    drift, diffusion = (model(name, 0.0, *scheme.pairs(model.x0)) for name in COEFFICIENTS[:2])
    push = np.minimum(drift.max(axis=1), -drift.min(axis=1)) * problem.horizon
    noise = abs(diffusion).min(axis=1) * problem.volatility[1] * np.sqrt(problem.horizon)
    near = model.x0.T + np.outer([-_CORE, _CORE], noise)
    return np.where((noise > 0) & (push > _MOST_PUSH * noise), near, core)


def _travel(path: Array, likely: Array) -> Array:
    """How far the grid moves in each step: along `path` if that saves most of the nodes."""
    width = (likely[1] - likely[0]).max(axis=1, keepdims=True)
    worthwhile = (np.ptp(likely, axis=(0, 2))[:, None] > 3 * width) & (width > 0)
    shifts = np.diff(path)
    even = shifts.mean(axis=1, keepdims=True)  # lets one matrix serve every step
    straight = abs((shifts - even).cumsum(axis=1)).max(axis=1, keepdims=True) < width / 2
    return np.asarray(np.where(straight, even, shifts) * worthwhile)


def _with_margin(box: Array, x0: Array, share: float) -> Array:
    """Widen by a share of the width, but not behind x0, nor as far as zero."""
    margin = np.outer([-share, share], box[1] - box[0]) * (box != x0.T)
    return box + np.where(margin * box < 0, margin.clip(-abs(box) / 2, abs(box) / 2), margin)


def _per_state(name: str, given: Array, dimension: int) -> Array:
    if len(given) != dimension:
        raise GsocpError(
            f"The grid's {name} has the wrong shape: it is given for {len(given)} state(s), and "
            f"x0 has {dimension}. Give one for each."
        )
    return given
