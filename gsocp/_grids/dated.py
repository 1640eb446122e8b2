"""An event on a mesh: the values at the nodes just before it, from those just after."""

import numpy as np

from gsocp._core.errors import Array
from gsocp._core.mesh import Interpolant, Mesh
from gsocp._core.scheme import Function
from gsocp._extensions.events import beyond_walls, require_finite
from gsocp._extensions.stopping import or_stop

from .layout import Layout
from .reach import spread_over
from .terminal import Aim, discretise

_MAGNIFIED = 256  # points across one cell
_ROUNDING = 1e-6  # of the value; a smaller jump is not worth treating as one


def before_event(
    layout: Layout, mesh: Mesh, aim: Aim, date: float, interpolant: Interpolant
) -> tuple[Array, bool]:
    """The values at the nodes just before an event, and whether it makes them jump.

    What the event adds to the value can have kinks and jumps, and is put on the mesh as g is.
    """
    model = layout.model

    def after(x: Array) -> Array:
        return or_stop(model, date, x.clip(mesh.low, mesh.high), interpolant(x))

    def added(x: Array) -> Array:
        before = model.event(date, x, beyond_walls(model, date, after), strict=False)
        # The mesh also covers where the state can only be at other times, and there the event
        # need not be defined, as log(exp(x) − dividend) is not.
        return np.where(np.isfinite(before), before - after(x), 0)

    require_finite(model, date, likely := spread_over(layout.at_event[date]), after)
    typical = np.median(abs(after(likely)))
    change = added(mesh.nodes)
    jumps = mesh.cubic and _jumps(added, mesh, change, abs(interpolant.values) + typical)
    if jumps or aim is Aim.LIMIT:
        # A limit has coarser meshes, and needs a jump's place in its cell to be right.
        sharing = 1 if aim is Aim.LIMIT else len(model.dates)
        change = discretise(added, mesh, aim, not model.can_halt, jumps, sharing).values
    return or_stop(model, date, mesh.nodes, interpolant.values + change), jumps


def _jumps(function: Function, mesh: Mesh, values: Array, sizes: Array) -> bool:
    """Whether the most abrupt change along some axis stays abrupt under a magnifying glass.

    The nodes alone cannot tell a jump from what a maximum leaves of a spline's ripples.
    """
    numbers = np.arange(values.size).reshape(mesh.shape)
    for axis in range(numbers.ndim):
        along = numbers.swapaxes(0, axis)
        change = abs(np.diff(values[along], axis=0))
        excess = change[1:-1] - change[:-2] - change[2:] - _ROUNDING * sizes[along[1:-2]]
        if excess.flat[cell := excess.argmax()] > 0:
            ends = mesh.nodes[:, [along[1:].flat[cell], along[2:].flat[cell]]]
            magnified = function(np.linspace(ends[:, 0], ends[:, 1], _MAGNIFIED, axis=1))
            if abs(np.diff(magnified)).max() > np.ptp(magnified) / 4:
                return True
    return False
