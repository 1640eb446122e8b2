"""Both bases give the mesh's own interpolant."""

import numpy as np
import pytest

from gsocp._core.mesh import Interpolant, Mesh
from gsocp._steps.bases import BSplineBasis, MeshBasis


@pytest.mark.parametrize("kind", [BSplineBasis, MeshBasis])
@pytest.mark.parametrize("size", [4, 5, 30])
def test_on_uneven_nodes_and_beyond_their_ends(kind, size):
    random = np.random.default_rng(size)
    mesh = Mesh([random.uniform(0.2, 2, size).cumsum()], cubic=True)
    function, basis = Interpolant(mesh, random.normal(size=size)), kind(mesh)
    moves = np.vstack([np.zeros(size), 3 * random.normal(size=(20, size))])
    places, weights = basis.weights(0, moves)
    values = (weights * basis.coefficients(function).ravel()[places]).sum(axis=0)
    assert values == pytest.approx(function((mesh.nodes + moves)[None]), abs=1e-12)
