"""What a method offers the judge."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from gsocp._core.errors import Array
from gsocp._core.scheme import Function

Orders = tuple[float, ...]


class Cost(NamedTuple):
    steps: int
    seconds: float  # predicted from the size of the run, so the same on every machine
    memory: float  # bytes


class Expected(NamedTuple):
    """What a method knows of its errors on one problem. Values alone can show an order by chance.

    A term of order p shrinks by 2^p when the parts are doubled.
    """

    order: float  # of the method at its best
    # The terms that may be removed, in turn, and the share of the last that stays in the error.
    expansions: Mapping[Orders, float]
    slowest: float | None  # an order that can be counted on, if there is one
    steady: float  # observed orders this near the expected ones need no cross-check
    rounding: float  # relative to the values


@dataclass(frozen=True)
class Run:
    initial: Function  # the value at time 0; it calls no function of the user's
    unseen: Function  # the error that no refinement would show, such as that of the mesh's ends
    solved: Any  # the values at all times, which the judge only hands on
    bounds: tuple[float, float] = (-np.inf, np.inf)  # that the true value is known to respect


class Method(Protocol):
    """A run splits each step of the coarsest into `parts`, and has a mesh to match.

    The parts are 1, 2, 4, 8, …, or three quarters of those, which gives other nodes and times.
    """

    expected: Expected
    half_levels: bool  # whether to try 3, 6, 12, … on the way, as a doubling costs so much

    def cost(self, parts: int) -> Cost:
        """What a run will take, before anything is allocated."""

    def run(self, parts: int) -> Run: ...

    def neighbours(self, x: Array) -> Array:
        """States near each of the (m, points) states x, as (m, neighbours, points)."""

    def advice(self) -> str:
        """What slows the method on this problem, and what to try; or nothing."""
