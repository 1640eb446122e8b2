"""Problems that users bring, with values from closed forms or from other solvers; and refusals."""

import numpy as np
import pytest
import sympy as sp
from battery import black
from scipy.stats import norm
from statements import call, put, stated, the_control

import gsocp
from gsocp import Absorb, GsocpError, Interval
from gsocp.symbolic import SymbolicProblem

DAILY = np.random.default_rng(0).uniform(0.1, 0.4, 365)
MEANS = [0.01, 0.03, 0.05]
T, X = sp.symbols("t x", real=True)


def elastic(power, payoff, **rest):
    return stated(payoff, (0.75, 0.75), diffusion=lambda t, x, a: x**power, discount=0.15, **rest)


def sell(x):
    return np.maximum(2.3 - x, 0)


def dates(count, event):
    return {k / (count + 1): event for k in range(1, count + 1)}


# The problem, x0, the tolerance, the value, and how well that is known.
CASES = {
    "one day in a century": (
        stated(1, (0, 0), 100, discount=lambda t, x, a: 36.5 * (61.3 <= t < 61.3 + 1 / 365)),
        0,
        1e-4,
        np.exp(-0.1),
        0,
    ),
    "idle events": (put(events=dates(300, lambda x, after: after(x))), 100, 1e-3, 5.573526, 1e-6),
    # The American value is 6.09037, and n dates fall short of it by about 0.6 / n.
    "many rights": (
        put(events=dates(249, lambda x, after: np.maximum(after(x), 100 - x))),
        100,
        1e-3,
        6.0880,
        3e-4,
    ),
    "a call on a bubble": (elastic(1.45, call(2.3)), 2.1, 1e-3, 0.463744, 1e-6),
    "a put on a bubble": (elastic(1.45, sell), 2.1, 1e-3, 0.864070, 1e-6),
    "infinite noise on a wall": (
        elastic(
            -0.5, sell, boundaries=(Absorb(0, lambda t, x: 2.3 * np.exp(0.15 * (t - 1))), None)
        ),
        2.1,
        1e-3,
        0.273579,
        1e-6,
    ),
    "dividends for two centuries": (
        stated(
            0,
            (1, 1),
            200,
            drift=lambda t, x, a: 1 - a,
            running=the_control,
            discount=0.1,
            controls=Interval(0, 2),
            boundaries=(Absorb(0), None),
        ),
        1,
        1e-3,
        7.374286,
        1e-6,
    ),
    "a volatility for each day": (
        stated(call(100), (1, 1), diffusion=lambda t, x, a: DAILY[min(int(365 * t), 364)] * x),
        100,
        1e-3,
        black(100, 100, np.sqrt(np.mean(DAILY**2))),
        0,
    ),
    "controls as indices of an array": (
        put(drift=lambda t, x, a: np.array(MEANS)[a] * x, controls=range(3), controller="min"),
        100,
        1e-3,
        5.573526,
        1e-6,
    ),
    "whole controls with a negative power": (
        stated(0, running=lambda t, x, a: 1 / a + a**-1, controls=range(2, 5)),
        0,
        1e-6,
        1,
        0,
    ),
    "a real function of a complex type": (
        SymbolicProblem(
            time=T, state=X, horizon=1, volatility=(1, 1), terminal=sp.LambertW(sp.exp(X))
        ),
        0,
        1e-4,
        0.636556,
        1e-6,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_it_converges_to_the_right_value(name):
    problem, x0, tolerance, exact, known_to = CASES[name]
    result = gsocp.estimate(problem, x0, tolerance, max_steps=2**15)
    assert result.converged, result
    assert abs(result.value - exact) <= result.error + known_to


def test_controls_as_indices_of_a_list():
    problem = stated(lambda x: x, drift=lambda t, x, a: MEANS[a], controls=range(3))
    assert gsocp.solve(problem, 0, 2, grid=gsocp.Grid(0.5)).value == pytest.approx(0.05)


def test_a_value_that_is_truly_complex_is_refused():
    with pytest.raises(GsocpError, match="terminal is nan"):
        gsocp.estimate(stated(lambda x: np.sqrt(x + 0j)), 0)


def test_covariances_in_single_precision_are_accepted():
    random = np.random.default_rng(0)
    for _ in range(20):
        scale = np.diag(random.uniform(0.1, 0.4, 3)).astype(np.float32)
        correlations = np.corrcoef(random.normal(size=(3, 3))).astype(np.float32)
        matrix = scale @ correlations @ scale
        assert np.array(gsocp.Covariances([matrix]).matrices[0]) == pytest.approx(matrix, abs=1e-7)


def regulator(bound, horizon=20):
    return stated(
        lambda x: (x - 7.235) ** 2,
        (0.15, 0.15),
        horizon,
        drift=lambda t, x, a: 0.03 * x + 0.05 * a + 0.1,
        diffusion=the_control,
        controls=Interval(-bound, bound),
        controller="min",
    )


def free_regulator(x0, horizon=20):
    """The value with no bound on the controls. The bounds below add under 0.01 to it."""
    on_target = (7.235 + 0.1 / 0.03) * np.exp(-0.03 * horizon) - 0.1 / 0.03
    return np.exp((0.06 - (0.05 / 0.15) ** 2) * horizon) * (x0 - on_target) ** 2


def test_the_advice_to_narrow_the_controls_works():
    wide = gsocp.estimate(regulator(1000), 1, 1e-2, max_steps=128)
    assert not wide.converged
    assert "narrow the controls" in wide.message
    narrow = gsocp.estimate(regulator(50), 1, 0.1, max_steps=512)
    assert narrow.converged
    assert free_regulator(1) == pytest.approx(0.7740, abs=1e-4)
    assert abs(narrow.value - free_regulator(1)) <= narrow.error


@pytest.mark.parametrize("bound, x0, horizon", [(70, 1, 20), (100, 1, 20), (100, 2, 10)])
def test_no_order_shows_by_chance_where_the_control_turns_the_noise_off(bound, x0, horizon):
    """The first few runs of each seem to have order 1 or 2, with a limit that is far off."""
    result = gsocp.estimate(regulator(bound, horizon), x0, 0.3, max_steps=256)
    assert abs(result.value - free_regulator(x0, horizon)) <= result.error < 0.5


def test_the_advice_for_a_moving_wall_works():
    """A Brownian motion meets the line 1 + t by time 1 with this chance."""
    with pytest.raises(GsocpError, match=r"y = x - w\(t\)"):
        Absorb(lambda t: 1 + t)
    restated = stated(0, (1, 1), drift=-1, boundaries=(None, Absorb(1, 1)))
    assert gsocp.estimate(restated, 0).value == pytest.approx(
        norm.cdf(-2) + np.exp(-2) / 2, abs=1e-4
    )


def test_the_advice_for_an_infinite_horizon_works():
    with pytest.raises(GsocpError, match="horizon=20 / c"):
        stated(0, horizon=np.inf)
    long = stated(0, (1, 1), 20 / 0.5, running=lambda t, x, a: np.cos(x), discount=0.5)
    assert gsocp.estimate(long, 0).value == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("x0", [[90, 110], [90, 100, 110], range(90, 111)])
@pytest.mark.parametrize("problem", [put(), stated(np.cos)])
def test_a_list_of_starts_points_to_at(problem, x0):
    with pytest.raises(GsocpError, match=r"x0 is one state.*\.at\("):
        gsocp.estimate(problem, x0)


def test_a_job_that_is_too_large_is_refused_at_once():
    with pytest.raises(GsocpError, match="fewer controls"):
        gsocp.estimate(put(controls=np.linspace(0, 1, 10**6)), 100)
    roots = np.random.default_rng(0).normal(size=(500, 3, 3))
    with pytest.raises(GsocpError, match="fewer matrices"):
        gsocp.solve(stated(0, gsocp.Covariances(roots @ roots.swapaxes(1, 2))), [0, 0, 0], 4)


def test_a_message_stays_short():
    with pytest.raises(GsocpError) as caught:
        put(controls=[*range(10_000), np.nan])
    assert len(str(caught.value)) < 400


def test_python_s_corners():
    with np.errstate(all="raise"):
        result = gsocp.estimate(put(), 100)
        assert result.at(100)[0] == pytest.approx(5.573526, abs=1e-4)
        solution = gsocp.solve(put(), 100, 8)
        assert solution.gradient_at(0, 100) == pytest.approx(-0.363, abs=0.02)
        assert gsocp.simulate(solution, 500).mean == pytest.approx(5.57, abs=1)
    with pytest.raises(GsocpError, match="x0 must be"):
        gsocp.estimate(put(), 10**400)
    assert (
        len({stated(0, controls=[1, 2]), stated(0, controls=[1, 2]), stated(0, controls=[3])}) == 2
    )


def test_an_error_that_dwarfs_the_value_is_not_shown_as_an_estimate():
    assert repr(gsocp.Estimate(5.56, 9e20, False, 64, "why")) == "no estimate (why)"
