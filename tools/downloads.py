"""A Sphinx extension that puts each page's source inside its download button.

In a book opened from disk, a browser answers a link to a notebook by showing its JSON, and does not
save it. It does save a data address, under the name that book.js gives it.
"""

from base64 import b64encode
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx


def embed(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    for group in context["header_buttons"]:
        for button in group.get("buttons", []):
            if button["label"] == "download-source-button":
                source = b64encode(Path(app.env.doc2path(page)).read_bytes()).decode()
                button["url"] = f"data:application/octet-stream;base64,{source}"


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", embed, priority=600)  # after the theme has made its buttons
    return {"parallel_read_safe": True}
