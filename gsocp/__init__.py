"""Stochastic optimal control when the volatility is known only to lie in a range.

The public interface is the names in `__all__` here and in `gsocp.symbolic`. All else is private.
"""

from gsocp._solver import (
    Box,
    Convergence,
    Family,
    GaussHermite,
    Grid,
    GsocpError,
    GsocpWarning,
    Interval,
    Problem,
    Solution,
    Trinomial,
    convergence,
    solve,
)

__version__ = "0.1.0"

__all__ = [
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
    "solve",
]
