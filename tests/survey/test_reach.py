"""The reach against the standard deviations of Gaussian processes, and against known edges."""

import numpy as np
import pytest
from scipy.integrate import quad
from statements import stated, surveyed, the_state

import gsocp


def half_widths(problem, x0):
    return np.ptp(surveyed(problem, x0).reach.box(4.0), axis=0) / 2


@pytest.mark.parametrize("pull", [0.01, 1, 1000])
def test_a_reverting_state(pull):
    deviation = np.sqrt(-np.expm1(-2 * pull) / (2 * pull))
    found = half_widths(stated(0, drift=lambda t, x, a: -pull * x), 0)
    assert found == pytest.approx(4 * deviation, rel=0.1)


def test_a_price_spreads_in_its_logarithm():
    box = surveyed(stated(0, (0.2, 0.4), diffusion=the_state), 100).reach.box(4.0)
    assert np.log(box[:, 0] / 100) == pytest.approx([-1.6, 1.6], rel=0.1)


def test_an_oscillator_over_many_periods():
    problem = stated(0, (1, 1), 20, drift=lambda t, x, a: [x[1], -x[0] - x[1]], diffusion=[0, 1])
    response = lambda t: np.exp(-t / 2) * np.sin(0.75**0.5 * t) / 0.75**0.5
    deviation = np.sqrt(quad(lambda t: response(t) ** 2, 0, 20)[0])
    assert half_widths(problem, [0, 0])[0] == pytest.approx(4 * deviation, rel=0.25)


def test_a_variance_ends_exactly_where_its_noise_dies():
    root = lambda t, x, a: np.sqrt(np.maximum(x, 0))
    problem = stated(0, (0.6, 0.6), drift=lambda t, x, a: 0.04 - x, diffusion=root)
    assert abs(surveyed(problem, 0.02).reach.box(12.0)[0, 0]) < 1e-9


def test_a_counter_gets_the_values_that_events_give_it():
    events = dict.fromkeys([0.3, 0.6], lambda x, after: after([x[0], x[1] + 2.5]))
    problem = stated(0, gsocp.Covariances([[[1]]]), diffusion=[1, 0], events=events)
    assert surveyed(problem, [0, 1]).reach.values[1].tolist() == [1, 3.5, 6]


def test_a_negative_discount_makes_the_tail_heavier():
    plain, growing = (surveyed(stated(1, discount=rate), 0).tail for rate in (0, -20))
    assert growing.beyond(6) / plain.beyond(6) == pytest.approx(np.exp(20))


def test_a_jump_in_time_gets_a_date_and_no_shorter_steps():
    found = surveyed(stated(0, running=lambda t, x, a: 1.0 * (t > 0.5)), 0).calendar
    assert found.dates == pytest.approx([0, 0.5, 1])
    assert [stretch.marks for stretch in found.stretches(4, 1)] == [(0, 0.5, 1)] * 2
