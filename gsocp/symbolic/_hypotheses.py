"""Hypotheses (H1) and (H2) of Theorem 4.1, condition by condition."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy.core.logic import fuzzy_and

from gsocp.symbolic._bounds import Domain

_CONCLUSIONS = {
    True: "Theorem 4.1 covers this problem.",
    False: "Theorem 4.1 does not cover this problem as stated.",
    None: "Theorem 4.1 covers this problem if the undecided conditions hold.",
}


@dataclass(frozen=True, repr=False)
class HypothesisReport:
    """The result of `SymbolicProblem.check_hypotheses`. It prints what is not shown to hold."""

    conditions: dict[str, bool | None]

    @classmethod
    def of(
        cls, formulas: Mapping[str, Sequence[sp.Expr]], domain: Domain, setting: Mapping[str, bool]
    ) -> "HypothesisReport":
        conditions: dict[str, bool | None] = {}
        for name, parts in formulas.items():
            if name != "terminal":
                conditions[f"{name} bounded"] = fuzzy_and(map(domain.bounded, parts))
            conditions[f"{name} Lipschitz"] = fuzzy_and(map(domain.lipschitz, parts))
        return cls({**conditions, **setting})

    @property
    def holds(self) -> bool | None:
        """False if a condition fails, None if none fails but one is undecided, else True."""
        return fuzzy_and(self.conditions.values())

    def __repr__(self) -> str:
        unmet = [
            f"{'undecided' if holds is None else 'FAILS':<10}{name}"
            for name, holds in self.conditions.items()
            if not holds
        ]
        tally = f"{len(self.conditions) - len(unmet)} of {len(self.conditions)} conditions hold."
        return "\n".join([tally, *unmet, _CONCLUSIONS[self.holds]])
