"""The limit of the second method's values, from the order at which they are seen to settle.

Each run halves the cells and the steps, so a term of order p in the error shrinks by 2^p. Such a
term is removed only if the last two ratios of changes show it. What remains is judged by its last
changes, at x0 and at a point nearby, since at one point they can vanish by coincidence.
"""

from math import log2
from typing import NamedTuple

import numpy as np

from gsocp._core.errors import Array

from .richardson import largest_changes, without

FEWEST_RUNS = 4  # three changes, and so two ratios
# The terms to look for. Order 2 is usual. One-sided differences and jumps that
# nature can exploit give 1, and a kink that they smear gives 1/2. Two terms hide each
# other, so the first of a pair is removed on trial, and the second must then show.
_EXPANSIONS = ((2.0,), (1.0,), (1.0, 2.0), (2.0, 1.0), (0.5,), (0.5, 1.0))
_LEEWAY = (0.4, 0.2)  # relative, on the order shown by the earlier ratio and by the later
_FASTEST = 7  # by which the remainder can be trusted to shrink in a run: it is of order 3 at best
_IRREGULAR = 0.04  # of the last change; a free boundary between two nodes follows no order
_EARLY = 0.1  # in place of that, while the order rests on the very coarsest run
# Weights of the last three changes, with no order: earlier ones count, as one can be small by luck.
_ORDERLESS = np.array([1 / 3, 1, 3])
_STEADY = 1.25  # ratios within this factor of one another show a single order
_DOUBTED = 0.3  # of a term whose order was fitted rather than foreseen
_ROUGH = 2  # times the error at first order, where the differences switch sides from run to run
_ABOUT_ONE = 1.2  # the most that a fitted order can be, and still be the first
_SLOWEST = 0.8  # a ratio of changes above this shows no convergence at all


class Limit(NamedTuple):
    value: float
    error: float
    order: float | None  # of the slowest term removed; None if no order was steady


def limit(values: Array, noise: float, first_order: bool = False) -> Limit:
    """The limit at the first of the points, given a (runs, points) array of values.

    Changes below `noise` are rounding, and need not shrink. If a term of `first_order` is to be
    expected, it is removed too, since a faint one can hide behind a term of order 2.
    """
    if len(values) < FEWEST_RUNS:
        return Limit(float(values[-1, 0]), np.inf, None)
    values = values[:, [0, _calmest(values, noise)]]
    changes = largest_changes(values)
    recent = float((_ORDERLESS * changes[-3:]).max())
    limits = [Limit(float(values[-1, 0]), max(recent, _to_come(changes, noise)), None)]
    share = _IRREGULAR if len(values) > FEWEST_RUNS else _EARLY
    for *blind, order in _EXPANSIONS:
        rest = without(blind, values)
        if len(rest) >= FEWEST_RUNS and _shows(order, rest):
            last = without([order], rest)
            # A slow term that shows only beneath a faster one may be chance, unless it is expected.
            doubted = 1 if blind and blind[0] > order and not first_order else share
            left, irregular = largest_changes(last), doubted * abs(last[-1] - rest[-1]).max()
            error = max(left[-1], left[-2] / _FASTEST, _to_come(left, noise), irregular)
            slowest = min([*blind, order])
            error *= _ROUGH if slowest <= 1 else 1
            limits.append(Limit(float(last[-1, 0]), float(error), slowest))
    if found := _at_its_own_order(values[:, 0]):
        limits.append(found)
    if first_order:
        limits = [found for found in limits if (found.order or 0) <= _ABOUT_ONE]
    return min(limits, key=lambda found: found.error)


def _at_its_own_order(values: Array) -> Limit | None:
    """Aitken's limit, if the last three ratios of changes agree on an order that may be any.

    A kink where nature switches, or a square root at the edge of the state, has such an order.
    """
    changes = values[-5:][1:] - values[-5:][:-1]
    if len(changes) < 4 or not ((changes > 0).all() or (changes < 0).all()):
        return None
    ratios = changes[1:] / changes[:-1]
    if ratios.max() > min(_STEADY * ratios.min(), _SLOWEST):
        return None
    removed = changes[1:] * ratios / (1 - ratios)
    limits = values[-3:] + removed
    error = max(abs(limits[1:] - limits[:-1]).max(), _DOUBTED * abs(removed[-1]))
    return Limit(float(limits[-1]), float(error), round(-log2(ratios[-1]), 1))


def _calmest(values: Array, noise: float) -> int:
    """The other point that changes least, but does change: one may lie on a free boundary."""
    recent = abs(values[-3:, 1:] - values[-4:-1, 1:]).max(axis=0)
    return 1 + int(np.where(recent > noise, recent, np.inf).argmin()) if recent.size else 0


def _to_come(changes: Array, noise: float) -> float:
    """Twice the sum of the changes to come, if they go on shrinking as they last did."""
    if changes[-1] <= noise:
        return noise
    ratio = changes[-1] / max(changes[-2], noise)
    if len(changes) > 2:  # one change may be small by luck
        ratio = min(ratio, (changes[-1] / max(changes[-3], noise)) ** 0.5)
    return float(2 * changes[-1] * ratio / (1 - ratio)) if ratio < _SLOWEST else np.inf


def _shows(order: float, values: Array) -> bool:
    """Whether the last two ratios of changes are near 2^order, at the point that changes most."""
    changes = values[-3:] - values[-4:-1]
    first, second, third = changes[:, abs(changes[-1]).argmax()].tolist()
    if first * second <= 0 or second * third <= 0:
        return False
    seen = log2(first / second), log2(second / third)
    return all(abs(p / order - 1) < leeway for p, leeway in zip(seen, _LEEWAY, strict=True))
