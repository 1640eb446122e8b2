"""The build shows what each notebook prints now, and stops if one fails."""

import subprocess
import sys

import nbformat
import pytest
from execution import SLOWEST, executed, turn
from nbclient.exceptions import DeadKernelError
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from pages import NOTEBOOKS, ROOT

CONFIGURATION = f"""
import sys
sys.path.append({str(ROOT / "tools")!r})
extensions = ["myst_nb", "execution"]
nb_execution_mode = "off"
exclude_patterns = ["site"]
"""


def build(folder, code):
    cell = new_code_cell(code, outputs=[new_output("stream", text="stale")])
    nbformat.write(new_notebook(cells=[new_markdown_cell("# Page"), cell]), folder / "index.ipynb")
    (folder / "conf.py").write_text(CONFIGURATION, encoding="utf-8")
    command = [sys.executable, "-m", "sphinx", folder, folder / "site"]
    return subprocess.run(command, capture_output=True, text=True)


def test_stored_outputs_are_replaced(tmp_path):
    assert build(tmp_path, "print(1234 * 5678)").returncode == 0
    page = (tmp_path / "site" / "index.html").read_text(encoding="utf-8")
    assert "7006652" in page
    assert "stale" not in page


def test_a_failing_cell_stops_the_build(tmp_path):
    result = build(tmp_path, "1 / 0")
    assert result.returncode != 0
    assert "ZeroDivisionError" in result.stderr


def test_a_notebook_inherits_nothing_from_the_one_before(tmp_path):
    code = (
        "import os, sys, numpy\n"
        "print(hasattr(numpy, 'mark'), 'gsocp' in sys.modules, os.listdir())\n"
        "import gsocp\n"
        "numpy.mark = open('file', 'w').close()"
    )
    nbformat.write(new_notebook(cells=[new_code_cell(code)]), tmp_path / "page.ipynb")
    runs = [executed(tmp_path / "page.ipynb") for _ in range(2)]
    assert [run.cells[0].outputs[0].text for run in runs] == ["False False []\n"] * 2


def test_a_kernel_that_dies_is_reported(tmp_path):
    cell = new_code_cell("import os; os._exit(1)")
    nbformat.write(new_notebook(cells=[cell]), tmp_path / "page.ipynb")
    with pytest.raises(DeadKernelError):
        executed(tmp_path / "page.ipynb")


def test_the_slowest_notebooks_exist_and_start_first():
    first = sorted(NOTEBOOKS, key=turn)[: len(SLOWEST)]
    assert tuple(path.stem for path in first) == SLOWEST


def test_jupyterlab_folds_what_the_site_folds(tmp_path):
    cells = [
        new_code_cell("import math", metadata={"tags": ["hide-input"]}),
        new_code_cell("math.pi", metadata={"jupyter": {"source_hidden": True}}),
        new_markdown_cell("### Solution\n\nIt is pi."),
    ]
    nbformat.write(new_notebook(cells=cells), tmp_path / "page.ipynb")
    hidden, shown, heading, solution = executed(tmp_path / "page.ipynb").cells
    assert hidden.metadata["jupyter"] == {"source_hidden": True}
    assert shown.metadata == {}
    assert heading.metadata == {"jp-MarkdownHeadingCollapsed": True}
    assert (heading.source, solution.source) == ("### Solution", "It is pi.")
