"""Explicit constants in Theorem 4.1 for the G-heat equation, and how far they could fall.

With M_p the largest absolute moment of order p, and an L-Lipschitz payoff, the chapter proves

    |v − v̂| ≤ c_p L (T M_p)^(1/p) Δ^(1/2 − 1/p),

for p = 3, and for p = 4 if the third moments are zero.
"""

from collections.abc import Mapping
from functools import cache

import numpy as np
import sympy as sp

from gsocp import Problem
from gsocp._core.errors import Array
from gsocp.paper.beyond.rates import cases
from gsocp.paper.beyond.rates.exact_waves import Profile, wave_value
from gsocp.paper.common.claim import Claim, Outcome, Verdict

STATED = {3: 1.74, 4: 2.81}  # c_p, rounded up
FLOORS = {3: 0.60, 4: 0.54}  # no smaller c_p can hold


def mean_shift(boxes: int) -> sp.Expr:
    """Return E|Y|, where Y is the sum of so many independent uniform variables on (−1/2, 1/2)."""
    y, end = sp.Symbol("y", real=True), sp.Rational(boxes, 2)
    density = sp.bspline_basis(boxes - 1, tuple(k - end for k in range(boxes + 1)), 0, y)
    return 2 * sp.integrate(y * density, (y, 0, end))


def _normal_moment(order: int) -> sp.Expr:
    z = sp.Symbol("z", positive=True)
    return sp.integrate(z**order * sp.exp(-(z**2) / 2), (z, 0, sp.oo)) * sp.sqrt(2 / sp.pi)


def _least(total: sp.Expr, *widths: sp.Symbol) -> sp.Expr:
    """Minimise a sum of powers, which is convex in the logarithms of the widths."""
    for width in widths:
        (best,) = sp.solve(total.diff(width), width)
        total = total.subs(width, best)
    return total


@cache
def derived() -> dict[int, sp.Expr]:
    """Return c_3 and c_4: the least totals of the proof's costs, when L = T M_p Δ^(p/2 − 1) = 1."""
    epsilon, tau = sp.symbols("epsilon tau", positive=True)
    shift = {p: 2 * mean_shift(p - 1) * epsilon for p in (3, 4)}
    taylor = {p: (2 / epsilon) ** (p - 1) / sp.factorial(p) for p in (3, 4)}
    either_side = {
        p: _least(shift[p] + taylor[p] * (1 + _normal_moment(p)), epsilon) for p in (3, 4)
    }
    in_time = 4 * tau / 3 + 1 / (tau * epsilon**2)
    from_below = _least(shift[4] + taylor[4] + in_time, tau, epsilon)
    return {3: either_side[3], 4: sp.Max(either_side[4], from_below)}


@cache
def share(case: cases.Case, steps: int, order: int) -> float:
    """Return the largest error over L (T M_p)^(1/p) Δ^(1/2 − 1/p), which c_p must exceed."""
    scale = case.lipschitz * (case.moment(order) * steps ** (1 - order / 2)) ** (1 / order)
    return case.errors(steps).overall / scale


@cache
def sawtooth(steps: int, jump: float = 1.0) -> cases.Case:
    """Return the distance to the integers as a payoff, with volatilities 0 to 1/2 and rare jumps.

    Jumps of length 1 never leave the integers, so from 0 the scheme earns nothing.
    """
    tent = Profile((np.pi / 2,))

    def exact(t: float, x: Array) -> Array:
        scaled_time = 1 - (np.pi / 2) ** 2 * (1 - t)
        return 1 / 2 + wave_value(tent, 0, 1, scaled_time, np.pi * (x - 1 / 2)) / np.pi

    width = jump * np.sqrt(steps)
    moving = 1 / (2 * width) ** 2
    return cases.Case(
        problem=Problem(horizon=1, volatility=(0, 1 / 2), terminal=lambda x: abs(x - np.round(x))),
        laws=[[(0, 1)], [(-width, moving / 2), (0, 1 - moving), (width, moving / 2)]],
        exact=exact,
        region=(-1, 1),
        power=0,
    )


def constants_are_derived(stated: Mapping[int, float] = STATED) -> Outcome:
    """Check that the stated constants are the exact ones, rounded up."""
    exact = derived()
    return Outcome(
        f"sympy integrates the kernels and the normal moments, and minimises the proof's costs "
        f"over the widths. That gives {float(exact[3]):.4f} for part (i) and "
        f"{float(exact[4]):.4f} for part (ii).",
        all(sp.ceiling(100 * exact[p]) == round(100 * stated[p]) for p in stated),
    )


def bounds_hold(stated: Mapping[int, float] = STATED) -> Outcome:
    """Compare the bounds with true errors, on every problem that we can solve exactly."""
    fixed = [*cases.waves().values(), cases.RIPPLES]
    runs = [(case, n) for n in (1, 4, 64) for case in (*fixed, sawtooth(n))]
    unskewed = [
        (case, n)
        for case, n in runs
        if all(abs(sum(chance * point**3 for point, chance in law)) < 1e-12 for law in case.laws)
    ]
    used = {
        p: max(share(case, n, p) for case, n in chosen) / stated[p]
        for p, chosen in ((3, runs), (4, unskewed))
    }
    return Outcome(
        f"On {len(fixed) + 1} problems with exact solutions, with 1, 4 and 64 steps, the largest "
        f"error reaches {used[3]:.0%} of bound (i). Where the third moments are zero it reaches "
        f"{used[4]:.0%} of bound (ii).",
        bool(max(used.values()) <= 1),
    )


def constants_have_floors(jump: float = 1.0) -> Outcome:
    """Check that the sawtooth needs constants above `FLOORS`, however many steps are taken."""
    needed = {p: min(share(sawtooth(n, jump), n, p) for n in (4, 64, 1024)) for p in FLOORS}
    return Outcome(
        "With the distance to the integers as payoff and a law that jumps from integer to integer, "
        f"the solver's error with 4, 64 and 1024 steps needs a constant of {needed[3]:.3f} in part "
        f"(i) and {needed[4]:.3f} in part (ii).",
        all(needed[p] > FLOORS[p] for p in FLOORS),
    )


CLAIMS = (
    Claim(
        statement="Theorem 4.1",
        claim="Our own addition, for the G-heat equation: the integrals and the optimisation in "
        f"the book's proof give the constants {STATED[3]} in part (i) and {STATED[4]} in part "
        "(ii). The inequalities that lead to them are argued on the page, and not by machine.",
        verdict=Verdict.PROVED,
        page="beyond/constant#adding-up",
        check=constants_are_derived,
    ),
    Claim(
        statement="Theorem 4.1",
        claim="Our own addition: for the G-heat equation with an L-Lipschitz payoff, the error is "
        f"at most {STATED[3]} L (T M3)^(1/3) Delta^(1/6), and with zero third moments at most "
        f"{STATED[4]} L (T M4)^(1/4) Delta^(1/4), where M3 and M4 bound the absolute moments.",
        verdict=Verdict.SUPPORTED,
        page="beyond/constant#the-bound-beside-the-true-errors",
        check=bounds_hold,
    ),
    Claim(
        statement="Theorem 4.1",
        claim=f"Our own addition: those two constants cannot be lowered to {FLOORS[3]:.2f} and "
        f"{FLOORS[4]:.2f}, even for a large number of steps.",
        verdict=Verdict.SUPPORTED,
        page="beyond/constant#how-much-room-is-left",
        check=constants_have_floors,
    ),
)
