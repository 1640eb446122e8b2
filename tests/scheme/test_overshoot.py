"""Where the chain goes further than the process, as a step can below the zero of a square root."""

import numpy as np
import pytest
from statements import stated

import gsocp

SPEED, LEVEL, START, NOISE = 1.5768, 0.0398, 0.0175, 0.5751


def root(variance):
    return np.sqrt(np.maximum(variance, 0))


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("steps", [64, 128])
def test_the_mean_is_that_of_the_scheme_without_noise(steps, side):
    problem = gsocp.Problem(
        horizon=1,
        volatility=(NOISE, NOISE),
        terminal=lambda x: side * x,
        drift=lambda t, x, a: SPEED * (side * LEVEL - x),
        diffusion=lambda t, x, a: root(side * x),
    )
    mean = LEVEL + (START - LEVEL) * (1 - SPEED / steps) ** steps
    assert gsocp.solve(problem, side * START, steps).value == pytest.approx(mean, abs=1e-5)


@pytest.mark.parametrize("steps", [8, 64])
@pytest.mark.parametrize("grid", [None, gsocp.Grid(spacing=0.02)])
def test_the_mesh_holds_the_noise_of_the_chains_quadratic_variation(steps, grid):
    """The process hardly spreads, but the sum of the chain's h ξ² Δ does."""
    problem = stated(lambda x: np.cos(x - 5), (1, 1), diffusion=0.01, qv_drift=5)
    nodes, weights = np.polynomial.hermite_e.hermegauss(6)
    moves = 0.01 * nodes / np.sqrt(steps) + 5 * nodes**2 / steps
    exact = np.average(np.exp(1j * moves), weights=weights) ** steps * np.exp(-5j)
    assert gsocp.solve(problem, 0, steps, grid=grid).value == pytest.approx(exact.real, abs=1e-5)
