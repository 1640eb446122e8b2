"""A Sphinx extension that turns plain Markdown, as JupyterLab shows it, into the book's furniture.

| In the notebook                             | In the book                          |
| `> **Theorem 4.1** ...`                     | a box with the anchor `#theorem-4-1` |
| `**Figure.** ...` after a figure            | its caption                          |
| `alt` in a code cell's metadata             | its figure's alt text                |
| the section `### Solution`                  | a fold-out                           |
| `[Peng (2019)](../references.bib#peng2019)` | a citation                           |
| `\\tag{3.6}` in a displayed formula          | the anchor `#equation-3-6`           |
| `(3.6)` or `Theorem 4.1` in the text        | a link to that equation or box       |
| `[checks](#Heading 'theorem-4-1')`          | a link to that box on the same page  |

Keep each formula in a box on one line: JupyterLab would typeset the ">" that starts the next.
"""

import os
import re
from html import escape
from pathlib import Path
from typing import Any

from cross_references import TAG, anchor_of, mentions, place_of, slug
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

CITATION = re.compile(r"\[[^\[\]]+\]\([./]*references\.bib#([\w-]+)\)")
HEADING_LINK = re.compile(r"(\]\((?:[\w./-]+\.ipynb)?#)((?:[^()\s]|\([^()\s]*\))+)\)")
TITLED_LINK = re.compile(r"\]\(#\S+ '([\w-]+)'\)")
LINKS = (nodes.reference, addnodes.pending_xref)
NOT_PROSE = (*LINKS, nodes.title, nodes.literal, nodes.math, nodes.FixedTextElement, nodes.Special)


def cite(app: Sphinx, docname: str, source: list[str]) -> None:
    source[0] = CITATION.sub(r"{cite:t}`\1`", source[0])


def respell_anchors(app: Sphinx, docname: str, source: list[str]) -> None:
    """Turn JupyterLab's anchors of headings into the site's."""
    source[0] = TITLED_LINK.sub(r"](#\1)", source[0])
    source[0] = HEADING_LINK.sub(lambda link: f"{link[1]}{slug(link[2])})", source[0])


def is_prose(node: nodes.Node) -> bool:
    while (node := node.parent) is not None:
        if isinstance(node, NOT_PROSE) or "statement-title" in node["classes"]:
            return False
    return True


def bold_opening(paragraph: nodes.Node) -> str:
    """Return the bold words with which a paragraph opens, if any."""
    parts = [part for part in paragraph.children if part.astext()]
    return parts[0].astext() if parts and isinstance(parts[0], nodes.strong) else ""


def html(text: str) -> nodes.raw:
    return nodes.raw("", text, format="html")


class Upgrade(SphinxTransform):
    default_priority = 400  # before the page's table of contents is collected

    def apply(self, **kwargs: Any) -> None:
        for quote in list(self.document.findall(nodes.block_quote)):
            if title := bold_opening(quote[0]).rstrip(".:"):
                self.box(quote, title)
        for paragraph in self.document.findall(nodes.paragraph):
            if bold_opening(paragraph) == "Figure.":
                paragraph["classes"].append("figure-caption")
        for cell in self.document.findall(nodes.container):
            if alt := cell.get("cell_metadata", {}).get("alt"):
                self.describe(cell, alt)
        for section in list(self.document.findall(nodes.section)):
            if section[0].astext() == "Solution":
                self.fold(section)
        for formula in list(self.document.findall(nodes.math)):
            self.keep_punctuation(formula)
        for formula in list(self.document.findall(nodes.math_block)):
            self.number(formula)
        for link in list(self.document.findall(lambda node: isinstance(node, LINKS))):
            self.aim(link)
        for text in list(filter(is_prose, self.document.findall(nodes.Text))):
            self.link_mentions(text)

    @property
    def page(self) -> Path:
        return Path(self.env.doc2path(self.env.docname)).resolve()

    def number(self, formula: nodes.math_block) -> None:
        if numbers := TAG.findall(formula.astext()):
            self.anchor(formula, [f"({number})" for number in numbers])
            # Sphinx would wrap a formula of several lines in `split`, which allows no tag.
            formula[:] = [nodes.Text(rf"\[{formula.astext()}\]")]
            formula["nowrap"] = True

    def anchor(self, node: nodes.Element, labels: list[str]) -> None:
        """Let links and the search box find the labels that a formula or a box shows."""
        anchors = self.env.metadata[self.env.docname].setdefault("myst_slugs", {})
        for label in labels:
            anchor = anchor_of(label)
            before = []
            if anchor not in anchors:
                anchors[anchor] = (node.line, anchor, label)
                before.append(nodes.container(ids=[anchor], classes=["label"], is_div=True))
            if (place := place_of(label, self.page)) and place.page == self.page:
                before.append(addnodes.index(entries=[("single", label, anchor, "main", None)]))
            at = node.parent.index(node)
            node.parent[at:at] = before

    def link_to(self, label: str, *words: nodes.Node) -> nodes.reference | None:
        if not (place := place_of(label, self.page)):
            return None
        file = Path(os.path.relpath(place.page.with_suffix(".html"), self.page.parent)).as_posix()
        address = f"{'' if place.page == self.page else file}#{anchor_of(label)}"
        return nodes.reference("", "", *words, refuri=address, internal=True, classes=["mention"])

    def aim(self, link: nodes.Element) -> None:
        """Lead to the equation or box itself, if a link names it and leads to its section."""
        words = link.astext()
        address = link.get("reftargetid") or link.get("refuri", "").removeprefix("#")
        # The second number in "Propositions 3.3 and 3.8" is a link of its own.
        kinds = re.findall(r"[A-Z][a-z]+(?=s\s\d)", link.parent.astext())
        for text in [words, words.replace("s ", " "), *(f"{kind} {words}" for kind in kinds)]:
            for label, start, end in mentions(text):
                place = place_of(label, self.page)
                if end - start == len(text) and place and slug(place.heading) == address:
                    link.replace_self(self.link_to(label, nodes.Text(words)))
                    return

    def link_mentions(self, text: nodes.Text) -> None:
        pieces, done = [], 0
        for label, start, end in mentions(text):
            if link := self.link_to(label, nodes.Text(text[start:end])):
                pieces += [nodes.Text(text[done:start]), link]
                done = end
        if pieces:
            at = next(i for i, child in enumerate(text.parent.children) if child is text)
            text.parent[at : at + 1] = [*pieces, nodes.Text(text[done:])]

    def keep_punctuation(self, formula: nodes.math) -> None:
        """Stop a browser from breaking the line between a formula and the comma after it."""
        parent = formula.parent
        place = parent.index(formula)
        following = parent[place + 1] if place + 1 < len(parent) else None
        if isinstance(following, nodes.Text) and (marks := re.match(r"[.,;:?)]+", following)):
            joined = nodes.inline("", "", formula, nodes.Text(marks[0]), classes=["unbroken"])
            parent[place : place + 2] = [joined, nodes.Text(following[marks.end() :])]

    def box(self, quote: nodes.block_quote, title: str) -> None:
        anchor = nodes.make_id(title)
        # The prefix keeps a title such as "(H1)" from picking up the theme's class of that name.
        kind = f"statement-{anchor.split('-')[0]}"
        box = nodes.container("", *quote.children, classes=["statement", kind])
        box["is_div"] = True
        anchors = self.env.metadata[self.env.docname].setdefault("myst_slugs", {})
        if anchor not in anchors:
            box["ids"].append(anchor)
            anchors[anchor] = (quote.line, anchor, title)
        quote.parent.replace(quote, box)
        next(box.findall(nodes.strong))["classes"].append("statement-title")
        self.anchor(box, [found.label for found in mentions(title)])

    def describe(self, cell: nodes.container, alt: str) -> None:
        for index, image in enumerate(cell.findall(nodes.image)):
            image["alt"] = f"Panel {index + 1} of the figure just described." if index else alt
            image["classes"].append("no-scaled-link")
        for raw in list(cell.findall(nodes.raw)):
            described = f'class="slider-frame" role="img" aria-label="{escape(alt)}"'
            raw[:] = [nodes.Text(raw.astext().replace('class="slider-frame"', described))]

    def fold(self, section: nodes.section) -> None:
        opening = html('<details class="solution"><summary>Solution</summary>')
        section.parent.replace(section, [opening, *section[1:], html("</details>")])


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", cite)
    app.connect("source-read", respell_anchors)
    app.add_transform(Upgrade)
    return {"parallel_read_safe": True}
