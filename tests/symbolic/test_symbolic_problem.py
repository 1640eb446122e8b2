"""SymbolicProblem: its HJB equation against worked cases, and against the solver."""

from dataclasses import replace

import numpy as np
import pytest
import sympy as sp

import gsocp
from gsocp.symbolic import SymbolicProblem

t, x, y, a, b, k = sp.symbols("t x y a b k", real=True)


def stated(**changes):
    return SymbolicProblem(
        **{"time": t, "state": x, "horizon": 1, "volatility": (0.5, 1)} | changes
    )


@pytest.mark.parametrize(
    ("nature", "sign", "variance"),
    [("max", 1, 1), ("max", -1, sp.S(1) / 4), ("min", 1, sp.S(1) / 4), ("min", -1, 1)],
)
def test_nature_picks_the_variance_by_curvature(nature, sign, variance):
    assert stated(nature=nature).residual(sign * x**2) == sign * variance


def test_every_coefficient_enters_the_equation_for_two_states():
    problem = stated(
        state=[x, y], drift=(y, 2), diffusion=(1, 3), qv_drift=(0, -x), running=t, discount=0.1
    )
    # For v = t + x y at (1, 4, 5), G sees 2 * 1 * 3 - 2 * 4 * 4 = -26, so the low variance counts.
    expected = 1 + (5 * 5 + 2 * 4) - sp.S(26) / 8 + 1 - sp.S(21) / 10
    assert problem.residual(t + x * y).subs({t: 1, x: 4, y: 5}) == expected


@pytest.mark.parametrize(("controller", "expected"), [("max", 2), ("min", -1)])
def test_a_finite_control_set_is_searched(controller, expected):
    problem = stated(action=a, controls=[-1, 0, 2], drift=a, controller=controller)
    assert problem.residual(x) == expected


def test_decimals_are_exact_and_constants_stay_numbers():
    problem = stated(drift=k, running=-0.3, diffusion=x).subs({k: 0.1})
    assert problem.residual(3 * x) == 0
    numeric = problem.numeric()
    assert (numeric.drift, numeric.running) == (0.1, -0.3)
    assert numeric.diffusion(0.0, np.array([2.0]), None) == [2.0]


def test_function_broadcasts_and_puts_components_first():
    assert stated().function(1)(0.0, [1, 2]).tolist() == [1, 1]
    two = stated(state=[x, y], diffusion=(1, 1))
    assert two.function(t + x * y)(1, [[1, 2], [3, 4]]).tolist() == [4, 9]


MANUFACTURED = {
    "h and discount": (stated(qv_drift=sp.cos(x), discount=0.5), None),
    "lower value": (stated(nature="min", drift=sp.sin(x)), None),
    "finite": (stated(action=a, controls=[0.5, 1], diffusion=a, drift=a, controller="min"), None),
    "clipped": (stated(action=a, controls=gsocp.Interval(0.5, 1), diffusion=a), sp.cos(x)),
    "minimised": (stated(action=a, controls=gsocp.Interval(-1, 1), drift=a, controller="min"), t),
    "box": (
        stated(action=(a, b), controls=gsocp.Box([(0, 1), (0.5, 1)]), drift=a, diffusion=b),
        (t, 0.7),
    ),
}


@pytest.mark.parametrize(("template", "policy"), MANUFACTURED.values(), ids=MANUFACTURED)
def test_the_solver_converges_to_a_manufactured_solution(template, policy):
    value = sp.exp(-t) * sp.sin(x + 1)
    problem = template.manufacture(value, policy).numeric()
    points, grid = np.linspace(-3, 3, 25), gsocp.Grid(spacing=0.25, region=(-3, 3))
    coarse, fine = (
        abs(gsocp.solve(problem, 0.0, n, grid=grid).value_at(0, points) - np.sin(points + 1)).max()
        for n in (8, 16)
    )
    assert np.log2(coarse / fine) == pytest.approx(1, abs=0.2)
    assert fine < 0.1


def test_two_states_reach_the_solver_in_order():
    template = stated(state=(x, y), drift=(0, x), diffusion=(1, 0), horizon=0.5)
    problem = template.manufacture(x**2 + 3 * y).numeric()
    solution = gsocp.solve(problem, [1.0, 2.0], 4, grid=gsocp.Grid(spacing=0.25))
    assert solution.value == pytest.approx(7, abs=1e-4)


INTERVAL = {"action": a, "controls": gsocp.Interval(0, 1), "drift": a}


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: stated(state="x"), "sympy symbols"),
        (lambda: stated(state=t), "distinct"),
        (lambda: stated(drift=lambda t, x, a: x), "drift must be one number or sympy"),
        (lambda: stated(drift="x"), "drift must be one number or sympy"),
        (lambda: stated(drift=float("nan")), "finite"),
        (lambda: stated(drift=sp.Symbol("x")), "assumptions"),
        (lambda: stated(volatility=(1, 0.5)), "low <= high"),
        (lambda: stated(volatility=1), "2 components"),
        (lambda: stated(volatility=(0, 1 + x**2)), "may not depend"),
        (lambda: stated(horizon=0), "positive"),
        (lambda: stated(terminal=t), "terminal may not depend"),
        (lambda: stated(nature="sup"), "nature"),
        (lambda: stated(state=(x, y)), "diffusion must be given"),
        (lambda: stated(state=(x, y), diffusion=(1, 2, 3)), "2 components"),
        (lambda: stated(action=a), "come together"),
        (lambda: stated(action=a, controls=(0, 1)), "Interval"),
        (lambda: stated(action=(a, b), controls=gsocp.Interval(0, 1)), "does not match"),
        (lambda: stated(drift=k * x).numeric(), "drift depends on k"),
        (lambda: stated(drift=sp.I).numeric(), "real"),
        (lambda: stated().manufacture(sp.Abs(x)).numeric(), "twice differentiable"),
        (lambda: stated(**INTERVAL).residual(x), "need policy="),
        (lambda: stated(**INTERVAL).residual(a), "value may not depend"),
        (lambda: stated(**INTERVAL).residual(x, policy=a), "policy may not depend"),
        (lambda: replace(stated(**INTERVAL), controls=[0, 1]).manufacture(x, t), "finite set"),
    ],
)
def test_bad_input_names_its_cause(attempt, message):
    with pytest.raises(gsocp.GsocpError, match=message):
        attempt()
