"""Running the claims, in the order in which the paper makes its statements."""

import re
from collections.abc import Iterable, Sequence
from math import inf
from typing import NamedTuple

from gsocp._paper.claims import Claim, Verdict
from gsocp._solver import GsocpError


class Entry(NamedTuple):
    """A claim whose check has run. The fields are the keys of `gsocp verify --json`."""

    statement: str
    claim: str
    verdict: Verdict
    evidence: str
    passed: bool


def check(claim: Claim) -> Entry:
    """Run one check. One that raises has failed, and must not keep the others from running."""
    try:
        evidence, passed = claim.check()
        passed = bool(passed)
    except Exception as error:
        evidence, passed = f"the check raised {type(error).__name__}: {error}", False
    return Entry(claim.statement, claim.claim, claim.verdict, evidence, passed)


def select(claims: Iterable[Claim], names: Sequence[str] = ()) -> list[Claim]:
    """Return the claims on the named statements, or on all, in the paper's order.

    Case and spaces are ignored, and a number alone, such as "4.1", will do.
    """
    ordered = sorted(claims, key=lambda claim: _place(claim.statement))
    if not names:
        return ordered
    statements = list(dict.fromkeys(claim.statement for claim in ordered))
    wanted = set()
    # A shell splits an unquoted `Theorem 4.1` in two.
    for name in re.findall(r"[A-Za-z]+\s*\d[\d.]*|[^\s,]+", " ".join(names)) or names:
        key = _key(name)
        found = {s for s in statements if key in (_key(s), s.split()[-1])}
        if not found:
            raise GsocpError(f"no claim is about {name!r}. Try one of: {', '.join(statements)}.")
        wanted |= found
    return [claim for claim in ordered if claim.statement in wanted]


def _key(name: str) -> str:
    return "".join(name.lower().split())


def _place(statement: str) -> tuple[float, ...]:
    """Statements share one counter in each section, and Table k follows Example 5.k."""
    numbers = tuple(map(int, re.findall(r"\d+", statement)))
    return (5, *numbers, 1) if statement.startswith("Table") else numbers or (inf,)
