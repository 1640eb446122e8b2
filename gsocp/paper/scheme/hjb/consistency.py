"""From one step of the scheme to the HJB equation, for any number of states and with h."""

from dataclasses import replace
from functools import cache

import numpy as np
import sympy as sp

from gsocp import Grid, Problem, Trinomial, solve
from gsocp._core.errors import Array
from gsocp._core.model import Model
from gsocp._core.scheme import Scheme
from gsocp.paper.common.periodic import period
from gsocp.symbolic import SymbolicProblem

t, x1, x2, a, f = sp.symbols("t x_1 x_2 a f", real=True)

TWO_STATES = SymbolicProblem(
    time=t,
    state=[x1, x2],
    action=a,
    horizon=1,
    volatility=(sp.Rational(1, 2), 1),
    drift=[a / 2, sp.sin(x1)],
    diffusion=[1 + a / 2, sp.cos(x2)],
    qv_drift=[sp.cos(x1 + t), a / 2],
    running=a * sp.sin(x2),
    controls=[-1, 1],
)
TEST_FUNCTION = sp.exp(-t) * sp.sin(x1 + x2)
STEPS = (16, 64, 256, 1024)


def expansion_defects(states: int, weight_of_h: int = 2) -> list[sp.Expr]:
    """Return the mean gain's term in √Δ, and its term in Δ less the paper's operator.

    The gain is f Δ + v(Δ, X) − v(0, 0), for the general cubic polynomial v in time and state.
    """
    x, b, sigma, h = (
        sp.Matrix(sp.symbols(f"{name}:{states}", real=True)) for name in ("x", "b", "sigma", "h")
    )
    root, xi, m2 = sp.symbols("r xi m_2", real=True)
    v = sp.Add(*(sp.Dummy() * monomial for monomial in sp.itermonomials([t, *x], 3)))
    moved = sigma * xi * root + (b + h * xi**2) * root**2
    gain = f * root**2 + v.xreplace({t: root**2, **dict(zip(x, moved, strict=True))})
    terms = (sp.expand(gain.diff(root, n).subs(root, 0) / n) for n in (1, 2))
    first, second = (term.subs(xi**2, m2).subs(xi, 0) for term in terms)
    gradient = sp.Matrix([v.diff(component) for component in x])
    exposure = sigma.dot(sp.hessian(v, x) * sigma) + weight_of_h * h.dot(gradient)
    stated = v.diff(t) + f + b.dot(gradient) + m2 * exposure / 2
    return [first, sp.expand(second - stated.xreplace(dict.fromkeys([t, *x], 0)))]


def consistency_errors(equation: SymbolicProblem = TWO_STATES) -> Array:
    """How far (one step − φ) / Δ is from the HJB operator of `equation`, for each of `STEPS`.

    The step is always that of `TWO_STATES`, and φ is `TEST_FUNCTION`, at t = 0 on a torus.
    """
    x = np.reshape(np.meshgrid(period(24), period(24)), (2, -1))
    phi = TWO_STATES.function(TEST_FUNCTION)
    operator = equation.function(equation.residual(TEST_FUNCTION))(0, x)
    model = Model(TWO_STATES.numeric(), [0, 0])

    def error(scheme: Scheme) -> float:
        stepped = scheme.step(0.0, x, lambda y: phi(scheme.dt, y))
        return float(abs((stepped - phi(0, x)) / scheme.dt - operator).max())

    return np.array([error(Scheme(model, n, Trinomial())) for n in STEPS])


@cache
def betting(steps: int) -> tuple[float, float]:
    """The value of Σ a_n ΔB_n with a_n = ±1 chosen before ΔB_n, and chosen after it."""
    bet = Problem(
        horizon=1.0,
        volatility=(0.5, 1.0),
        diffusion=lambda t, x, a: a,
        terminal=lambda x: x,
        controls=[-1.0, 1.0],
    )
    one_peek = replace(bet, horizon=1 / steps, terminal=abs)
    before = solve(bet, 0, steps, family=Trinomial(), grid=Grid(steps**-0.5))
    after = solve(one_peek, 0, 1, family=Trinomial())
    return before.value, steps * after.value
