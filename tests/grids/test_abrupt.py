"""A jump is told from a kink on every mesh of a sequence, wherever its nodes fall."""

import numpy as np
import pytest

from gsocp._core.mesh import Mesh
from gsocp._grids.abrupt import stays_abrupt

CONTINUOUS = {
    "the worse of two": lambda x: np.maximum(np.minimum(x[0], x[1]), 0),
    "a ridge": lambda x: np.maximum(np.minimum(x[0] + x[1], 2 * x[1] - x[0]), 0),
    "the better of two waves": lambda x: np.maximum(np.sin(3 * x[0] + x[1]), np.cos(2 * x[1])),
}
JUMPING = {
    "a corner": lambda x: 1.0 * (x[0] > 0) * (x[1] > 0),
    "a diagonal": lambda x: 1.0 * (x[0] > x[1]),
    "a jump that fades out": lambda x: np.maximum(x[0], 0) * (x[1] > 0),
    "a jump beside two kinks": lambda x: CONTINUOUS["the worse of two"](x) + (x[1] < -1),
}


@pytest.mark.parametrize("name", CONTINUOUS | JUMPING)
def test_on_random_meshes(name):
    function, random = (CONTINUOUS | JUMPING)[name], np.random.default_rng(0)
    for size in random.integers(20, 80, 50):
        mesh = Mesh([np.linspace(-2, 2, size) + shift for shift in random.random(2) / 4], True)
        assert stays_abrupt(function, mesh, function(mesh.nodes)) == (name in JUMPING)


@pytest.mark.parametrize("m", [1, 2])
def test_a_jump_whose_middle_is_on_a_node(m):
    def function(x):
        return np.sign(x.sum(axis=0))

    mesh = Mesh([np.arange(-10.0, 11)] * m, True)
    assert stays_abrupt(function, mesh, function(mesh.nodes))
