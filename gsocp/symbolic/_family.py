"""`check_family`: the conditions of Theorem 4.1 on a family Θ, and the rate that they give."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from textwrap import fill
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.logic import fuzzy_and, fuzzy_not, fuzzy_or

from gsocp.symbolic._family_input import Reader
from gsocp.symbolic._index import Index
from gsocp.symbolic._laws import Law
from gsocp.symbolic._taylor import guaranteed_rate

_ROUNDING = sp.Rational(1, 10**9)
_PART_TWO = ("third moment zero", "fourth moment bounded")


class Finding(NamedTuple):
    """Whether a condition holds (None if that cannot be decided), and the reason if any."""

    holds: bool | None
    reason: str = ""


@dataclass(frozen=True, repr=False)
class FamilyReport:
    """The result of `check_family`. It prints as a list of findings."""

    _findings: dict[str, Finding]

    @property
    def conditions(self) -> dict[str, bool | None]:
        """Each condition by name: True, False, or None if it cannot be decided."""
        return {name: finding.holds for name, finding in self._findings.items()}

    @property
    def rate(self) -> sp.Rational | None:
        """The order in Δ that the conditions shown to hold guarantee, or None."""
        return self._rate(undecided=False)

    def _rate(self, undecided: bool) -> sp.Rational | None:
        unmet = {n for n, ok in self.conditions.items() if not (undecided if ok is None else ok)}
        return guaranteed_rate(not unmet) if unmet <= set(_PART_TWO) else None

    def __repr__(self) -> str:
        words = {True: "holds", False: "FAILS", None: "undecided"}
        lines = []
        for name, (holds, reason) in self._findings.items():
            lines.append(f"{words[holds]:<10}{name}")
            if reason:
                lines.append(fill(reason, 72, initial_indent=" " * 12, subsequent_indent=" " * 12))
        lines.append(f"Theorem 4.1 gives {f'the rate {self.rate}' if self.rate else 'no rate'}.")
        if (hoped := self._rate(undecided=True)) != self.rate:
            lines.append(f"It gives {hoped} where the undecided conditions hold.")
        return "\n".join(lines)


def check_family(family: Any, volatility: Any = None, *, index: Any = None) -> FamilyReport:
    """Check a family Θ against the conditions of Theorem 4.1, and find the rate that it gets.

    The rate is 1/6 for probability laws with mean zero, the right range of variances and bounded
    third absolute moments. It is 1/4 if also the third moments vanish and the fourth are bounded.
    The control problem must meet (H1) and (H2), which is not checked here.

    Symbols are real, and a condition holds only if it does for all values that their assumptions
    allow. Equalities are exact, or good to 1e-9 relative if any input is a float.

    Args:
        family: A list of ``(points, weights)`` pairs, in numbers or sympy expressions; or a
            `gsocp.Family`, `gsocp.Trinomial` or `gsocp.GaussHermite`.
        volatility: The ``(low, high)`` that the variances must span. A Trinomial or GaussHermite
            needs it; otherwise the default accepts any bounded range.
        index: A symbol and a sympy set, such as ``(k, sympy.S.Naturals)`` or
            ``(p, sympy.Interval.open(0, 1))``. Θ then holds the laws for every value in the set,
            and the moments must be bounded over all of them.

    Returns:
        A report that prints each finding with its reason. Its ``rate`` is a sympy Rational, or
        None; its ``conditions`` maps each condition's name to True, False or None (undecided).
    """
    reader = Reader(index)
    ends = reader.volatility(volatility)
    laws = reader.laws(family, ends)
    judge = _Judge(laws, reader.index, reader.rounded)
    findings = {
        "weights non-negative": judge.probabilities(),
        "weights sum to 1": judge.moment_equals(0, 1, "the sum"),
        "mean zero": judge.moment_equals(1, 0, "the mean"),
        "variances span the range": judge.variances(ends),
        "third moment bounded": judge.moment_bounded(3),
        "third moment zero": judge.moment_equals(3, 0, "the third moment"),
        "fourth moment bounded": judge.moment_bounded(4),
    }
    return FamilyReport(findings)


@dataclass(frozen=True)
class _Judge:
    laws: Sequence[Law]
    index: Index | None
    rounded: bool

    def probabilities(self) -> Finding:
        weights = [w for law in self.laws for w in law.weights]
        squares = [p**2 for law in self.laws for p in law.points if not p.is_real]
        return _worst(
            Finding(self._throughout(value, _nonnegative), f"{self._show(value)} must be >= 0")
            for value in dict.fromkeys(weights + squares)
        )

    def moment_equals(self, order: int, target: int, name: str) -> Finding:
        def judge(law: Law) -> Finding:
            value, scale = law.moment(order), sp.Add(*map(abs, law.terms(order)))
            one = self.index.sample if self.index else sp.sympify
            holds = self._equal(one(value), target, one(scale))
            if self.index and holds is not False:
                holds = self._throughout(value, lambda v: self._equal(v, target, scale))
            return Finding(holds, f"{name} is {self._show(value)}")

        return _worst(map(judge, self.laws))

    def moment_bounded(self, order: int) -> Finding:
        # The absolute moment is bounded just when the share of each point is.
        shares = dict.fromkeys(term for law in self.laws for term in law.terms(order))
        if self.index is None:
            return Finding(True)
        return _worst(
            Finding(
                self._throughout(share, _finite) if share.has(self.index.symbol) else True,
                f"needs a bound on |{self._show(share)}| over all {self.index.symbol}",
            )
            for share in map(sp.simplify, shares)
        )

    def variances(self, ends: tuple[sp.Expr, sp.Expr] | None) -> Finding:
        variances = list(dict.fromkeys(law.moment(2) for law in self.laws))
        ranges = [self._extremes(variance) for variance in variances]
        values = list(dict.fromkeys(v for found in ranges for v in found or ()))
        if None in ranges:
            return Finding(None, f"the range of {self._list(variances)} is not known")
        if values and all(v.is_number and v.is_extended_real for v in values):
            values = list(dict.fromkeys([min(values), max(values)]))
        found = f"they reach {self._list(values)}"
        if ends is None:
            return Finding(fuzzy_and(map(_finite, values)) if self.index else True, found)
        least, most = ends[0] ** 2, ends[1] ** 2
        at_least, at_most = ([self._equal(v, end, most) for v in values] for end in (least, most))
        inside = (
            low or high or _nonnegative((v - least) * (most - v))
            for v, low, high in zip(values, at_least, at_most, strict=True)
        )
        holds = fuzzy_and([fuzzy_or(at_least), fuzzy_or(at_most), *inside])
        needed = f"; needed: from {self._show(least)} to {self._show(most)}"
        return Finding(holds, found if holds else found + needed)

    def _extremes(self, value: sp.Expr) -> list[sp.Expr] | None:
        return [value] if self.index is None else self.index.extremes(value)

    def _throughout(self, value: sp.Expr, test: Callable[[sp.Expr], bool | None]) -> bool | None:
        """Apply a test that passes on an interval of values to all members of the family."""
        if test is not _finite and (answer := test(value)) is not None:
            return answer
        extremes = self._extremes(value)
        return None if extremes is None else fuzzy_and(map(test, extremes))

    def _equal(self, value: sp.Expr, target: sp.Expr, scale: sp.Expr) -> bool | None:
        gap = sp.simplify(value - target)
        if gap.has(sp.nan, sp.zoo):
            return None
        if gap == 0 or not self.rounded or scale == 0:
            return gap.is_zero
        relative = sp.simplify(abs(gap) / scale)
        return bool(relative <= _ROUNDING) if relative.is_number else None

    def _show(self, value: sp.Expr) -> str:
        fractions = (r for r in value.atoms(sp.Rational) if self.rounded and r.q > 2)
        return sp.sstr(value.xreplace({r: sp.Float(r, 10) for r in fractions}), full_prec=False)

    def _list(self, values: Iterable[sp.Expr]) -> str:
        return " and ".join(map(self._show, values))


def _nonnegative(value: sp.Expr) -> bool | None:
    answer = value.is_extended_nonnegative
    return sp.factor(sp.simplify(value)).is_extended_nonnegative if answer is None else answer


def _finite(value: sp.Expr) -> bool | None:
    return fuzzy_not(value.is_infinite) if value.has(sp.oo, -sp.oo, sp.zoo) else True


def _worst(findings: Iterable[Finding]) -> Finding:
    """Return the first failure, or else what is undecided."""
    unmet = [finding for finding in dict.fromkeys(findings) if not finding.holds]
    if not unmet:
        return Finding(True)
    failures = (finding for finding in unmet if finding.holds is False)
    return next(failures, Finding(None, "; ".join(finding.reason for finding in unmet)))
