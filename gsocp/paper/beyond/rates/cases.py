"""Observed orders of scheme (3.10) in the sup norm, and the slowest cases that we know.

Every problem has T = 1 and an exact solution, and every move of its chain is a whole number of
grid cells. So nothing is interpolated, and what is measured is the error of (3.10) alone.
"""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from gsocp import Grid, GsocpError, Problem, Solution, Trinomial, solve
from gsocp._core.errors import Array
from gsocp._core.rates import fitted_rate
from gsocp.paper.beyond.rates.exact_waves import PROFILES, wave_value
from gsocp.paper.common import tree
from gsocp.paper.common.laws import as_family

STEPS = (16, 64, 256, 1024)
LOWS = (0.5, 0.0)  # the high volatility is 1
LAWS = ("trinomial", "Gauss–Hermite", "skewed")
_LATTICE_LOWS = (0, 0.25, 0.5, 0.75, 1)  # for these, every move of a wave ends on a node


class Errors(NamedTuple):
    """The largest errors over the sampled states: at time 0, and over the sampled times too."""

    at_start: float
    overall: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Case:
    """A problem, its laws, the exact value v(t, x), and a grid that holds every move."""

    problem: Problem
    laws: Sequence[tree.Law]
    exact: Callable[[float, Array], Array]
    region: tuple[float, float]
    cell: float = 1 / 8  # the spacing is cell * dt**power
    power: float = 1 / 2
    lipschitz: float = 1.0  # of the payoff

    def moment(self, order: int) -> float:
        """Return the largest absolute moment of the given order among the laws."""
        return max(sum(chance * abs(point) ** order for point, chance in law) for law in self.laws)

    def run(self, steps: int) -> tuple[Solution, Array]:
        """Return the solution, and the nodes within the region."""
        spacing = self.cell / steps**self.power
        grid = Grid(spacing, self.region, "linear")
        low, high = np.divide(self.region, spacing)
        nodes = spacing * np.arange(np.ceil(low), np.floor(high) + 1)
        with warnings.catch_warnings():
            # FLICKER is built to outrun every mesh, and the error that follows is what we measure.
            warnings.filterwarnings("ignore", ".* running changes in time faster than the steps")
            return solve(self.problem, 0.0, steps, family=as_family(self.laws), grid=grid), nodes

    def errors(self, steps: int, every_time: bool = False) -> Errors:
        """Sample the nodes at time 0 and with 1, 2, 4, ... steps left, or else at every time."""
        solution, x = self.run(steps)
        left = np.arange(1, steps) if every_time else 2 ** np.arange((steps - 1).bit_length())
        times = [0.0, *(1 - left / steps)]
        gaps = [float(abs(solution.value_at(t, x) - self.exact(t, x)).max()) for t in times]
        return Errors(gaps[0], max(gaps))

    def space_error(self, steps: int) -> float:
        """Return how far the values at time 0 move on a grid twice as fine and as wide."""
        solution, x = self.run(steps)
        low, high = self.region
        other, _ = replace(self, cell=self.cell / 2, region=(2 * low, 2 * high)).run(steps)
        return float(abs(solution.value_at(0.0, x) - other.value_at(0.0, x)).max())

    def sampling_error(self, steps: int) -> float:
        """Return the share of the sup norm that appears only at 8 times the nodes and all times."""
        dense = replace(self, cell=self.cell / 8).errors(steps, every_time=True)
        return float(1 - np.divide(self.errors(steps), dense).min())


class Study(NamedTuple):
    """The errors of one case as the number of steps grows."""

    steps: Sequence[int]
    at_start: Sequence[float]
    overall: Sequence[float]

    @property
    def orders(self) -> tuple[float, float]:
        """The fitted orders at time 0 and over all times."""
        return fitted_rate(self.steps, self.at_start), fitted_rate(self.steps, self.overall)


_errors = cache(Case.errors)


@cache
def study(case: Case, steps: tuple[int, ...] = STEPS) -> Study:
    """Return the errors `at_start` and `overall` for each number of steps, and their `orders`."""
    at_start, overall = zip(*(_errors(case, n) for n in steps), strict=True)
    return Study(steps, at_start, overall)


def _from_exact(
    exact: Callable[[float, Array], Array], low: float = 1.0, **coefficients: Any
) -> Problem:
    terminal = partial(exact, 1.0)
    return Problem(horizon=1, volatility=(low, 1), terminal=terminal, **coefficients)


@cache
def wave(data: str, law: str, low: float) -> Case:
    """Return the G-heat equation with a known solution and volatilities from `low` to 1.

    `data` is "smooth", "kinked" or "rough", and `law` is "trinomial", "Gauss–Hermite" or "skewed".
    """
    for name, given, allowed in (
        ("data", data, tuple(PROFILES)),
        ("law", law, LAWS),
        ("low", low, _LATTICE_LOWS),
    ):
        if given not in allowed:
            raise GsocpError(f"{name} must be one of {allowed}; got {given!r}.")
    laws, cell = {
        "trinomial": (tree.trinomial(low, 1.0), 1 / 8),
        # Three nodes make the last rule whose points lie on a lattice.
        "Gauss–Hermite": (tree.gauss_hermite(3, low, 1.0), np.sqrt(3) / 16),
        "skewed": (tree.skewed(low, 1.0), 1 / 8),
    }[law]
    exact = partial(wave_value, PROFILES[data], low, 1.0)
    return Case(
        problem=_from_exact(exact, low),
        laws=laws,
        exact=exact,
        region=(-np.pi, max(low * np.pi, 0.5)),
        cell=cell,
        lipschitz=PROFILES[data].lipschitz,
    )


def waves() -> dict[tuple[str, str, float], Case]:
    """Return every combination of data, law and low volatility."""
    return {key: wave(*key) for key in product(PROFILES, LAWS, LOWS)}


def _ripples(t: float, x: Array) -> Array:
    k = 2.0 ** np.arange(10)
    return np.sin(x[..., None] * k) @ (np.exp(-(k**2) * (1 - t) / 2) / k) / k.size


# Equally steep ripples on ten scales, and a nature that can skew each step either way.
RIPPLES = Case(
    problem=_from_exact(_ripples),
    laws=tree.skewed(1.0, -1.0),
    exact=_ripples,
    region=(-np.pi, np.pi),
)

_OCTAVES = 2.0 ** np.arange(40)


def _flicker(t: float, x: Array, a: Array) -> float:
    return np.cos(2 * np.pi * (_OCTAVES * t % 1)) @ _OCTAVES**-0.5


def _flicker_integral(t: float, x: Array) -> Array:
    return 0 * x - np.sin(2 * np.pi * (_OCTAVES * t % 1)) @ _OCTAVES**-1.5 / (2 * np.pi)


# A running reward that is no better than 1/2-Hölder in time: a Weierstrass sum.
FLICKER = Case(
    problem=_from_exact(_flicker_integral, running=_flicker),
    laws=tree.trinomial(1.0, 1.0),
    exact=_flicker_integral,
    region=(-1, 1),
    cell=1,
)


def rare_jump(k: int) -> tree.Law:
    """Return a symmetric law of variance 1 in which xi^2 is k^2 with probability 1 / k^3."""
    jump, rest = k**-3, (k**2 - 1) / k**3
    move = 1 - jump - rest
    return [(-k, jump / 2), (-1, move / 2), (0, rest), (1, move / 2), (k, jump / 2)]


@cache
def clock(*jumps: int) -> Case:
    """Return dX = d<B> - dt with g = max(-x, 0), under one `rare_jump` law for each k.

    With volatility 1 the exact state never moves. The chain falls by at most dt in a step, and the
    value vanishes above 1, so the ends of the grid cannot reach the largest error, at x = 0.
    """

    def exact(t: float, x: Array) -> Array:
        return np.maximum(-x, 0)

    return Case(
        problem=_from_exact(exact, drift=-1, diffusion=0, qv_drift=1),
        laws=[rare_jump(k) for k in jumps],
        exact=exact,
        region=(-1, 1),
        cell=1,
        power=1,
    )


HEAVY_CLOCK = clock(2, 4, 8, 16, 32)


def clock_floor(k: int) -> float:
    """Return what the paths with no jump add to the error of `clock`, when N = k^3."""
    return (k**2 - 1) / k**3 * (1 - k**-3) ** (k**3 - 1)


def comb(x: Array) -> Array:
    """Return the distance to the multiples of 2^−j on [4^j, 4^(j+1)], and 0 below 1."""
    x = np.maximum(x, 1)
    teeth = 2 ** np.floor(np.log2(x) / 2)  # in a unit of length
    return np.asarray(abs(teeth * x - np.round(teeth * x)) / teeth)


def comb_error(j: int, offset: float = 0.0) -> float:
    """Return a lower bound on the error for `comb`, over √Δ, with 4^j trinomial steps.

    It is taken at time 0, at `offset` moves from x = 2 · 4^j. One law bounds v from below.
    """
    steps, move = 4**j, 2.0**-j
    x0 = 2 * steps + offset * move
    problem = Problem(horizon=1, volatility=(0.5, 1), terminal=comb)
    scheme = solve(problem, x0, steps, family=Trinomial(), grid=Grid(move)).value
    z = np.arange(-8, 8, move / 64)
    normal_mean = np.average(comb(x0 + z), weights=np.exp(-(z**2) / 2))
    return float(normal_mean - scheme) / move


def one_jump_error(steps: int, moment: int) -> float:
    """Return the error at x = 0 for g = |x|, under a law that jumps once in N steps on average.

    The law is trinomial, with a width that makes its absolute moment of the given order 1.
    """
    width = steps ** (1 / moment)
    volatility = width / np.sqrt(steps)  # also the length of a jump
    problem = Problem(horizon=1, volatility=(volatility, volatility), terminal=np.abs)
    grid = Grid(volatility, (-16 * volatility, 16 * volatility), "linear")
    value = solve(problem, 0.0, steps, family=Trinomial(width), grid=grid).value
    return float(volatility * np.sqrt(2 / np.pi) - value)
