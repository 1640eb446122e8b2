"""Details of the finest run and its policies, which an extrapolated value at x0 would hide."""

import numpy as np
import pytest
from scipy.stats import norm
from statements import stated, the_control

import gsocp
from gsocp import Absorb, Covariances, Reflect

INDEPENDENT = Covariances([np.eye(2)])


def finest(problem, x0):
    return gsocp.estimate(problem, x0, 1e-2, method="differences").solution


@pytest.mark.parametrize("later", [np.greater, np.greater_equal])
def test_a_coefficient_that_jumps_on_a_date_is_read_on_each_side_of_it(later):
    idle = {0.5: lambda x, after: after(x)}
    problem = stated(0, running=lambda t, x, a: 1.0 * later(t, 0.5), events=idle)
    assert finest(problem, 0).value == pytest.approx(0.5, abs=1e-8)


def test_with_two_states_a_step_adds_up_a_line_in_time_exactly():
    problem = stated(0, INDEPENDENT, running=lambda t, x, a: t)
    assert finest(problem, [0, 0]).value == pytest.approx(0.5, abs=1e-8)


@pytest.mark.parametrize("nature", ["max", "min"])
def test_a_wall_pays_its_reward_whoever_minimises(nature):
    problem = stated(0, boundaries=(None, Absorb(1, 3)), nature=nature)
    deviation = 1 if nature == "max" else 0.5
    assert finest(problem, 0).value == pytest.approx(6 * norm.sf(1 / deviation), abs=5e-3)


def test_with_two_states_one_can_stop_just_short_of_a_wall():
    """Waiting is worth the mean of the positive part of the motion, stopped at the wall."""
    problem = stated(
        0,
        INDEPENDENT,
        stopping=lambda t, x: np.maximum(x[0], 0),
        boundaries=[(None, Absorb(1)), None],
    )
    exact = norm.pdf(0) - (norm.pdf(2) - 2 * norm.sf(2))
    assert finest(problem, [0, 0]).value == pytest.approx(exact, abs=3e-3)


@pytest.mark.parametrize("axis", [0, 1])
def test_a_mirror_acts_on_its_own_axis(axis):
    walls = [None, None]
    walls[axis] = Reflect(0), None
    problem = stated(lambda x: x[axis], INDEPENDENT, boundaries=walls)
    assert finest(problem, [0, 0]).value == pytest.approx(2 * norm.pdf(0), abs=3e-3)


@pytest.mark.parametrize("controller", ["max", "min"])
@pytest.mark.parametrize("nature, volatility", [("max", 1), ("min", 0.5)])
def test_natures_reply_does_not_depend_on_the_controllers_side(controller, nature, volatility):
    sides = {"controller": controller, "nature": nature}
    problem = stated(np.square, drift=the_control, controls=[-0.1, 0.1], **sides)
    assert finest(problem, 0).volatility_at(0.5, 1) == volatility


@pytest.mark.parametrize("variance, chosen", [(1.7, 0), (1.9, 1)])
def test_nature_weighs_a_covariance_against_the_variances(variance, chosen):
    """The sum of the states has the variance 3.6 under the first matrix."""
    matrices = [[[1, 0.8], [0.8, 1]], [[variance, 0], [0, variance]]]
    problem = stated(lambda x: (x[0] + x[1]) ** 2, Covariances(matrices))
    assert finest(problem, [0, 0]).volatility_at(0.5, [0, 0]).tolist() == matrices[chosen]


def test_on_a_straight_line_rounding_does_not_choose_the_volatility():
    solution = finest(stated(lambda x: 3 + x), 0)
    assert (solution.volatility_at(0.5, np.linspace(-2, 2, 50)) == 0.5).all()
