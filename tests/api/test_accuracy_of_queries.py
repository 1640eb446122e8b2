"""How accurate each query is, over the whole region. The API page quotes these bounds."""

import numpy as np
import pytest
from battery import black
from scipy.stats import norm
from statements import put, put_value, stated

import gsocp


@pytest.fixture(scope="module")
def result():
    return gsocp.estimate(put(), 100)


@pytest.mark.parametrize("left", [1, 0.7, 0.3, 0.1, 0.01, 1 / 365, 1 / 365 / 24])
def test_a_put_and_its_greeks_at_every_time_and_state(result, left):
    solution, t = result.solution, 1 - left
    x = np.append(
        np.linspace(*solution.region_at(t), 300), 100 + np.linspace(-50, 50, 99) * left**0.5
    )
    value, delta, gamma = put_value(x, left=left)
    assert solution.value_at(t, x) == pytest.approx(value, abs=1e-3 * 5.57)
    assert solution.gradient_at(t, x) == pytest.approx(delta, abs=2e-3)
    assert solution.hessian_at(t, x) == pytest.approx(gamma, abs=0.03 * gamma.max())


@pytest.mark.parametrize("left", [0.1, 1 / 365])
def test_shortly_before_an_event(left):
    paid = put(terminal=0, events={0.5: lambda x, after: after(x) + np.maximum(110 - x, 0)})
    x = np.linspace(100, 120, 41)
    found = gsocp.estimate(paid, 100).solution.value_at(0.5 - left, x)
    assert found == pytest.approx(put_value(x, 110, left)[0], abs=2e-3)


@pytest.mark.parametrize(
    "problem, x0, slope, bend",
    [
        (put(), 0, -1, 0),
        (stated(np.exp, (0, 0)), 1, np.e, np.e),
        (stated(np.exp, (0, 0), drift=1), 0, np.e, np.e),
    ],
)
def test_derivatives_where_there_is_no_noise(problem, x0, slope, bend):
    solution = gsocp.estimate(problem, x0).solution
    assert solution.gradient_at(0, x0) == pytest.approx(slope, abs=1e-3)
    assert solution.hessian_at(0, x0) == pytest.approx(bend, abs=1e-3)


@pytest.mark.parametrize("method, tolerance", [("differences", 1e-4), ("scheme", 1e-3)])
def test_at_gives_other_starts_within_their_errors(method, tolerance):
    result = gsocp.estimate(put(), 100, tolerance, method=method)
    x = np.linspace(*result.solution.region_at(0), 200)
    values, errors = result.at(x)
    assert (abs(values - put_value(x)[0]) <= errors).all()
    assert errors[abs(x - 100) < 20].max() < 10 * tolerance
    assert result.at(100) == pytest.approx((result.value, result.error))


def test_at_takes_what_value_at_takes(result):
    assert [np.shape(part) for part in result.at([[90, 100, 110]])] == [(1, 3)] * 2
    assert {type(part) for part in result.at(90)} == {float}
    assert result.at([])[0].size == 0
    with pytest.raises(gsocp.GsocpError, match="outside the solved region"):
        result.at(1000)


def test_at_with_two_states():
    exchange = stated(
        lambda x: np.maximum(x[0] - x[1], 0),
        gsocp.Covariances([0.04 * np.array([[1, r], [r, 1]]) for r in (-0.5, 0.5)]),
        diffusion=lambda t, x, a: [[x[0], 0], [0, x[1]]],
    )
    first = np.linspace(70, 140, 15)
    values, errors = gsocp.estimate(exchange, [100, 100], 1e-2).at([first, 95])
    assert (abs(values - black(first, 95, 0.12**0.5)) <= errors).all()
    assert np.median(errors) < 1e-2


def test_at_owns_up_where_the_drift_leads_off_the_mesh():
    result = gsocp.estimate(stated(lambda x: x > 14, (1, 1), drift=9), 0)
    x = np.linspace(*result.solution.region_at(0), 60)
    values, errors = result.at(x)
    assert (abs(values - norm.cdf(x - 5)) <= errors).all()


def test_at_counts_what_the_end_of_the_mesh_cuts_off():
    """An event keeps the mesh still, so from the region's edge the drift leads off it."""
    problem = stated(lambda x: 1000 + x, (1, 1), drift=12, events={0.5: lambda x, after: after(x)})
    result = gsocp.estimate(problem, 0, 1e-2)
    x = np.linspace(*result.solution.region_at(0), 60)
    values, errors = result.at(x)
    assert (abs(values - (1012 + x)) <= errors).all()


def test_at_on_an_absorbing_wall_is_its_reward():
    result = gsocp.estimate(stated(0, stopping=5, boundaries=(gsocp.Absorb(0, 2), None)), 1)
    assert result.at([0, 0.5])[0] == pytest.approx([2, 5])
