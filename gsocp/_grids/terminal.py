"""The terminal function g on a mesh.

Sampling a kink or a jump at the nodes leaves an error that depends on where it falls between two of
them. At a jump that error is large, so g is averaged round each node, and the slopes are limited,
since an optimiser would keep any overshoot. When only the limit is wanted, g is blurred over a cell
or two: that error is larger, but regular enough to extrapolate.
"""

from enum import Enum, auto
from math import ceil
from typing import NamedTuple

import numpy as np

from gsocp._core.errors import Array
from gsocp._core.mesh import Mesh
from gsocp._core.scheme import Function

from .abrupt import has_jump, stays_abrupt

_SAMPLES = {False: (16, 4, 2), True: (256, 8, 4)}  # a cell and axis, by jump and by dimension
_MOST_SAMPLES = 2**20  # at once; and usually in all, which keeps them cheaper than the sweep
_NARROW_BLUR = 0.7  # cells; the least at which a kink's place between two nodes stops mattering
_WIDE_BLUR = 1.5  # cells; the same for a jump, or for a kink that no noise smooths
_BLUR_REACH = 4  # deviations, beyond which the normal curve is negligible


class Aim(Enum):
    NODES = auto()  # g's own values: for a lattice, or a spacing that the user chose
    SCHEME = auto()  # as near to the scheme's value as the mesh allows
    LIMIT = auto()  # for a sequence of meshes that is to be extrapolated


class Terminal(NamedTuple):
    values: Array
    jumps: bool
    least: float
    most: float


def discretise(
    g: Function,
    mesh: Mesh,
    aim: Aim,
    always_noisy: bool,
    jumps: bool | None = None,
    functions: int = 1,
) -> Terminal:
    """g at the nodes. Many `functions` share the extra samples that a jump gets."""
    values, m = g(mesh.nodes), len(mesh.shape)
    if mesh.cubic and jumps is None:
        jumps = has_jump(values.reshape(mesh.shape))
        if jumps and aim is Aim.LIMIT and m > 1:
            # What is a jump on some meshes only would change the blur in mid-sequence.
            jumps = stays_abrupt(g, mesh, values)
    jumps = bool(mesh.cubic and jumps)
    fractions, points = _within_cells(mesh, aim, jumps, functions)
    if jumps and m > 1:
        points += _staggered(mesh, fractions)
    blocks = np.array_split(points.reshape(m, -1), ceil(points[0].size / _MOST_SAMPLES), axis=1)
    samples = np.concatenate([g(block) for block in blocks])
    least, most = min(values.min(), samples.min()), max(values.max(), samples.max())

    if mesh.cubic and fractions.size > 1:
        if aim is Aim.LIMIT:
            blur = _WIDE_BLUR if jumps or not always_noisy else _NARROW_BLUR
            values = _averaged(samples, mesh, fractions, blur, at_edges=values)
        # If nature can switch the noise off, nothing smooths g, and its own values are needed.
        elif aim is Aim.SCHEME and always_noisy and jumps:
            values = _averaged(samples, mesh, fractions, None, at_edges=values)
    return Terminal(values, jumps, float(least), float(most))


def _within_cells(mesh: Mesh, aim: Aim, jumps: bool, functions: int) -> tuple[Array, Array]:
    """The fractions of a cell at which g is sampled along each axis, and all those points."""
    m, nodes = mesh.nodes.shape
    count = max(min(_SAMPLES[jumps][m - 1], int((_MOST_SAMPLES / nodes) ** (1 / m))), 1)
    usual = _SAMPLES[False][m - 1]
    count = min(count, max(count // functions, usual))
    if aim is Aim.LIMIT:  # fewer samples of a kink would change the error's coefficient
        count = max(count, usual)
    fractions = (np.arange(count) + 0.5) / count
    between = [(a.nodes[:-1, None] + a.widths[:, None] * fractions).ravel() for a in mesh.axes]
    return fractions, np.array(np.meshgrid(*between, indexing="ij"))


def _staggered(mesh: Mesh, fractions: Array) -> Array:
    """Shifts that give each row of samples its own offset, which places a jump far more finely."""
    count, m = fractions.size, len(mesh.axes)
    gaps = np.ix_(*(axis.widths.repeat(count) / count for axis in mesh.axes))
    offsets = np.ix_(*(np.tile(fractions - 0.5, axis.widths.size) for axis in mesh.axes))
    return np.array(np.broadcast_arrays(*(gaps[i] * offsets[(i + 1) % m] for i in range(m))))


def _averaged(
    samples: Array, mesh: Mesh, fractions: Array, blur: float | None, at_edges: Array
) -> Array:
    """Averages round the nodes: under a tent, or a normal curve whose deviation is `blur` cells."""
    radius = 1 if blur is None else ceil(_BLUR_REACH * blur)
    offsets = np.arange(-radius, radius)[:, None] + fractions
    kernel = 1 - abs(offsets) if blur is None else np.exp(-((offsets / blur) ** 2) / 2)

    def round_nodes(cells: Array) -> Array:
        """Add up (..., offsets, cells) shares at the nodes that have cells all round them."""
        count = cells.shape[-1] - 2 * radius + 1
        return np.asarray(sum(cells[..., i, i : i + count] for i in range(2 * radius)))

    if min(mesh.shape) <= 2 * radius:
        return at_edges
    for axis in mesh.axes:  # each pass treats the first axis and rotates it to the back
        shares = kernel @ samples.reshape(axis.widths.size, fractions.size, -1).T * axis.widths
        samples = round_nodes(shares) / round_nodes(np.outer(kernel.sum(axis=1), axis.widths))
    values = at_edges.reshape(mesh.shape).copy()
    inner = values[(slice(radius, -radius),) * values.ndim]
    inner[...] = samples.reshape(inner.shape)
    return values.ravel()
