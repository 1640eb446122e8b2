"""Putting nodes across a domain, so that they follow the problem's units and growth.

Along each axis the nodes follow a `Grading`. One of them is at x0. But if the solver chooses the
spacing, a wall at the end of the axis comes first, and then a place where the noise dies out.
"""

from collections.abc import Callable
from math import prod

import numpy as np

from gsocp._core.errors import Array, GsocpError
from gsocp._core.mesh import Mesh

from .grading import Grading, gradings
from .layout import Layout

Admit = Callable[[float], None]  # told the number of nodes before any is made, and may refuse it

_FEWEST_CELLS = 3  # a not-a-knot spline needs four nodes
_STILL = 1e-12  # relative; a state that moves less does not move
_STILL_WIDTH = 1e-3  # relative; such a state still needs a few nodes
_LEAST_REGION = 1 / 8  # of the domain; a smaller region would multiply the cells in the padding
_ON_A_NODE = 1e-6  # cells; an end so near a node of the lattice needs no node beyond it
_STEEP_NODES = 8  # at the end of an axis, over which growth must last to count


def spaced_axes(layout: Layout, domain: Array, spacing: Array, admit: Admit) -> list[Array]:
    """Evenly spaced nodes along each axis."""
    low, high, _ = _ends(layout, domain)
    x0 = layout.scheme.model.x0[:, 0]
    axes = _axes(x0, low, high, spacing, [Grading()] * x0.size, admit)
    return _between_walls(layout, axes)


def fitted_axes(layout: Layout, domain: Array, cells: Array, admit: Admit) -> list[Array]:
    """Nodes along each axis, with `cells` across the layout's region, and on its lattice if any."""
    low, high, still = _ends(layout, domain)
    graded = gradings(layout, low, high)
    dies = [grading.noise_dies for grading in graded]
    x0 = np.where(dies, [grading.centre for grading in graded], layout.scheme.model.x0[:, 0])
    u = _straightened(np.array([low, high, *layout.needed.clip(low, high)]), graded)
    # The overshoot shrinks erratically with the step, so the spacing must not depend on it.
    across = np.where(dies, abs(u[2:]).max(axis=0), u[3] - u[2])
    spacing = np.maximum(across, (u[1] - u[0]) * _LEAST_REGION) / np.where(still, 1, cells)
    if (lattice := layout.lattice) is not None:
        spacing = np.where(lattice > 0, lattice / np.ceil(lattice / spacing).clip(1), spacing)
    else:
        # Whole cells up to a wall make the error near it the same on every mesh, but for scale.
        walled, span = (layout.model.limits == [low, high]).any(axis=0), u[1] - u[0]
        x0 = np.where(walled, low, x0)
        spacing = np.where(walled, span / np.ceil(span / spacing).clip(_FEWEST_CELLS), spacing)
    axes = _axes(x0, low, high, spacing, graded, admit, keep_even=lattice is not None)
    return _between_walls(layout, axes)


def _between_walls(layout: Layout, axes: list[Array]) -> list[Array]:
    """End each axis at any wall that it passes."""
    for i, (nodes, limits) in enumerate(zip(axes, layout.model.limits.T, strict=True)):
        low, high = nodes[[0, -1]].clip(*limits)
        if low > nodes[0] or high < nodes[-1]:
            apart = _ON_A_NODE * np.diff(nodes).min()
            inner = nodes[(low + apart < nodes) & (nodes < high - apart)]
            if inner.size < _FEWEST_CELLS - 1:
                inner = np.linspace(low, high, _FEWEST_CELLS + 1)[1:-1]
            axes[i] = np.concatenate([[low], inner, [high]])
    return axes


def steepness(layout: Layout, mesh: Mesh) -> Array:
    """How many times more cells each axis needs for g at most to double from one to the next.

    A spline's errors fade by a factor of 3.7 a cell, so faster growth would swamp the middle.
    """
    model, factors = layout.scheme.model, np.ones(len(mesh.axes))
    for i, axis in enumerate(mesh.axes):
        for outwards in (axis.nodes[-_STEEP_NODES:], axis.nodes[:_STEEP_NODES][::-1]):
            x = model.x0.repeat(outwards.size, axis=1)
            x[i] = outwards
            rises = np.diff(model.terminal(x + layout.frame[:, -1:]))
            if rises.all():
                factors[i] = max(factors[i], np.log2(abs(rises[1:] / rises[:-1]).min()))
    return factors


def _ends(layout: Layout, domain: Array) -> tuple[Array, Array, Array]:
    """The ends of each axis, and whether its state stays still."""
    size = abs(layout.scheme.model.x0[:, 0])
    low, high = layout.where_defined(domain)
    still = high - low <= _STILL * size
    width, (floor, ceiling) = _STILL_WIDTH * np.where(size == 0, 1, size), layout.model.limits
    low = np.where(still, np.minimum(low, ceiling - width).clip(floor), low)
    return low, np.where(still, np.minimum(low + width, ceiling), high), still


def _straightened(x: Array, graded: list[Grading]) -> Array:
    """The coordinates u of (points, m) states."""
    return np.transpose([grading.straightened(x[:, i]) for i, grading in enumerate(graded)])


def _axes(
    x0: Array,
    low: Array,
    high: Array,
    spacing: Array,
    graded: list[Grading],
    admit: Admit,
    keep_even: bool = False,
) -> list[Array]:
    """Nodes `spacing` apart in u. Unless `keep_even`, the outermost are moved onto the ends."""
    u = _straightened(np.array([x0, low, high]), graded)
    outward = 0.5 - _ON_A_NODE if keep_even else 0.0
    first, last = np.round((u[1:] - u[0]) / spacing + [[-outward], [outward]])
    admit(prod(last - first + 1))
    axes = []
    for i in range(x0.size):
        numbers = np.arange(first[i], max(last[i], first[i] + _FEWEST_CELLS) + 1)
        nodes = graded[i].states(u[0, i] + spacing[i] * numbers)
        if not keep_even and last[i] >= first[i] + _FEWEST_CELLS:
            nodes[[0, -1]] = low[i], high[i]  # the functions may be undefined any further out
        if not (np.diff(nodes) > 0).all():
            raise GsocpError(
                f"The state moves too little near {x0[i]:g} for floating point to resolve it. "
                "Try measuring the state from x0."
            )
        axes.append(nodes)
    return axes
