"""Richardson's extrapolation, with an estimate of its error.

If a run with n parts gives v + c n^(−p) + …, then two runs give c, and so a value that is free of
that term. A term is removed only if the method expects it and the last three changes agree on c.
What remains is judged by its last changes, at the point and at its neighbours, since at one point
they can vanish by coincidence.

Values are (runs, the point and its neighbours, points) arrays; each point is judged by itself.
"""

from typing import Any, NamedTuple

import numpy as np

from gsocp._core.errors import Array, Flags

from .method import Expected, Orders

FEWEST_RUNS = 4  # three changes, and so two ratios
_MISFIT = np.array([[1.0], [0.4]])  # allowed in the earlier and the later observed order
_EARLY = 2.5  # times the doubt, while an order rests on the very coarsest run
_DIVERGING = 0.85  # a ratio of changes above this shows no convergence at all
_AGREEING = 1.25  # ratios within this factor of one another show a single order
_FITTED = 0.3  # the doubt in a term whose order was fitted rather than expected


class Limit(NamedTuple):
    """For each point."""

    value: Array
    error: Array
    orders: Array  # (2, points): of the terms removed, in turn; infinite for none
    steady: Array  # whether the orders showed so plainly that no cross-check is needed


def without(orders: Orders | Array, values: Array, parts: Array) -> Array:
    """The sequence with terms of these orders removed, which costs a run for each."""
    if not len(orders):
        return values
    values, term = without(orders[:-1], values, parts), _term(orders, parts)
    return values[1:] + (values[1:] - values[:-1]) * term[1:] / (term[:-1] - term[1:])


def _term(orders: Orders | Array, parts: Array) -> Array:
    """What is left of n^(−p) for the last order, once the others have been removed."""
    return without(orders[:-1], parts[:, None, None] ** -orders[-1], parts)


def is_doubling(parts: Array) -> Flags:
    return np.log2(parts) % 1 == 0


def judge(values: Array, parts: Array, expected: Expected, noise: Array) -> Limit:
    """The limit with the least error. Changes below `noise` need not shrink."""
    if len(values) < FEWEST_RUNS:
        return _unknown(values)
    smooth = _without_the_roughest(values) if expected.slowest is None else values
    doubling, own = is_doubling(parts), (expected.order,)
    levels = values[doubling]
    enough = len(levels) >= FEWEST_RUNS
    limits = [_with_no_order(levels, expected, noise) if enough else _unknown(values)]
    for orders in expected.expansions:
        if len(levels) - len(orders) + 1 >= FEWEST_RUNS:
            limits.append(_extrapolated(smooth[doubling], parts[doubling], orders, expected, noise))
    if expected.expansions and len(levels) > FEWEST_RUNS:
        limits.append(_at_a_fitted_order(levels[-5:, 0], expected))
    # Half levels are too close together to show any but the method's own order, and the coarsest
    # run is too far from them.
    if own in expected.expansions and len(values) > max(len(levels), FEWEST_RUNS):
        limits.append(_extrapolated(smooth[1:], parts[1:], own, expected, noise))
    best = np.argmin([limit.error for limit in limits], axis=0)
    return Limit(*(np.choose(best, field) for field in zip(*limits, strict=True)))


def _unknown(values: Array) -> Limit:
    return _limit(values[-1, 0], np.full(values.shape[-1], np.inf))


def _limit(value: Array, error: Array, *orders: float | Array, steady: Any = False) -> Limit:
    removed = np.full((2, value.size), np.inf)
    for row, order in zip(removed, orders, strict=False):
        row[:] = order
    return Limit(value, error, removed, np.asarray(steady))


def _without_the_roughest(values: Array) -> Array:
    """Leave out the neighbour that changes most, since it may lie on a free boundary."""
    recent = abs(np.diff(values[-FEWEST_RUNS:, 1:], axis=0)).max(axis=0)
    is_roughest = np.arange(len(recent))[:, None] == recent.argmax(axis=0)
    neighbours = np.where(is_roughest, values[:, :1], values[:, 1:])
    return np.concatenate([values[:, :1], neighbours], axis=1)


def _with_no_order(values: Array, expected: Expected, noise: Array) -> Limit:
    """The last value. Earlier changes count too, as one can be small by luck."""
    changes = _changes(values)
    fading = 1 / 3 if expected.slowest is None else 2**-expected.slowest
    recent = (changes[-3:] * fading ** np.array([[2], [1], [0]])).max(axis=0)
    if expected.slowest is not None and expected.expansions:
        collapsing = (changes[-2:] < 0.6 * changes[-3:-1]).all(axis=0)  # too fast for luck
        recent = np.where(collapsing, np.maximum(changes[-1], changes[-2] / 3), recent)
    return _limit(values[-1, 0], np.maximum(3 * recent, _to_come(changes, expected, noise)))


def _extrapolated(
    values: Array, parts: Array, orders: Orders, expected: Expected, noise: Array
) -> Limit:
    """Two terms hide each other, so the first is removed on trial, and the last must then show."""
    before, after = without(orders[:-1], values, parts), without(orders, values, parts)
    halvings = np.log2(parts[-1] / parts[-3]) / 2  # from one run to the next
    shifts = _coefficient_shifts(before, _term(orders, parts))
    # A lower order must show more exactly, as it lies nearer to the others.
    misfit = abs(shifts) / halvings * expected.order / orders[-1]
    shows = (misfit < _MISFIT).all(axis=0)
    if not shows.any():
        return _unknown(after)

    changes = _changes(after)
    fastest = 2 ** ((expected.order + 1) * halvings) - 1  # the next order, at best
    removed = abs(after[-1] - before[-1]).max(axis=0)
    doubt = expected.expansions[orders] * (_EARLY if len(values) == FEWEST_RUNS else 1)
    last = changes[-1] / halvings * 2 / expected.order
    doubts = last, changes[-2] / fastest, _to_come(changes, expected, noise), doubt * removed
    error = np.max(doubts, axis=0)
    if min(orders) < expected.order:  # what lowers the order also makes the error less regular
        error *= 2
    steady = (misfit < expected.steady).all(axis=0)
    return _limit(after[-1, 0], np.where(shows, error, np.inf), *orders, steady=steady)


def _at_a_fitted_order(values: Array, expected: Expected) -> Limit:
    """Aitken's limit, if three ratios of changes agree on an order that may be any.

    A kink where nature switches, or a square root at the edge of the state, has such an order.
    """
    changes = np.diff(values, axis=0)
    ratios = changes[1:] / changes[:-1]
    least, most = ratios.min(axis=0), ratios.max(axis=0)
    order = -np.log2(ratios[-1])
    agree = (least > 0) & (most < np.minimum(_AGREEING * least, _DIVERGING))
    plausible = order < _AGREEING * max(map(min, expected.expansions))
    removed = changes[1:] * ratios / (1 - ratios)
    limits = values[2:] + removed
    error = np.maximum(abs(np.diff(limits, axis=0)).max(axis=0), _FITTED * abs(removed[-1]))
    error = np.where(agree & plausible, error, np.inf)
    return _limit(limits[-1], error, order, steady=expected.steady == np.inf)


def _changes(values: Array) -> Array:
    """From each run to the next, at the point or the neighbour that changes most."""
    return abs(values[1:] - values[:-1]).max(axis=1)


def _coefficient_shifts(values: Array, term: Array) -> Array:
    """The last two changes in log₂ of the term's coefficient; NaN if that switches sign."""
    changes = (values[-3:] - values[-4:-1]) / (term[-3:] - term[-4:-1])
    largest = abs(changes[-1]).argmax(axis=0)
    signs = np.sign(changes[:, largest, np.arange(largest.size)])
    sizes = signs * abs(changes).max(axis=1)
    return np.log2(sizes[:-1] / sizes[1:])


def _to_come(changes: Array, expected: Expected, noise: Array) -> Array:
    """Twice the sum of the changes to come, if they go on shrinking as they last did."""
    last = changes[-1]
    ratio = last / np.maximum(changes[-2], noise)
    if len(changes) > 2:  # one change may be small by luck
        ratio = np.minimum(ratio, np.sqrt(last / np.maximum(changes[-3], noise)))
    to_come = np.where(ratio < _DIVERGING, 2 * last * ratio / (1 - ratio), np.inf)
    if expected.slowest is not None:  # that order needs less of a margin, as it is not a guess
        to_come = np.minimum(to_come, 1.25 * last / (2**expected.slowest - 1))
    return np.where(last <= noise, noise, to_come)
