"""`check_hypotheses` decides what it can, and is never wrong about the rest."""

import pytest
import sympy as sp

from gsocp import Box, GsocpError, Interval
from gsocp.symbolic import SymbolicProblem

t, x, y, a, c = sp.symbols("t x y a c", real=True)


def check(**changes):
    base = {"state": x, "action": a, "controls": Interval(0, 1), "horizon": 2}
    return SymbolicProblem(time=t, volatility=(0.5, 1), **base | changes).check_hypotheses()


def findings(drift, **changes):
    conditions = check(drift=drift, **changes).conditions
    return conditions["drift bounded"], conditions["drift Lipschitz"]


def call(strike):
    return sp.Max(sp.exp(x) - strike, 0)


@pytest.mark.parametrize(
    "drift, bounded, lipschitz",
    [
        (a * sp.sin(t + x) ** 2, True, True),
        (sp.exp(t) / (2 + sp.cos(x)), True, True),
        (a * x / (1 + x**2), True, True),
        (sp.exp(-(x**2)) + sp.sqrt(a), True, True),
        (a - sp.Max(-4, sp.Min(x, 4)), True, True),
        (call(90) - 2 * call(100) + call(110), True, True),
        (call(90) - 2 * call(100), False, False),
        (sp.Max(100 - sp.exp(x), 0), True, True),
        (a - x, False, True),
        (a * abs(x), False, True),
        (sp.sqrt(1 + x**2), False, True),
        (sp.log(1 + sp.exp(-x)), False, True),
        (x**2, False, False),
    ],
    ids=str,
)
def test_decided(drift, bounded, lipschitz):
    assert findings(drift) == (bounded, lipschitz)


@pytest.mark.parametrize(
    "drift, bounded, lipschitz",
    [
        (sp.sign(x), True, False),
        (sp.Heaviside(a - 0.5), True, False),
        (sp.Piecewise((1, x > 0), (0, True)), True, False),
        (sp.Min(sp.sqrt(abs(x)), 1), True, False),
        (sp.sin(x**2), True, False),
        (sp.sin(sp.exp(x)), True, False),
        (sp.sin(t * x), True, False),
        (t * x, False, False),
        (x * sp.sin(x), False, False),
        (1 / x, False, False),
        (sp.exp(-(x**2)) / (x - 3), False, False),
        (1 / (1 + sp.cos(x)), False, False),
        (sp.tan(x), False, False),
        (sp.log(a), False, False),
        (1 / (t - 1), False, False),
        (t ** sp.Rational(1, 4), True, False),
        (sp.sqrt(t), True, True),
        (sp.tanh(x / a), False, False),
        (a * (1 - a) * x, False, True),
        (x * (sp.sin(x) ** 2 + sp.cos(x) ** 2) - x, True, True),
        (x * sp.exp(-a * x**2), False, True),
    ],
    ids=str,
)
def test_hard_cases_are_right_or_undecided(drift, bounded, lipschitz):
    found = findings(drift)
    assert found[0] in (bounded, None)
    assert found[1] in (lipschitz, None)


def test_the_control_set_matters():
    assert findings(1 / a, controls=Interval(0.2, 1)) == (True, True)
    assert findings(1 / a, controls=Interval(-1, 1)) == (None, None)
    assert findings(a * x, controls=[0, 1]) == (False, True)
    assert findings(a * x, controls=[0])[0] is not False


def test_states_range_over_all_reals_whatever_the_symbol_assumes():
    positive = sp.Symbol("x", positive=True)
    assert findings(sp.exp(-positive), state=positive) == (False, False)


def test_each_component_of_a_vector_counts():
    vector = {"state": (x, y), "action": (a, c), "controls": Box([(0, 1), (1, 2)])}
    assert findings([a / c, sp.sin(x - y)], diffusion=[1, 0], **vector) == (True, True)
    assert findings([a, x * y], diffusion=[1, 0], **vector) == (False, False)


@pytest.mark.parametrize(
    "changes, failure",
    [
        ({"diffusion": x}, "diffusion bounded"),
        ({"qv_drift": x}, "qv_drift bounded"),
        ({"running": x}, "running bounded"),
        ({"terminal": x**2}, "terminal Lipschitz"),
        ({"nature": "min"}, "controller and nature agree"),
        ({"discount": a}, "discount constant"),
    ],
)
def test_report_names_the_one_failure(changes, failure):
    report = check(**changes)
    assert report.holds is False
    assert [name for name, holds in report.conditions.items() if not holds] == [failure]
    assert f"FAILS     {failure}" in repr(report)


def test_overall_verdict():
    assert check(terminal=abs(x), discount=0.1, controller="min", nature="min").holds is True
    assert check(terminal=x, action=None, controls=None).holds is True
    undecided = check(terminal=sp.sign(x))
    assert undecided.holds is None
    assert "undecided terminal Lipschitz" in repr(undecided)


@pytest.mark.parametrize("name", ["drift", "terminal", "horizon"])
def test_parameters_need_values(name):
    with pytest.raises(GsocpError, match=f"{name} depends on c"):
        check(**{name: c})
