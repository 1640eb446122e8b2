"""The terminal function g on a mesh.

Sampling a kink or a jump at the nodes leaves an error that depends on where it falls between two of
them. Adding back what the interpolant misses, averaged round each node, removes that error to high
order and leaves cubics unchanged. At a jump the correction would overshoot, and an optimiser would
keep the overshoot, so there plain averages and limited slopes are used.
"""

from typing import NamedTuple

import numpy as np

from .errors import Array
from .mesh import Interpolant, Mesh
from .scheme import Function

_SAMPLES = {False: (16, 4, 2), True: (256, 8, 4)}  # a cell and axis, by jump and by dimension
_MOST_SAMPLES = 2**20


class Terminal(NamedTuple):
    values: Array
    jumps: bool
    least: float
    most: float


def discretise(g: Function, mesh: Mesh, average: bool) -> Terminal:
    values, m = g(mesh.nodes), len(mesh.shape)
    jumps = mesh.cubic and _has_jump(values.reshape(mesh.shape))
    count = max(min(_SAMPLES[jumps][m - 1], int((_MOST_SAMPLES / values.size) ** (1 / m))), 1)
    fractions = (np.arange(count) + 0.5) / count
    between = [(a.nodes[:-1, None] + a.widths[:, None] * fractions).ravel() for a in mesh.axes]
    points = np.array(np.meshgrid(*between, indexing="ij")).reshape(m, -1)
    samples = g(points)
    least, most = min(values.min(), samples.min()), max(values.max(), samples.max())
    if average and mesh.cubic and count > 1:
        if not jumps:
            spline = Interpolant(mesh, values, None, limited=False)
            blocks = np.array_split(points, 1 + samples.size // 2**15, axis=1)
            samples = samples - np.concatenate([spline(block) for block in blocks])
        for axis in mesh.axes:  # each pass treats the first axis and rotates it to the back
            cells = samples.reshape(axis.widths.size, count, -1).T * axis.widths
            tents = fractions @ cells[..., :-1] + (1 - fractions) @ cells[..., 1:]
            samples = tents * 2 / (count * (axis.widths[:-1] + axis.widths[1:]))
        inside = (slice(1, -1),) * m
        values = values.reshape(mesh.shape).copy()
        values[inside] = samples.reshape(values[inside].shape) + (0 if jumps else values[inside])
    return Terminal(values.ravel(), jumps, float(least), float(most))


def _has_jump(values: Array) -> bool:
    """Whether some two adjacent cells change far more than the cells on either side of them."""
    for axis in range(values.ndim):
        change = abs(np.diff(np.moveaxis(values, axis, 0), axis=0))
        rounding = 1e-9 * abs(np.moveaxis(values, axis, 0)[2:-2])
        if (change[1:-2] + change[2:-1] > 4 * (change[:-3] + change[3:]) + rounding).any():
            return True
    return False
