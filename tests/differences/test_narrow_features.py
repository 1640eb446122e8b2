"""Features far narrower than a cell, which the mesh must close in on to converge in a few runs."""

import numpy as np
import pytest
from scipy.stats import norm
from statements import stated

import gsocp

# The problem, and its value from 0 to within 1e-5.
CASES = {
    "a lone spike": (
        stated(lambda x: np.maximum(1 - abs(x - 0.4321) / 3e-4, 0) / 3e-4, (1, 1)),
        norm.pdf(0.4321),
    ),
    # Nature halts the state at the top of the ramp.
    "a tight call spread": (
        stated(lambda x: np.clip((x - 0.3) / 1e-3, 0, 1), (0, 1)),
        2 * norm.sf(0.301),
    ),
    # A discount c kills as a wall would that is 1 / √(2 c) further off.
    "a steep discount": (
        stated(1, (1, 1), discount=lambda t, x, a: 1e6 * (x > 1)),
        1 - 2 * norm.sf(1 + 2e6**-0.5),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_narrow_feature_needs_no_more_than_a_few_runs(name):
    problem, exact = CASES[name]
    result = gsocp.estimate(problem, 0, 1e-4, max_steps=300)
    assert result.converged
    assert abs(result.value - exact) <= result.error + 1e-5
