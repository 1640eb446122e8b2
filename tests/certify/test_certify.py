"""`certify` encloses known values, says what it cannot prove, and prints outwards."""

from decimal import Decimal
from functools import partial
from math import atan, exp, sinh, sqrt

import numpy as np
import pytest
import sympy as sp
from scipy.stats import norm
from tqdm import tqdm

import gsocp
from gsocp import GsocpError, GsocpWarning, Interval
from gsocp.symbolic import Enclosure, SymbolicProblem, certify

t, x, y, a, b, k = sp.symbols("t x y a b k", real=True)
positive = sp.Symbol("p", positive=True)
problem = partial(SymbolicProblem, time=t, state=x, horizon=1, volatility=(0.5, 1))
TENT = sp.Max(1 - abs(x), 0)


def call(spot, strike, rate, volatility, horizon):
    """Black and Scholes."""
    deviation = volatility * sqrt(horizon)
    d = (np.log(spot / strike) + rate * horizon) / deviation + deviation / 2
    return spot * norm.cdf(d) - strike * exp(-rate * horizon) * norm.cdf(d - deviation)


price = partial(
    problem,
    horizon=2,
    volatility=(0.2, 0.4),
    terminal=sp.Max(sp.exp(x) - 2.5, 0),
    drift=0.05,
    qv_drift=-0.5,
    discount=0.05,
)
controlled = partial(problem, action=a, terminal=x, drift=a)
# The problem, x0, the value and the width.
KNOWN = {
    "upper call": (price(), sp.log(2), call(2, 2.5, 0.05, 0.4, 2), 2e-3),
    "lower call": (price(nature="min"), sp.log(2), call(2, 2.5, 0.05, 0.2, 2), 2e-3),
    "low volatility of zero": (problem(volatility=(0, 1), terminal=-abs(x)), 0.25, -0.25, 2e-3),
    "time in the coefficients": (
        problem(horizon=2, terminal=x**2, diffusion=t, drift=t, running=t**2, nature="min"),
        0.5,
        2.5**2 + 8 / 3 / 4 + 8 / 3,
        5e-2,
    ),
    "a list with a kinked cost": (
        controlled(controls=[-1, 0, 0.5], running=-abs(a) / 2, horizon=0.5),
        1,
        1.125,
        1e-4,
    ),
    "both minimise": (
        controlled(controls=Interval(-2, 1), running=a**2, controller="min", nature="min"),
        0,
        -0.25,
        1e-4,
    ),
    "not concave in the action": (
        controlled(controls=Interval(-1, 4), drift=sp.sin(a), volatility=(1, 1), nature="min"),
        0,
        1,
        2e-2,
    ),
    "no noise": (
        problem(volatility=(0, 0), terminal=x, drift=sp.cos(x)),
        0,
        atan(sinh(1)),
        5e-2,
    ),
    "nothing moves": (
        problem(volatility=(0, 0), terminal=x * sp.cosh(x) * sp.tanh(x)),
        1,
        sinh(1),
        1e-6,
    ),
    "an action that belies its symbol": (
        problem(
            action=positive, controls=[-2], running=sp.Max(positive * (1 - sp.tanh(positive)), 0)
        ),
        0,
        0,
        1e-6,
    ),
    "a plain symbol": (problem(state=sp.Symbol("x"), terminal=sp.Symbol("x")), 1, 1, 1e-3),
    "nothing is paid": (problem(), 0, 0, 1e-6),
    "a wide state": (problem(volatility=(50, 100), terminal=abs(x)), 0, 200 * norm.pdf(0), 0.5),
    "vectors of one": (
        problem(state=[x], terminal=sp.cos(x), volatility=gsocp.Covariances([[[0.25]]])),
        [1],
        np.cos(1) * exp(-1 / 8),
        1e-3,
    ),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", KNOWN)
def test_a_known_value_is_enclosed(name):
    stated, x0, value, width = KNOWN[name]
    found = certify(stated, x0, width)
    assert found.lower <= value <= found.upper
    assert found.width <= width


@pytest.mark.parametrize(
    "stated, words",
    [
        (problem(stopping=TENT), "stopping"),
        (problem(boundaries=(gsocp.Absorb(-1, 0), None)), "boundaries"),
        (problem(events={0.5: lambda x, after: after(x) + 1}), "events"),
        (problem(state=[x, y], diffusion=[1, 1], drift=[0, 0], qv_drift=[0, 0]), "one state"),
        (problem(volatility=gsocp.Covariances([np.eye(2)]), diffusion=[[1, 1]]), "one noise"),
        (problem(action=[a, b], controls=[[0, 1], [1, 0]]), "one action"),
        (controlled(controls=[0, 1], nature="min"), "a game"),
        (
            controlled(controls=Interval(0, lambda t, x: 1 + t)),
            r"bounds that move.*Interval\(0, 1\)",
        ),
        (problem(drift=x / 10, diffusion=x), "drift is not provably defined and bounded.*log S"),
        (problem(diffusion=x), "diffusion.*log S"),
        (problem(qv_drift=1 / sp.cos(x)), "qv_drift"),
        (problem(discount=sp.sqrt(t)), "discount"),
        (problem(drift=sp.sin(1 / x)), "drift"),
        (problem(running=TENT), "running must be smooth"),
        (controlled(controls=Interval(-1, 1), running=-abs(a)), "running must be smooth"),
        (problem(terminal=sp.Piecewise((x, x > 0), (0, True))), "Piecewise.*Abs, Max and Min"),
        (problem(terminal=sp.sign(x)), "terminal holds sign"),
        (problem(terminal=sp.Heaviside(x)), "terminal holds Heaviside"),
        (problem(terminal=sp.floor(x)), "terminal holds floor"),
        (problem(terminal=sp.exp(x**2)), "terminal.*exponential growth"),
        (problem(terminal=sp.sqrt(abs(x))), "terminal.*defined"),
        (problem(terminal=sp.Min(1 / (x - 50), 1)), "terminal.*defined"),
        (problem(running=sp.log(x)), "running.*defined"),
        (problem(terminal=sp.I * x), "no rule"),
        (problem(terminal=abs(x), drift=sp.I), "drift must be real"),
        (problem(state=positive, terminal=sp.Max(positive, 0)), "declare p with real=True"),
        (problem(terminal=k * x), "terminal depends on k"),
        (problem(horizon=k), "horizon depends on k"),
        (problem(terminal=sp.exp(200 * x)), "too large"),
        (problem().numeric(), "must be a SymbolicProblem"),
    ],
)
def test_what_cannot_be_proved_is_refused_by_name(stated, words):
    with pytest.raises(GsocpError, match=words):
        certify(stated, 0)


@pytest.mark.parametrize(
    "name, value",
    [
        *(("x0", bad) for bad in (np.nan, np.inf, "0", None, [0, 1], k, sp.I)),
        *(("width", bad) for bad in (0, -1, np.nan)),
        ("seconds", 0),
    ],
)
def test_a_bad_argument_is_named(name, value):
    with pytest.raises(GsocpError, match=name):
        certify(problem(), **{"x0": 0, name: value})


def test_a_spent_budget_gives_a_wider_enclosure_and_a_warning():
    with pytest.warns(GsocpWarning, match="not 1e-09"):
        found = certify(problem(terminal=abs(x)), 0, 1e-9, seconds=0.01)
    assert 2 * norm.pdf(0) in found
    assert 1e-9 < found.width < 10


@pytest.mark.parametrize("progress, shown", [(True, True), (False, False), (None, False)])
def test_progress_is_shown_on_request(progress, shown, capsys, monkeypatch):
    monkeypatch.setattr("gsocp.symbolic._certify.tqdm", partial(tqdm, mininterval=0))  # if quick
    certify(problem(), 0, progress=progress)
    assert ("cells" in capsys.readouterr().err) == shown


def test_an_enclosure_prints_rounded_outwards():
    assert str(Enclosure(2.2976578, 2.2977381)) == "[2.297657, 2.297739]"
    assert str(Enclosure(-1234.5, -321.5)) == "[-1235, -321]"
    assert str(Enclosure(-np.inf, 1.0)) == "[-Infinity, 1]"
    rng = np.random.default_rng(0)
    for lower, width in zip(rng.normal(size=200), 10 ** rng.uniform(-14, 3, 200), strict=True):
        found = Enclosure(float(lower), float(lower + width))
        low, high = map(Decimal, str(found).strip("[]").split(", "))
        assert low <= Decimal(found.lower) < Decimal(found.upper) <= high
        assert high - low <= 1.2 * found.width
