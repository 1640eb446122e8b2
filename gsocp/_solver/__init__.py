"""The solver, which needs only numpy, scipy and tqdm.

Read `scheme` first: it is equation (3.10). `backward` loops over it on a `mesh`, which `layout`
places where `reach` says that the chain can go, and `refinement` refines it until it settles.
"""

from .controls import Box, Interval
from .convergence import Convergence, convergence, fitted_rate
from .errors import Array, GsocpError, GsocpWarning
from .families import AnyFamily, Family, GaussHermite, Trinomial
from .grid import Grid
from .problem import Problem
from .solution import Solution
from .solve import solve

__all__ = [
    "AnyFamily",
    "Array",
    "Box",
    "Convergence",
    "Family",
    "GaussHermite",
    "Grid",
    "GsocpError",
    "GsocpWarning",
    "Interval",
    "Problem",
    "Solution",
    "Trinomial",
    "convergence",
    "fitted_rate",
    "solve",
]
