"""Where the nodes go is judged by what it does to the value, and to the order of the error."""

from dataclasses import replace

import numpy as np
import pytest
from battery import black
from battery_kinds.uncertain_covariance import assets, box, heston, heston_call

import gsocp

HESTON = 1.5768, 0.0398, 0.5751, -0.5711  # Feller's condition fails
START = 0.0175


def test_the_fourier_price_is_that_of_quantlibs_analytic_engine():
    assert heston_call(100, 100, START, *HESTON) == pytest.approx(5.7851554, abs=1e-7)


@pytest.mark.parametrize("origin, unit", [(0, 1), (3, -100)])
def test_hestons_model_has_a_steady_order_wherever_its_noise_dies(origin, unit):
    plain = heston(100, *HESTON)

    def drift(t, x, a):
        price, variance = plain.drift(t, [x[0], (x[1] - origin) / unit], a)
        return [price, unit * variance]

    def diffusion(t, x, a):
        root = np.sqrt(np.maximum((x[1] - origin) / unit, 0))
        return [[root, 0], [0, unit * root]]

    problem = replace(plain, drift=drift, diffusion=diffusion)
    result = gsocp.estimate(problem, [np.log(100), origin + unit * START], 0.04)
    assert (result.converged, result.steps) == (True, 24)
    assert result.message == "converged; extrapolated at order 2"  # so no cross-check was needed
    assert abs(result.value - 5.7851554) <= min(result.error, 0.015)


def test_solve_comes_near_hestons_price_too():
    solution = gsocp.solve(heston(100, *HESTON), [np.log(100), START], 32)
    assert solution.value == pytest.approx(5.7851554, abs=0.08)


def test_a_log_price_that_comes_near_zero_is_not_taken_for_a_price():
    """Its mesh would be geometric until the growing domain crossed zero, and then change."""
    problem = assets(box([0.4], [0.1], [0.3]), lambda s: np.maximum(s[0] - s[1], 0), True)
    near, far = (
        gsocp.estimate(problem, np.log([s, s]), s * 1e-5, max_steps=128) for s in (15, 150)
    )
    assert [10 * near.value, 10 * near.error] == pytest.approx([far.value, far.error], rel=1e-4)
    assert abs(far.value - black(150, 150, 0.146**0.5)) <= far.error < 1e-2


@pytest.mark.parametrize("sign", [1, -1])
def test_prices_need_no_more_steps_than_their_logarithms(sign):
    corners = box((0.1, 0.2), (0.1, 0.2), (-0.5, 0.5))
    problem = assets(corners, lambda s: np.maximum(sign * (s[0] - s[1]), 0), False, nature="min")
    result = gsocp.estimate(problem, [100 * sign, 100 * sign], 1e-2)
    assert result.converged
    assert abs(result.value - black(100, 100, 0.1)) <= result.error
    in_logs = assets(corners, lambda s: np.maximum(s[0] - s[1], 0), True, nature="min")
    assert result.steps <= gsocp.estimate(in_logs, np.log([100, 100]), 1e-2).steps
