"""An event on a mesh: the values at the nodes just before it, from those just after."""

import numpy as np

from gsocp._core.errors import Array
from gsocp._core.mesh import Interpolant, Mesh
from gsocp._extensions.events import beyond_walls, require_finite
from gsocp._extensions.stopping import or_stop

from .abrupt import stays_abrupt
from .layout import Layout
from .reach import spread_over
from .terminal import Aim, discretise

_MAGNIFIED = 256  # parts of one cell; a spline's ripple can be far narrower than the cell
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
    floor = _ROUNDING * (abs(interpolant.values) + typical)
    jumps = mesh.cubic and stays_abrupt(added, mesh, change, _MAGNIFIED, floor)
    if jumps or aim is Aim.LIMIT:
        # A limit has coarser meshes, and needs a jump's place in its cell to be right.
        sharing = 1 if aim is Aim.LIMIT else len(model.dates)
        change = discretise(added, mesh, aim, not model.can_halt, jumps, sharing).values
    return or_stop(model, date, mesh.nodes, interpolant.values + change), jumps
