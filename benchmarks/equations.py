"""The three problems as the peers see them: an HJB equation on evenly spaced nodes.

v_t + opt over the choices of (variance · v_xx / 2 + drift · v_x + reward) − discount · v = 0

A choice pairs a control with a volatility. Each function takes a resolution, which is inversely
proportional to the spacing.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, log

import numpy as np

from .problems import BUTTERFLY, HARVEST, HEAT, RATE, butterfly_payoff
from .timing import Array


@dataclass(frozen=True)
class Equation:
    horizon: float
    nodes: Array
    probes: Array
    terminal: Callable[[], Array]
    variance: Array  # (choices, nodes), or (choices, 1) if constant; likewise the next two
    drift: Array
    reward: Array | None = None
    discount: float = 0.0
    sign: int = 1  # 1 to maximise, −1 to minimise
    reflecting: bool = True  # at the ends v_x = 0, or else v_xx = 0

    @property
    def spacing(self) -> float:
        return float(self.nodes[1] - self.nodes[0])

    @property
    def stable_steps(self) -> int:
        """The fewest explicit steps that leave every node a non-negative weight on itself."""
        return ceil(self.horizon * (self.variance.max() / self.spacing**2 + self.discount))

    def stencil(self) -> Array:
        """The generator's weights on the nodes below, at and above: (3, choices, nodes or 1)."""
        spread, lean = self.variance / (2 * self.spacing**2), self.drift / (2 * self.spacing)
        middle = -2 * spread - self.discount
        return np.array(np.broadcast_arrays(spread - lean, middle, spread + lean))

    def closed_stencil(self) -> Array:
        """The same for every node, with the boundary conditions folded into the end rows."""
        weights = self.stencil() * np.ones(self.nodes.size)
        for outer, end in ((0, 0), (2, -1)):
            ghost = weights[outer, :, end].copy()
            weights[outer, :, end] = 0
            weights[1, :, end] += ghost if self.reflecting else 2 * ghost
            weights[2 - outer, :, end] -= 0 if self.reflecting else ghost
        return weights


def _through(anchor: float, spacing: float, low: float, high: float) -> Array:
    first, last = (round((end - anchor) / spacing) for end in (low, high))
    return anchor + spacing * np.arange(first, last + 1)


def _variances(volatility: tuple[float, float]) -> Array:
    return np.square(volatility)[:, None]


def butterfly(
    resolution: int, in_logs: bool, averaged: bool, ends: tuple[float, float] = (72, 136)
) -> Equation:
    """Nodes fall on all three strikes, or in logarithms on two. Cell averages soften the kinks."""
    problem = BUTTERFLY.problem
    variance = _variances(problem.volatility)
    if in_logs:
        spot, spacing, price = log(100), log(1.1) / resolution, np.exp
        nodes, drift = _through(spot, spacing, *np.log(ends)), RATE - variance / 2
    else:
        spot, spacing, price = 100, 10 / resolution, np.asarray
        nodes = _through(spot, spacing, *ends)
        variance, drift = variance * nodes**2, RATE * nodes[None]
    offsets = spacing * (np.arange(-7.5, 8) / 16 if averaged else np.zeros(1))[:, None]
    terminal = lambda: butterfly_payoff(price(nodes + offsets)).mean(axis=0)
    return Equation(
        problem.horizon, nodes, np.array([spot]), terminal, variance, drift, discount=RATE, sign=-1
    )


def heat(resolution: int) -> Equation:
    """The solution is even about 0 and about π, so half a period with reflecting ends is enough."""
    problem = HEAT.problem
    nodes = (np.arange(resolution) + 0.5) * np.pi / resolution
    terminal, variance = lambda: problem.terminal(nodes), _variances(problem.volatility)
    return Equation(problem.horizon, nodes, abs(HEAT.probes), terminal, variance, 0 * variance)


def harvest(resolution: int, controls: int, in_logs: bool) -> Equation:
    problem, x0 = HARVEST.problem, HARVEST.x0
    variance = np.repeat(_variances(problem.volatility), controls, axis=0)
    effort = np.tile(np.linspace(0, 1, controls), 2)[:, None]
    if in_logs:
        nodes = _through(x0, 1 / resolution, -2.6, 0.6)
        stock = np.exp(nodes)
        drift = 1 - stock - effort - variance / 2
    else:
        x0 = np.exp(x0)
        stock = nodes = _through(x0, x0 / resolution, 0, 1.8)
        variance, drift = variance * stock**2, stock * (1 - stock - effort)
    terminal, reward = lambda: np.zeros(nodes.size), effort * (stock - effort / 2)
    return Equation(
        problem.horizon, nodes, np.array([x0]), terminal, variance, drift, reward, reflecting=False
    )
