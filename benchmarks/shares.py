"""Two shares at the same price, with no interest, over one year."""

from collections.abc import Callable
from itertools import product
from math import erf, sqrt

import numpy as np

import gsocp

from .timing import Array

SPOT, VOLATILITY, CORRELATION = 100.0, (0.1, 0.2), (-0.5, 0.5)


def covariance(first: float, second: float, rho: float) -> Array:
    return np.array([[first**2, rho * first * second], [rho * first * second, second**2]])


CORNERS = np.array([covariance(*corner) for corner in product(VOLATILITY, VOLATILITY, CORRELATION)])


def exchanged(shares: Array) -> Array:
    return np.maximum(shares[0] - shares[1], 0)


def margrabe(matrix: Array) -> float:
    """The price of the exchange option under a known covariance."""
    return SPOT * erf(sqrt(matrix @ [1, -1] @ [1, -1] / 8))


def on_shares(matrices: Array, payoff: Callable[[Array], Array]) -> gsocp.Problem:
    return gsocp.Problem(
        horizon=1.0,
        volatility=gsocp.Covariances(matrices),
        diffusion=lambda t, x, a: [[x[0], 0], [0, x[1]]],
        terminal=payoff,
    )
