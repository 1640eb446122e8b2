"""Finding the kinks, jumps and narrow peaks of functions of one variable.

A break makes a fourth difference stand out from its neighbours. Each suspect gets a window of its
own, sampled far more finely and searched in the same way, until it shows what it is.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from gsocp._core.errors import Array
from gsocp._core.scheme import Function
from gsocp._problem.walls import EPSILON

CONTRAST = 8  # by which a suspect exceeds the differences on its calmer side
ONE_WAY = 0.9  # the share of the bending that has one sign, at a kink; at a jump it is none
_ZOOMS = (768, 768, 768)  # samples across a window at each depth, down to 4e-8 of a cell apart
_PAD = 7  # samples beyond a window that its tests look at
_WINDOW = 6  # samples on either side of a suspect, within which it can hide another
_SLIGHT = 2e-4  # of the variation across a cell; a fainter break hardly disturbs the order
_MOST_WINDOWS = 64  # the strongest; more breaks than this are left to refinement


class Found(NamedTuple):
    row: int  # of the function
    low: float
    high: float  # the other side of a jump; otherwise the same
    turn: float = 0.0  # how the slope changes at a kink, in arbitrary units


def find_breaks(read: Function, edges: Array, per_cell: int) -> list[Found]:
    """The breaks between the `edges`, of the (rows, points) functions that `read` gives.

    A narrow peak is marked by five points across it.
    """
    found: list[Found] = []
    starts, widths = edges[:-1], np.diff(edges)
    suspected: list[list[int]] = []  # the rows for whose sake each window was opened
    for depth, samples in enumerate((per_cell, *_ZOOMS)):
        spacing = widths / samples
        x = starts[:, None] + spacing[:, None] * np.arange(-_PAD, samples + _PAD + 1)
        inside = x.clip(edges[0], edges[-1])
        values = np.where(x == inside, read(inside.ravel()).reshape(-1, *x.shape), np.nan)
        floor = 10 * EPSILON * np.fmax.reduce(abs(values), axis=-1, keepdims=True)
        if not depth:
            variation = abs(values - values[..., _PAD, None])
            floor += _SLIGHT * np.fmax.reduce(variation, axis=-1, keepdims=True)
        bends = _second_differences(values)
        suspects = _suspects(abs(_second_differences(bends)), floor)

        for window in set(range(len(suspected))) - {window for _, window, _ in suspects}:
            across = starts[window] + widths[window] * np.array([0, 3, 4, 5, 8]) / 8
            found += [Found(row, y, y) for row in suspected[window] for y in across.tolist()]
        zooms = defaultdict(list)
        for row, window, i in suspects:
            centre, step = x.item(window, i), spacing.item(window)
            bend = bends[row, window, i - 3 : i + 2].tolist()
            turn = sum(bend)
            if depth and abs(turn) > ONE_WAY * sum(map(abs, bend)):
                kink = centre + step * sum(k * b for k, b in enumerate(bend, -2)) / turn
                found.append(Found(row, kink, kink, turn))
            elif depth == len(_ZOOMS):
                found.append(Found(row, centre - 1.5 * step, centre + 1.5 * step))
            else:
                zooms[centre, step].append(row)
        if not zooms:
            break
        centres, steps = np.array(list(zooms)).T
        starts, widths = centres - _WINDOW * steps, 2 * _WINDOW * steps
        suspected = list(zooms.values())
    return found


def _second_differences(values: Array) -> Array:
    return values[..., 2:] + values[..., :-2] - 2 * values[..., 1:-1]


def _suspects(signal: Array, floor: Array) -> list[tuple[int, int, int]]:
    """The row, window and sample of each fourth difference that stands out."""
    middle, pairs = signal[..., 5:-5], np.maximum(signal[..., 1:], signal[..., :-1])
    calm = np.fmin(pairs[..., :-9], pairs[..., 9:])  # four and five samples away
    stands_out = middle > CONTRAST * calm + floor
    peaks = stands_out & ~(middle <= pairs[..., 3:-6]) & ~(middle < pairs[..., 6:-3])
    places = np.transpose(np.unravel_index(np.flatnonzero(peaks), peaks.shape))  # argwhere is slow
    if len(places) > _MOST_WINDOWS:
        strength = middle[peaks] / np.nanmax(signal, axis=(1, 2))[places[:, 0]]
        places = places[strength.argsort()[-_MOST_WINDOWS:]]
    return [(row, window, sample + _PAD) for row, window, sample in places.tolist()]
