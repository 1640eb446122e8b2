"""The planted faults are real, and each table shows of them what the book says."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

import gsocp
from gsocp._core.model import Model
from gsocp._core.scheme import Scheme
from gsocp.paper.common import runs
from gsocp.paper.examples.blind_spots import claims, detectors
from gsocp.paper.examples.blind_spots.detectors import Sign
from gsocp.paper.examples.blind_spots.faults import FAULTS, no_fault, planted
from gsocp.paper.printed import ERROR_FORMAT, STEPS
from gsocp.paper.tables import Entry


def scaled(name, factor):
    def fault(problem, dt):
        given = getattr(problem, name)
        if callable(given):
            return replace(problem, **{name: lambda t, x, a: np.multiply(factor, given(t, x, a))})
        return replace(problem, **{name: np.multiply(factor, given).tolist()})

    return fault


def with_slight_faults(check, *arguments):
    low_off, linear = scaled("volatility", [1.001, 1]), FAULTS["high volatility ignored"]
    slight = {
        "low volatility": low_off,
        "drift": scaled("drift", 1.01),
        "linear": lambda problem, dt: linear(low_off(problem, dt), dt),
    }
    with patch.dict(FAULTS, slight):
        return check(*arguments)


NEAR_MISSES = {
    "Table 1 and a low volatility 0.1% off": lambda: with_slight_faults(
        claims.table_is_blind, 1, ["low volatility"], "Δ for √Δ"
    ),
    "Table 2 and a drift 1% off": lambda: with_slight_faults(
        claims.table_is_blind, 2, ["drift"], "b dropped"
    ),
    "Table 3 and a drift 1% off": lambda: with_slight_faults(
        claims.table_is_blind, 3, ["drift"], "f without Δ"
    ),
    "a linear equation 0.1% off": lambda: with_slight_faults(
        claims.linear_equation_passes, "linear"
    ),
    "a solver with h 1% off": lambda: claims.all_are_caught({}, sound=scaled("qv_drift", 1.01)),
}
CONTROLS = {
    "no fault moves the table": lambda: claims.table_is_blind(1, ["h dropped"], "b dropped"),
    "a fault that does nothing": lambda: claims.all_are_caught({"none": no_fault}),
}


PROBLEM = gsocp.Problem(
    horizon=1,
    volatility=(0.5, 0.9),
    terminal=lambda x: np.sin(2 * x),
    drift=lambda t, x, a: a * np.cos(x + t),
    diffusion=lambda t, x, a: a * np.cos(x + 3 * t) + 0.2,
    qv_drift=lambda t, x, a: np.sin(x - t),
    running=lambda t, x, a: t * np.cos(x) - 0.1 * a,
    controls=[0.5, 1.0],
)

X = np.linspace(-1, 1, 9)


def values(solver):
    grid = gsocp.Grid(0.01, (-3, 3))
    return solver(PROBLEM, 0.0, 4, family=gsocp.Trinomial(), grid=grid).value_at(0, X)


@pytest.mark.parametrize("name", FAULTS)
def test_each_fault_changes_a_value_by_far_more_than_the_grid_does(name):
    assert detectors.planted_gap(no_fault) < detectors.TREE_TOLERANCE / 10
    assert detectors.planted_gap(FAULTS[name]) > 100 * detectors.TREE_TOLERANCE


def moves(noise, square):
    def faulty(self, b, sigma, h):
        xi, dt = self.laws.points.T, self.dt
        return b[:, None] * dt + sigma[:, None] * noise(dt) * xi + h[:, None] * dt * square(xi)

    return Scheme, "moves", faulty


def read_late(self, name, t, *rest, call=Model.__call__, **options):
    return call(self, name, t + 1 / 4, *rest, **options)


IN_THE_SOLVER = {
    "Δ for √Δ": moves(lambda dt: dt, np.square),
    "ξ for ξ²": moves(np.sqrt, lambda xi: xi),
    "1 for ξ²": moves(np.sqrt, np.ones_like),
    "next time in all": (Model, "__call__", read_late),
}


@pytest.mark.parametrize("name", IN_THE_SOLVER)
def test_rewriting_the_problem_is_the_same_as_breaking_the_step(name, monkeypatch):
    sound, rewritten = values(gsocp.solve), values(planted(FAULTS[name]))
    monkeypatch.setattr(*IN_THE_SOLVER[name])
    assert values(gsocp.solve) == pytest.approx(rewritten, abs=1e-4)
    assert abs(rewritten - sound).max() > 1e-2


def test_a_fault_acts_on_each_component_of_a_constant():
    problem = replace(PROBLEM, drift=0, diffusion=[1, -2], qv_drift=[0.5, 4])
    assert FAULTS["ξ for ξ²"](problem, 1 / 4).diffusion == (1.25, 0)
    assert FAULTS["1 for ξ²"](problem, 1 / 4).drift == (0.5, 4)


@pytest.mark.parametrize(
    ("name", "number", "sign"),
    [
        ("h dropped", 1, Sign.NOTHING),
        ("high volatility ignored", 1, Sign.DIGITS),
        ("volatilities swapped", 1, Sign.STALLS),
        ("min for max over a", 3, Sign.STALLS),
    ],
)
def test_what_a_table_shows(name, number, sign):
    assert detectors.table_sign(planted(FAULTS[name]), number) == sign
    assert runs.solve is gsocp.solve


@pytest.mark.parametrize("number", [1, 2, 3])
def test_the_eight_faults_that_pass_two_columns_pass_the_other_three(number):
    # The eight leave Table 1 alone, and change only the noise in the others.
    unseen = set(claims._IN_NOISE) & set(claims._BEYOND_HEAT)
    assert len(unseen) == 8
    for name in unseen:
        errors = detectors.table_errors(planted(FAULTS[name]), number, STEPS[2:])
        for row, ours in zip(detectors.ROWS[number], errors, strict=True):
            for printed, error in zip(row.printed.errors[2:], ours, strict=True):
                assert Entry("", printed, error, ERROR_FORMAT).agrees(row.tolerance), name


@pytest.mark.parametrize("name", ["volatilities swapped", "Δ for √Δ", "σ² for σ", "next time in σ"])
def test_table_3_is_not_blinded_by_trying_only_two_controls(name):
    solver = planted(FAULTS[name])
    every = detectors.table_3_with_every_control(solver, (16,))
    assert every == pytest.approx(detectors.table_errors(solver, 3, (16,)), rel=1e-3)
