"""The ledger as Markdown, for the book's ledger page and its errata."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby

from gsocp.paper.common.claim import Claim, Fault, Verdict
from gsocp.paper.ledger import Entry, section
from gsocp.paper.ledger_tex import typeset
from gsocp.paper.statements import STATEMENTS, Standing, gravest, standing

__all__ = ["contents", "findings", "legend", "listing", "summary", "tally"]

MEANINGS = {
    Verdict.PROVED: "Exact or symbolic computation settles the claim, over the range it states.",
    Verdict.SUPPORTED: "An experiment could have contradicted the claim, and did not.",
    Verdict.CORRECTED: "The printed statement fails if read literally. A counterexample runs, and "
    "the amended statement is tested or argued in the text.",
    Verdict.REPAIRED: "A step of the proof has a gap, and the statement, with any correction, "
    "stands. The book argues a repair, and tests what can be computed.",
    Verdict.CITED: "A definition or a known result, which we illustrate and do not verify.",
    Verdict.REPRODUCED: "Printed figures, regenerated to every digit.",
    Verdict.EXPLAINED: "Printed figures that we match only to a measured distance, with a cause.",
}

_HEADLINES = {
    Fault.FALSE: "False as printed",
    Fault.UNSTATED: "A hypothesis left unstated",
    Fault.GAP: "A gap in the proof",
    Verdict.REPRODUCED: "To every printed digit",
    Verdict.EXPLAINED: "Closely, not to the digit",
}
_PLURALS = {
    Fault.FALSE: "false statements",
    Fault.UNSTATED: "unstated hypotheses",
    Fault.GAP: "gaps in proofs",
    Fault.MISPRINT: "misprints",
}

# JupyterLab spells an anchor as its heading is spelled. These are not just a capital and a slug.
_HEADINGS = (
    "A misprint in the HJB equation",
    "G-Brownian motion",
    "Step 2: one step on a smooth function",
    "Step 5: the best smoothing",
    "The Euler scheme",
    "The first idea: keep the slack",
    "The G-normal law",
    "The Gauss-Hermite family",
    "The Gauss–Hermite row",
    "The other half of part (ii)",
    "The second idea: penalise the variance",
    "Which rate does a family get?",
)
_SECTIONS: dict[float, str] = {
    2: "Section-2:-preliminaries",
    3: "Section-3:-the-scheme",
    4: "Section-4:-the-rate",
    5: "Section-5:-the-examples",
}
_ANCHORS = {
    re.sub(r"[^\w-]", "", anchor.lower()): anchor
    for anchor in (heading.replace(" ", "-") for heading in _HEADINGS)
}


class Markdown(str):
    """Text that a notebook renders."""

    def __repr__(self) -> str:
        return "<Markdown>"

    def _repr_markdown_(self) -> str:
        return str(self)


def link(claim: Claim) -> str:
    """Return the address of a claim's evidence, as seen from book/reference/."""
    return _address(claim.page)


def legend() -> Markdown:
    """List the verdicts, with what each means."""
    return Markdown("\n".join(f"- {_tag(verdict)} {MEANINGS[verdict]}" for verdict in Verdict))


def count(claims: Iterable[Claim], fault: Fault) -> int:
    """Count the findings of one kind. Claims that rest on the same passage are one finding."""
    return len({claim.page for claim in claims if claim.fault == fault})


def findings(claims: Sequence[Claim]) -> str:
    """Say how many findings there are of each kind, as a phrase."""
    counts = {fault: count(claims, fault) for fault in Fault}
    *first, last = (f"{n} {fault if n == 1 else _PLURALS[fault]}" for fault, n in counts.items())
    return f"{', '.join(first)} and {last}"


def tally(claims: Sequence[Claim], faults_only: bool = False) -> Markdown:
    """Tabulate the claims and the findings by kind, with their totals."""
    rows: list[tuple[str, int, int | str]] = []
    for fault in Fault:
        group = [claim for claim in claims if claim.fault == fault]
        verdict = Verdict.REPAIRED if fault == Fault.GAP else Verdict.CORRECTED
        rows.append((f"{verdict}: {fault}", len(group), count(claims, fault)))
    if not faults_only:
        sound = Counter(claim.verdict for claim in claims if not claim.fault)
        rows += [(verdict, sound[verdict], "") for verdict in Verdict if verdict in sound]
    rows.append(("**total**", sum(row[1] for row in rows), sum(count(claims, f) for f in Fault)))
    lines = ["| verdict | claims | findings |", "|:--|--:|--:|"]
    return Markdown("\n".join([*lines, *("| {} | {} | {} |".format(*row) for row in rows)]))


def contents(claims: Iterable[Claim]) -> Markdown:
    """Tabulate the statements: what each says, its verdict, and where to read more."""
    lines = ["| Statement | What it says | Verdict | See |", "|:--|:--|:--|:--|"]
    for name, grouped in groupby(claims, lambda claim: claim.statement):
        group, statement = list(grouped), STATEMENTS[name]
        links = [f"[proof]({_address(statement.proved)})"] if statement.proved else []
        if worst := gravest(group):
            links.append(f"[correction]({link(worst)})")
        links.append(f"[checks](#{_SECTIONS[section(name)]} '{_anchor(name)}')")
        cells = [
            f"[{name}]({_address(statement.stated)})",
            typeset(statement.says),
            "<br>".join(filter(None, [_standing_tag(standing(group)), typeset(statement.note)])),
            " ".join(links),
        ]
        lines.append(f"| {' | '.join(cells)} |")
    return Markdown("\n".join(lines))


def listing(checked: Iterable[tuple[Claim, Entry]]) -> Markdown:
    """Give each statement a box with its verdict, and fold its claims and their evidence in it."""
    boxes = []
    for statement, grouped in groupby(checked, lambda pair: pair[0].statement):
        group = list(grouped)
        verdict = _standing_tag(standing([claim for claim, _ in group]))
        number = f"{len(group)} claims" if len(group) > 1 else "1 claim"
        items = [
            f"- {_tag(claim.verdict)} {typeset(claim.claim)} "
            f'<small class="evidence">[Evidence]({link(claim)}): {typeset(entry.evidence)}</small>'
            for claim, entry in group
        ]
        fold = [f"<details><summary>{number}</summary>", "", *items, "", "</details>"]
        lines = [f"**{statement}** {verdict}", "", *fold]
        boxes.append("\n".join(f"> {line}".rstrip() for line in lines))
    return Markdown("\n\n".join(boxes))


def summary(claims: Sequence[Claim]) -> Markdown:
    """List and count what was corrected, repaired and reproduced, with links from book/."""
    groups = {kind: [c for c in claims if kind in (c.fault, c.verdict)] for kind in _HEADLINES}
    reproduced, explained = (
        {claim.statement for claim in groups[kind]}
        for kind in (Verdict.REPRODUCED, Verdict.EXPLAINED)
    )

    def named(statement: str) -> str:
        part = " in part" if statement in reproduced & explained else ""
        return f"[{statement}](reference/ledger.ipynb#{_anchor(statement)}){part}"

    lines = []
    for kind, group in groups.items():
        # One item for each finding, so that the reader can count them.
        by_page: dict[str, dict[str, None]] = {}
        for claim in group:
            by_page.setdefault(claim.page, {})[named(claim.statement)] = None
        items = Counter(" with ".join(names) for names in by_page.values())
        listed = (f"{item} ({n} times)" if n > 1 else item for item, n in items.items())
        if group:
            lines.append(f"- {_tag(group[0].verdict)} {_HEADLINES[kind]}: {'; '.join(listed)}.")

    faulting = sum(bool(claim.fault) for claim in claims)
    total = (
        f"The [ledger](reference/ledger.ipynb#the-count) checks {len(claims)} claims. "
        f"Of these, {len(claims) - faulting} find no fault. The other {faulting} come to "
        f"{sum(count(claims, fault) for fault in Fault)} findings: {findings(claims)} "
        "that a computation settles."
    )
    return Markdown("\n".join([*lines, "", total]))


def _tag(verdict: str) -> str:
    return f'<b class="tag {verdict}">{verdict}</b>'


def _anchor(statement: str) -> str:
    return "-".join(re.findall(r"\w+", statement.lower()))


def _standing_tag(verdict: Standing) -> str:
    return f'<b class="tag standing {verdict.name.lower()}">{verdict}</b>'


def _address(place: str) -> str:
    page, _, anchor = place.partition("#")
    return f"../{page}.ipynb#{_ANCHORS.get(anchor, anchor.capitalize())}"
