"""Where a state's noise dies out, and how far one step can carry the chain beyond that place.

A square-root process is pushed furthest below zero from just above it, where no scout need ever
stand. A domain that ended at zero would hand back each such overshoot, and for a process that
lingers there the gifts add up to far more than the scheme's own error. The value also has a kink
there, and bends ever more sharply as it comes near, so that is where the nodes belong.
"""

import numpy as np
from numpy.typing import NDArray

from gsocp._core.errors import Array
from gsocp._core.problem import VECTOR_COEFFICIENTS
from gsocp._core.scheme import Scheme

_SHARES = np.append(0, 0.5 ** np.arange(17))  # of the way from an end to x0; down to a step's scale
_BEYOND_THE_CORE = 0.5  # of its width, which makes three deviations; few paths go further
_SAMPLES, _ROUNDS = 64, 6  # of a search, which then ends within 1e-10 of the core's width


def where_noise_dies(scheme: Scheme, core: Array) -> Array:
    """Along each axis, the place in or near the core beyond which that state has no noise.

    It is NaN unless the noise dies on exactly one side.
    """
    model, m = scheme.model, scheme.model.dimension
    places = np.full(m, np.nan)
    if model.is_constant("diffusion"):
        return places

    def silent(axis: int, along: Array) -> NDArray[np.bool_]:
        x = model.x0.repeat(along.size, axis=1)
        x[axis] = along
        states, a = scheme.pairs(x)
        noise = model.deviation(model("diffusion", 0.0, states, a, strict=False))[axis]
        return np.asarray(np.broadcast_to(noise == 0, a.shape[1]).reshape(-1, along.size).all(0))

    margins = _BEYOND_THE_CORE * np.outer(core[1] - core[0], [-1, 1])
    for axis, ends in enumerate(core.T + margins):
        if (dead := silent(axis, ends)).sum() == 1:
            ends = ends[dead.argsort()]  # from the noisy end to the silent one
            for _ in range(_ROUNDS):
                along = np.linspace(ends[0], ends[1], _SAMPLES)
                first = silent(axis, along[1:]).argmax()
                ends = along[first : first + 2]
            places[axis] = ends[1]
    return places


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
