"""Every claim holds, and every check behind one can fail.

A negative control runs a check on a wrong formula, exponent or weight, and returns its outcome.
Every claim needs one that is a near miss: a single small slip, such as a number a few per cent off,
an order off by a tenth or so, the next whole number, or one term left out. A gross fault would be
caught even by a check that is too loose. Where a claim is a bound with room to spare, the near miss
lies just beyond what is measured.

Each chapter's test module lists these in `NEAR_MISSES`, and any other controls in `CONTROLS`. To
run all that concerns one chapter, name it: `pytest tests/paper -k shaking`.
"""

import json
import re
import sys
from collections import Counter
from dataclasses import fields, is_dataclass, replace
from functools import cache
from importlib import import_module

import pytest

from gsocp._cli import main
from gsocp.paper import ledger
from gsocp.paper.claims import CLAIMS, Outcome


def gather(listing):
    found = {}
    for chapter in dict.fromkeys(claim.page.partition("#")[0] for claim in CLAIMS):
        module = import_module("." + chapter.replace("/", ".test_"), __package__)
        for name, control in getattr(module, listing, {}).items():
            found[f"{chapter}: {name}"] = control
    return found


NEAR_MISSES = gather("NEAR_MISSES")
CONTROLS = NEAR_MISSES | gather("CONTROLS")
# Each check runs once, for its own test or for `gsocp verify`, whichever comes first.
RUN_ONCE = tuple(replace(claim, check=cache(claim.check)) for claim in CLAIMS)


@pytest.mark.parametrize("claim", RUN_ONCE, ids=lambda claim: claim.page)
def test_the_claim_holds(claim):
    evidence, passed = claim.check()
    assert passed is True, evidence
    assert re.fullmatch(r"([A-Z]|sympy).*\.", evidence), "the evidence must be whole sentences"


@pytest.mark.parametrize("name", CONTROLS)
def test_a_wrong_input_is_rejected(name):
    evidence, passed = CONTROLS[name]()
    assert passed is False, evidence


class Reached(Exception):
    pass


def called(check):
    """The checking function that a claim or a control calls, and its arguments, left unrun."""

    def stop(frame, event, _):
        function = frame.f_globals.get(frame.f_code.co_name)
        if event == "call" and getattr(function, "__annotations__", {}).get("return") is Outcome:
            names = frame.f_code.co_varnames[: frame.f_code.co_argcount]
            raise Reached(frame.f_code, [frame.f_locals[name] for name in names])

    previous = sys.getprofile()
    try:
        sys.setprofile(stop)
        check()
    except Reached as reached:
        return reached.args
    finally:
        sys.setprofile(previous)
    raise AssertionError(f"{check} calls no checking function")


def same_case(ours, theirs):
    """Whether two arguments name one scheme, table or example; a control may alter one field."""
    if is_dataclass(ours):
        return sum(getattr(ours, f.name) != getattr(theirs, f.name) for f in fields(ours)) <= 1
    return ours == theirs


def uncontrolled(controls):
    """The claims with no control. Where claims share a function, its first argument tells which."""
    claims = [(claim, *called(claim.check)) for claim in CLAIMS]
    uses = Counter(function for _, function, _ in claims)
    calls = [called(control) for control in controls]
    return [
        claim
        for claim, function, ours in claims
        if not any(
            other is function and (uses[function] == 1 or same_case(ours[0], theirs[0]))
            for other, theirs in calls
        )
    ]


def test_every_claim_has_a_near_miss():
    assert uncontrolled(NEAR_MISSES.values()) == []


@pytest.mark.parametrize(
    ("missing", "statement"),
    [
        ("scheme/main_theorem: rate 0.17", "Theorem 4.1"),
        ("scheme/shaking: Euler: one shake in time left out", "Proposition 3.4"),
        ("examples/heat: seven nodes for eight", "Table 1"),
    ],
)
def test_a_missing_control_is_noticed(missing, statement):
    bare = uncontrolled([control for name, control in NEAR_MISSES.items() if name != missing])
    assert [claim.statement for claim in bare] == [statement]


def test_verify_passes_every_claim_with_the_documented_keys(capsys, monkeypatch):
    monkeypatch.setattr("gsocp.paper.claims.CLAIMS", RUN_ONCE)
    status = main(["verify", "--json"])
    entries = json.loads(capsys.readouterr().out)
    assert [entry for entry in entries if entry["passed"] is not True] == []
    assert status == 0
    assert [entry["claim"] for entry in entries] == [c.claim for c in ledger.select(CLAIMS)]
    assert {tuple(entry) for entry in entries} == {
        ("statement", "claim", "verdict", "evidence", "passed")
    }
    assert {entry["verdict"] for entry in entries} == {
        *("proved", "supported", "corrected", "repaired", "cited", "reproduced", "explained")
    }
    assert all(entry["evidence"] for entry in entries)
