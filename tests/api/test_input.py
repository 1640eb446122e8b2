"""Bad input is refused with its cause, and ordinary input just works."""

import math
import re
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from statements import call, stated, the_control, the_state

import gsocp
from gsocp import Box, Family, GaussHermite, Grid, Interval, Trinomial

PLAIN = stated(np.cos)
COIN = ([-1, 1], [0.5, 0.5])


@pytest.mark.parametrize(
    "fields, cause",
    [
        ({"volatility": (1, 0.5)}, "volatility needs low <= high"),
        ({"volatility": (-0.1, 0.5)}, "cannot be negative"),
        ({"volatility": (0.1, np.inf)}, "volatility must be a finite pair"),
        ({"volatility": 0.2}, "volatility must be a finite pair"),
        ({"volatility": (0.1, 0.2, 0.3)}, "volatility must be a finite pair"),
        ({"horizon": 0}, "horizon must be a finite positive"),
        ({"horizon": np.nan}, "horizon must be a finite positive"),
        ({"horizon": "1"}, "horizon must be a finite positive"),
        ({"drift": np.nan}, "drift must be finite"),
        ({"discount": np.inf}, "discount must be finite"),
        ({"running": [1, 2]}, "running must be finite and constant"),
        ({"drift": lambda x: x}, r"drift must be a function of \(t, x, a\)"),
        ({"drift": np.sin}, r"drift must be a function of \(t, x, a\)"),
        ({"terminal": lambda t, x: x}, r"terminal must be a function of \(x\)"),
        ({"terminal": None}, "terminal must be"),
        ({"controls": []}, "controls is empty"),
        ({"controls": (0, 1)}, r"gsocp.Interval\(0, 1\).*\[0, 1\]"),
        ({"controls": [0, np.nan]}, "controls must be a list of finite"),
        ({"controls": [(0, 1), (2,)]}, "vectors of one length"),
        ({"controller": "sup"}, "controller must be 'max' or 'min'"),
        ({"nature": max}, "nature must be 'max' or 'min'"),
    ],
)
def test_a_bad_problem_is_refused_when_it_is_stated(fields, cause):
    with pytest.raises(gsocp.GsocpError, match=cause):
        stated(**{"terminal": np.cos} | fields)


BAD_CALLS = {
    "Interval needs low <= high": lambda: Interval(1, 0),
    "Interval must be two finite": lambda: Interval(0, np.inf),
    "Box must be a list": lambda: Box([0, 1]),
    "Box has 20 sides": lambda: Box([(0, 1)] * 20),
    "nodes must be a whole number, at least 2": lambda: GaussHermite(1),
    "spacing must be a finite positive": lambda: Grid(spacing=0),
    "region needs low <= high": lambda: Grid(region=(1, -1)),
    "interpolation must be 'cubic' or 'linear'": lambda: Grid(interpolation="quintic"),
    "Family needs a list": lambda: Family([]),
    "negative weight": lambda: Family([([-1, 0, 1], [0.6, -0.2, 0.6])]),
    "has mean 0.2": lambda: Family([([-1, 1], [0.4, 0.6])]),
    "sum to 0.8": lambda: Family([([-1, 1], [0.4, 0.4])]),
    "2 points but 1 weights": lambda: Family([([-1, 1], [1])]),
    "variances run from 1 to 1": lambda: gsocp.solve(PLAIN, 0, 4, family=Family([COIN])),
    "weight would be negative": lambda: gsocp.solve(PLAIN, 0, 4, family=Trinomial(0.99)),
    "family must be": lambda: gsocp.solve(PLAIN, 0, 4, family=Trinomial),
    "grid must be": lambda: gsocp.solve(PLAIN, 0, 4, grid=0.1),
    "problem must be": lambda: gsocp.solve(np.cos, 0, 4),
    "at least 1; got 0": lambda: gsocp.solve(PLAIN, 0, 0),
    "at least 1; got 2.5": lambda: gsocp.solve(PLAIN, 0, 2.5),
    "x0 must be a finite": lambda: gsocp.solve(PLAIN, np.nan, 4),
    "x0 has 4 components": lambda: gsocp.solve(PLAIN, [0, 0, 0, 0], 4),
    "With 2 states, give diffusion": lambda: gsocp.solve(PLAIN, [0, 0], 4),
    "diffusion has the wrong shape": lambda: gsocp.solve(stated(sum, diffusion=1), [0, 0], 4),
    "terminal has the wrong": lambda: gsocp.solve(stated(abs, diffusion=[1, 0]), [0, 0], 4),
    "drift has the wrong": lambda: gsocp.solve(stated(abs, drift=lambda t, x, a: (x, x)), 0, 4),
    "spacing has the wrong shape": lambda: gsocp.solve(PLAIN, 0, 4, grid=Grid([0.1, 0.1])),
    "region has the wrong": lambda: gsocp.solve(PLAIN, 0, 4, grid=Grid(region=[(0, 1), (0, 1)])),
    "at each point; got None": lambda: gsocp.solve(stated(lambda x: None), 0, 4),
    "terminal failed at": lambda: gsocp.solve(stated(lambda x: x[1]), [0], 4),
    "tolerance must be": lambda: gsocp.estimate(PLAIN, 0, tolerance=0),
    "two different numbers of steps": lambda: gsocp.convergence(PLAIN, 0, [4, 4], exact=1),
    "paths must be": lambda: gsocp.simulate(gsocp.solve(PLAIN, 0, 4), paths=1),
    "solution must be": lambda: gsocp.simulate(PLAIN),
}


@pytest.mark.parametrize("cause", BAD_CALLS)
def test_a_bad_call_is_refused(cause):
    with pytest.raises(gsocp.GsocpError, match=re.escape(cause)):
        BAD_CALLS[cause]()


@pytest.mark.parametrize("name", ["drift", "diffusion", "qv_drift", "running", "discount"])
@pytest.mark.parametrize("controls", [[0, 1], Interval(0, 1)], ids=["list", "interval"])
def test_a_nan_for_one_control_at_one_time_is_named_and_not_swallowed(name, controls):
    coefficient = lambda t, x, a: np.where((t == 0.75) & (a == 1), np.nan, 0.5)
    problem = stated(np.cos, controls=controls, **{name: coefficient})
    with pytest.raises(gsocp.GsocpError, match=rf"{name} is nan .* t = 0.75, x = \S+, a = 1\b"):
        gsocp.solve(problem, 0, 8)


@pytest.mark.parametrize("root", [np.sqrt, math.sqrt])
def test_a_payoff_that_is_undefined_where_the_process_goes_is_refused(root):
    with pytest.raises(gsocp.GsocpError, match=r"terminal is nan .* x = -"):
        gsocp.solve(stated(root), 1, 16)


@pytest.mark.parametrize(
    "job",
    [
        lambda: gsocp.solve(PLAIN, 0, 100, grid=Grid(spacing=1e-7)),
        lambda: gsocp.solve(PLAIN, 0, 10**9),
        lambda: gsocp.solve(stated(sum, diffusion=[1, 1, 1]), [0, 0, 0], 50, grid=Grid(0.01)),
        lambda: gsocp.solve(PLAIN, 0, 1000, memory_limit=1e6),
    ],
    ids=["nodes", "steps", "three states", "own limit"],
)
def test_a_job_past_the_memory_limit_is_refused_before_it_allocates(job):
    tracemalloc.start()
    try:
        with pytest.raises(gsocp.GsocpError, match=r"needs about .* GB .* memory_limit"):
            job()
        assert tracemalloc.get_traced_memory()[1] < 1e6
    finally:
        tracemalloc.stop()


def test_simulate_has_a_memory_limit_too():
    with pytest.raises(gsocp.GsocpError, match="fewer paths"):
        gsocp.simulate(gsocp.solve(PLAIN, 0, 4), paths=10**9)


def test_lists_integers_and_numpy_scalars():
    problem = stated(
        lambda x: x, [0, np.float32(2)], np.int64(2), drift=the_control, controls=range(4)
    )
    assert gsocp.solve(problem, np.int8(1), np.int32(4)).value == pytest.approx(1 + 2 * 3)
    assert gsocp.solve(problem, np.array(1), 4.0).value == pytest.approx(1 + 2 * 3)


@pytest.mark.parametrize("terminal", [3, lambda x: 3, lambda x: np.float32(3)])
def test_functions_that_return_a_constant(terminal):
    problem = stated(terminal, running=lambda t, x, a: 2, diffusion=lambda t, x, a: 1)
    assert gsocp.solve(problem, 0, 4).value == pytest.approx(5)


@pytest.mark.parametrize(
    "ordinary, tidy",
    [
        (lambda x: x > 100, lambda x: np.where(x > 100, 1.0, 0.0)),
        (lambda x: max(x - 100, 0), call(100)),
        (lambda x: x - 100 if x > 100 else 0, call(100)),
        (lambda x: np.max([x - 100, 0 * x]), call(100)),
        (math.sin, np.sin),
    ],
)
def test_boolean_and_scalar_only_payoffs(ordinary, tidy):
    values = [
        gsocp.solve(stated(g, (0.1, 0.2), diffusion=the_state), 100, 8, grid=Grid(1)).value
        for g in (ordinary, tidy)
    ]
    assert values[0] == pytest.approx(values[1], rel=1e-12)


ROTATION = np.array([[0, 1], [-1, 0]])


@pytest.mark.parametrize(
    "fields",
    [
        {"drift": lambda t, x, a: ROTATION @ x},
        {"drift": lambda t, x, a: x @ ROTATION.T + np.zeros(2)},
        {"drift": lambda t, x, a: np.array([x[1], -x[0]])},
        {"diffusion": lambda t, x, a: np.array([0 * x[0], 1])},
        {"diffusion": lambda t, x, a: [0, 1]},
        {"terminal": lambda x: x @ x},
        {"terminal": lambda x: np.sum(x**2)},
        {"terminal": lambda x: np.linalg.norm(x) ** 2},
    ],
)
def test_vector_states_written_as_linear_algebra(fields):
    tidy = {
        "terminal": lambda x: x[0] ** 2 + x[1] ** 2,
        "drift": lambda t, x, a: (x[1], -x[0]),
        "diffusion": [0, 1],
    }
    # Each of the two steps multiplies |x|² by 1 + Δ² and adds Δ.
    value = gsocp.solve(stated(**tidy | fields), [1, 0], 2, grid=Grid(0.5)).value
    assert value == pytest.approx((1.25 + 0.5) * 1.25 + 0.5)


def test_a_function_may_raise_where_the_process_is_very_unlikely_to_go():
    def tabulated(x):
        assert np.all(abs(x) < 6)
        return x**2

    assert gsocp.solve(stated(tabulated), 0, 16).value == pytest.approx(1, abs=1e-6)


def test_a_function_may_change_its_argument():
    def shifted_square(x):
        x -= 1
        return x**2

    assert gsocp.solve(stated(shifted_square), 0, 4).value == pytest.approx(2)


def test_importing_gsocp_loads_neither_sympy_nor_matplotlib():
    code = "import sys, gsocp; gsocp.solve; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "numpy" in loaded
    assert not loaded & {"sympy", "matplotlib"}


def test_a_table_that_refuses_remote_states_is_still_called_on_arrays():
    sizes = []

    def from_a_table(t, x, a):
        sizes.append(np.size(x))
        if np.min(x) <= 0:
            raise ValueError("below the table")
        return x + 0 * t

    problem = gsocp.Problem(
        horizon=1, volatility=(0.3, 0.6), diffusion=from_a_table, terminal=np.square
    )
    assert gsocp.solve(problem, 1, 64).value == pytest.approx((1 + 0.36 / 64) ** 64, rel=1e-6)
    assert sizes.count(1) < sum(sizes) / 10
