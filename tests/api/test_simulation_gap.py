"""`simulate` says when its paths do not earn what the solution is worth."""

import warnings

import numpy as np
import pytest
from statements import stated

import gsocp

CORRIDOR = stated(0, running=1, boundaries=(gsocp.Absorb(-0.1), gsocp.Absorb(0.1)))
HURRIED = stated(
    lambda x: np.maximum(x - np.exp(3), 0),
    (0.01, 0.02),
    drift=lambda t, x, a: 3 * x,
    diffusion=lambda t, x, a: x,
)


@pytest.mark.parametrize("problem, x0", [(CORRIDOR, 0), (HURRIED, 1)])
def test_steps_that_serve_the_differences_but_not_the_paths(problem, x0):
    solution = gsocp.estimate(problem, x0, 1e-3).solution
    with pytest.warns(gsocp.GsocpWarning, match="steps are too few"):
        paths = gsocp.simulate(solution, 2000)
    assert abs(paths.mean / solution.value - 1) > 0.3


@pytest.mark.parametrize("strike", [0, 1, 4.5])
def test_no_warning_if_the_mean_is_right_or_the_value_is_negligible(strike):
    solution = gsocp.estimate(stated(lambda x: np.maximum(x - strike, 0)), 0, 1e-3).solution
    with warnings.catch_warnings(action="error"):
        paths = gsocp.simulate(solution, 500)
    assert abs(paths.mean - solution.value) < 4 * paths.stderr + 1e-4
