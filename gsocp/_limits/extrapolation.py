"""From the scheme's values at N, 2N, 4N, … steps to their limit, with an estimate of its error.

The error of the scheme usually behaves as c₁/√N + c₂/N + …, where c₁ comes from a skewed law or a
jump and is otherwise zero. A term is removed only if the observed order is that of the term. The
error of what remains is judged from its last changes at x0 and at points nearby, since at a single
point the changes can vanish by coincidence while the error does not.
"""

from typing import NamedTuple

import numpy as np

from gsocp._core.errors import Array

from .richardson import largest_changes, without

FEWEST_VALUES = 4  # three changes, and so two orders that can agree
# How far the last two observed orders may be from a term's, as a share of it, for its removal.
_NEAR = np.array([0.8, 0.4])
_STEADY = 0.1  # the same, for the order to count as evidence by itself
_SLOW = 0.55  # a change that is more than this share of the one before shrinks slower than 1/N
_ROOT_TAIL = 3  # last changes still to come if they shrink as 1/√N: 1/(√2 − 1), with a margin
_LINEAR_TAIL = 2  # the same for 1/N, where it is 1
# The same for N^(−1/4), where it is 5.3. N fits of a spline should spread a kink that no noise
# crosses over N^(1/4) cells, and a cell is 1/√N.
_SMEARED_TAIL = 6
_FAST = 0.6  # changes that twice shrink to this share are taken to go on at least as 1/N
# The share of a removed term that stays in the error, by its order: where a kink or a jump falls
# between two nodes moves the term's coefficient a little from run to run.
_DOUBTED = {1.0: 0.02, 0.5: 0.1}
_UNEXPECTED = 3  # times the error, if the problem suggests the other order, which may yet show
_DISAGREEMENT = 2  # times the gap to a witness, as both may err on the same side
_ROUNDING = 1e-12  # relative


class Expected(NamedTuple):
    """What a problem says of its errors. Values alone can show an order by chance."""

    order: float | None  # of the leading term; None if no pattern is to be trusted
    passing: bool = False  # whether a term in 1/√N may fade, so that all of it is doubted


class Limit(NamedTuple):
    value: float
    error: float
    orders: tuple[float, ...] = ()  # of the terms removed, in turn
    steady: bool = False  # whether first order was so plain that no witness is needed


def extrapolate(values: Array, expected: Expected) -> Limit:
    """The limit at the first of the points, given a (refinements, points) array of values.

    With fewer than `FEWEST_VALUES` rows, the error is unknown, and infinite.
    """
    if len(values) < FEWEST_VALUES:
        return Limit(float(values[-1, 0]), np.inf)
    # With no order, each recent change is taken to go on shrinking only as 1/√N, or slower still.
    changes = largest_changes(values)[-3:]
    tail = _SMEARED_TAIL if expected.passing and changes[2] > changes[1] / 2**0.5 else _ROOT_TAIL
    limits = [Limit(values[-1, 0], tail * max(changes * np.sqrt([1 / 4, 1 / 2, 1])))]
    if expected.order and (changes[1:] < _FAST * changes[:-1]).all():
        limits.append(Limit(values[-1, 0], max(changes[1], _ROOT_TAIL * changes[2])))
    for orders in ((1.0,), (0.5,), (1.0, 0.5)) if expected.order else ():
        sequence, order = without(orders[:-1], values), orders[-1]
        if len(sequence) < FEWEST_VALUES or not (_misfit(order, sequence) < _NEAR).all():
            continue
        rest = without((order,), sequence)
        before, last = largest_changes(rest)[-2:]
        to_come = _ROOT_TAIL if last > _SLOW * before else _LINEAR_TAIL
        removed = largest_changes(sequence)[-1] / (2**order - 1)
        doubted = 1 if expected.passing and order < 1 else _DOUBTED[order]
        error = max(to_come * last, before / 2, doubted * removed)
        error *= 1 if order == expected.order else _UNEXPECTED
        steady = order == expected.order == 1 and bool((_misfit(order, sequence) < _STEADY).all())
        limits.append(Limit(rest[-1, 0], error, orders, steady))
    if expected.passing and len(values) == FEWEST_VALUES:
        # While the blur is wider than the way to a corner, the first runs can sit on a plateau.
        limits = [
            one if one.steady else one._replace(error=_UNEXPECTED * one.error) for one in limits
        ]
    best = min(limits, key=lambda limit: limit.error)
    error = best.error + _ROUNDING * abs(values).max()
    return best._replace(value=float(best.value), error=float(error))


def witnessed(limit: Limit, values: Array, witnesses: Array) -> Limit:
    """The limit, with an error that also covers what other runs of the same problem make of it.

    The `witnesses` are one run more than the limit has orders, each with twice the steps before.
    """
    ours, theirs = (without(limit.orders, runs)[-1] for runs in (values, witnesses))
    return limit._replace(error=max(limit.error, _DISAGREEMENT * float(abs(ours - theirs).max())))


def _misfit(order: float, values: Array) -> Array:
    """How far the last two observed orders are from this one, at the point that changes most."""
    changes = np.diff(values[-FEWEST_VALUES:], axis=0)
    changes = changes[:, abs(changes[-1]).argmax()]
    with np.errstate(all="ignore"):
        return np.asarray(abs(np.log2(changes[:-1] / changes[1:]) / order - 1))
