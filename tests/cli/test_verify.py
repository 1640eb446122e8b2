"""`gsocp verify`, on stand-in claims and on one statement of the real ledger."""

import json
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from gsocp._cli import main
from gsocp.paper import claims
from gsocp.paper.claims import Claim, Outcome, Verdict

IN_ORDER = [
    "Definition 2.1",
    "Theorem 2.7",
    "Proposition 3.4",
    "Example 3.6",
    "Proposition 3.9",
    "Theorem 4.1",
    "Example 5.1",
    "Table 1",
    "Example 5.2",
    "Table 2",
]


def stand_in(statement, check=lambda: Outcome("it held", True), claim="It holds."):
    return Claim(statement=statement, claim=claim, verdict=Verdict.PROVED, page="", check=check)


def interrupt():
    raise KeyboardInterrupt


@pytest.fixture
def verify(monkeypatch, capsys):
    def run(ledger, *arguments):
        monkeypatch.setattr(claims, "CLAIMS", tuple(ledger))
        return main(["verify", *arguments]), *capsys.readouterr()

    return run


def test_claims_follow_the_paper_and_keep_their_order_within_a_statement(verify):
    ledger = [stand_in(name, claim=text) for text in "BA" for name in sorted(IN_ORDER)]
    status, out, _ = verify(ledger, "--json")
    assert status == 0
    listed = [(entry["statement"], entry["claim"]) for entry in json.loads(out)]
    assert listed == [(name, text) for name in IN_ORDER for text in "BA"]


def test_json_has_the_documented_keys_and_takes_a_numpy_boolean(verify):
    status, out, _ = verify([stand_in("Table 2", lambda: Outcome("off", np.False_))], "--json")
    assert status == 1
    assert json.loads(out) == [
        {
            "statement": "Table 2",
            "claim": "It holds.",
            "verdict": "proved",
            "evidence": "off",
            "passed": False,
        }
    ]


def test_a_failed_claim_shows_no_verdict(verify):
    status, out, _ = verify([stand_in("Table 2", lambda: Outcome("off by 3%", False))])
    assert status == 1
    assert "proved" not in out
    assert "off by 3%" in out
    assert "NO VERDICT" in out
    assert "STANDS" not in out
    assert out.endswith("0 of 1 checks passed.\nFAILED: Table 2.\n")


@pytest.mark.parametrize(
    ("check", "cause"),
    [(lambda: 1 / 0, "ZeroDivisionError: division by zero"), (lambda: None, "TypeError")],
)
def test_a_check_that_raises_fails_with_its_cause_and_the_rest_still_run(verify, check, cause):
    status, out, _ = verify([stand_in("Theorem 4.1", check), stand_in("Table 1")])
    assert status == 1
    assert cause in out
    assert out.endswith("1 of 2 checks passed: 1 proved.\nFAILED: Theorem 4.1.\n")


def test_the_summary_gives_each_statement_one_verdict(verify):
    false = replace(stand_in("Theorem 3.2"), verdict=Verdict.CORRECTED)
    misprint = replace(false, statement="Example 5.1", misprint=True)
    _, out, _ = verify([stand_in("Theorem 3.2"), false, misprint, stand_in("Remark 4.2")])
    summary = out.split("Summary\n")[1]
    assert re.findall(r"^  (\w+ [\d.]+) ", summary, re.MULTILINE) == [
        "Theorem 3.2",
        "Remark 4.2",
        "Example 5.1",
    ]
    verdicts = re.findall(r"^ +([A-Z; ]{4,})\.", summary, re.MULTILINE)
    assert verdicts == ["FALSE AS PRINTED", "STANDS", "STANDS; MISPRINT"]


def test_long_text_fits_80_columns_and_loses_nothing(verify):
    text = "the error is below 1e-12 and " * 20
    _, out, _ = verify([stand_in("Table 1", lambda: Outcome("x" * 200, True), text)])
    assert max(map(len, out.splitlines())) <= 80
    assert text in " ".join(out.split())


@pytest.mark.parametrize(
    ("names", "chosen"),
    [
        (["Theorem 4.1"], ["Theorem 4.1"]),
        (["theorem", "4.1"], ["Theorem 4.1"]),
        (["table2", "3.6", "Example 3.6"], ["Example 3.6", "Table 2"]),
        (["Table 1, Example 5.1"], ["Example 5.1", "Table 1"]),
    ],
)
def test_statements_are_selected_by_name_or_number(verify, names, chosen):
    _, out, _ = verify(map(stand_in, IN_ORDER), "--json", *names)
    assert [entry["statement"] for entry in json.loads(out)] == chosen


@pytest.mark.parametrize("name", ["Theorem 9.9", "Lemma 4.1", "Theorem", "4", ""])
def test_an_unknown_statement_is_refused_before_any_check(verify, name):
    status, out, err = verify([stand_in("Theorem 4.1", interrupt)], name)
    assert (status, out) == (2, "")
    assert err == f"gsocp: no claim is about {name!r}. Try one of: Theorem 4.1.\n"


def test_ctrl_c_stops_the_run_and_leaves_no_half_json(verify):
    ledger = [stand_in("Table 1"), stand_in("Table 2", interrupt)]
    assert verify(ledger, "--json") == (130, "", "gsocp: interrupted\n")


def test_the_real_ledger_from_a_shell():
    command = [sys.executable, "-m", "gsocp", "verify", "--json", "Example 3.6"]
    entries = json.loads(subprocess.check_output(command))
    assert {(entry["statement"], entry["passed"]) for entry in entries} == {("Example 3.6", True)}
