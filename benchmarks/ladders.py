"""The settings that each method may choose from, as ladders from coarse to fine."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from math import ceil
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

import gsocp

from . import equations, peers
from .equations import Equation
from .problems import BUTTERFLY, HEAT, Case
from .timing import Array, Reader, Rung

Ladder = Iterator[Rung]

_CONTROL_DENSITIES = (2, 1, 4, 0.5)  # controls grow as the resolution, or as the root of the steps
_GROWTH = 2**0.5  # of the steps, from one rung to the next


class Form(NamedTuple):
    """One way to put a problem on a grid. `at(resolution)(n)` divides its cells into n parts."""

    name: str
    at: Callable[[int], Callable[[int], Equation]]


def _sizes(first: int, growth: float) -> list[int]:
    return sorted({round(first * growth**rung) for rung in range(40)})


def _forms(case: Case) -> list[Form]:
    variable = {True: "logarithm", False: "level"}
    if case is HEAT:
        return [Form("half a period", lambda k: lambda times: equations.heat(k * times))]
    if case is BUTTERFLY:
        return [
            Form(
                variable[logs] + ", cell averages" * mean,
                lambda k, logs=logs, mean=mean: lambda n: equations.butterfly(k * n, logs, mean),
            )
            for mean, logs in product((True, False), repeat=2)
        ]
    return [
        Form(
            variable[logs],
            lambda k, logs=logs, density=density: (
                lambda n: equations.harvest(k * n, 1 + n * ceil(density * k), logs)
            ),
        )
        for logs, density in product((True, False), _CONTROL_DENSITIES)
    ]


def _read(runs: list[tuple[Equation, Array]]) -> Array:
    """The values at the probes: those of one run, or extrapolated at order 2 from two."""
    if not all(np.isfinite(values).all() for _, values in runs):
        return np.array(np.inf)
    found = [CubicSpline(equation.nodes, values)(equation.probes) for equation, values in runs]
    return found[-1] + (found[-1] - found[0]) / 3


def _peer_ladder(
    solver: Callable[[Equation, int], Array],
    form: Form,
    richardson: bool,
    steps_a_node: float | None = None,
    note: str = "",
) -> Ladder:
    """Without `steps_a_node`, the time step is at the explicit scheme's limit of stability."""
    order = 2 if steps_a_node is None else 1
    for resolution in _sizes(4, 2**0.25):
        build = form.at(resolution)
        finest = build(2 if richardson else 1)
        steps = ceil(steps_a_node * finest.nodes.size) if steps_a_node else finest.stable_steps
        coarse = ceil(steps / 2**order)
        grids = [(1, coarse), (2, coarse * 2**order)] if richardson else [(1, steps)]
        plan = [(partial(build, times), count) for times, count in grids]

        def run(plan: list[tuple[Callable[[], Equation], int]] = plan) -> Reader:
            runs = [(equation := make(), solver(equation, count)) for make, count in plan]
            return partial(_read, runs)

        controls, steps = len(finest.variance) // 2, plan[-1][1]
        setting = f"{form.name}, {finest.nodes.size} nodes, {steps} steps{note}"
        yield Rung(setting + f", {controls} controls" * (controls > 1), steps, run, tuple(plan))


def peer_ladders(case: Case, richardson: bool) -> dict[str, list[Ladder]]:
    forms = _forms(case)
    timings = list(product((0.25, 0.1, 0.6), (2, 1) if case is BUTTERFLY else (1,)))
    return {
        "explicit": [_peer_ladder(peers.explicit, form, richardson) for form in forms],
        "implicit": [
            _peer_ladder(
                partial(peers.implicit, grading=grading),
                form,
                richardson,
                share,
                " (graded)" * (grading > 1),
            )
            for form, (share, grading) in product(forms, timings)
        ],
        "quantecon": [_peer_ladder(peers.quantecon, form, richardson) for form in forms],
    }


def in_py_pde(rung: Rung) -> Rung:
    """A rung of the explicit loop, compiled by py-pde."""
    plan = [(make(), steps) for make, steps in rung.arguments]
    compiled = [(equation, peers.compile_py_pde(equation, steps)) for equation, steps in plan]
    return rung._replace(run=lambda: partial(_read, [(eq, run()) for eq, run in compiled]))


def _named(family: object) -> str:
    """As a user would type it, without the keyword, which would make the tables too wide."""
    return "`" + re.sub(r"\w+=", "", repr(family)) + "`"


def _with_controls(case: Case, density: float | None, steps: int) -> tuple[gsocp.Problem, str]:
    """The problem with the peers' kind of control grid, or as it stands if there is no density."""
    if density is None:
        return case.problem, ""
    count = 1 + ceil(density * steps**0.5)
    return replace(case.problem, controls=np.linspace(0, 1, count)), f", {count} controls"


def _solve_ladder(
    case: Case, family: gsocp.Trinomial | gsocp.GaussHermite, cells: float, density: float | None
) -> Ladder:
    """The spacing is `cells` standard deviations of one step at the high volatility."""
    probes = case.probes
    region = None if probes is None else (0, probes.max())
    for steps in _sizes(16, _GROWTH):
        problem, controls = _with_controls(case, density, steps)
        spacing = cells * problem.volatility[1] * (problem.horizon / steps) ** 0.5
        grid = gsocp.Grid(spacing, region or (case.x0, case.x0))

        def run(
            problem: gsocp.Problem = problem, steps: int = steps, grid: gsocp.Grid = grid
        ) -> Reader:
            solution = gsocp.solve(
                problem, case.x0, steps, family=family, grid=grid, progress=False
            )
            return lambda: solution.value if probes is None else solution.value_at(0, abs(probes))

        yield Rung(f"{_named(family)}, {steps} steps, spacing {spacing:.3g}{controls}", steps, run)


def _estimate_ladder(case: Case, family: gsocp.GaussHermite, density: float | None) -> Ladder:
    """The tolerance is out of reach, so that `max_steps` alone decides where it stops."""
    for steps in (128 * 2**level for level in range(8)):
        problem, controls = _with_controls(case, density, steps)

        def run(problem: gsocp.Problem = problem, steps: int = steps) -> Reader:
            result = gsocp.estimate(
                problem, case.x0, 1e-14, family=family, max_steps=steps, progress=False
            )
            return lambda: result.value

        yield Rung(f"{_named(family)}, `max_steps={steps}`{controls}", steps, run)


def gsocp_ladders(case: Case) -> dict[str, list[Ladder]]:
    high = case.problem.volatility[1]
    densities = (None,) if case.problem.controls is None else _CONTROL_DENSITIES
    shapes = [
        (gsocp.GaussHermite(3), 1),
        (gsocp.Trinomial(high), 1),
        (gsocp.GaussHermite(2), 1),
        (gsocp.GaussHermite(2), 0.5),
        (gsocp.GaussHermite(3), 0.5),
        (gsocp.GaussHermite(3), 2),
        (gsocp.GaussHermite(4), 0.5),
        (gsocp.GaussHermite(4), 1),
    ]
    ladders = {
        "gsocp solve": [
            _solve_ladder(case, family, cells, density)
            for (family, cells), density in product(shapes, densities)
        ]
    }
    if case.probes is None:  # `estimate` gives the value at one point
        ladders["gsocp estimate"] = [
            _estimate_ladder(case, gsocp.GaussHermite(nodes), density)
            for nodes, density in product((4, 3, 2), densities[:2])
        ]
    return ladders
