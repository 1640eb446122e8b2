"""Two ways to write a mesh's interpolant as a sum of products of functions of one state each."""

from typing import Protocol

import numpy as np

from gsocp._core.errors import Array, Index
from gsocp._core.mesh import Interpolant, Mesh

_DEGREE = 3


class Basis(Protocol):
    def size(self, axis: int) -> int:
        """The number of functions along an axis."""

    def coefficients(self, function: Interpolant) -> Array:
        """Those of every product, with the last axis varying fastest."""

    def weights(self, axis: int, moves: Array) -> tuple[Index, Array]:
        """Which functions count where (..., nodes) moves end, and their values, on a first axis."""


class MeshBasis:
    """The mesh's own: a value at each node and, for a cubic, a slope."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh

    def size(self, axis: int) -> int:
        return self._mesh.shape[axis] * (1 + self._mesh.cubic)

    def coefficients(self, function: Interpolant) -> Array:
        return function.coefficients

    def weights(self, axis: int, moves: Array) -> tuple[Index, Array]:
        line = self._mesh.axes[axis]
        cell, terms = line.basis(line.nodes + moves, self._mesh.cubic)
        return np.array([cell + offset for offset, _ in terms]), np.array([w for _, w in terms])


class BSplineBasis:
    """The same not-a-knot spline, with half the coefficients along each axis."""

    def __init__(self, mesh: Mesh) -> None:
        self._nodes = [axis.nodes for axis in mesh.axes]
        self._knots = [np.pad(np.delete(x, [1, -2]), _DEGREE, "edge") for x in self._nodes]
        self._fits = []
        for axis, nodes in enumerate(self._nodes):
            places, values = self.weights(axis, np.zeros(nodes.size))
            at_nodes = np.zeros((nodes.size, nodes.size))
            at_nodes[np.arange(nodes.size), places] = values
            self._fits.append(np.linalg.inv(at_nodes))

    def size(self, axis: int) -> int:
        return self._nodes[axis].size

    def coefficients(self, function: Interpolant) -> Array:
        values = function.values
        for fit in self._fits:  # each pass treats the first axis and rotates it to the back
            values = values.reshape(len(fit), -1).T @ fit.T
        return values

    def weights(self, axis: int, moves: Array) -> tuple[Index, Array]:
        """By the recurrence of Cox and de Boor. scipy's takes longer to load than most solves."""
        nodes, knots = self._nodes[axis], self._knots[axis]
        x = (nodes + moves).clip(nodes[0], nodes[-1])
        last = (knots.searchsorted(x, side="right") - 1).clip(max=nodes.size - 1)
        values = np.zeros((_DEGREE + 1, *x.shape))
        values[-1] = 1
        for degree in range(1, _DEGREE + 1):
            for k in range(-degree, 0):  # each function passes a share of itself to the one before
                start, end = knots[last + k + 1], knots[last + k + 1 + degree]
                passed = values[k] * (end - x) / (end - start)
                values[k - 1] += passed
                values[k] -= passed
        return np.add.outer(np.arange(-_DEGREE, 1), last), values
