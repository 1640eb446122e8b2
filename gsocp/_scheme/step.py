"""The core's step, between walls and with the best of a continuum of controls.

A reflecting wall mirrors the atoms that land beyond it. An absorbing wall pays its reward for them,
which watches it at the mesh times only, and misses the paths that cross and come back: an error of
order √Δ. To watch it all the time, the atoms that land inside survive only with the chance

    θ = E[d] / E[max(d, 0)],    where d is the distance from the wall after the step.

Then the stopped distance has the right mean, so the step is exact on a function that is linear near
the wall, and no weight is negative. A path meets that step only a few times before it is absorbed,
so the error is of order Δ. A confining wall allows only the controls that keep every atom inside.
"""

from copy import copy
from functools import cached_property
from typing import Self

import numpy as np

from gsocp._core.covariances import ROUNDING, Covariances, in_units
from gsocp._core.errors import Array, Flags, Index
from gsocp._core.families import AnyFamily
from gsocp._core.problem import VECTOR_COEFFICIENTS, sign_of
from gsocp._core.scheme import Function, Scheme
from gsocp._core.terms import Absorb, Confine, Reflect
from gsocp._mesh.averages import BLOCK
from gsocp._problem.confine import require_confinable
from gsocp._problem.equation import Equation
from gsocp._problem.model import ExtendedModel, clipped
from gsocp._problem.walls import Wall
from gsocp._search.constrained import Allowed
from gsocp._search.optimise import first_best, maximise, scan_points


class Step(Scheme):
    """On a wall, its `later` and its result are limits from inside.

    Args:
        level: The scan of a continuum is denser at a higher one.
        continuous: Whether absorbing walls are watched between the mesh times too.

    Attributes:
        blur: If they are not, the (m, lower/upper) distances over which absorption may set in. The
            values jump where an atom meets the wall, and a blur gives each node their average.
    """

    model: ExtendedModel

    def __init__(
        self,
        model: ExtendedModel,
        steps: int,
        family: AnyFamily,
        level: int,
        continuous: bool = False,
    ) -> None:
        super().__init__(model, steps, family, scan_points(model.controls, level))
        self.continuous, self.sign = continuous, sign_of(model.problem.controller)
        self.blur: Array | None = None
        self._numbers_per_state = 4 * self.laws.points.shape[1]  # four nodes for each atom
        self._absorbing, self._mirrors = model.walls_of(Absorb), model.walls_of(Reflect)

    def lasting(self, dt: float, blur: Array | None = None) -> Self:
        """The same step, of another length."""
        other, ratio = copy(self), dt / self.dt
        other.dt, other.blur = dt, blur
        other._noise = self._noise * ratio**0.5
        other._variation = self._variation * ratio
        return other

    @cached_property
    def least_rank(self) -> int:
        """The fewest independent noises that nature can leave; a correlation of ±1 merges two."""
        scaled = [in_units(matrix, matrix) for matrix in self.model.covariances]
        return int((np.linalg.eigvalsh(scaled) > ROUNDING).sum(axis=1).min())

    @property
    def can_halt(self) -> bool:
        """Whether nature may be able to take the noise from all the states at once."""
        return self.least_rank <= max(self.model.noises - self.model.dimension, 0)

    @property
    def weights_per_node(self) -> int:
        """Roughly the interpolation weights that a step applies for one node: its cost."""
        tries = self.options.points.shape[1] + 100 * (self.options.shape is not None)  # for a climb
        return tries * self.laws.points.shape[1] * 4**self.model.dimension

    def outcomes(self, t: float, x: Array, a: Array, later: Function) -> Array:
        drift, *rest = (self.model(name, t, x, a) for name in VECTOR_COEFFICIENTS)
        ends = x[:, None] + self.moves(drift, *rest)
        if self._mirrors:
            ends = self.model.reflected(x + drift * self.dt, ends)
        values = later(ends)
        expected = self.laws.weights @ values
        if not self._absorbing or not (near := self.meets(self._absorbing, ends)).any():
            return self.earned(t, x, a, expected)
        expected[:, near] = self._absorbed(t, ends[..., near], values[:, near])
        outcomes = self.earned(t, x, a, expected)
        if self.continuous:
            outcomes[:, near] = self._cut_short(t, x[:, near], ends[..., near], outcomes[:, near])
        return outcomes

    def reply(self, t: float, x: Array, a: Array, later: Function) -> Array:
        reply, blocks = super().reply, _blocks(x.shape[1], self._numbers_per_state)
        return np.concatenate([reply(t, x[:, i], a[:, i], later) for i in blocks])

    def optimum(
        self, t: float, x: Array, later: Function, likely: Array, scan: Array | None = None
    ) -> tuple[Array, Array]:
        """v_n and the control that attains it. The shortcut may supply the `scan`.

        Close to a `Confine` a whole step may cross it under every control, though the process
        would not. The controls that cross least are then allowed, and the state ends on the wall.
        That the process can be kept inside is checked on the wall itself, in the `likely` box.
        """
        blocks = _blocks(x.shape[1], self.options.points.shape[1])
        if scan is None and len(blocks) > 1:
            parts = [self.optimum(t, x[:, i], later, likely) for i in blocks]
            return np.hstack([value for value, _ in parts]), np.hstack([a for _, a in parts])

        def gain(a: Array, i: Index) -> Array:
            return self.sign * self.reply(t, x[:, i], a, later)

        def margin(a: Array, i: Index) -> Array:
            ends = self.destinations(t, x[:, i], a)
            return np.min([wall.distance(ends).min(axis=0) for wall in walls], axis=0)

        scan = self.scan(t, x, later) if scan is None else scan
        value, control = maximise(gain, self.sign * scan, self.options)
        walls = self.model.walls_of(Confine)
        if walls and (crosses := np.flatnonzero(margin(control, np.arange(value.size)) < 0)).size:
            rounding = min(wall.rounding for wall in walls)
            allowed = Allowed(
                lambda a, i: margin(a, crosses[i]), self.options, crosses.size, rounding
            )
            stuck = x[:, crosses[allowed.stuck]]
            is_likely = (stuck == clipped(stuck, likely)).all(axis=0)
            require_confinable(Equation(self.model), t, stuck[:, is_likely])
            value[crosses], control[:, crosses] = allowed.best(lambda a, i: gain(a, crosses[i]))
        return self.sign * value, control

    def best(
        self, t: float, x: Array, later: Function, likely: Array, scan: Array | None = None
    ) -> Array:
        """v_n alone, which is quicker for a list of controls."""
        if scan is None or self.options.shape is not None or self.model.walls_of(Confine):
            return self.optimum(t, x, later, likely, scan)[0]
        return self.controller(scan)

    def volatility(self, t: float, x: Array, a: Array, later: Function) -> Array:
        """The standard deviation of nature's law, or with `Covariances` its (d, d) matrix.

        Where several laws tie the first is taken, which for a range is the lowest.
        """
        laws, sizes = [], []

        def measured(y: Array) -> Array:
            """What counts as a tie depends on the size of the numbers that are added up."""
            values = later(y)
            sizes.append(abs(values).max(axis=0))
            return values

        for i in _blocks(x.shape[1], self._numbers_per_state):
            outcomes = self.outcomes(t, x[:, i], a[:, i], measured)
            size = np.maximum(abs(outcomes).max(axis=0), sizes.pop())
            laws.append(first_best(sign_of(self.model.problem.nature) * outcomes, size))
        chosen = self._covariances[np.concatenate(laws)].T
        is_matrix = isinstance(self.model.problem.volatility, Covariances)
        return chosen if is_matrix else np.sqrt(chosen[0, 0])

    def meets(self, walls: list[Wall], ends: Array) -> Flags:
        """Whether some atom of each step lands on one of the walls, or beyond."""
        near = np.zeros(ends.shape[-1], bool)
        for wall in walls:
            reach = wall.rounding if self.blur is None else self.blur[wall.axis, wall.side]
            near |= wall.distance(ends).min(axis=0) < reach
        return near

    def _absorbed(self, t: float, ends: Array, values: Array) -> Array:
        """The expectation under each law, with the atoms that are absorbed paid their reward."""
        alive, lost, paid = np.ones(1), np.zeros(1), np.zeros(1)
        for wall in self._absorbing:
            survives = self._survival(wall, wall.distance(ends))
            if (survives < 1).any():
                reward = self._reward(wall, t + self.dt, ends.reshape(len(ends), -1))
                alive, lost = alive * survives, lost + (1 - survives)
                paid = paid + (1 - survives) * reward.reshape(values.shape)
        mixed = alive * values + (1 - alive) * paid / np.where(lost > 0, lost, 1)
        return (self.laws.weights[..., None] * mixed).sum(axis=1)

    def _survival(self, wall: Wall, distance: Array) -> Array:
        """The chance that each atom is not absorbed; for each law, if they differ."""
        if self.continuous:
            mean, inside = self.laws.weights @ distance, self.laws.weights @ distance.clip(0)
            theta = np.divide(mean.clip(0), inside, out=1.0 * (mean == 0), where=inside > 0)
            return theta[:, None] * (distance >= 0)
        if self.blur is None:
            return (distance >= wall.rounding).astype(float)
        return (0.5 + distance / self.blur[wall.axis, wall.side]).clip(0, 1)

    def _cut_short(self, t: float, x: Array, ends: Array, outcomes: Array) -> Array:
        """Where the drift alone reaches a wall within the step, only that share of it is run."""
        for wall in self._absorbing:
            start, mean = wall.distance(x).clip(0), self.laws.weights @ wall.distance(ends)
            if (crosses := mean < 0).any():
                share = np.divide(start, start - mean, out=np.ones(mean.shape), where=crosses)
                outcomes = share * outcomes + (1 - share) * self._reward(wall, t, x)
        return outcomes

    def _reward(self, wall: Wall, t: float, x: Array) -> Array:
        t = min(t, self.model.problem.horizon)
        reward = self.model.reward(wall, t, x)
        # Whoever watches all the time can stop an instant before the wall.
        return self.model.or_stop(t, wall.onto(x), reward) if self.continuous else reward

    @cached_property
    def _covariances(self) -> Array:
        """Of each law. One that is the problem's own but for rounding is given as stated."""
        stated, computed = self.model.covariances, self.laws.covariances
        gaps = abs(in_units(computed[:, None] - stated, stated.max(axis=0))).max(axis=(2, 3))
        is_stated = gaps.min(axis=1) < 10 * ROUNDING  # as near as a `Family` must be, and more
        return np.where(is_stated[:, None, None], stated[gaps.argmin(axis=1)], computed)


def _blocks(count: int, numbers: int) -> list[slice]:
    """Of states with so many numbers each, which then stay in the processor's cache."""
    size = max(BLOCK // numbers, 1)
    return [slice(start, start + size) for start in range(0, count, size)]
