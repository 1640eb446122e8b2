"""Reference values, from finite differences on wide, fine grids. None uses gsocp's solver."""

from collections.abc import Callable
from math import ceil
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from . import asian, equations, peers
from .problems import HARVEST


class Reference(NamedTuple):
    value: float
    uncertainty: float  # how far the last halving of the spacing moved the extrapolated value


def _extrapolated(value_at: Callable[[int], float], resolution: int) -> Reference:
    values = np.array([value_at(resolution * 2**level) for level in range(3)])
    before, last = values[1:] + np.diff(values) / 3
    return Reference(float(last), float(abs(last - before)))


def butterfly() -> Reference:
    def value_at(resolution: int) -> float:
        equation = equations.butterfly(resolution, in_logs=False, averaged=False, ends=(50, 180))
        return np.interp(100, equation.nodes, peers.implicit(equation, 2 * resolution, grading=2))

    return _extrapolated(value_at, 120)


def harvest() -> Reference:
    """The best effort and volatility are taken in closed form, so there is no control grid."""
    horizon, (low, high) = HARVEST.problem.horizon, HARVEST.problem.volatility

    def value_at(resolution: int) -> float:
        x = HARVEST.x0 + np.arange(-5 * resolution, 2 * resolution + 1) / resolution
        stock, v = np.exp(x[1:-1]), np.zeros(x.size)
        steps = round(1.25 * horizon * (high * resolution) ** 2)
        for _ in range(steps):
            slope = (v[2:] - v[:-2]) * resolution / 2
            bend = (v[2:] - 2 * v[1:-1] + v[:-2]) * resolution**2 - slope
            effort = (stock - slope).clip(0, 1)
            gain = (1 - stock - effort) * slope + effort * (stock - effort / 2)
            v[1:-1] += horizon / steps * (gain + np.maximum(low**2 * bend, high**2 * bend) / 2)
            v[0], v[-1] = 2 * v[1] - v[2], 2 * v[-2] - v[-3]
        return v[5 * resolution]

    return _extrapolated(value_at, 50)


def asian_call() -> Reference:
    """The payoff is convex in the path, so the upper price is the one at the high volatility.

    A portfolio that holds q(t) shares replicates the average less the strike. Its worth z, counted
    in shares, has dz = σ (q − z) dW under the share's measure, and the price is spot · E max(z, 0).
    """
    rate, high = asian.RATE, asian.VOLATILITY[1]
    shares = lambda time_left: -np.expm1(-rate * time_left) / rate

    def value_at(resolution: int) -> float:
        z = np.linspace(-1, 1, 2 * resolution + 1)
        u, steps = np.maximum(z, 0), ceil(4 * (high * resolution) ** 2)
        for held in shares((np.arange(steps) + 0.5) / steps):
            bend = (u[2:] - 2 * u[1:-1] + u[:-2]) * resolution**2
            u[1:-1] += high**2 / (2 * steps) * (held - z[1:-1]) ** 2 * bend
        start = shares(1) - np.exp(-rate) * asian.STRIKE / asian.SPOT
        return asian.SPOT * float(CubicSpline(z, u)(start))

    return _extrapolated(value_at, 150)
