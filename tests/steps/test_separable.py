"""The separable products against the general step."""

from dataclasses import replace

import numpy as np
import pytest

import gsocp
from gsocp._grids import sweep
from gsocp._steps import separable
from gsocp._steps.separable import SeparableStep

PLANE = gsocp.Problem(
    horizon=1,
    volatility=gsocp.Covariances([[[1, 0.5], [0.5, 1]], [[1, -0.3], [-0.3, 0.4]], np.ones((2, 2))]),
    terminal=lambda x: np.cos(x[0] - 2 * x[1]) + abs(x[0]),
    drift=lambda t, x, a: [-x[0], 0.2],
    diffusion=lambda t, x, a: [[1 + 0.2 * np.sin(x[0]), 0], [0, 0.5]],
    qv_drift=[[[-0.5, 0], [0, 0]], [[0, 0.1], [0.1, 0.2]]],
    running=lambda t, x, a: t * x[0] * x[1],
    discount=lambda t, x, a: 0.1 * np.cos(x[0] + x[1]),
)
CONTROLLED = replace(
    PLANE,
    drift=lambda t, x, a: [a - x[0], a * np.cos(x[1])],
    running=lambda t, x, a: -(a**2),
    controls=[-1, 0, 0.5],
    nature="min",
)
SPACE = gsocp.Problem(
    horizon=0.2,
    volatility=gsocp.Covariances([np.eye(3), 0.5 + 0.4 * np.eye(3)]),
    terminal=lambda x: np.cos(x[0] - 2 * x[1] + 0.5 * x[2]),
)
STEPS = 6

# The problem, any settings, and the steps that the products should take.
CASES = {
    "plain": (PLANE, {}, STEPS),
    "linear": (PLANE, {"grid": gsocp.Grid(0.6, interpolation="linear")}, STEPS),
    "trinomial": (PLANE, {"family": gsocp.Trinomial(2)}, STEPS),
    "jump": (replace(PLANE, terminal=lambda x: x[0] > x[1] + 0.1), {}, STEPS),
    "finite controls": (CONTROLLED, {}, STEPS),
    "interval": (replace(CONTROLLED, controls=gsocp.Interval(-1, 1), horizon=0.2), {}, STEPS),
    "travelling": (replace(PLANE, drift=[0, 300], running=0), {}, STEPS),
    "mixed noises": (replace(PLANE, diffusion=[[1, -0.5], [0.3, 0.4]]), {}, STEPS),
    "always changing": (replace(PLANE, drift=lambda t, x, a: [t * x[0], t]), {}, STEPS),
    "coupled": (replace(PLANE, drift=lambda t, x, a: [0.1 * x[1], 0]), {}, 0),
    "coupled early": (replace(PLANE, drift=lambda t, x, a: [0, x[0] * (t < 0.3)]), {}, 4),
    "three states": (SPACE, {"grid": gsocp.Grid(1.5), "family": gsocp.GaussHermite(2)}, STEPS),
}


@pytest.mark.parametrize("name", CASES)
def test_the_separable_step_equals_the_general_one(name, monkeypatch):
    problem, settings, expected = CASES[name]
    settings = {"grid": gsocp.Grid(0.6), "family": gsocp.GaussHermite(3), **settings}
    x0 = [0.1, -0.2, 0.3][: len(problem.volatility.matrices[0])]
    scans, scan = [], SeparableStep.scan
    monkeypatch.setattr(SeparableStep, "scan", lambda *args: scans.append(scan(*args)) or scans[-1])
    fast = gsocp.solve(problem, x0, STEPS, **settings)
    monkeypatch.setattr(sweep, "_LARGEST_MATRIX", -1)
    general = gsocp.solve(problem, x0, STEPS, **settings)
    assert sum(replies is not None for replies in scans) == expected
    x = np.linspace(*general.region_at(0), 9, axis=-1)
    assert fast.value_at(0, x) == pytest.approx(general.value_at(0, x), abs=1e-8)


@pytest.mark.parametrize("nature", ["max", "min"])
def test_laws_that_are_taken_one_at_a_time_give_the_same_value(nature, monkeypatch):
    problem, grid = replace(CONTROLLED, nature=nature), gsocp.Grid(0.6)
    together = gsocp.solve(problem, [0.1, -0.2], 3, grid=grid).value
    monkeypatch.setattr(separable, "_MOST_PARTIALS", 1)
    assert gsocp.solve(problem, [0.1, -0.2], 3, grid=grid).value == pytest.approx(
        together, abs=1e-12
    )
