"""The differences with two and three states, and the rule by which `estimate` takes them."""

import numpy as np
import pytest
from battery import black
from battery_kinds.uncertain_covariance import assets, box
from scipy.stats import norm
from statements import call, stated

import gsocp
from gsocp import Absorb, Confine, Covariances, Interval, Reflect

pytestmark = pytest.mark.filterwarnings("error")
PAIR = Covariances(box([1], [1], (-0.5, 0.5)))


def exchange(s):
    return np.maximum(s[0] - s[1], 0)


def root(x):
    return np.sqrt(np.maximum(x[1], 0))


def exercise(x, after):
    sold = 30 - x[0] + after([x[0], x[1] - 1])
    return np.where(x[1] >= 1, np.maximum(after(x), sold), after(x))


# The problem, x0, the tolerance, the value, and how well that is known.
CASES = {
    "a Heston call with a barrier": (
        stated(
            lambda x: call(100)(x[0]),
            Covariances(box([1], [0.66], [-0.8])),
            drift=lambda t, x, a: [0.05 * x[0], 2.5 * (0.04 - root(x) ** 2)],
            diffusion=lambda t, x, a: [[root(x) * x[0], 0], [0, root(x)]],
            discount=0.05,
            boundaries=[(None, Absorb(135)), None],
        ),
        [100, 0.04],
        1e-2,
        9.160,
        5e-3,
    ),
    "three rights to sell": (
        stated(
            lambda x: (x[1] >= 1) * np.maximum(30 - x[0], 0),
            (0.4, 0.4),
            360 / 365,
            drift=lambda t, x, a: [0.12 * x[0], 0],
            diffusion=lambda t, x, a: [x[0], 0],
            discount=0.14,
            events={30 * k / 365: exercise for k in range(1, 12)},
        ),
        [30, 3],
        1e-2,
        9.5395,
        1e-4,
    ),
    "a discrete average": (
        stated(
            lambda x: np.maximum(x[0] + x[1], 0),
            (1, 1),
            diffusion=[1, 0],
            events={0.5: lambda x, after: after([x[0], x[1] + x[0]])},
        ),
        [0, 0],
        1e-2,
        np.sqrt(2.5) * norm.pdf(0),
        0,
    ),
    "a continuum of controls": (
        stated(
            lambda x: x[0] + 2 * x[1] + x[0] * x[1] / 10,
            Covariances([np.eye(2)]),
            drift=lambda t, x, a: [a, 0],
            running=lambda t, x, a: -(a**2) / 2,
            controls=Interval(-3, 3),
        ),
        [0, 0],
        1e-2,
        0.5 + 0.01 / 4,
        0,
    ),
    "noise that changes in time": (
        stated(exchange, PAIR, diffusion=lambda t, x, a: np.eye(2) * (1 + (t > 0.3))),
        [0, 0],
        1e-2,
        np.sqrt(3 * (0.3 + 4 * 0.7)) * norm.pdf(0),
        0,
    ),
    "a strong drift": (
        stated(lambda x: exchange([x[0] - 300, x[1]]), PAIR, drift=[300, 0]),
        [0, 0],
        1e-2,
        np.sqrt(3) * norm.pdf(0),
        0,
    ),
    "a mirror and a wall": (
        stated(
            lambda x: x[0],
            Covariances([np.eye(2)]),
            boundaries=[(Reflect(0), None), (None, Absorb(1))],
        ),
        [0, 0],
        1e-2,
        2 * norm.pdf(0) * (1 - 2 * norm.sf(1)),
        0,
    ),
    "a constraint where the noise dies": (
        stated(
            lambda x: x[0] ** 2 + x[1],
            Covariances([np.eye(2)]),
            diffusion=lambda t, x, a: [[1, 0], [0, 0.3 * x[1]]],
            boundaries=[None, (Confine(0), None)],
        ),
        [0, 1],
        1e-2,
        2,
        0,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_value_is_within_its_error(name):
    problem, x0, tolerance, exact, known_to = CASES[name]
    result = gsocp.estimate(problem, x0, tolerance, max_steps=512)
    assert (result.method, result.converged) == ("differences", True)
    assert abs(result.value - exact) <= result.error + known_to


def test_three_states():
    matrices = [r + (1 - r) * np.eye(3) for r in (0, 0.5)]
    result = gsocp.estimate(
        stated(lambda x: call(0)(x.sum(axis=0)), Covariances(matrices)), [0, 0, 0], 2e-2
    )
    assert (result.method, result.converged) == ("differences", True)
    assert abs(result.value - np.sqrt(6) * norm.pdf(0)) <= result.error


def test_the_solution_has_the_greeks_and_the_matrix_of_margrabe():
    matrices = box([0.2], [0.2], (-0.5, 0.5))
    solution = gsocp.estimate(assets(matrices, exchange, False), [100, 100], 1e-2).solution
    for left, accuracy in ((0.5, 0.02), (0.02, 0.05)):
        deviation = np.sqrt(0.12 * left)
        d = np.log(105 / 100) / deviation + deviation / 2
        at = 1 - left, [105, 100]
        assert solution.value_at(*at) == pytest.approx(black(105, 100, deviation), abs=accuracy)
        deltas = [norm.cdf(d), -norm.cdf(d - deviation)]
        assert solution.gradient_at(*at) == pytest.approx(deltas, abs=accuracy / 4)
        assert solution.hessian_at(*at)[0, 1] == pytest.approx(
            -norm.pdf(d) / 100 / deviation, rel=2 * accuracy
        )
    assert solution.volatility_at(0.5, [105, 100]).tolist() == matrices[0].tolist()


def test_the_solution_stops_where_the_put_on_the_ratio_does():
    problem = assets(
        box([0.2], [0.2], [-0.5]),
        exchange,
        True,
        drift=[-0.08, 0],
        stopping=lambda t, x: exchange(np.exp(x)),
    )
    solution = gsocp.estimate(problem, [0, 0], 1e-2).solution
    assert solution.stops_at(0.5, [[0.3, 0], [-0.3, 0]]).tolist() == [True, False]


@pytest.mark.parametrize(
    "problem, method",
    [
        (stated(exchange, Covariances(box([1], [1], [0.9]))), "differences"),
        (stated(exchange, Covariances(box([1], [1], [0, -0.91]))), "scheme"),
        (stated(exchange, Covariances(box([0, 1], [1], [0]))), "scheme"),
        (stated(exchange, diffusion=[1, 0], drift=lambda t, x, a: [0, x[0]]), "scheme"),
    ],
)
def test_the_rule(problem, method):
    assert gsocp.estimate(problem, [0, 0], 10, max_steps=128).method == method


def test_to_ask_for_the_differences_against_the_rule_brings_a_warning():
    with pytest.warns(gsocp.GsocpWarning, match="correlation beyond"):
        gsocp.estimate(stated(exchange, diffusion=[1, 0.5]), [0, 0], 1, method="differences")
