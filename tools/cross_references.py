"""Link each mention of a numbered equation or statement to the place where the book shows it.

Usage: python tools/cross_references.py [PAGE ...]   (by default, every page)

An equation is shown by its `\\tag{3.6}`, and a statement by its box, `> **Theorem 4.1** ...`.
JupyterLab can scroll only to a heading, and spells its anchor with the heading's own capitals. So
that is what this command writes into a page. The build then aims each link at the equation or box
itself, and links the mentions in outputs too: see plain_markdown.py.
"""

import os
import re
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import nbformat
from pages import CHAPTERS, NOTEBOOKS, PAGES, read

TAG = re.compile(r"\\tag\{([\w.]+\d[ab]?)\}")
_NUMBER = r"(?:\d\.\d+|[1-9A-D])(?!\w|\.\d)"
_MENTION = re.compile(
    r"(?<![\w\]])(?P<equation>\((?:[2-6]\.[1-9]\d?|[EHST]\d+[ab]?)\))"
    rf"|\b(?P<kind>Theorem|Proposition|Definition|Example|Remark|Lemma)"
    rf"(?:\s{_NUMBER}|s\s{_NUMBER}(?:(?:,|\sand|\sto)\s{_NUMBER})+)"
)
_BOX_TITLE = r"^> \*\*(?P<title>.+?)\*\*"
_HEADING = r"^#+ (?P<heading>[^\n]+)"
_LINK = r"\[(?P<text>(?:[^\[\]]|\[[^\[\]]*\])*)\]\((?P<address>(?:[^()\s]|\([^()\s]*\))*)\)"
_CODE_OR_FORMULA = r"^```.*?^```|`[^`]*`|\$\$.*?\$\$|\$[^$]*\$|<!--.*?-->|<[a-z][^>]*>"
_NOT_PROSE = re.compile(
    "|".join([_CODE_OR_FORMULA, _BOX_TITLE, _HEADING, _LINK]), re.DOTALL | re.MULTILINE
)


class Mention(NamedTuple):
    label: str  # such as "(3.6)" or "Proposition 3.8"
    start: int
    end: int


class Place(NamedTuple):
    page: Path
    heading: str


def mentions(text: str) -> Iterator[Mention]:
    """Yield each label in plain text. "Propositions 3.3 and 3.8" holds two."""
    for match in _MENTION.finditer(text):
        if match["equation"]:
            yield Mention(match[0], *match.span())
            continue
        for index, number in enumerate(re.finditer(rf"(?<=\s){_NUMBER}", match[0])):
            start = match.start() + (number.start() if index else 0)
            yield Mention(f"{match['kind']} {number[0]}", start, match.start() + number.end())


def anchor_of(label: str) -> str:
    words = re.findall(r"\w+", label.lower())
    if label.startswith("("):
        words.insert(0, "hypothesis" if label[1] == "H" else "equation")
    return "-".join(words)


def slug(heading: str) -> str:
    """Return the site's anchor for a heading, or for JupyterLab's anchor of it."""
    return re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-"))


def prose_of(page: Path) -> list[str]:
    if page.suffix == ".md":
        return [page.read_text(encoding="utf-8")]
    return [cell.source for cell in read(page).cells if cell.cell_type == "markdown"]


@cache
def contents(page: Path) -> tuple[dict[str, str], dict[str, str]]:
    """Return a page's headings by their slugs, and the heading over each label that it shows."""
    headings, labels, heading = {}, {}, ""
    for part in _NOT_PROSE.finditer("\n".join(prose_of(page))):
        if part["heading"]:
            heading = headings[slug(part["heading"])] = part["heading"]
        shown = [f"({number})" for number in TAG.findall(part[0])]
        shown += [found.label for found in mentions(part["title"] or "")]
        labels = dict.fromkeys(shown, heading) | labels
    return headings, labels


def place_of(label: str, page: Path) -> Place | None:
    """Find the chapter that shows a label. One that repeats it refers to its own copy."""
    for chapter in sorted(CHAPTERS, key=lambda chapter: chapter != page):
        if heading := contents(chapter)[1].get(label):
            return Place(chapter, heading)
    return None


def _address(place: Place, page: Path) -> str:
    file = "" if place.page == page else Path(os.path.relpath(place.page, page.parent)).as_posix()
    return f"{file}#{place.heading.replace(' ', '-')}"


def _link_mentions(prose: str, page: Path) -> str:
    for label, start, end in reversed(list(mentions(prose))):
        place = place_of(label, page)
        if place is None:
            raise LookupError(f"{page.name} cites {label}, which no chapter tags or boxes.")
        prose = f"{prose[:start]}[{prose[start:end]}]({_address(place, page)}){prose[end:]}"
    return prose


def _respell(link: re.Match[str], page: Path) -> str:
    """Spell a link to a notebook's heading as JupyterLab does."""
    file, _, fragment = link["address"].partition("#")
    target = (page.parent / file).resolve() if file else page
    if target in NOTEBOOKS and (heading := contents(target)[0].get(slug(fragment))):
        return f"[{link['text']}]({_address(Place(target, heading), page)})"
    return link[0]


def linked(text: str, page: Path) -> str:
    """Return a page's Markdown with every mention linked."""
    pieces, done = [], 0
    for part in _NOT_PROSE.finditer(text):
        pieces.append(_link_mentions(text[done : part.start()], page))
        pieces.append(_respell(part, page) if part["address"] else part[0])
        done = part.end()
    return "".join([*pieces, _link_mentions(text[done:], page)])


def rewrite(page: Path) -> None:
    if page.suffix == ".md":
        text = linked(page.read_text(encoding="utf-8"), page)
    else:
        notebook = read(page)
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = linked(cell.source, page)
        text = nbformat.writes(notebook) + "\n"
    page.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    for path in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        rewrite(path)
