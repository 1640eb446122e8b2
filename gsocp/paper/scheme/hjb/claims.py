"""Claims about the control problem of Definition 3.1 and its HJB equation."""

from collections.abc import Callable

from gsocp._core.rates import fitted_rate
from gsocp.paper.common.claim import Claim, Outcome, Verdict
from gsocp.paper.scheme.hjb import consistency
from gsocp.symbolic import SymbolicProblem


def peeking_pays(betting: Callable[[int], tuple[float, float]] = consistency.betting) -> Outcome:
    """Illustrate why a control must be adapted."""
    (fair, few), (still_fair, many) = betting(16), betting(256)
    adapted = max(abs(fair), abs(still_fair)) < 1e-9
    return Outcome(
        f"Bets of 1 or -1 on each increment of B are worth {max(abs(fair), abs(still_fair)):.3f} "
        f"if placed before it. Placed after it, they are worth {few:.1f} with 16 steps and "
        f"{many:.1f} with 256, and so grow without limit.",
        adapted and many > 3 * few > 0,
    )


def one_step_expansion(weight_of_h: int = 2) -> Outcome:
    """Compare the expansion of one step with the paper's F, in symbols."""
    left = [
        sum(defect != 0 for defect in consistency.expansion_defects(states, weight_of_h))
        for states in (1, 2, 3)
    ]
    return Outcome(
        "sympy expands the mean gain of one step for a general cubic v, with one, two and "
        f"three states. Of its six terms in sqrt(Delta) and Delta, {sum(left) or 'none'} differ "
        "from 0 and from v_t + f + b.Dv + E[xi^2] H / 2 respectively.",
        not any(left),
    )


def step_is_consistent(equation: SymbolicProblem = consistency.TWO_STATES) -> Outcome:
    """Check that the solver's step tends to the HJB operator, with two states and h."""
    errors = consistency.consistency_errors(equation)
    rate = fitted_rate(consistency.STEPS, errors)
    return Outcome(
        "On the function exp(-t) sin(x1 + x2), the solver's gain per unit of time is within "
        f"{errors[-1]:.4f} of the HJB operator at Delta = 1/{consistency.STEPS[-1]}. From Delta = "
        f"1/{consistency.STEPS[0]} the distance falls at a fitted order of {rate:.1f}.",
        bool(rate > 0.9 and errors[-1] < 0.01),
    )


CLAIMS = (
    Claim(
        statement="Definition 3.1",
        claim="An admissible control takes values in a compact set and does not see the future.",
        verdict=Verdict.CITED,
        page="scheme/hjb#the-problem",
        check=peeking_pays,
    ),
    Claim(
        statement="Definition 3.1",
        claim="HJB equation of (3.1)-(3.2): to first order in Delta, one step with h and one, two "
        "or three states gives the operator in the paper's introduction.",
        verdict=Verdict.PROVED,
        page="scheme/hjb#from-one-step-to-the-equation",
        check=one_step_expansion,
    ),
    Claim(
        statement="Definition 3.1",
        claim="HJB equation of (3.1)-(3.2): the solver's step tends to that operator, with two "
        "states, h and a control in the diffusion.",
        verdict=Verdict.SUPPORTED,
        page="scheme/hjb#the-same-limit-in-numbers",
        check=step_is_consistent,
    ),
)
