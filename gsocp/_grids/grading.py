"""The coordinate u in which the nodes along each axis are evenly spaced.

With y the state, or the logarithm of its size, y = centre + scale · sinh(u). An infinite scale
stands for y = u. So the nodes can be even or geometric, and either can be finer round a centre.
"""

from typing import NamedTuple

import numpy as np

from gsocp._core.errors import Array

from .layout import Layout
from .loudness import evenly_noisy, where_noise_dies

_HEAVY_TAILS = 8  # half-cores across the region, against 5.3 for a normal law
_GEOMETRIC = 3  # from the region's near end to its far one, where an even grid starts to waste
_CLOSEST = 1 / 64  # of the core; within this of where noise dies out, the cells shrink no more


class Grading(NamedTuple):
    """For one axis. By default, the nodes are even."""

    centre: float = 0.0
    scale: float = np.inf
    sign: float = 0.0  # of the state, if y is its logarithm
    noise_dies: bool = False  # whether it does so at the centre

    def straightened(self, x: Array) -> Array:
        y = self.sign * np.log(abs(x)) if self.sign else x
        return y if np.isinf(self.scale) else np.arcsinh((y - self.centre) / self.scale)

    def states(self, u: Array) -> Array:
        y = u if np.isinf(self.scale) else self.centre + self.scale * np.sinh(u)
        return self.sign * np.exp(self.sign * y) if self.sign else y


def gradings(layout: Layout, low: Array, high: Array) -> list[Grading]:
    """Those that suit a domain with these ends."""
    if layout.lattice is not None:
        return [Grading()] * low.size
    near, far = np.sort(abs(layout.needed), axis=0)
    geometric = (np.sign(low) * np.sign(high) > 0) & (far > _GEOMETRIC * near)
    # Zero means nothing to a state that is as noisy near it, and a wider domain would cross it.
    if geometric.any():
        geometric &= ~evenly_noisy(layout.scheme, layout.needed)
    places = where_noise_dies(layout.scheme, layout.core)
    places[layout.shifts.any(axis=1)] = np.nan
    result = []
    for i, core in enumerate(layout.core.T):
        plain = Grading(sign=np.sign(low[i]) * geometric[i])
        ends = plain.straightened(core.clip(low[i], high[i]) if geometric[i] else core)
        half = (ends[1] - ends[0]) / 2
        # With one state nodes are cheap, and only tails far heavier than a normal law's stretch.
        heavy = not geometric[i] and np.ptp(layout.needed[:, i]) > _HEAVY_TAILS * half
        if np.isfinite(places[i]):
            result.append(_crowded(core, places[i]))
        elif half > 0 and (heavy or low.size > 1):
            result.append(plain._replace(centre=ends.mean(), scale=half))
        else:
            result.append(plain)
    return result


def _crowded(core: Array, place: float) -> Grading:
    """Where noise dies out the value has a kink, and bends ever more sharply on the way to it."""
    far = abs(core - place).max()
    return Grading(place, max(far - np.ptp(core), _CLOSEST * far), noise_dies=True)
