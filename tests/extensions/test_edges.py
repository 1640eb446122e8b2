"""The scheme between walls that are closer than a step, and beside a bar on stopping."""

import numpy as np
import pytest
from statements import stated

import gsocp
from gsocp import Reflect

pytestmark = pytest.mark.filterwarnings("error")


def test_a_long_move_goes_back_and_forth_between_two_mirrors():
    coin = gsocp.Family([([-1, 1], [0.5, 0.5])])
    walls = (Reflect(0), Reflect(0.3))
    problem = stated(volatility=(1, 1), terminal=lambda x: x, boundaries=walls)
    # From 0.05, a move of 1 up ends at 0.15, and one down at 0.25.
    solution = gsocp.solve(problem, 0.05, 1, family=coin)
    assert solution.value == pytest.approx(0.2)
    assert gsocp.simulate(solution, 2000).mean == pytest.approx(0.15, abs=0.01)


def test_derivatives_are_finite_where_a_bar_on_stopping_ends():
    problem = stated(terminal=0, stopping=lambda t, x: np.where(x >= 1, 1, -np.inf))
    slopes = gsocp.solve(problem, 0, 16).gradient_at(0, [1, 1.2])
    assert 0 <= slopes[0] < 1
    assert slopes[1] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("gap", [1e-13, 1e-3])
def test_close_events_happen_in_their_order(gap):
    events = {0.5: lambda x, after: 2 * after(x), 0.5 + gap: lambda x, after: after(x) + 1}
    problem = gsocp.Problem(horizon=1, volatility=(1, 1), terminal=1, events=events)
    assert gsocp.solve(problem, 0, 4).value == pytest.approx(4)
    for method in ("scheme", "differences"):
        assert gsocp.estimate(problem, 0, method=method).value == pytest.approx(4)
