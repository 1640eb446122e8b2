"""A Sphinx extension that turns plain Markdown, as JupyterLab shows it, into the book's furniture.

| In the notebook                             | In the book                          |
| `> **Theorem 4.1** ...`                     | a box with the anchor `#theorem-4-1` |
| `**Figure.** ...` after a figure            | its caption                          |
| `alt` in a code cell's metadata             | its figure's alt text                |
| the section `### Solution`                  | a fold-out                           |
| `[Peng (2019)](../references.bib#peng2019)` | a citation                           |

Keep each formula in a box on one line: JupyterLab would typeset the ">" that starts the next.
"""

import re
from html import escape
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

CITATION = re.compile(r"\[[^\[\]]+\]\([./]*references\.bib#([\w-]+)\)")


def cite(app: Sphinx, docname: str, source: list[str]) -> None:
    source[0] = CITATION.sub(r"{cite:t}`\1`", source[0])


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
    app.add_transform(Upgrade)
    return {"parallel_read_safe": True}
