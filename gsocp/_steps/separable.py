"""The fast path for several noises, when each state's move depends on no other state.

Interpolation at the destinations of one point ξ can then be done one axis at a time. Points that
agree along the first axes share that work, and along the last axis a law's weights are added in
advance. So a law of L² points costs some 12 L weights at a node, not 16 L², and they are stored for
one line of nodes only. As in `assembled`, they are kept while the coefficients repeat.
"""

from collections.abc import Hashable, Iterable
from functools import cached_property
from math import prod

import numpy as np
from scipy.sparse import csr_array

from gsocp._core.errors import Array, Index
from gsocp._core.mesh import Interpolant, Mesh
from gsocp._core.problem import VECTOR_COEFFICIENTS
from gsocp._core.scheme import Scheme

from .bases import Basis, BSplineBasis, MeshBasis

_DIGITS = 12  # moves that agree to so many digits are the same but for rounding
_MOST_BYTES = 6e8  # as for the sparse matrix
_BYTES_PER_PAIR = 320  # of node and control: the coefficients of two steps, and the replies
_BYTES_PER_MOVE = 64  # along one axis: four weights with their places, and the work of adding them
_BYTES_PER_PARTIAL = 32  # at a node: its value and slope, before and after they are transposed
_MOST_PARTIALS = 2**21  # times nodes, at once; laws share work only while it stays near the cache
_WORK_PER_PARTIAL = 3  # at a node, in the time that one weight of the general step takes
_TERMS_PER_WEIGHT = 32  # of the dense product that fits a spline, likewise


def speedup(scheme: Scheme, mesh: Mesh, memory: float = _MOST_BYTES) -> float:
    """How many times faster a step is by these products than by weights; 1 if they do not suit."""
    controls, nodes, weights = scheme.options.points.shape[1], prod(mesh.shape), scheme.laws.weights
    lines = _BYTES_PER_MOVE * np.count_nonzero(weights) * sum(mesh.shape) + 8 * max(mesh.shape) ** 2
    spare = min(memory, _MOST_BYTES) - controls * (_BYTES_PER_PAIR * nodes + lines)
    # With one noise no two points share a product, and the sparse matrix is as fast.
    if scheme.model.noises == 1 or len(mesh.shape) == 1 or spare < 0:
        return 1.0
    t, (x, a) = scheme.time(scheme.steps - 1), scheme.pairs(mesh.nodes)
    dynamics = [scheme.model(name, t, x, a, strict=False) for name in VECTOR_COEFFICIENTS]
    if (moves := _moves_by_axis(scheme, mesh, dynamics)) is None:
        return 1.0
    partials = _partials([along[:, -1] for along in moves], weights)
    if _BYTES_PER_PARTIAL * nodes * np.sort(partials)[-_batch(partials, nodes) :].sum() > spare:
        return 1.0
    work = _WORK_PER_PARTIAL * partials.sum() + sum(mesh.shape) / _TERMS_PER_WEIGHT
    return max(float(scheme.laws.points.shape[1] * 4 ** len(mesh.shape) / work), 1.0)


class SeparableStep:
    """The replies to every candidate control at every node, as `AssembledStep` gives them."""

    def __init__(self, scheme: Scheme, mesh: Mesh) -> None:
        self._scheme, self._mesh = scheme, mesh
        self._x, self._a = scheme.pairs(mesh.nodes)
        self._previous: list[Array] = []
        self._products: list[list[_Products]] = []  # by control, and by batch of laws

    def scan(
        self, t: float, origin: Array | None, shift: Array | None, later: Interpolant
    ) -> Array | None:
        """(candidates, nodes) replies, or None at a time when the states' moves are coupled."""
        scheme, model, mesh = self._scheme, self._scheme.model, self._mesh
        x = self._x if origin is None else self._x + origin[:, None]
        # Limited slopes leave a cubic less smooth than any sum of B-splines.
        basis = self._b_splines if mesh.cubic and not later.limited else MeshBasis(mesh)
        current = [model(name, t, x, self._a) for name in VECTOR_COEFFICIENTS]
        current += [np.zeros(len(x)) if shift is None else shift, np.array(later.limited)]
        if not self._previous or not all(map(np.array_equal, current, self._previous)):
            if (moves := _moves_by_axis(scheme, mesh, current[:3])) is None:
                return None
            self._previous, self._products = current, []
            for control in range(scheme.options.points.shape[1]):
                relative = [m[:, control] - s for m, s in zip(moves, current[3], strict=True)]
                self._products.append(_in_batches(basis, relative, scheme.laws.weights))
        coefficients = basis.coefficients(later)
        replies = [
            scheme.nature([scheme.nature(batch(coefficients)) for batch in batches])
            for batches in self._products
        ]
        # The products leave the last axis in front.
        expected = np.array(replies).swapaxes(1, 2).ravel()
        expected *= np.exp(-model("discount", t, x, self._a)[0] * scheme.dt)
        expected += model("running", t, x, self._a)[0] * scheme.dt
        return expected.reshape(len(replies), -1)

    @cached_property
    def _b_splines(self) -> BSplineBasis:
        return BSplineBasis(self._mesh)


def _moves_by_axis(scheme: Scheme, mesh: Mesh, dynamics: list[Array]) -> list[Array] | None:
    """Each state's moves, as (family points, controls, its nodes); None if they are coupled."""
    m, controls, moves = len(mesh.shape), scheme.options.points.shape[1], []
    for i, size in enumerate(mesh.shape):
        lines = []
        for coefficient in dynamics:
            own = coefficient.reshape(m, -1, coefficient.shape[1])[i]
            if own.shape[1] > 1:
                own = own.reshape(len(own), controls, prod(mesh.shape[:i]), size, -1)
                if not (own == own[:, :, :1, :, :1]).all():
                    return None
                own = own[:, :, 0, :, 0].reshape(len(own), -1)
            lines.append(np.broadcast_to(own, (len(own), controls * size)))
        moves.append(scheme.moves(*lines).reshape(-1, controls, size))
    return moves


class _Products:
    """E v_{n+1} under some laws, for one control: a sparse matrix for each axis.

    Each takes (branch before, coefficient along the axis) to (branch after, node along the axis).
    """

    def __init__(self, basis: Basis, moves: list[Array], weights: Array) -> None:
        law, point = np.nonzero(weights)
        self._stages: list[tuple[csr_array, int, int]] = []
        before = np.zeros(law.size, np.intp)
        for i, after in enumerate(_branches(moves, weights)):
            used, shares = np.arange(law.size), weights[law, point]
            if i + 1 < len(moves):  # one point stands for all that agree with it so far
                used, shares = np.unique(after, return_index=True)[1], np.ones(law.size)
            size, width = moves[i].shape[1], basis.size(i)
            places, terms = basis.weights(i, moves[i][point[used]])
            rows = np.broadcast_to(size * after[used, None] + np.arange(size), places.shape)
            columns = width * before[used, None] + places
            matrix = csr_array(
                ((terms * shares[used, None]).ravel(), (rows.ravel(), columns.ravel())),
                (size * (after.max() + 1), width * (before.max() + 1)),
            )
            self._stages.append((matrix, after.max() + 1, size))
            before = after

    def __call__(self, coefficients: Array) -> Array:
        """The expectations, as (laws, nodes along the last axis, nodes along the others)."""
        values = coefficients.reshape(1, -1, 1)
        for matrix, branches, size in self._stages:
            # The axis that was treated last goes to the back, which brings the next to the front.
            ahead = values.swapaxes(1, 2).reshape(matrix.shape[1], -1)
            values = (matrix @ ahead).reshape(branches, size, -1)
        return values


def _in_batches(basis: Basis, moves: list[Array], weights: Array) -> list[_Products]:
    size = _batch(_partials(moves, weights), prod(along.shape[1] for along in moves))
    return [_Products(basis, moves, weights[k : k + size]) for k in range(0, len(weights), size)]


def _partials(moves: list[Array], weights: Array) -> Index:
    """How many partial results each law has, once all axes but the last are interpolated."""
    *_, before_last, law = _branches(moves, weights)
    return np.bincount(np.unique([law, before_last], axis=1)[0])


def _batch(partials: Index, nodes: int) -> int:
    """How many laws to take at once."""
    return max(int(_MOST_PARTIALS // (nodes * partials.max())), 1)


def _branches(moves: list[Array], weights: Array) -> list[Index]:
    """The branch that each point of each law is in after each axis.

    Points stay together while their moves agree. After the last axis, each law is one branch.
    """
    law, point = np.nonzero(weights)
    branches = [np.zeros(law.size, np.intp)]
    for along in moves[:-1]:
        rounded = (along / (abs(along).max() or 1)).round(_DIGITS) + 0.0  # which turns −0 into 0
        branches.append(_numbered(zip(branches[-1], map(bytes, rounded[point]), strict=True)))
    return [*branches[1:], law]


def _numbered(keys: Iterable[Hashable]) -> Index:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])
