"""Finding the dates at which a function of time jumps, from readings at many times."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from gsocp._core.errors import Array

_CONTRAST = 8  # times the two changes beside it, for a change to be looked into as a jump
_HALVINGS = 32  # take a thousandth of the horizon to below 1e-12 of it


def find_jumps(
    read: Callable[[float], Array], times: Array, changes: Array, rounding: Array | float
) -> Iterator[tuple[float, int, NDArray[np.bool_]]]:
    """For each jump: the time just after it, its gap between the `times`, and which readings jump.

    The `changes` are the sizes of those from one time to the next, as (gaps, readings).
    """
    # A jump stands out from the changes on one side at least, even if another is next to it.
    padded = np.pad(changes, ((2, 2), (0, 0)), constant_values=np.inf)
    usual = np.minimum(padded[:-4] + padded[1:-3], padded[3:-1] + padded[4:])
    excess = changes - _CONTRAST * usual - rounding
    for gap in np.flatnonzero(excess.max(axis=1) > 0).tolist():
        if date := _bisected(read, int(excess[gap].argmax()), times[gap], times[gap + 1]):
            yield date, gap, excess[gap] > 0


def _bisected(read: Callable[[float], Array], i: int, early: float, late: float) -> float | None:
    """The time just after reading i jumps; None if it only changes fast."""
    before, after = read(early).flat[i], read(late).flat[i]
    size = abs(after - before)
    for _ in range(_HALVINGS):
        value = read(middle := float(early + late) / 2).flat[i]
        if abs(value - before) > abs(after - value):
            late, after = middle, value
        else:
            early, before = middle, value
        if abs(after - before) < size / 2:
            return None
    return float(late)
