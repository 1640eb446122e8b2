"""The dates at which something jumps or turns sharply, and steps that follow what changes fast."""

from collections.abc import Callable
from itertools import pairwise
from math import ceil, sqrt

import numpy as np

from gsocp._core.errors import Array
from gsocp._differences.stretch import INSTANT, Stretch
from gsocp._extensions.jumps import find_jumps
from gsocp._grids.budget import Budget

_NO_TIME = 1e-9  # of the horizon; a shorter stretch gets no step, as its parts would round to 0
FIRST_STEPS = 4  # over the whole horizon, in the coarsest run
_READINGS = (1024, 8192)  # the fewest and the most times at which the coefficients are read
_READINGS_PER_UNIT = 512  # so that a single day is seen, if time is in years
_CONTRAST = 8  # by which the turn at a kink exceeds those beside it
_ROUNDING = 1e-9  # relative; a smaller change is none
_FAINT = 0.1  # of a coefficient's usual size; where it is smaller, its changes count for less
_SLIGHT_TURN = 0.01  # of a coefficient's size over the horizon; a gentler kink keeps the order
_ONE_WAY = 0.9  # the share of the turning that has one sign, at a kink; at a jump it is none

Reader = Callable[[float], Array]  # t -> (coefficients, places)


def stretches(
    horizon: float, events: list[float], read: Reader | None, budget: Budget
) -> list[Stretch]:
    """The stretches, latest first. `read` gives the functions that may depend on time."""
    times, speeds, jumps = _watch(horizon, read, budget) if read else (np.zeros(1), np.zeros(0), [])
    dates = [0.0, *events, horizon]
    for jump in jumps:
        if min(abs(jump - date) for date in dates) > 2 * INSTANT * horizon:
            dates.append(jump)
    result = []
    for late, early in pairwise(sorted(dates, reverse=True)):
        count = ceil(FIRST_STEPS * sqrt((late - early) / horizon))
        marks = [i / count for i in range(count)] if late - early > _NO_TIME * horizon else []
        stretch = Stretch(late, early, (*marks, 1.0))
        result.append(_resolved(stretch, times, speeds) if read else stretch)
    return result


def _resolved(stretch: Stretch, times: Array, speeds: Array) -> Stretch:
    """Halve the steps until no reading could change by its own size within one."""
    while True:
        extra = []
        for (late, early), marks in zip(
            pairwise(stretch.times(1)), pairwise(stretch.marks), strict=True
        ):
            first, last = times.searchsorted([early, late])
            if speeds[max(first - 1, 0) : last].max(initial=0) * (late - early) > 1:
                extra.append(sum(marks) / 2)
        if not extra:
            return stretch
        stretch = stretch._replace(marks=tuple(sorted([*stretch.marks, *extra])))


def _watch(horizon: float, read: Reader, budget: Budget) -> tuple[Array, Array, list[float]]:
    """Times, how fast the readings change between them apart from jumps, and the breaks' dates."""
    count = int(np.clip(_READINGS_PER_UNIT * horizon, *_READINGS))
    # Uneven times, so that no period can hide between them.
    shares = (np.arange(count) + np.arange(count) * 0.618 % 1 / 2) / count
    times = horizon * np.append(shares, 1).clip(INSTANT, 1 - INSTANT)
    readings = np.array([read(t) for t in budget.watched(times.tolist(), times.size)])
    sizes = abs(readings).max(axis=0)
    sizes = np.maximum(sizes, _FAINT * np.median(sizes, axis=1, keepdims=True)) + 1e-300
    changes = abs(np.diff(readings / sizes, axis=0)).reshape(count, -1)
    jumps, variation = [], changes.max(axis=1)
    for date, gap, _ in find_jumps(read, times, changes, _ROUNDING):
        jumps.append(date)
        variation[gap] = 0
    return times, variation / np.diff(times), jumps + _kinks(times, readings / sizes)


def _kinks(times: Array, readings: Array) -> list[float]:
    """The dates at which a coefficient turns sharply at most places, as a broken line does."""
    slopes = np.diff(readings, axis=0) / np.diff(times)[:, None, None]
    turns = np.diff(slopes, axis=0)  # at times[1:-1]; a kink is shared between two of them
    kinks = []
    for turn in np.median(turns * np.sign(readings.sum(axis=0)), axis=-1).T:
        pair, beside = turn[1:-2] + turn[2:-1], abs(turn[:-3]) + abs(turn[3:])
        shared = (abs(pair) > _CONTRAST * beside + _SLIGHT_TURN / times[-1]) & (
            abs(pair) > _ONE_WAY * (abs(turn[1:-2]) + abs(turn[2:-1]))
        )
        for n in np.flatnonzero(shared[1:] & ~shared[:-1]) + 1:
            kinks.append(float(times[n + 2 : n + 4] @ turn[n + 1 : n + 3] / pair[n]))
    return kinks
