"""One step of scheme (3.10).

    v_n(x) = opt over a of  opt over ξ in Θ of  f Δ + exp(−c Δ) E v_{n+1}(X),
    X = x + b Δ + σ √Δ ξ + h Δ ξ²,

with the coefficients taken at (t_n, x, a). No grid appears here: v_{n+1} is any function.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .controls import candidates
from .errors import Array, require_type
from .families import AnyFamily
from .model import Model
from .optimise import first_best, maximise
from .problem import VECTOR_COEFFICIENTS

Function = Callable[[Array], Array]  # (m, ...) states -> (...) values

_BLOCK = 2**15  # destinations handled at a time, so that they stay in the processor's cache
_SCAN_BLOCK = 2**17  # pairs of state and control held at a time, which bounds the memory


class Scheme:
    def __init__(self, model: Model, steps: int, family: AnyFamily, level: int = 1) -> None:
        require_type("family", family, AnyFamily, "GaussHermite(), Trinomial() or Family([...])")
        problem = model.problem
        self.model, self.steps, self.dt = model, steps, problem.horizon / steps
        self.laws = family._laws(*problem.volatility)
        self.options = candidates(problem.controls, level)
        best = {"max": np.maximum.reduce, "min": np.minimum.reduce}
        self.nature, self.controller = best[problem.nature], best[problem.controller]

    @property
    def work_per_node(self) -> int:
        """Roughly the interpolation weights that a sweep applies for one node: its cost."""
        tries = self.options.points.shape[1] + (0 if self.options.shape is None else 100)
        return int(self.steps * tries * self.laws.points.size * 4**self.model.dimension)

    def time(self, n: int) -> float:
        return self.model.problem.horizon * n / self.steps

    def moves(self, drift: Array, diffusion: Array, qv_drift: Array) -> Array:
        """X − x for each point ξ of the family, as (m, family points, states)."""
        noise = np.sqrt(self.dt) * self.laws.points[:, None]
        moves: Array = drift[:, None] * self.dt + diffusion[:, None] * noise
        return moves + qv_drift[:, None] * noise**2 if qv_drift.any() else moves

    def destinations(self, t: float, x: Array, a: Array) -> Array:
        return x[:, None] + self.moves(*(self.model(name, t, x, a) for name in VECTOR_COEFFICIENTS))

    def outcomes(self, t: float, x: Array, a: Array, later: Function) -> Array:
        """f Δ + exp(−c Δ) E later(X) under each law, for paired states and controls."""
        expected = self.laws.weights @ later(self.destinations(t, x, a))
        discount = np.exp(-self.model("discount", t, x, a) * self.dt)
        return self.model("running", t, x, a) * self.dt + discount * expected

    def reply(self, t: float, x: Array, a: Array, later: Function) -> Array:
        """The outcome once nature, who sees the control, has chosen its law."""
        blocks = _blocks(x.shape[1], _BLOCK // self.laws.points.size)
        return np.concatenate(
            [self.nature(self.outcomes(t, x[:, i], a[:, i], later)) for i in blocks]
        )

    def pairs(self, x: Array) -> tuple[Array, Array]:
        """Every state with every candidate control, the candidates varying slowest."""
        controls = self.options.points
        return np.tile(x, controls.shape[1]), np.repeat(controls, x.shape[1], axis=1)

    def is_stopped(self, t: float, x: Array) -> NDArray[np.bool_]:
        """Whether each state has no noise, whatever the control."""
        noisy = np.zeros(x.shape[1], bool)
        for a in self.options.points.T:
            noisy |= self.model("diffusion", t, x, a[:, None].repeat(noisy.size, 1)).any(axis=0)
        return ~noisy

    def step(self, t: float, x: Array, later: Function, scan: Array | None = None) -> Array:
        """v_n at the states x. `scan` may hold the replies to the candidate controls already."""
        if scan is not None and self.options.shape is None:
            return np.asarray(self.controller(scan) if len(scan) > 1 else scan[0])
        return self.optimum(t, x, later, scan)[0]

    def optimum(
        self, t: float, x: Array, later: Function, scan: Array | None = None
    ) -> tuple[Array, Array]:
        """v_n and the control that attains it."""
        count = self.options.points.shape[1]
        if scan is None:
            if len(blocks := _blocks(x.shape[1], _SCAN_BLOCK // count)) > 1:
                parts = [self.optimum(t, x[:, i], later) for i in blocks]
                return np.hstack([p[0] for p in parts]), np.hstack([p[1] for p in parts])
            scan = self.reply(t, *self.pairs(x), later).reshape(count, -1)
        sign = _sign(self.model.problem.controller)
        value, control = maximise(
            lambda a, i: sign * self.reply(t, x[:, i], a, later), sign * scan, self.options
        )
        return sign * value, control

    def control(self, t: float, x: Array, later: Function) -> Array:
        if self.options.points.shape[1] == 1:
            return self.pairs(x)[1]
        return self.optimum(t, x, later)[1]

    def volatility(self, t: float, x: Array, a: Array, later: Function) -> Array:
        """The standard deviation of nature's law; the lowest, where several tie."""
        laws = []
        for i in _blocks(x.shape[1], _BLOCK // self.laws.points.size):
            values = later(self.destinations(t, x[:, i], a[:, i]))
            expected = _sign(self.model.problem.nature) * self.laws.weights @ values
            laws.append(first_best(expected, abs(values).max(axis=0)))
        volatilities = np.sqrt(self.laws.moment(2))
        volatilities[[0, -1]] = self.model.problem.volatility  # the ends, free of rounding
        return np.asarray(volatilities[np.concatenate(laws)])


def _sign(mode: str) -> int:
    return 1 if mode == "max" else -1


def _blocks(count: int, size: int) -> list[slice]:
    size = max(size, 1)
    return [slice(start, start + size) for start in range(0, count, size)]
