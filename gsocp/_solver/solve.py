"""`solve`: scheme (3.10) for a given number of steps."""

from typing import Any

from .backward import MEMORY_LIMIT
from .errors import (
    positive_number,
    require_type,
    whole_number,
)
from .families import AnyFamily, GaussHermite
from .grid import Grid
from .model import Model
from .problem import Problem
from .refinement import Refinement
from .solution import Solution


def solve(
    problem: Problem,
    x0: Any,
    steps: int,
    *,
    family: AnyFamily | None = None,
    grid: Grid | None = None,
    progress: bool | None = None,
    memory_limit: float = MEMORY_LIMIT,
) -> Solution:
    """Run scheme (3.10) with the given number of time steps.

    Unless the grid has a spacing, it is refined and widened until the value settles. If that takes
    too long or too much memory, a `GsocpWarning` says how far the value still moved.

    Args:
        problem: The problem.
        x0: The starting state: a number, or a sequence of one to three.
        steps: The number of time steps N.
        family: The family Θ; ``GaussHermite(6)`` by default.
        grid: How space is discretised.
        progress: Whether to show a bar. By default, only on a terminal and after two seconds.
        memory_limit: In bytes. A larger job is refused before its arrays are allocated.
    """
    model, steps = Model(problem, x0), whole_number("steps", steps)
    family, grid = GaussHermite() if family is None else family, Grid() if grid is None else grid
    require_type("grid", grid, Grid, "a gsocp.Grid")
    limit = positive_number("memory_limit", memory_limit)
    refinement = Refinement(model, steps, family, grid, limit, progress)
    if grid.spacing is not None:
        return Solution(refinement.once())
    return Solution(*refinement.until_settled())
