"""How far one step can carry the chain beyond an end at which the noise dies out.

A square-root process is pushed furthest below zero from just above it, where no scout need ever
stand. A domain that ended at zero would hand back each such overshoot, and for a process that
lingers there the gifts add up to far more than the scheme's own error.
"""

import numpy as np

from gsocp._core.errors import Array
from gsocp._core.problem import VECTOR_COEFFICIENTS
from gsocp._core.scheme import Scheme

_SHARES = np.append(0, 0.5 ** np.arange(17))  # of the way from an end to x0; down to a step's scale


def with_overshoot(scheme: Scheme, region: Array, domain: Array) -> Array:
    """The domain, widened where a step from inside the region outruns one from its end."""
    model, m = scheme.model, scheme.model.dimension
    if model.is_constant("diffusion"):
        return domain
    rays = np.tile(model.x0[:, :, None, None], (1, 2, m, _SHARES.size))  # (m, side, axis, along)
    rays[range(m), :, range(m)] = region.T[..., None] + (model.x0 - region.T)[..., None] * _SHARES
    x, a = scheme.pairs(rays.reshape(m, -1))
    with np.errstate(all="ignore"):
        moves = scheme.moves(*(model(name, 0.0, x, a, False) for name in VECTOR_COEFFICIENTS))
    ends = (x[:, None] + moves).reshape(m, -1, 2, m, _SHARES.size)[range(m), :, :, range(m)]
    same_side = region.T * model.x0 > 0
    outwards = np.array([[-1], [1]])
    furthest = np.where(np.isfinite(ends), ends * outwards, -np.inf).max(axis=1)  # (m, side, along)
    # With very short steps the worst place lies beyond the scouts, and the end itself crosses zero.
    crosses = furthest * outwards * region.T[..., None] < 0
    from_x0 = crosses[..., 1]  # as for a price, which crosses from anywhere if a step is too long
    overshoots = (furthest.argmax(axis=-1) > 0) | (crosses[..., 0] & ~from_x0 & same_side)
    beyond = np.where(overshoots, furthest.max(axis=-1), -np.inf).T
    return np.asarray(outwards * np.maximum(outwards * domain, beyond))
