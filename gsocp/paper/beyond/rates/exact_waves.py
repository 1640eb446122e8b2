"""Exact solutions of the G-heat equation that change convexity, as rough as one likes.

Let w solve the ordinary heat equation with unit volatility on [0, pi], vanish at both ends, and be
concave at the horizon T = 1, so that it stays concave. Stretch it by the low volatility into a cap
on [0, low pi], and turn it over and stretch it by the high one into a cup on [-high pi, 0]. Each
piece solves the G-heat equation, the slopes agree at the joins, and the curvature vanishes there.
Example 5.1 is the case w = sin, shifted.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from gsocp._core.errors import Array

_DECAY = 40.0  # a Fourier mode is dropped once it has decayed by exp(-40)


@dataclass(frozen=True)
class Profile:
    """w at the horizon: sin with no kinks, or else straight between them, turning by 2 in all."""

    kinks: tuple[float, ...] = ()

    @property
    def lipschitz(self) -> float:
        """The largest slope, which a concave function has at an end."""
        centre = float(np.mean(self.kinks)) / np.pi if self.kinks else 1 / 2
        return 2 * max(centre, 1 - centre)

    def __call__(self, remaining: float, y: Array) -> Array:
        """Return w with the given time left to the horizon, at points y of [-pi, pi]."""
        if not self.kinks:
            return np.exp(-remaining / 2) * np.sin(y)
        kinks = np.array(self.kinks)
        if remaining == 0:
            knots = np.array([0, *kinks, np.pi])[:, None]
            tents = np.minimum(knots, kinks) * (np.pi - np.maximum(knots, kinks)) / np.pi
            return np.sign(y) * np.interp(abs(y), knots[:, 0], 2 * tents.mean(axis=1))
        k = np.arange(1, np.sqrt(2 * _DECAY / remaining) + 1)
        sines = 4 / (np.pi * k**2) * np.sin(np.outer(k, kinks)).mean(axis=1)
        decayed = np.append(0, sines * np.exp(-(k**2) * remaining / 2))
        return np.polynomial.polynomial.polyval(np.exp(1j * y), decayed).imag  # one sine a point


def cantor(depth: int) -> tuple[float, ...]:
    """Return the middles of the intervals of [0, pi] left after removing thirds `depth` times."""
    scales = 3.0 ** -np.arange(1, depth + 1)
    return tuple(np.pi * (scales @ ends + scales[-1] / 2) for ends in product((0, 2), repeat=depth))


PROFILES = {"smooth": Profile(), "kinked": Profile((1.0,)), "rough": Profile(cantor(7))}


def wave_value(profile: Profile, low: float, high: float, t: float, x: Array) -> Array:
    """Return the solution, of period (low + high) pi. With low = 0 the cap shrinks to a kink."""
    reduced = np.mod(x + high * np.pi, (low + high) * np.pi) - high * np.pi
    stretch = np.where((reduced > 0) & (low > 0), low, high)
    return stretch * profile(1 - t, reduced / stretch)
