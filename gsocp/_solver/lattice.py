"""Recognising a chain that stays on a lattice, where nodes on it make the solution exact."""

from math import prod
from typing import NamedTuple

import numpy as np

from .errors import Array
from .problem import VECTOR_COEFFICIENTS
from .reach import corners
from .scheme import Scheme

_MOST_POINTS = 2**15  # of the lattice within the region; beyond this, interpolation is cheaper


class Lattice(NamedTuple):
    spacing: Array  # zero along an axis on which all moves are the same
    shift: Array  # how far a drift carries the lattice in a step


def find_lattice(scheme: Scheme, box: Array, travel: Array) -> Lattice | None:
    """A lattice that holds a sample of moves, with its shift as near `travel` as possible.

    A wrong guess costs no accuracy: the mesh is refined and checked all the same.
    """
    if scheme.options.shape is not None:
        return None
    model = scheme.model
    x, a = scheme.pairs(np.hstack([model.x0, corners(box)]))
    samples = [
        [model(name, scheme.time(n), x, a, strict=False) for name in VECTOR_COEFFICIENTS]
        for n in (0, scheme.steps // 3, scheme.steps - 1)
    ]
    if not all(np.isfinite(values).all() for sample in samples for values in sample):
        return None
    moves = np.hstack([scheme.moves(*sample).reshape(len(x), -1) for sample in samples])
    spacing = np.array([_common_divisor(row - row[0]) for row in moves])
    spread = spacing > 0
    points = prod((box[1] - box[0])[spread] / spacing[spread])
    if np.isnan(spacing).any() or not spread.any() or points > _MOST_POINTS:
        return None
    cells = (moves[:, 0] - travel) / np.where(spread, spacing, np.inf)
    rest = np.where(spread, (cells - cells.round()) * spacing, moves[:, 0] - travel)
    return Lattice(spacing, travel + np.where(abs(rest) > 1e-12 * spacing, rest, 0))


def _common_divisor(values: Array) -> float:
    """The largest number that divides all values: 0 if they vanish, NaN if there is none."""
    gaps = np.diff(np.sort(values))
    gaps = gaps[gaps > 1e-9 * abs(values).max()]
    if not gaps.size:
        return 0.0
    for parts in range(1, 11):
        cells = values / (gaps.min() / parts)
        if (abs(cells - cells.round()) < 1e-10).all():
            return float(gaps.min() / parts)
    return np.nan
