"""The solver, which needs only numpy, scipy and tqdm.

Read `scheme` first: it is equation (3.10). `backward` loops over it on a `mesh`, which `layout`
places where `reach` says that the chain can go, and `refinement` refines it until it settles.
`assembled` and `convolved` are shortcuts for a step. `estimate` extrapolates a `sequence` of loops.
"""

from .controls import Box, Interval
from .convergence import Convergence, convergence, fitted_rate
from .errors import Array, GsocpError, GsocpWarning
from .estimate import Estimate, estimate, g_expectation
from .families import AnyFamily, Family, GaussHermite, Trinomial
from .grid import Grid
from .problem import Problem
from .simulate import Simulation, simulate
from .solution import Solution
from .solve import solve

__all__ = [
    "AnyFamily",
    "Array",
    "Box",
    "Convergence",
    "Estimate",
    "Family",
    "GaussHermite",
    "Grid",
    "GsocpError",
    "GsocpWarning",
    "Interval",
    "Problem",
    "Simulation",
    "Solution",
    "Trinomial",
    "convergence",
    "estimate",
    "fitted_rate",
    "g_expectation",
    "simulate",
    "solve",
]
