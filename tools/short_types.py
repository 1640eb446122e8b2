"""A Sphinx extension that shortens the types on the API page, where numpy's would fill lines."""

import re

from numpy.typing import ArrayLike
from sphinx.application import Sphinx
from sphinx.util.typing import stringify_annotation

MODES = ("smart", "fully-qualified-except-typing")


def short(text: str) -> str:
    for mode in MODES:
        text = text.replace(stringify_annotation(ArrayLike, mode), "~numpy.typing.ArrayLike")
    text = re.sub(r"(ndarray)\[.*?dtype\[[^\]]*\]\]", r"\1", text)
    return re.sub(r"(Callable)\[\[\.\.\.\], [~\w.]*Any\]|(Sequence)\[[~\w.]*Any\]", r"\1\2", text)


def shorten_arguments(app: Sphinx, kind: str, name: str, *rest: object) -> None:
    types = app.env.temp_data.get("annotations", {}).get(name, {})
    types.update({argument: short(text) for argument, text in types.items()})
    if re.search(r"\bAny\b", types.get("return", "")):  # the docstring says more
        del types["return"]


def shorten_attributes(app: Sphinx, *details: object) -> None:
    lines = details[-1]
    lines[:] = [short(line) if line.startswith(":vartype") else line for line in lines]


def setup(app: Sphinx) -> None:
    app.setup_extension("sphinx.ext.autodoc")
    # After autodoc and napoleon have written the types.
    app.connect("autodoc-process-signature", shorten_arguments, priority=600)
    app.connect("autodoc-process-docstring", shorten_attributes, priority=600)
