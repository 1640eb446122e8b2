"""Claims about which faults in a solver the paper's tables would reveal."""

from collections.abc import Collection, Mapping
from functools import partial

from gsocp import solve
from gsocp._core.rates import fitted_rate
from gsocp.paper.common.claim import Claim, Outcome, Verdict
from gsocp.paper.examples.blind_spots import detectors
from gsocp.paper.examples.blind_spots.faults import FAULTS, Fault, no_fault, planted
from gsocp.paper.printed import STEPS, TABLE_1_TR

_IN_VOLATILITY = tuple(name for name in FAULTS if "volatilit" in name)
_NOT_IN_NOISE = ("min for max over a", "b dropped", "f without Δ", "next time in all")
_IN_NOISE = tuple(name for name in FAULTS if name not in _NOT_IN_NOISE)
_BEYOND_HEAT = tuple(name for name in FAULTS if name not in (*_IN_VOLATILITY, "Δ for √Δ"))


_UNSEEN = 0.01  # a relative change in the errors that no reader of a table would question


def table_is_blind(number: int, names: Collection[str], witness: str) -> Outcome:
    """Check that the named faults leave the first two columns of a table as they are.

    That would also hold if planting did nothing, so the fault `witness` has to move them.
    """
    errors = partial(detectors.table_errors, number=number, steps=STEPS[:2])
    sound = errors(solve)
    moved = {n: abs(errors(planted(FAULTS[n])) / sound - 1).max() for n in (*names, witness)}
    unseen = sum(bool(moved[name] < _UNSEEN) for name in names)
    return Outcome(
        f"Planted in the solver, {unseen} of {len(names)} such faults move the errors for "
        f"N = {STEPS[0]} and {STEPS[1]} by less than {_UNSEEN:.0%}. A fault of another kind, "
        f'"{witness}", planted in the same way, moves them by {moved[witness]:.1e} times their '
        "size.",
        unseen == len(names) and bool(moved[witness] > _UNSEEN),
    )


def linear_equation_passes(name: str = "high volatility ignored") -> Outcome:
    """Check that a faulty solver gives nearly the TR row of Table 1, and nearly its rate."""
    errors = detectors.table_errors(planted(FAULTS[name]), 1)[0]
    distance, order = abs(errors / TABLE_1_TR.errors - 1).max(), fitted_rate(STEPS, errors)
    return Outcome(
        f'With the fault "{name}", the five trinomial errors of Example 5.1 are within '
        f"{distance:.1%} of the printed ones, and fall at a fitted order of {order:.2f}.",
        bool(distance < 0.05 and order > detectors.LEAST_ORDER),
    )


def all_are_caught(faults: Mapping[str, Fault] = FAULTS, sound: Fault = no_fault) -> Outcome:
    """Check that our own checks object to every fault, and not to the solver as it is."""
    findings = [detectors.examine(fault) for fault in faults.values()]
    caught, by_order = sum(f.caught for f in findings), sum(bool(f.slow) for f in findings)
    passes = not detectors.examine(sound).caught
    return Outcome(
        f"The checks object to {caught} of {len(faults)} planted faults. For {by_order} of them a "
        f"manufactured solution converges at an order below {detectors.LEAST_ORDER}; the others "
        f"that are caught differ from the literal tree. With no fault the solver "
        f"{'passes' if passes else 'fails'}.",
        caught == len(faults) and passes,
    )


_claim = partial(Claim, verdict=Verdict.SUPPORTED, page="examples/blind_spots#what-the-tables-show")

CLAIMS = (
    _claim(
        statement="Table 1",
        claim="Example 5.1 has no b, h, f or control, so by construction the table cannot see "
        "faults in them or in the time argument, nor those in sigma that leave its square at 1.",
        check=partial(table_is_blind, 1, _BEYOND_HEAT, "low volatility ignored"),
    ),
    _claim(
        statement="Table 1",
        claim="A solver that ignores the high volatility, and so solves a linear equation, gives "
        "nearly the TR row.",
        check=linear_equation_passes,
    ),
    _claim(
        statement="Table 2",
        claim="The value is affine in x and h = 0, so the table cannot see faults in the "
        "volatilities, sigma or h.",
        check=partial(table_is_blind, 2, _IN_NOISE, "b dropped"),
    ),
    _claim(
        statement="Table 3",
        claim="As v = x and h = 0, the table, on our fitted grid, misses the faults that we "
        "planted in the volatilities, sigma or h.",
        check=partial(table_is_blind, 3, _IN_NOISE, "b dropped"),
    ),
    _claim(
        statement="Table 3",
        claim="Manufactured solutions and the literal tree catch every fault that we planted, "
        "including those that Tables 1 to 3 all miss.",
        page="examples/blind_spots#what-our-checks-show",
        check=all_are_caught,
    ),
)
