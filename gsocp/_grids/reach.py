"""Where the chain can go: the envelope of the paths that stray z standard deviations.

A path that strays by z is one whose noises, in units of the high volatility, have squares that sum
to z². Scouts spend that budget over windows of time of several lengths, since a short push goes
furthest against mean reversion and a long one without it. At each step a scout takes the control,
the direction of the noise and the volatility that carry it furthest along its own axis. It
stops at a boundary, and an event carries it along.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from gsocp._core.covariances import square_root
from gsocp._core.errors import Array, GsocpError, Index
from gsocp._core.problem import VECTOR_COEFFICIENTS
from gsocp._core.scheme import Scheme
from gsocp._extensions.events import SAME_TIME, destinations
from gsocp._extensions.model import ExtendedModel

# The (start, length) of each window, as fractions of the horizon.
_WINDOWS = np.array([(i / parts, 1 / parts) for parts in (1, 2, 4, 8) for i in range(parts)])
_MOST_SWINGS = 3  # growing overshoots in a row; fewer can be a drift that only wiggles
_GROWTH = 1.1  # from one overshoot to the next, to tell growth from a steady oscillation
_FURTHEST = 1e100  # a scout stops here, while its square is still finite
_ACROSS_A_BOX = (65, 17, 9)  # points along each side, by dimension, at which an event is tried


def reach(
    scheme: Scheme,
    model: ExtendedModel,
    starts: Array,
    deviations: Sequence[float],
    frame: Array | None = None,
    at_event: dict[float, Array] | None = None,
) -> Array:
    """The envelope from the states `starts`, as (low/high, deviations, m, times).

    With a `frame` of shape (m, times), paths may also set out later, from `starts + frame`.
    `at_event` is filled with the (low/high, deviations, m) boxes just before each date.
    """
    z = np.array(deviations, dtype=float)
    if model.is_constant(*VECTOR_COEFFICIENTS) and not model.dates:
        return _constant_reach(scheme, starts, z, frame).clip(*model.limits[..., None])
    m, d, steps = len(starts), scheme.model.noises, scheme.steps
    bearings = _bearings(scheme)
    # One scout for each deviation, direction, bearing, start and window; bearing 0 is free.
    level, direction, bearing, start, window = np.indices(
        (z.size, 2 * m, bearings.shape[1], starts.shape[1], len(_WINDOWS))
    ).reshape(5, -1)
    axis, sign, scout = direction // 2, 1 - 2 * (direction % 2), np.arange(level.size)
    opens, lengths = (_WINDOWS[window] * steps).T
    opens, lengths = np.floor(opens), np.ceil(lengths)
    push = z[level] / np.sqrt(lengths)
    pushed, idle = _noise(scheme, push), _noise(scheme, 0 * push)
    loudest = np.sqrt(scheme.dt) * abs(scheme.laws.points).max()
    free = np.flatnonzero(bearing == 0)
    count = scheme.options.points.shape[1]
    x = starts.take(start, axis=1)  # unlike indexing, `take` leaves each row in one piece
    controls = scheme.pairs(x)[1]
    heading = bearings.take(bearing[None], axis=1).repeat(count, axis=1)
    envelope = np.empty((2, z.size, m, steps + 1))
    # Where each scout's own state stands in a flattened (m, d, controls, scouts) array.
    along_own = np.arange(m * d * count * scout.size).reshape(m, d, count, -1)[axis, ..., scout]
    along_own = np.moveaxis(along_own, 0, -1).copy()
    pull, swings = np.zeros(scout.size), np.zeros(scout.size)
    dates, at_event = list(model.dates), {} if at_event is None else at_event
    for n in range(steps + 1):
        if frame is not None:
            x = np.where(n <= opens, starts.take(start, axis=1) + frame[:, n, None], x)
        by_level = x.reshape(m, z.size, -1)
        envelope[0, ..., n], envelope[1, ..., n] = by_level.min(axis=2).T, by_level.max(axis=2).T
        while dates and dates[0] <= scheme.time(n) + SAME_TIME * model.problem.horizon:
            date = dates.pop(0)
            at_event[date] = np.array([by_level.min(axis=2).T, by_level.max(axis=2).T])
            sent = _sent(model, date, at_event[date])
            x = _carried(
                x, at_event[date][:, level].swapaxes(1, 2), sent[:, level].swapaxes(1, 2), direction
            )
            by_level = x.reshape(m, z.size, -1)
            envelope[..., n] = union(envelope[..., n], sent)
        if n == steps:
            break
        bounds = np.where((opens <= n) & (n < opens + lengths), pushed, idle)[:, None]
        noise, least, most = bounds[0], bounds[1 : 1 + d * d], bounds[1 + d * d :]
        states = np.tile(x, count)
        t, strict = scheme.time(n), n == 0 and frame is None
        drift, diffusion, qv_drift = (
            _spread_out(scheme.model(name, t, states, controls, strict), m, count, scout.size)
            for name in VECTOR_COEFFICIENTS
        )
        with np.errstate(all="ignore"):
            own = diffusion.take(along_own)
            heading[..., free] = _heading(scheme.model.covariances, own.take(free, axis=-1))
            moves = drift[:, 0] * scheme.dt + (diffusion * (heading * (sign * noise))).sum(axis=1)
            if not scheme.model.is_zero("qv_drift"):
                helps = sign * qv_drift[axis, :, :, scout].transpose(1, 2, 0) > 0
                moves += (qv_drift * np.where(helps, most, least)).sum(axis=1)
            chosen = (sign * moves[axis, :, scout].T).argmax(axis=0)
            taken = chosen * scout.size + scout
            moved = x + moves.reshape(m, -1).take(taken, axis=1)
            # A drift that overshoots by more at each step, and by more than the noise, is unstable.
            before, pull = pull, drift[axis, 0, chosen, scout] * scheme.dt
            strong = abs(pull) > abs(own.reshape(d, -1).take(taken, axis=1)).sum(axis=0) * loudest
            swings = (swings + 1) * (strong & (pull * before < -_GROWTH * before**2))
        if swings.max() >= _MOST_SWINGS:
            raise GsocpError(
                f"The drift is too stiff for {steps} steps: from t = {scheme.time(n):.3g} or "
                "sooner, each step overshoots further than the last. A step must be shorter than "
                "2 over the rate of mean reversion. Try more steps, or, if the drift stands for a "
                "wall, boundaries with Reflect."
            )
        # Where a coefficient is undefined the scout stops; whoever needs that place will raise.
        x = np.where((abs(moved) < _FURTHEST).all(axis=0), moved, x)
        if model.walls:
            x = model.within(x)
    return envelope


def _sent(model: ExtendedModel, date: float, boxes: Array) -> Array:
    """The boxes into which an event sends each of the (low/high, deviations, m) boxes."""
    sent = boxes.copy()
    for level in range(boxes.shape[1]):
        if (states := destinations(model, date, spread_over(boxes[:, level]))).size:
            sent[:, level] = hull(np.array([states, states]))
    return sent


def _carried(x: Array, old: Array, new: Array, direction: Index) -> Array:
    """Scouts moved from one (low/high, m, scouts) box to another, keeping their places in it.

    Along its own axis, a scout is left no further behind the leader than it was.
    """
    was, now = old[1] - old[0], new[1] - new[0]
    share = np.divide(x - old[0], was, out=np.full(x.shape, 0.5), where=was > 0)
    carried: Array = new[0] + share * now
    own = (direction // 2, np.arange(direction.size))
    ahead = np.maximum(carried, new[1] - (old[1] - x)), np.minimum(carried, new[0] + (x - old[0]))
    carried[own] = np.where(direction % 2, ahead[1][own], ahead[0][own])
    return carried


def _spread_out(coefficient: Array, m: int, controls: int, scouts: int) -> Array:
    """A coefficient as (m, its entries for one state, controls, scouts)."""
    if coefficient.shape[1] == 1:
        coefficient = coefficient.repeat(controls * scouts, axis=1)
    return coefficient.reshape(m, -1, controls, scouts)


def _highs(scheme: Scheme) -> Array:
    """The greatest standard deviation of each noise, or 1 for one that is always silent."""
    highs = np.sqrt(scheme.model.covariances.max(axis=0).diagonal())
    return np.where(highs > 0, highs, 1.0)


def _bearings(scheme: Scheme) -> Array:
    """Zero, then noises of one standard deviation some 45° apart, as (d, bearings), up to sign.

    Scouts on a fixed bearing find what the free ones miss. A price goes furthest when part of the
    budget raises its volatility, and a state with no noise of its own is moved by the others.
    """
    model, highs = scheme.model, _highs(scheme)
    if model.dimension == 1 or model.noises == 1:
        return np.zeros((model.noises, 1))
    compass = np.array(list(product((-1, 0, 1), repeat=model.noises)))
    root = square_root(model.covariances.mean(axis=0)) / highs[:, None]
    rows = compass[len(compass) // 2 :] @ np.linalg.pinv(root) / highs
    return _heading(model.covariances, rows.T)


def _heading(covariances: Array, rows: Array) -> Array:
    """The noise of one standard deviation that has the greatest product with each (d, ...) row."""
    if (d := len(rows)) == 1:  # the same as below, sooner
        return np.asarray(np.copysign(covariances.max() ** 0.5, rows))
    flat = rows.reshape(d, -1)
    variances = (flat[:, None] * flat).reshape(d * d, -1).T @ covariances.reshape(-1, d * d).T
    pull = (covariances.T.take(variances.argmax(axis=1), axis=-1) * flat).sum(axis=1)
    variance = (pull * flat).sum(axis=0)
    return np.asarray(pull / np.sqrt(np.where(variance > 0, variance, np.inf))).reshape(rows.shape)


def _noise(scheme: Scheme, push: Array) -> Array:
    """What a step can do when it strays by `push` deviations, along a new first axis.

    First comes √Δ times the deviations by which ξ strays; then the least of each of the d² entries
    of Δ ξ ξᵀ; then the greatest.
    """
    laws, products = scheme.laws, scheme.laws.products
    longest = np.linalg.norm(laws.points.T / _highs(scheme), axis=1).max()
    means = laws.weights @ products.T
    spread = np.sqrt(np.maximum(laws.weights @ products.T**2 - means**2, 0).max(axis=0))
    strays = push[..., None] * spread
    least = np.maximum(means.min(axis=0) - strays, products.min(axis=1).clip(max=0))
    most = np.minimum(means.max(axis=0) + strays, products.max(axis=1))
    noise = np.sqrt(scheme.dt) * np.minimum(push, longest)[..., None]
    return np.moveaxis(np.concatenate([noise, scheme.dt * least, scheme.dt * most], axis=-1), -1, 0)


def _constant_reach(scheme: Scheme, starts: Array, z: Array, frame: Array | None) -> Array:
    """With constant coefficients the best push is an even one, and no scout is needed."""
    drift, diffusion, qv_drift = (scheme.model.constants[name] for name in VECTOR_COEFFICIENTS)
    n = np.arange(scheme.steps + 1)
    bounds = _noise(scheme, z[:, None, None] / np.sqrt(n.clip(1)))
    noise = scheme.model.deviation(diffusion) * bounds[0]
    entries = qv_drift.reshape(len(starts), -1).T[:, None, :, None]
    ends = entries * bounds[1:].reshape(2, len(entries), *bounds.shape[1:])
    low = n * (drift * scheme.dt - noise + ends.min(axis=0).sum(axis=0))
    high = n * (drift * scheme.dt + noise + ends.max(axis=0).sum(axis=0))
    if frame is not None:  # a later start covers the same ground, as the frame moves evenly
        low = np.minimum.accumulate(low - frame, axis=-1) + frame
        high = np.maximum.accumulate(high - frame, axis=-1) + frame
    return np.array([low + starts.min(axis=1)[:, None], high + starts.max(axis=1)[:, None]])


def hull(envelope: Array) -> Array:
    """The (low/high, m) box that holds a (low/high, m, times) envelope at all times."""
    return np.array([envelope[0].min(axis=-1), envelope[1].max(axis=-1)])


def union(first: Array, second: Array) -> Array:
    return hull(np.stack([first, second], axis=-1))


def spread_over(box: Array) -> Array:
    """Evenly spaced states across a box."""
    sides = np.linspace(box[0], box[1], _ACROSS_A_BOX[box.shape[1] - 1], axis=1)
    return np.array(np.meshgrid(*sides, indexing="ij")).reshape(len(sides), -1)


def corners(box: Array) -> Array:
    return np.array(list(product(*box.T))).T
