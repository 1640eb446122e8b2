"""Three ways to test a solver: the paper's tables, manufactured solutions and the literal tree."""

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache, cached_property, partial
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import sympy as sp

from gsocp import GaussHermite, Grid, Problem, Trinomial, solve
from gsocp._core.errors import Array
from gsocp._core.families import AnyFamily
from gsocp._core.rates import fitted_rate
from gsocp.paper import tables
from gsocp.paper.common import runs, tree
from gsocp.paper.common.laws import as_family
from gsocp.paper.example_problems import DEGENERATE, t, x
from gsocp.paper.examples.blind_spots.faults import Fault, Solver, planted
from gsocp.paper.printed import ERROR_FORMAT, STEPS
from gsocp.symbolic import SymbolicProblem

ROWS = {
    1: (tables.HEAT_TR, tables.HEAT_GH_6),
    2: (tables.CONSUMPTION_TR,),
    3: (tables.DEGENERATE_GH,),
}
GUARANTEED_ORDER = 1 / 4  # Remark 4.2
TEST_STEPS = (8, 32)  # 16 would not move a fitted order, as it lies midway on a logarithmic axis
LEAST_ORDER = 0.8  # of a scheme that should have order 1
TREE_STEPS, TREE_TOLERANCE = 2, 1e-4
_TREE_GRID = Grid(0.002, (-1.5, 1.5))  # fine enough for the kinks where the best control changes


class Sign(StrEnum):
    """What a table shows of a fault."""

    STALLS = "stalls"  # a row no longer converges at the guaranteed order
    DIGITS = "digits"  # every row converges, but one leaves its tolerance round the printed one
    NOTHING = "–"


def table_errors(solver: Solver, number: int, steps: tuple[int, ...] = STEPS) -> Array:
    """Return the (rows, steps) errors of one of the paper's tables, under the given solver."""
    with patch.object(runs, "solve", solver):
        return np.array([[row.error(n) for n in steps] for row in ROWS[number]])


def table_3_with_every_control(solver: Solver, steps: tuple[int, ...]) -> Array:
    """Return the errors of Table 3 without the shortcut of trying only two controls."""
    with patch.object(
        runs, "nearest_controls", partial(runs.with_control_grid, DEGENERATE.numeric)
    ):
        return table_errors(solver, 3, steps)


def table_sign(solver: Solver, number: int, columns: int = len(STEPS)) -> Sign:
    """Recompute the first columns of a table, by default all, and say what they show."""
    steps: tuple[int, ...] = STEPS[:columns]
    errors = table_errors(solver, number, steps)
    if all(
        tables.Entry("", printed, error, ERROR_FORMAT).agrees(row.tolerance)
        for row, ours in zip(ROWS[number], errors, strict=True)
        for printed, error in zip(row.printed.errors[:columns], ours, strict=True)
    ):
        return Sign.NOTHING
    if number == 3:  # a faulty solver may prefer a control that the shortcut leaves out
        steps = (16, 64)
        errors = table_3_with_every_control(solver, steps)
    stalls = any(fitted_rate(steps, row) < GUARANTEED_ORDER for row in errors)
    return Sign.STALLS if stalls else Sign.DIGITS


@dataclass(frozen=True, eq=False)
class Manufactured:
    """Dynamics, and the value that the rewards are then chosen to produce."""

    dynamics: SymbolicProblem
    value: sp.Expr

    @cached_property
    def problem(self) -> SymbolicProblem:
        """The problem that `value` solves."""
        return self.dynamics.manufacture(self.value)

    @cached_property
    def numeric(self) -> Problem:
        """The same problem, for the solver."""
        return self.problem.numeric()

    @cached_property
    def points(self) -> Array:
        """The states at which a solver is judged, with the component axis first if there is one."""
        line = np.linspace(-1.5, 1.5, 7)
        return line if self.problem.state == x else np.array([line, np.roll(line, 3)])

    @cached_property
    def exact(self) -> Array:
        """The true values there, at time 0."""
        return self.problem.function(self.value)(0.0, self.points)

    def values(self, solver: Solver, steps: int, family: AnyFamily, grid: Grid) -> Array:
        """Return a solver's values there."""
        solution = solver(self.numeric, 0 * self.points.T[0], steps, family=family, grid=grid)
        return solution.value_at(0.0, self.points)

    def errors(self, solver: Solver, steps: tuple[int, ...] = TEST_STEPS) -> list[float]:
        """Return the largest error of scheme (3.11) for each number of steps."""
        grid = Grid(0.1, (-1.5, 1.5)) if self.points.ndim == 1 else Grid(0.3, [(-1.5, 1.5)] * 2)
        return [abs(self.values(solver, n, Trinomial(), grid) - self.exact).max() for n in steps]


y, a = sp.symbols("y a", real=True)
_HALF = sp.S.Half
_dynamics = partial(SymbolicProblem, time=t, state=x, horizon=1, volatility=(_HALF, 1))
_WAVE = sp.sin(x + t)

MANUFACTURED = {
    "convexity": Manufactured(_dynamics(), _WAVE),
    "h ≠ 0": Manufactured(_dynamics(drift=sp.cos(x) / 2, qv_drift=sp.cos(x - t)), _WAVE),
    "control": Manufactured(
        _dynamics(action=a, controls=[0.5, 1.0], diffusion=a * (1 + sp.sin(t) / 2)), _WAVE
    ),
    "two states": Manufactured(
        _dynamics(
            state=(x, y), drift=(0, sp.sin(x) / 2), diffusion=(1, -_HALF), qv_drift=(0, _HALF)
        ),
        _WAVE * sp.cos(y),
    ),
}


def orders(solver: Solver = solve, steps: tuple[int, ...] = TEST_STEPS) -> dict[str, float]:
    """Return the observed order on each manufactured problem."""
    return {name: fitted_rate(steps, m.errors(solver, steps)) for name, m in MANUFACTURED.items()}


_EVERY_TERM = _dynamics(
    action=a,
    controls=[0.5, 1.0],
    drift=a * sp.cos(x + t),
    diffusion=a * sp.cos(x - 2 * t) + _HALF / 2,
    qv_drift=sp.sin(x + t) / 2,
)
_UNCERTAIN = Manufactured(_EVERY_TERM, _WAVE)
# A Family of one's own fixes the volatilities, so it gets those that no fault alters.
_CERTAIN = Manufactured(replace(_EVERY_TERM, volatility=(1, 1)), _WAVE)
_TREES: dict[str, tuple[Manufactured, AnyFamily, list[tree.Law]]] = {
    "TR": (_UNCERTAIN, Trinomial(), tree.trinomial(0.5, 1.0)),
    "GH": (_UNCERTAIN, GaussHermite(6), tree.gauss_hermite(6, 0.5, 1.0)),
    "skewed": (_CERTAIN, as_family(tree.skewed(1.0)), tree.skewed(1.0)),
}


@cache
def _tree_values(name: str) -> Array:
    case, _, laws = _TREES[name]
    return np.array([tree.tree_value(case.numeric, laws, p, TREE_STEPS) for p in case.points])


def tree_gap(solver: Solver = solve) -> float:
    """Return the largest distance from the literal tree, over three families."""
    gaps = [
        case.values(solver, TREE_STEPS, family, _TREE_GRID) - _tree_values(name)
        for name, (case, family, _) in _TREES.items()
    ]
    return float(np.abs(gaps).max())


class Findings(NamedTuple):
    """What our checks make of a solver."""

    orders: dict[str, float]  # its order on each manufactured problem
    gap: float  # its distance from the literal tree

    @property
    def slow(self) -> list[str]:
        """The manufactured problems on which it falls short of order 1."""
        return [name for name, order in self.orders.items() if not order >= LEAST_ORDER]

    @property
    def caught(self) -> bool:
        """Whether any check objects."""
        return bool(self.slow) or not self.gap <= TREE_TOLERANCE


@cache
def planted_gap(fault: Fault) -> float:
    """Return `tree_gap` for the solver with a fault in it."""
    return tree_gap(planted(fault))


@cache
def examine(fault: Fault, steps: tuple[int, ...] = TEST_STEPS) -> Findings:
    """Plant a fault, fit its orders over these numbers of steps, and compare it with the tree."""
    return Findings(orders(planted(fault), steps), planted_gap(fault))
