"""A problem's boundaries, each with its place among the states."""

from typing import Any, NamedTuple

import numpy as np

from gsocp._core.errors import Array, GsocpError
from gsocp._core.model import Model, show
from gsocp._core.terms import Boundary

EPSILON = 1e-12  # relative; what rounding can add up to in a state, a time or a value


class Wall(NamedTuple):
    axis: int
    side: int  # 0 for the lower end, 1 for the upper
    end: Boundary
    name: str
    rounding: float  # a state this near is on the wall

    @property
    def reward_name(self) -> str:
        return f"The reward at {self.name}"

    def distance(self, x: Array) -> Array:
        """How far inside the states are; negative beyond."""
        return self.end.at - x[self.axis] if self.side else x[self.axis] - self.end.at

    def touches(self, x: Array) -> Any:
        """Whether each state is on the wall, or beyond it."""
        return self.distance(x) < self.rounding

    def mirrored(self, drifted: Array, x: Array) -> Array:
        """The component of x after reflection. A drift alone only presses it against the wall."""
        inside = self.distance(x)
        push = abs(inside - self.distance(drifted).clip(max=0)) - inside  # exactly 0 far from it
        return x[self.axis] - push if self.side else x[self.axis] + push

    def onto(self, x: Array) -> Array:
        x = x.copy()
        x[self.axis] = self.end.at
        return x


def stated_walls(model: Model) -> list[Wall]:
    """The walls, checked against the starting state."""
    given: Any = model.problem.boundaries
    if given is None:
        return []
    pairs = given if isinstance(given[0], tuple) else [given]
    if len(pairs) != model.dimension:
        raise GsocpError(
            f"boundaries is given for {len(pairs)} state(s), and x0 has {model.dimension}. Give "
            "a list with a pair for each, and (None, None) for a state that has no boundary."
        )
    walls = []
    for axis, side in np.ndindex(len(pairs), 2):
        if not (end := pairs[axis][side]):
            continue
        name = f"the {('lower', 'upper')[side]} boundary" + (
            "" if model.scalar else f" of x[{axis}]"
        )
        size = abs(end.at) + abs(model.x0[axis, 0])
        wall = Wall(axis, side, end, name, EPSILON * size + np.finfo(float).tiny)
        if wall.distance(model.x0) < -wall.rounding:
            raise GsocpError(
                f"x0 = {show(model.x0[:, 0])} is outside the boundaries: {name} is at "
                f"{end.at:g}. Both must be in the units of the state."
            )
        walls.append(wall)
    return walls
