"""What is specific to the paper, laid out as the book is.

`foundations`, `scheme`, `examples` and `beyond` are the parts of the book. Each has a module or
package for a chapter, with its experiments and its `CLAIMS`. What several chapters use is in
`common`.

`example_problems` states Examples 5.1 to 5.3, and `printed` holds the figures of Tables 1 to 3.
`tables` recomputes them, with the grids that `fit` found for Table 3, and `export` and `figures`
present the result. `claims` gathers the chapters' claims, `ledger` runs them, `statements`
gives each statement one verdict from them, and `ledger_text` words the outcome, with its
formulas set by `ledger_tex`.
"""

from gsocp._core.errors import GsocpError as _GsocpError
from gsocp._core.rates import fitted_rate

__all__ = ["fitted_rate", "require"]


def require(condition: object, need: str) -> None:
    """Refuse a chapter's parameters unless `condition` holds; `need` says what is needed."""
    if not condition:
        raise _GsocpError(f"A parameter is out of range: this chapter needs {need}.")
