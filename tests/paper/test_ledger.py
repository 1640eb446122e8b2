"""The ledger covers the paper, and the book shows what the claims say."""

import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import nbformat
import pytest

from gsocp import GsocpError
from gsocp.paper import ledger, ledger_text, statements
from gsocp.paper.claims import CLAIMS, Outcome, Verdict
from gsocp.paper.common.claim import Fault

BOOK = Path(__file__).resolve().parents[2] / "book"

# As the preprint has them, in its order.
STATEMENTS = [
    *(f"Definition 2.{k}" for k in range(1, 7)),
    *("Theorem 2.7", "Proposition 2.8"),
    *("Definition 3.1", "Theorem 3.2", "Proposition 3.3", "Proposition 3.4", "Remark 3.5"),
    *("Example 3.6", "Example 3.7", "Proposition 3.8", "Proposition 3.9"),
    *("Theorem 4.1", "Remark 4.2"),
    *("Example 5.1", "Table 1", "Example 5.2", "Table 2", "Example 5.3", "Table 3"),
]
HEADINGS = {
    Fault.FALSE: "False statements",
    Fault.UNSTATED: "Unstated hypotheses",
    Fault.GAP: "Gaps in the proofs",
    Fault.MISPRINT: "Misprints",
}


def each(claims):
    return pytest.mark.parametrize("claim", claims, ids=lambda claim: claim.statement)


@cache
def cells(page):
    return nbformat.read(BOOK / f"{page}.ipynb", as_version=4).cells


def prose(page):
    return "\n\n".join(cell.source for cell in cells(page) if cell.cell_type == "markdown")


def shown(page):
    outputs = (output for cell in cells(page) for output in cell.get("outputs", []))
    return "\n".join(output.get("data", {}).get("text/markdown", "") for output in outputs)


def errata_on(fault):
    return prose("reference/errata").split(f"\n## {HEADINGS[fault]}\n")[1].split("\n## ")[0]


def anchors(page):
    headings = re.findall(r"^#{1,3} (.+)", prose(page), re.MULTILINE)
    boxes = re.findall(r"^> \*\*(.+?)\*\*", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in headings} | {
        "-".join(re.findall(r"\w+", title.lower())) for title in boxes
    }


def test_all_22_statements_and_3_tables_have_a_claim_in_the_papers_order():
    assert len(set(STATEMENTS)) == 22 + 3
    listed = list(dict.fromkeys(claim.statement for claim in ledger.select(CLAIMS)))
    assert listed == [*STATEMENTS[:8], "Equation (2.1)", *STATEMENTS[8:]]


@each(CLAIMS)
def test_the_page_and_the_anchor_exist(claim):
    page, _, anchor = claim.page.partition("#")
    assert anchor in anchors(page)


@pytest.mark.parametrize("name", statements.STATEMENTS)
def test_the_places_of_a_statement_and_its_proof_exist(name):
    statement = statements.STATEMENTS[name]
    for place in filter(None, [statement.stated, statement.proved]):
        page, _, anchor = place.partition("#")
        assert anchor in anchors(page), "mend the place in gsocp/paper/statements.py"


@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("Definition 2.1", "stands"),
        ("Theorem 2.7", "known result"),
        ("Theorem 3.2", "false as printed"),
        ("Theorem 4.1", "stands; hypothesis added"),
        ("Example 5.1", "stands; misprint"),
        ("Table 1", "reproduced in part"),
        ("Table 2", "reproduced"),
        ("Table 3", "not recovered"),
    ],
)
def test_a_statement_takes_the_verdict_of_its_gravest_finding(name, verdict):
    assert statements.standing(ledger.select(CLAIMS, [name])) == verdict


def test_the_ledger_opens_with_a_row_for_each_statement():
    table = ledger_text.contents(ledger.select(CLAIMS))
    assert shown("reference/ledger").lstrip().startswith(table)
    assert re.findall(r"^\| \[(.+?)\]", table, re.MULTILINE) == list(statements.STATEMENTS)


@each([claim for claim in CLAIMS if claim.verdict in (Verdict.CORRECTED, Verdict.REPAIRED)])
def test_the_errata_name_the_statement_and_link_its_argument_under_the_right_heading(claim):
    part = errata_on(claim.fault)
    number = claim.statement.split()[-1]
    passages = part.split("\n### ")
    # A notebook spells an anchor as its heading, with capitals and punctuation.
    letters = lambda text: re.sub(r"[^\w#/]", "", text.lower())
    link = letters(ledger_text.link(claim))
    assert any(f" {number}" in text and link in letters(text) for text in passages)


@pytest.mark.parametrize(
    ("fault", "entry"), [(Fault.FALSE, "^### "), (Fault.UNSTATED, "^### "), (Fault.GAP, r"^\d+\. ")]
)
def test_the_errata_have_one_entry_for_each_finding(fault, entry):
    entries = re.findall(entry, errata_on(fault), re.MULTILINE)
    assert len(entries) == ledger_text.count(CLAIMS, fault)


def test_the_counts_add_up_and_every_page_shows_the_current_ones():
    *rows, total = re.findall(r"\| (\d+) \| (\d*) \|", ledger_text.tally(CLAIMS))
    assert sum(int(claims) for claims, _ in rows) == int(total[0]) == len(CLAIMS)
    assert sum(int(findings or 0) for _, findings in rows) == int(total[1])
    assert ledger_text.tally(CLAIMS) in shown("reference/ledger")
    assert ledger_text.tally(CLAIMS, faults_only=True) in shown("reference/errata")


def test_claims_on_one_passage_are_one_finding():
    false = replace(CLAIMS[0], verdict=Verdict.CORRECTED, page="a")
    unstated = [replace(false, unstated=True, page=page) for page in "bc"]
    assert ledger_text.findings([false, false, *unstated, CLAIMS[0]]) == (
        "1 false statement, 2 unstated hypotheses, 0 gaps in proofs and 0 misprints"
    )


def test_the_ledger_page_shows_every_claim_in_order_with_its_link():
    lines = [line for line in shown("reference/ledger").splitlines() if line.startswith("> - ")]
    for claim, line in zip(ledger.select(CLAIMS), lines, strict=True):
        assert f">{claim.verdict}</b> {ledger_text.typeset(claim.claim)} " in line
        assert f"({ledger_text.link(claim)})" in line


def test_one_failed_check_stops_the_ledger_page():
    sound = replace(CLAIMS[0], check=lambda: Outcome("it held", True))
    failed = replace(sound, statement="Table 2", check=lambda: Outcome("off by 3%", False))
    with pytest.raises(GsocpError, match=r"1 of 2 checks failed.\nTable 2: .*off by 3%"):
        ledger.check_all([failed, sound])


def test_the_list_of_findings_follows_the_claims():
    claims = ledger.select(CLAIMS)
    changed = ledger_text.summary([replace(claims[0], verdict=Verdict.REPAIRED), *claims[1:]])
    assert "A gap in the proof: [Definition 2.1]" in changed


@pytest.mark.parametrize(
    ("text", "markdown"),
    [
        ("C Delta^(1/4) and s**2", r"$C \Delta^{1/4}$ and $s^2$"),
        ("v_Delta - g, epsilon >= sqrt(dt)", r"$v_\Delta - g$, $\varepsilon \ge \sqrt{\Delta}$"),
        ("A law has a mean, and a is in A.", "A law has a mean, and $a$ is in $A$."),
        ("Ito's (3.6), (H1), Theorem A (i)", "Itô's (3.6), (H1), Theorem A (i)"),
        ("dX = d<B> - dt to 4.8e-04", r"$dX = \,d\langle B\rangle - dt$ to $4.8 \times 10^{-4}$"),
        ("a* and |x| in [-1, 1] <here>", r"$a^\ast$ and $\lvert x\rvert$ in \[−1, 1\] \<here>"),
    ],
)
def test_formulas_become_tex_and_words_do_not(text, markdown):
    assert ledger_text.typeset(text) == markdown


def test_no_formula_on_the_ledger_page_is_left_as_text():
    words = re.sub(r"\$.*?\$|\]\(\S*|<\S[^>]*>", "", shown("reference/ledger"))
    assert re.findall(r".{,20}(?:[=^_]|\b(?:Delta|epsilon|sqrt|xi)\b).{,20}", words) == []


def test_the_ledgers_links_name_headings_as_jupyterlab_does():
    links = set(
        re.findall(r"\]\(\.\./(\S+)\.ipynb#((?:[^()\s]|\(\w*\))+)\)", shown("reference/ledger"))
    )
    assert len(links) > 50
    within = re.findall(r"\[checks\]\(#(\S+) '", shown("reference/ledger"))
    assert len(within) == len(statements.STATEMENTS)
    for page, anchor in links | {("reference/ledger", anchor) for anchor in within}:
        headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
        assert anchor in [heading.replace(" ", "-") for heading in headings], "see _HEADINGS"
