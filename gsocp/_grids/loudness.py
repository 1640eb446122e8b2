"""How each state's noise varies along its own axis, which tells where the nodes belong."""

import numpy as np
from numpy.typing import NDArray

from gsocp._core.errors import Array
from gsocp._core.scheme import Scheme

_BEYOND_THE_CORE = 0.5  # of its width, which makes three deviations; few paths go further
_SAMPLES, _ROUNDS = 64, 6  # of a search, which then ends within 1e-10 of the core's width


def where_noise_dies(scheme: Scheme, core: Array) -> Array:
    """Along each axis, the place in or near the core beyond which that state has no noise.

    It is NaN unless the noise dies on exactly one side.
    """
    places = np.full(scheme.model.dimension, np.nan)
    if scheme.model.is_constant("diffusion"):
        return places
    margins = _BEYOND_THE_CORE * np.outer(core[1] - core[0], [-1, 1])
    for axis, ends in enumerate(core.T + margins):
        if (silent := _loudest(scheme, axis, ends) == 0).sum() == 1:
            ends = ends[silent.argsort()]  # from the noisy end to the silent one
            for _ in range(_ROUNDS):
                along = np.linspace(ends[0], ends[1], _SAMPLES)
                first = (_loudest(scheme, axis, along[1:]) == 0).argmax()
                ends = along[first : first + 2]
            places[axis] = ends[1]
    return places


def evenly_noisy(scheme: Scheme, box: Array) -> NDArray[np.bool_]:
    """Whether each state has noise, and the same at both ends of the box, as a log-price has."""
    noises = [_loudest(scheme, axis, ends) for axis, ends in enumerate(box.T)]
    return np.array([0 < low == high for low, high in noises])


def _loudest(scheme: Scheme, axis: int, along: Array) -> Array:
    """A state's greatest standard deviation at these values of it, with the others at x0."""
    model = scheme.model
    x = model.x0.repeat(along.size, axis=1)
    x[axis] = along
    states, a = scheme.pairs(x)
    noise = model.deviation(model("diffusion", 0.0, states, a, strict=False))[axis]
    return np.asarray(np.broadcast_to(noise, a.shape[1]).reshape(-1, along.size).max(axis=0))
