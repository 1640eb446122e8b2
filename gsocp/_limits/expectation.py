"""What kind of error to expect of the scheme, from where a problem jumps or loses its noise."""

from functools import partial
from itertools import product

import numpy as np

from gsocp._core.errors import Array
from gsocp._core.mesh import Mesh
from gsocp._core.problem import COEFFICIENTS, sign_of
from gsocp._core.scheme import Function
from gsocp._grids.abrupt import has_jump, stays_abrupt
from gsocp._grids.sweep import Sweep

from .clock import changing_in_time
from .extrapolation import Expected

_BARRIER_CONTRAST = 8  # twice that for a jump in g, so that the edge of √x does not count


def expected_of(sweep: Sweep, stride: int) -> Expected:
    """Order 1/2 for a jump in g, a skewed law, or a kink that nature can keep sharp; otherwise 1.

    A coefficient that jumps in x has no order, as it falls at a new place between the nodes of each
    mesh. Where noise does not smooth a jump or a corner, the blur acts as a term in 1/√N only for
    as long as it reaches the paths. Coefficients are read at every `stride`-th step.
    """
    model, can_halt = sweep.model, sweep.model.can_halt
    if _has_barrier(sweep, stride) or _stops_at_a_peak(sweep, stride):
        return Expected(None)
    order = 0.5 if sweep.jumps or sweep.scheme.laws.skewed or can_halt else 1.0
    # Whether some direction can be left without noise, other than by halting them all.
    unsmoothed = model.dimension > (model.noises if can_halt else model.least_rank)
    return Expected(order, passing=unsmoothed or (sweep.jumps and can_halt))


def _has_barrier(sweep: Sweep, stride: int) -> bool:
    """Whether a coefficient jumps in x within the likely region."""
    scheme, layout, model = sweep.scheme, sweep.layout, sweep.model
    if not (names := [name for name in COEFFICIENTS if not model.is_constant(name)]):
        return False
    within = zip(sweep.mesh.axes, layout.region.T, strict=True)
    spans = [(axis.nodes, *np.searchsorted(axis.nodes, ends)) for axis, ends in within]
    mesh = Mesh([nodes[max(first - 1, 0) : last + 1] for nodes, first, last in spans], cubic=False)
    changes = changing_in_time(model) or sweep.frame.any()
    steps = range(0, scheme.steps, stride) if changes else [0]
    controls = np.unique(scheme.options.points.T[[0, -1]], axis=0)
    return any(
        _jumps(partial(_coefficient, sweep, name, n, control), mesh)
        for name, n, control in product(names, steps, controls)
    )


def _coefficient(sweep: Sweep, name: str, n: int, control: Array, x: Array) -> Array:
    a = control[:, None].repeat(x.shape[1], axis=1)
    return sweep.model(name, sweep.scheme.time(n), x + sweep.layout.frame[:, n, None], a)


def _jumps(components: Function, mesh: Mesh) -> bool:
    def component(i: int, x: Array) -> Array:
        return np.broadcast_to(components(x)[i], x.shape[1])

    return any(
        row.size > 1
        and has_jump(row.reshape(mesh.shape), _BARRIER_CONTRAST)
        and stays_abrupt(partial(component, i), mesh, row)
        for i, row in enumerate(components(mesh.nodes))
    )


def _stops_at_a_peak(sweep: Sweep, stride: int) -> bool:
    """Whether the reward for stopping has a jump, or a kink that points the controller's way.

    Stopping there is a barrier: paths cross it between two steps, and it falls between two nodes.
    """
    model, mesh = sweep.model, sweep.mesh
    if "stopping" not in model.timed:
        return False
    for n in range(0, sweep.last, stride):
        reward = model.stopping(sweep.times[n], mesh.nodes + sweep.frame[:, n, None])
        if (barred := np.isinf(reward)).any():
            if barred.all():
                continue
            return True
        reward = sign_of(model.problem.controller) * reward.reshape(mesh.shape)
        for i, axis in enumerate(mesh.axes):
            slopes = np.diff(reward.swapaxes(i, -1)) / axis.widths
            # The fall of the slope so far, from a height beside which rounding is no jump.
            fall = np.diff(slopes).clip(max=0).cumsum(axis=-1) - abs(slopes).max()
            if has_jump(fall.reshape(-1, fall.shape[-1]).T, axes=[0]):
                return True
    return False
