"""Telling a jump in x from a kink or a steep slope."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from gsocp._core.errors import Array
from gsocp._core.mesh import Mesh
from gsocp._core.scheme import Function

_JUMP_CONTRAST = 4  # a kink's changes differ by less than this from their neighbours' on one side
_ROUNDING = 1e-9  # relative; smaller changes are no jump
_MAGNIFIED = 16  # parts of a cell; a ramp across a quarter of it then still counts as a jump
_AT_ONCE = 1 / 4  # of the variation round a cell; a slope gives far less to one of its parts


def has_jump(values: Array, contrast: float = _JUMP_CONTRAST, axes: Sequence[int] = ()) -> bool:
    """Whether some two adjacent cells change far more than the cells on either side of them."""
    for axis in axes or range(values.ndim):
        along = values.swapaxes(0, axis)
        change, rounding = abs(np.diff(along, axis=0)), _ROUNDING * abs(along[2:-2])
        if (change[1:-2] + change[2:-1] > contrast * (change[:-3] + change[3:]) + rounding).any():
            return True
    return False


def stays_abrupt(
    function: Function, mesh: Mesh, values: Array, parts: int = _MAGNIFIED, floor: Array | float = 0
) -> bool:
    """Whether the most abrupt change along some axis is so under a magnifying glass too.

    The nodes alone cannot tell a jump from two kinks that are about to meet, as in min(x, y)⁺, or
    from what a maximum leaves of a spline's ripples. A change below the nodes' `floor` is none.
    """
    numbers, floors = np.arange(values.size).reshape(mesh.shape), np.zeros(values.size) + floor
    # A jump spans two cells if the function is halfway up at a node, as a sign is at zero.
    for axis, cells in product(range(numbers.ndim), (1, 2)):
        along = numbers.swapaxes(0, axis)
        line, first, last = values[along], slice(1, -1 - cells), slice(1 + cells, -1)
        beside = abs(line[first] - line[: -2 - cells]) + abs(line[2 + cells :] - line[last])
        excess = abs(line[last] - line[first]) - cells * beside - floors[along[first]]
        if excess.max(initial=0) > 0:
            i, *row = map(int, np.unravel_index(excess.argmax(), excess.shape))
            start, end = (mesh.nodes[:, along[i + k, *row]] for k in (1, 1 + cells))
            magnified = function(np.linspace(start, end, cells * parts + 1, axis=1))
            around = line[i : i + cells + 3, *(slice(max(j - 1, 0), j + 2) for j in row)]
            if abs(np.diff(magnified)).max() > _AT_ONCE * np.ptp(around):
                return True
    return False
