"""The family that `estimate` gives the scheme if the user names none."""

import numpy as np

from gsocp._core.covariances import square_root
from gsocp._core.errors import Array
from gsocp._core.families import AnyFamily, GaussHermite, Law, Laws

# Gauss–Hermite nodes along each independent noise that a matrix leaves, by their number. Three
# match enough moments, and cubed are many. Where a correlation of −1 merges two noises, one move
# spans many cells, and with four nodes the gaps between them would make the error irregular.
_NODES = {0: 2, 1: 8, 2: 4, 3: 3}
_NODES_FOR_ONE_NOISE = 4


class _Suited(AnyFamily):
    """The laws for one problem's matrices, made once for all its runs."""

    def __init__(self, covariances: Array) -> None:
        self._made = Laws.merge(map(_law, covariances))

    def _laws(self, covariances: Array) -> Laws:
        return self._made


def _law(matrix: Array) -> Law:
    rank = np.count_nonzero(square_root(matrix).any(axis=0))
    points, weights = GaussHermite(_NODES[int(rank)])._laws(matrix[None])
    return points.T, weights[0]


def default_family(covariances: Array) -> AnyFamily:
    one_noise = covariances.shape[1] == 1
    return GaussHermite(_NODES_FOR_ONE_NOISE) if one_noise else _Suited(covariances)
