"""Stochastic optimal control when the volatility is known only to lie in a range.

The public interface is the names in `__all__` here and in `gsocp.symbolic`. All else is private.
"""

from gsocp._solver import (
    Box,
    Convergence,
    Estimate,
    Family,
    GaussHermite,
    Grid,
    GsocpError,
    GsocpWarning,
    Interval,
    Problem,
    Simulation,
    Solution,
    Trinomial,
    convergence,
    estimate,
    g_expectation,
    simulate,
    solve,
)

__version__ = "0.1.0"

__all__ = [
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
    "g_expectation",
    "simulate",
    "solve",
]
