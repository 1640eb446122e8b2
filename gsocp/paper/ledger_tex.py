"""Claims are written in ASCII, for terminals. This finds their formulas and sets them in TeX."""

import re
from collections.abc import Callable

_GREEK = "Delta|epsilon|sigma|xi|pi|kappa"
_FUNCTIONS = "sin|cos|exp|max|ln|clip"
_SCIENTIFIC = r"(\d+(?:\.\d+)?)e([+-]\d+)"
_NUMBER = rf"(?:{_SCIENTIFIC}|\d+(?:\.\d+)?)"
# An "a" is an article if a word follows it, other than these, with which no noun phrase starts.
_ARTICLE = rf"[aA] (?!(?:is|in|has|and|sqrt|{_GREEK}|{_FUNCTIONS})\b)[A-Za-z][\w-]"
_NAME = (
    rf"(?<![A-Za-z])(?<![A-Za-z]')(?!{_ARTICLE})"
    rf"(?:d<B>|{_GREEK}|{_FUNCTIONS}|sqrt|d[tBX]|b\.Dv|[A-Za-hj-z]\d?)"
    r"(?:_[A-Za-z0-9]+)?(?![A-Za-z]|-[A-Za-z]{3}|'s)(?:'+|!|\*(?![\w(*]))?"
)
_JOIN = r"(?: ?(?:[<>!]=|\*\*|[-+*/^=<>]) ?-?| ?)"


def _expression(depth: int) -> str:
    """A pattern for terms joined by operators or spaces, with brackets nested so deep."""
    term = f"(?>{_NUMBER}|{_NAME})"
    if depth:
        inner = _expression(depth - 1)
        items = f"{inner}(?:, {inner})*"
        term = rf"(?>{term}|[(\[{{]{items}[)\]}}]|\|{inner}\|)"
    return f"-?{term}(?:{_JOIN}{term})*"


_LABEL = r"Theorems? [A-D](?: and [A-D])?\b|\((?:H\d|\d\.\d+)\)|i\.i\.d\.|(?:Table|Example) [\d.]+"
_FORMULA = re.compile(rf"{_LABEL}|(?<![\w)])(?P<formula>{_expression(2)})")
_BRACKETED = r"\(((?:[^()]|\([^()]*\))*)\)"
_TO_TEX: dict[str, str | Callable[[re.Match[str]], str]] = {
    r"([{}])": r"\\\1",
    r"(?<!d<B> - )\bdt\b": "Delta",
    r"\*\*": "^",
    r"(?<=\w)\*(?=[\w(])": " ",
    r"\*": r"^\\ast",
    rf"\^{_BRACKETED}": r"^{\1}",
    r"\^(\d[\d.]+)": r"^{\1}",
    rf"sqrt{_BRACKETED}": r"\\sqrt{\1}",
    _SCIENTIFIC: lambda m: ("" if m[1] == "1" else rf"{m[1]} \times ") + f"10^{{{int(m[2])}}}",
    r"\b([A-Za-z])(\d)": r"\1_\2",
    rf"(?<![A-Za-z])({_GREEK}|{_FUNCTIONS})\b": r"\\\1",
    r"\\clip": r"\\operatorname{clip}",
    r"\\epsilon": r"\\varepsilon",
    r"b\.Dv": r"b \\cdot Dv",
    "d<B>": r"\\,d\\langle B\\rangle",
    r"\|([^|]*)\|": r"\\lvert \1\\rvert",
    r"\\rvert(?=[A-Za-z])": r"\\rvert ",
    "<=": r"\\le",
    ">=": r"\\ge",
    "!=": r"\\ne",
    "<": r"\\lt",
    ">": r"\\gt",
}
_SPELLINGS = {r"\bIto\b": "Itô", r"\bHoelder\b": "Hölder", "Gauss-Hermite": "Gauss–Hermite"}


def typeset(text: str) -> str:
    """Turn the plain text of a claim or its evidence into Markdown."""
    pieces, done = [], 0
    for match in _FORMULA.finditer(text):
        if re.search("[A-Za-z]", match["formula"] or ""):  # a bare number stays text
            pieces += [_prose(text[done : match.start()]), f"${_tex(match[0])}$"]
            done = match.end()
    return "".join([*pieces, _prose(text[done:])])


def _tex(formula: str) -> str:
    for pattern, replacement in _TO_TEX.items():
        formula = re.sub(pattern, replacement, formula)
    return formula


def _prose(text: str) -> str:
    for pattern, spelling in _SPELLINGS.items():
        text = re.sub(pattern, spelling, text)
    return re.sub(r"([*<\[\]$_])", r"\\\1", re.sub(r"(?<![\w)])-(?=\d)", "−", text))
