"""Execute notebooks side by side, each in a fresh kernel. Also a Sphinx extension that does so.

Sphinx would run them one at a time, and its cache would not notice a change to the package.
"""

import os
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import nbformat
from forked_kernels import Manager
from nbclient import NotebookClient
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from pages import read

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.environment import BuildEnvironment

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
KEPT_CELL_METADATA = ("alt", "refused", "rerun", "tags")
FOLDING_TAGS = {"hide-input", "hide-cell", "remove-input", "remove-cell"}
SOLUTION = "### Solution"
MOST_KERNELS = 4  # each takes a few hundred megabytes
# These start first, so that no core is left to finish one of them alone.
SLOWEST = ("ledger", "blind_spots", "rates", "own_problem", "witness", "prices", "portfolio")
# Imports and sympy make many objects that last, which Python would search for garbage too often.
RARE_COLLECTION = "--IPKernelApp.exec_lines=__import__('gc').set_threshold(50_000)"
# glibc would hand each large temporary array back to the system, and ask for it again in each step.
KEEP_FREED_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**28)}


def executed(path: Path) -> NotebookNode:
    """Run one notebook from an empty folder, and return it with no trace of the run but outputs."""
    notebook = read(path)
    notebook.metadata = nbformat.from_dict(METADATA)
    os.environ.update(KEEP_FREED_MEMORY | os.environ)
    client = NotebookClient(
        notebook,
        kernel_manager_class=Manager,
        timeout=300,
        record_timing=False,
        coalesce_streams=True,
        extra_arguments=[RARE_COLLECTION],
        shutdown_kernel="immediate",  # a kernel has nothing to save, and is slow to tidy up
    )
    with TemporaryDirectory() as folder:
        client.execute(cwd=folder)

    notebook.metadata = nbformat.from_dict(METADATA)
    notebook.nbformat_minor = 5
    notebook.cells = [part for cell in notebook.cells for part in with_heading_apart(cell)]
    for index, cell in enumerate(notebook.cells):
        cell.id = f"cell-{index}"
        cell.metadata = {
            key: cell.metadata[key] for key in KEPT_CELL_METADATA if key in cell.metadata
        }
        # JupyterLab ignores the tags by which the site folds things.
        if cell.source == SOLUTION:
            cell.metadata["jp-MarkdownHeadingCollapsed"] = True
        if FOLDING_TAGS.intersection(cell.metadata.get("tags", [])):
            cell.metadata["jupyter"] = {"source_hidden": True}
    return notebook


def with_heading_apart(cell: NotebookNode) -> list[NotebookNode]:
    """JupyterLab folds the cells after a heading, and not the rest of the heading's own cell."""
    heading, _, rest = cell.source.partition("\n")
    if heading != SOLUTION:
        return [cell]
    return [new_markdown_cell(text) for text in (heading, rest.strip()) if text]


def kernels() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_KERNELS))


def turn(path: Path) -> int:
    """Return a key that sorts plain pages first, then the slowest notebooks, then the others."""
    if path.suffix != ".ipynb":
        return -1
    return SLOWEST.index(path.stem) if path.stem in SLOWEST else len(SLOWEST)


def setup(app: "Sphinx") -> None:
    pool = kernels()
    runs: dict[str, Future[NotebookNode]] = {}

    def start_all(app: "Sphinx", env: "BuildEnvironment", pages: list[str]) -> None:
        # In place, so that Sphinx reads each page while the later ones are still running.
        pages.sort(key=lambda page: turn(Path(env.doc2path(page))))
        for page in pages:
            if (path := Path(env.doc2path(page))).suffix == ".ipynb":
                runs[page] = pool.submit(executed, path)

    def use_new_outputs(app: "Sphinx", page: str, source: list[str]) -> None:
        if page in runs:
            if error := runs[page].exception():
                raise RuntimeError(f"{page} did not run to its end.\n{error}")
            source[0] = nbformat.writes(runs[page].result())

    app.connect("env-before-read-docs", start_all)
    app.connect("source-read", use_new_outputs, priority=100)  # before the text is rewritten
    app.connect("build-finished", lambda app, error: pool.shutdown(cancel_futures=True))
