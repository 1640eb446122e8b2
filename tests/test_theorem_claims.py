"""The claims about the families and Theorem 4.1 hold, and each check rejects a wrong input."""

import numpy as np
import pytest
import sympy as sp

import gsocp
from gsocp._paper import remainders, step_errors, tree
from gsocp._paper.claims import families, main_theorem
from gsocp._paper.examples import high, low
from gsocp._paper.remainders import PRINTED
from gsocp.symbolic import _taylor
from gsocp.symbolic._laws import Law, gauss_hermite_moment, trinomial
from gsocp.symbolic._taylor import dt, eps, u


@pytest.mark.parametrize(
    "claim", families.CLAIMS + main_theorem.CLAIMS, ids=lambda claim: claim.check.__name__
)
def test_the_claim_holds(claim):
    evidence, passed = claim.check()
    assert passed is True, evidence


LAST = PRINTED["H, part (ii)"]
NEGATIVE_CONTROLS = {
    "nature has one law": lambda: families.scheme_is_best_strategy(slice(1, None)),
    "switch the wrong way": lambda: families.fixed_law_falls_short((low, low, high)),
    "volatility for variance": lambda: families.trinomial_moments(lambda s: trinomial(sp.sqrt(s))),
    "lopsided points": lambda: families.trinomial_moments(
        lambda s: Law((-1, 0, 2), trinomial(s).weights)
    ),
    "stencil too narrow": lambda: families.trinomial_range(1.25),
    "exact to 2L": lambda: families.gauss_hermite_exact(lambda nodes: 2 * nodes),
    "no shortfall": lambda: families.gauss_hermite_shortfall(lambda nodes: 0),
    "wrong shortfall": lambda: families.gauss_hermite_shortfall(sp.factorial2),
    "a term left out": lambda: main_theorem.remainders_agree(
        {"H": LAST._replace(formula=LAST.formula.subs(u("ttx"), 0))}
    ),
    "a sum starts late": lambda: main_theorem.remainders_agree(indices={"(i)": range(1, 4)}),
    "rate 1/5": lambda: main_theorem.rates_follow({"(i)": sp.Rational(1, 5)}),
    "third moments bounded": lambda: main_theorem.third_moments_must_be_uniform(3),
    "bound by the slope alone": lambda: main_theorem.quadratic_variation_term(sp.S.One),
    "bound by the size alone": lambda: main_theorem.quadratic_variation_term(sp.S.Zero),
    "constant volatility": lambda: main_theorem.adapted_third_moment(below=high),
    "rougher paths": lambda: main_theorem.adapted_third_moment(displacement=sp.cbrt(dt)),
    "h dropped": lambda: main_theorem.errors_fall_in_time(0.0),
    "volatility above 1": lambda: main_theorem.both_families_qualify(sp.Rational(3, 2)),
}


@pytest.mark.parametrize("name", NEGATIVE_CONTROLS)
def test_a_wrong_input_is_rejected(name):
    evidence, passed = NEGATIVE_CONTROLS[name]()
    assert passed is False, evidence


def test_the_expansion_is_exact_on_a_cubic():
    t, x = sp.symbols("t x")
    cubic = (1 + 2 * t - 3 * x) ** 3 + (t + x) ** 2
    increment = _taylor.INCREMENT + _taylor.QV_INCREMENT
    series = sum(_taylor.differential(n, increment) for n in (1, 2, 3))
    values = {
        d: cubic.diff(t, d.orders[0], x, d.orders[1]).subs({t: 0, x: 0})
        for d in series.atoms(_taylor.Partial)
    }
    assert sp.expand(1 + series.xreplace(values) - cubic.subs({t: dt, x: increment})) == 0


def test_the_balance_of_known_bounds():
    assert _taylor.balance([eps, dt / eps]) == (sp.S.Half, sp.S.Half)
    assert _taylor.balance([eps**2, dt / eps]) == (sp.Rational(1, 3), sp.Rational(2, 3))
    assert _taylor.balance([eps, 1 / eps]).rate == 0


@pytest.mark.parametrize("nodes", [2, 5, 10])
def test_exact_moments_agree_with_numerical_roots(nodes):
    points, weights = np.transpose(tree.gauss_hermite(nodes, 1, 1)[0])
    for order in range(0, 2 * nodes + 6, 2):
        assert float(gauss_hermite_moment(nodes, order)) == pytest.approx(weights @ points**order)


def test_the_switching_closed_forms_agree_with_simulation():
    first, second = np.random.default_rng(0).normal(scale=0.5**0.5, size=(2, 10**6))
    increment = first + np.where(first > 0, 1, 0.5) * second
    third = remainders.switching_third_moment().subs({low: 0.5, high: 1, dt: 1})
    assert np.mean(increment**3) == pytest.approx(float(third), abs=0.015)
    assert np.mean(-np.sin(increment)) == pytest.approx(
        step_errors.switching_remainder(1, 1), abs=0.002
    )


def test_the_spike_closed_form_agrees_with_the_tree():
    problem = gsocp.Problem(horizon=1, volatility=(1, 1), terminal=np.cos)
    law = [(float(p), float(w)) for p, w in zip(*step_errors.spike(sp.S(3)), strict=True)]
    assert tree.tree_value(problem, [law], 0.0, 4) == pytest.approx(step_errors.spike_value(3, 4))
