"""Richardson's extrapolation of a (runs, points) array, in which each run has twice the steps."""

from collections.abc import Iterable

import numpy as np

from gsocp._core.errors import Array


def without(orders: Iterable[float], values: Array) -> Array:
    """The sequence with its terms in N^(−order) removed, which costs a run for each."""
    for order in orders:
        values = values[1:] + (values[1:] - values[:-1]) / (2**order - 1)
    return values


def largest_changes(values: Array) -> Array:
    """From each run to the next, at the point that changes most."""
    return np.asarray(abs(values[1:] - values[:-1]).max(axis=1))
