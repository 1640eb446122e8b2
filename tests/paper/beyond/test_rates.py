"""The observed orders: their references, and their freedom from space error."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import erfc

from gsocp import GsocpError
from gsocp.paper.beyond.rates import cases, claims
from gsocp.paper.beyond.rates.exact_waves import PROFILES, wave_value
from gsocp.paper.common import tree

NEAR_MISSES = {
    "order 1/2 with skewed laws": lambda: claims.within_the_bound(skewed=0.5),
    "order 0.45 with symmetric laws": lambda: claims.within_the_bound(unskewed=0.45),
    "a start 1% of a move off the comb's zero": lambda: claims.comb_has_order_one_half(0.01),
    "a clock of order 0.36": lambda: claims.slowest_case(stated=0.36),
    "0.17 from the third moment": lambda: claims.exponents_are_attained({3: 0.17}),
    "a limit 2% off": lambda: claims.exponents_are_attained(limit=1.02 * claims.POISSON_GAP),
}
CONTROLS = {"a clock with light tails": lambda: claims.slowest_case(cases.clock(2))}


HUNTED = {"ripples": cases.RIPPLES, "flicker": cases.FLICKER, "clock": cases.HEAVY_CLOCK}

CASES = {**cases.waves(), **HUNTED}


def by_images(profile, remaining, y):
    """The wave with no series: each kink, and each mirror image of it, is rounded off."""
    shifts = 2 * np.pi * np.arange(-2, 3)[:, None]

    def rounding(kinks):
        z = abs(y[..., None, None] - kinks - shifts) / np.sqrt(2 * remaining)
        return (np.exp(-(z**2)) / np.sqrt(np.pi) - z * erfc(z)).sum(axis=-2).mean(axis=-1)

    kinks = np.array(profile.kinks)
    return profile(0, y) - np.sqrt(2 * remaining) * (rounding(kinks) - rounding(-kinks))


@pytest.mark.parametrize("remaining", [1 / 1024, 0.1, 1])
@pytest.mark.parametrize("data", ["kinked", "rough"])
def test_the_fourier_series_agrees_with_the_method_of_images(data, remaining):
    y, profile = np.linspace(-np.pi, np.pi, 101), PROFILES[data]
    assert profile(remaining, y) == pytest.approx(by_images(profile, remaining, y), abs=1e-13)


@pytest.mark.parametrize("low", cases.LOWS)
@pytest.mark.parametrize("data", PROFILES)
def test_a_wave_solves_the_g_heat_equation(data, low):
    x, step = np.arange(-7, 7, 0.0937), 1e-4

    def v(dt, dx):
        return wave_value(PROFILES[data], low, 1.0, 0.6 + dt, x + dx)

    slope = (v(step, 0) - v(-step, 0)) / (2 * step)
    curvature = (v(0, step) - 2 * v(0, 0) + v(0, -step)) / step**2
    assert abs(slope).max() > 0.1
    assert -slope == pytest.approx(np.maximum(curvature, low**2 * curvature) / 2, abs=1e-6)


@pytest.mark.parametrize("data", PROFILES)
def test_the_lipschitz_constant_is_the_largest_slope(data):
    case, x = cases.wave(data, "skewed", 0.5), np.linspace(-4, 4, 80_001)
    assert abs(np.diff(case.exact(1, x))).max() / 1e-4 == pytest.approx(case.lipschitz)


@pytest.mark.parametrize("low", [0.25, 0.75, 1])
@pytest.mark.parametrize("law", cases.LAWS)
def test_every_low_volatility_on_offer_keeps_to_the_lattice(law, low):
    # The grid's ends leave up to 3e-8, and moves between the nodes would leave over 1e-4.
    assert cases.wave("kinked", law, low).space_error(16) < 1e-6


def test_a_low_volatility_off_the_lattice_is_refused():
    with pytest.raises(GsocpError, match="low must be one of"):
        cases.wave("kinked", "skewed", 0.3)


@pytest.mark.parametrize("name", CASES, ids=str)
def test_space_and_sampling_play_no_part(name):
    case = CASES[name]
    assert case.space_error(64) < 1e-9
    assert case.sampling_error(64) < 0.06


def test_those_two_measures_notice_a_bad_grid():
    case = cases.wave("kinked", "trinomial", 0.0)
    assert replace(case, cell=0.13).space_error(64) > 1e-4
    assert replace(case, cell=1).sampling_error(64) > 0.06


def test_a_run_is_the_literal_recursion():
    case = cases.wave("rough", "skewed", 0.5)
    solution, x = case.run(4)
    exact = [tree.tree_value(case.problem, tree.skewed(0.5, 1), np.array(p), 4) for p in x[::9]]
    assert solution.value_at(0, x[::9]) == pytest.approx(exact, abs=1e-13)


def test_the_flicker_error_is_the_sum_of_the_aliased_octaves():
    assert cases.FLICKER.errors(64).at_start == pytest.approx((2 + np.sqrt(2)) / 8, rel=1e-4)


@pytest.mark.parametrize("k", [2, 3, 32, 1000])
def test_rare_jumps_meet_the_hypotheses(k):
    points, weights = np.transpose(cases.rare_jump(k))
    assert weights.min() > 0
    assert [weights @ points**n for n in range(3)] == pytest.approx([1, 0, 1])
    assert weights @ abs(points) ** 3 < 2
    assert weights @ points**4 > k


def test_longer_jumps_would_not_change_the_clock():
    longer = cases.clock(2, 4, 8, 16, 32, 64)  # with 1024 steps, the last one leaps past the region
    assert longer.errors(1024) == pytest.approx(cases.HEAVY_CLOCK.errors(1024), rel=1e-4)


@pytest.mark.filterwarnings("error")
def test_the_flicker_is_measured_without_the_warning_that_a_user_would_get():
    with pytest.warns(UserWarning, match="changes in time faster"):
        cases.solve(cases.FLICKER.problem, 0.0, 16, grid=cases.Grid(0.25))
    cases.FLICKER.run(16)


def test_the_comb_has_slope_one_and_teeth_that_halve():
    x = np.arange(-1, 64, 1 / 256)
    assert abs(np.diff(cases.comb(x))).max() == 1 / 256
    assert cases.comb(np.array([0.5, 1.5, 4.25, 16.125])).tolist() == [0, 1 / 2, 1 / 4, 1 / 8]


def test_the_overall_error_sees_the_last_step_before_the_horizon():
    case = cases.wave("kinked", "trinomial", 1)
    at_start, overall = case.errors(256)
    # One step from a kink, a coin moves by √Δ and a normal law by √(2Δ/π) in the mean.
    assert 16 * overall == pytest.approx(1 - np.sqrt(2 / np.pi), rel=0.2)
    assert at_start < overall / 5
