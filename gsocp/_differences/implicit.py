"""Implicit steps for one state, by the second-order backward difference formula (BDF2).

A step is the v for which  lead · v − known = max opt (weights · features(v)). Howard's policy
iteration solves it: fix a choice at every node and solve the tridiagonal system; then take the best
choice for that solution, and repeat. Stopping and absorption are choices too, with no weights and a
reward that makes v equal to what they pay.

A table is (4, laws, choices, nodes): the weights below, above and at each node, and the reward.
"""

from collections.abc import Iterator

import numpy as np
from scipy.linalg.lapack import dgtsv

from gsocp._core.errors import Array, Index
from gsocp._core.terms import Absorb

from .choices import Choices
from .stencil import gains

_NEWTON_ROUNDS = 4  # in which opposed players move at once; that is quicker, but can cycle
_SPARE_ROUNDS = 50  # beyond one a node, at which pace a front between two choices can move
# After a jump, BDF2 would overshoot if it began any sooner, and a player who can switch the noise
# off would keep the overshoot on every mesh.
EULER_STEPS_AFTER_A_JUMP = 3


class Implicit:
    """A step may be off by `slack`. If the values are `rough`, they can start with a jump."""

    def __init__(self, choices: Choices, slack: float, rough: bool, may_stop: bool = True) -> None:
        self._choices, self._equation, self._stencil = choices, choices.equation, choices.stencil
        self._slack, self._euler_steps = slack, EULER_STEPS_AFTER_A_JUMP if rough else 1
        self._stops = may_stop and self._equation.stops
        self._nodes = self._stencil.mesh.nodes
        self._numbers = np.arange(self._nodes.size)
        self._of_the_second = self._numbers + self._nodes.size  # choice, in the flat table
        walls = self._equation.model.walls_of(Absorb)
        self._absorbing = [wall for wall in walls if wall.touches(self._nodes).any()]
        self._reward: Array | None = None
        self._source: Array | None = None  # the choices that were last extended by stopping

    def steps(self, times: list[float], earliest: float, values: Array) -> Iterator[Array]:
        """The values at each time after the first. No function is read before `earliest`."""
        older = values
        for n in range(1, len(times)):
            dt, t = times[n - 1] - times[n], max(times[n], earliest)
            # To the step before. With 0, the formula is Euler's.
            ratio = dt / (times[n - 2] - times[n - 1]) if n > self._euler_steps else 0.0
            change = values - older
            older = values
            lead = (1 + 2 * ratio) / (1 + ratio) / dt
            known = lead * values + ratio**2 / (1 + ratio) / dt * change
            values = self.solve(t, lead, known, values + ratio * change)
            if n == 1 and self._equation.continuum:  # there was nothing to guess the control from
                values = self.solve(t, lead, known, values)
            yield values

    def solve(self, t: float, lead: float, known: Array, guess: Array) -> Array:
        """v at time t; NaN if the iteration does not settle."""
        table = self._table(t, lead, known, guess)
        flat, features = table.reshape(4, -1), self._stencil.features
        if flat.shape[1] == guess.size:
            return _solved(flat, lead, known)
        policy = self._best(gains(table, features(guess)))
        for round_ in range(_SPARE_ROUNDS + guess.size):
            values = _solved(flat.take(policy, axis=1), lead, known)
            offered = gains(table, features(values))
            better = self._best(offered)
            if better.tobytes() == policy.tobytes():
                return values
            # The matrix is monotone, so the residual over `lead` bounds the error.
            used, allowed = offered.take(policy), lead * self._slack
            if round_ >= _NEWTON_ROUNDS:  # rounding alone may be keeping the choices from settling
                allowed += 1e-14 * round_ * abs(table[2]).max(axis=(0, 1)) * abs(values)
            changes = abs(offered.take(better) - used) > allowed
            if not changes.any():
                return values
            if self._equation.opposed and round_ >= _NEWTON_ROUNDS:
                reply = self._reply(offered, policy)
                if (replies := used - offered.take(reply) > allowed).any():
                    better, changes = reply, replies  # nature settles before the controller moves
            policy = np.where(changes, better, policy)
        return np.full(guess.size, np.nan)

    def _table(self, t: float, lead: float, known: Array, guess: Array) -> Array:
        """The choices, with stopping as the last, and absorption in place of all at a wall."""
        equation, source = self._equation, self._choices.table(t, guess)
        if not (self._stops or self._absorbing):
            return source
        if source is not self._source:
            stopping = np.zeros_like(source[:, :, : 1 if self._stops else 0])
            self._source, self._extended = source, np.concatenate([source, stopping], axis=2)
        table = self._extended
        for wall in self._absorbing:
            reward = equation.sign * equation.model.reward(wall, t, equation.model.x0)
            table[..., -wall.side] = 0
            table[3, ..., -wall.side] = lead * reward - known[-wall.side]
        if self._stops:
            if self._reward is None or "stopping" in equation.timed:
                self._reward = equation.stopping(t, self._nodes)
            table[3, :, -1] = lead * self._reward - known
        return table

    def _best(self, offered: Array) -> Index:
        """The best choice and nature's reply at each node, as indices into the flat table."""
        size = self._numbers.size
        if self._equation.opposed:
            return self._reply(offered, offered.min(axis=0).argmax(axis=0) * size + self._numbers)
        choices = offered.reshape(-1, size)
        if len(choices) == 2:  # several times quicker than argmax
            return np.where(choices[1] > choices[0], self._of_the_second, self._numbers)
        return choices.argmax(axis=0) * size + self._numbers

    def _reply(self, offered: Array, policy: Index) -> Index:
        """The same choices, each with the law that is worst for it."""
        choices = policy % offered[0].size
        laws = offered.reshape(len(offered), -1)[:, choices].argmin(axis=0)
        return laws * offered[0].size + choices


def _solved(weights: Array, lead: float, known: Array) -> Array:
    """v for one choice at each node."""
    below, above, centre, reward = weights
    *_, values, _ = dgtsv(below[1:], centre - lead, above[:-1], -known - reward)
    return values
