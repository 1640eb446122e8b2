"""Theorem 3.2: what it costs to hold the control while the noise and nature run on."""

from dataclasses import replace
from functools import cache

import numpy as np

from gsocp import GsocpError, Problem
from gsocp._core.errors import Array
from gsocp.paper.common.periodic import STEERING, STOPPING, period, spline, trinomial_scheme

INTERVALS = (2, 8, 32)
PROBLEMS = {"steering": STEERING, "stopping": STOPPING}
# Nodes and fine steps. Stopping is decided within a distance of order √Δ of the kinks.
RESOLUTION = {"steering": (128, 512), "stopping": (256, 2048)}


def held_values(problem: Problem, intervals: int, nodes: int, fine_steps: int) -> Array:
    """v_Δ at the times t_0 … t_N and on one period, for a finite control set.

    Over an interval each control runs its own scheme, in which nature moves at every fine step.
    The controller compares the results only at the interval's start.
    """
    if not isinstance(problem.controls, list) or fine_steps % intervals:
        raise GsocpError("The controls must be a list, and intervals must divide fine_steps.")
    x, hold = period(nodes)[None], fine_steps // intervals
    # With this width and a diffusion of 1, every move ends on a node.
    width = 2 * np.pi / nodes / np.sqrt(problem.horizon / fine_steps)
    schemes = [
        trinomial_scheme(replace(problem, controls=[a]), fine_steps, width)
        for a in problem.controls
    ]
    rows = [schemes[0].model.terminal(x)]
    for start in reversed(range(0, fine_steps, hold)):
        outcomes = []
        for scheme in schemes:
            values = rows[-1]
            for n in reversed(range(start, start + hold)):
                values = scheme.step(scheme.time(n), x, spline(values))
            outcomes.append(values)
        rows.append(np.max(outcomes, axis=0))
    return np.array(rows[::-1])


def stopping_value(t: Array, x: Array) -> Array:
    """v for the stopping problem: run at the high volatility, 1, until sin x = 0."""
    return np.asarray(-np.exp(-(STOPPING.horizon - t) / 2) * abs(np.sin(x)))


@cache
def held(name: str, intervals: int) -> Array:
    """`held_values` for one of `PROBLEMS`."""
    return held_values(PROBLEMS[name], intervals, *RESOLUTION[name])


def free(name: str, intervals: int) -> Array:
    """v at the same points: exact for stopping, and with no holding at all for steering."""
    nodes, fine_steps = RESOLUTION[name]
    if name == "stopping":
        return stopping_value(np.linspace(0, 1, intervals + 1)[:, None], period(nodes))
    return held(name, fine_steps)[:: fine_steps // intervals]


def holding_costs(name: str) -> Array:
    """The largest v − v_Δ over mesh times and states, for each of `INTERVALS`."""
    return np.array([(free(name, n) - held(name, n)).max() for n in INTERVALS])
