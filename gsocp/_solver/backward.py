"""The backward loop: scheme (3.10) at every node of one mesh, from T down to 0."""

import sys
from collections.abc import Iterable

import numpy as np

from .assembled import AssembledStep
from .convolved import ConvolvedStep
from .errors import Array, GsocpError
from .layout import Layout
from .mesh import Interpolant, Mesh
from .scheme import Function, Scheme
from .terminal import Aim, discretise

MEMORY_LIMIT = 2e9  # bytes
MOST_WORK = 8e9  # interpolation weights in a sweep; by default, refining stops short of this
_LARGEST_MATRIX = 6e8  # bytes; beyond this, assembling a step saves little


class Sweep:
    """The values v_n on a mesh. Unless `keep` is set, only v_0 and v_1 remain."""

    def __init__(
        self,
        scheme: Scheme,
        layout: Layout,
        mesh: Mesh,
        aim: Aim,
        memory_limit: float,
        *,
        keep: bool,
        progress: bool | None,
    ) -> None:
        self.scheme, self.layout, self.mesh = scheme, layout, mesh
        self._travels, steps = bool(layout.shifts.any()), scheme.steps
        model, end = scheme.model, layout.frame[:, -1:]
        always_noisy = model.problem.volatility[0] > 0
        self.terminal = discretise(lambda x: model.terminal(x + end), mesh, aim, always_noisy)
        self._values = np.empty((steps + 1 if keep else 2, mesh.nodes.shape[1]))
        values = self.terminal.values
        if self.terminal.jumps:  # a path stopped at a barrier is paid g itself, not its average
            stopped = scheme.is_stopped(scheme.time(steps - 1), mesh.nodes + layout.frame[:, -2:-1])
            values = np.where(stopped, model.terminal(mesh.nodes + end), values)
        self._values[steps % len(self._values)] = values
        fast = self._fast_step(memory_limit)

        for n in with_progress(range(steps - 1, -1, -1), progress):
            t, later, origin = scheme.time(n), self.interpolant(n + 1), self._origin(n)
            shift = layout.shifts[:, n] if self._travels else None
            scan = fast.scan(t, origin, shift, later) if fast else None
            x = mesh.nodes if origin is None else mesh.nodes + origin[:, None]
            values = scheme.step(t, x, later, scan)
            self._values[n % len(self._values)] = (
                self.bounded(n, values) if self.terminal.jumps else values
            )
        if not np.isfinite(self._values[0]).all():
            raise GsocpError(
                "The values overflowed. Try rescaling terminal and running, or check discount."
            )

    def interpolant(self, n: int) -> Interpolant:
        values = self._values[n % len(self._values)]
        return Interpolant(self.mesh, values, self._origin(n), self.terminal.jumps)

    def later(self, n: int) -> Function:
        """v_{n+1}, which at the last step is g itself."""
        if n + 1 < self.scheme.steps:
            return self.interpolant(n + 1)
        terminal = self.scheme.model.terminal
        return lambda x: terminal(self.inside(n + 1, x.reshape(len(x), -1))).reshape(x.shape[1:])

    def inside(self, n: int, x: Array) -> Array:
        """The nearest points of the mesh's domain at step n."""
        origin = self.layout.frame[:, n, None]
        return x.clip(self.mesh.low + origin, self.mesh.high + origin)

    def value(self, n: int, x: Array) -> Array:
        """v_n at any states, by one more step rather than by interpolation."""
        if n == self.scheme.steps:
            return np.array(self.scheme.model.terminal(x))
        values = self.scheme.step(self.scheme.time(n), x, self.later(n))
        return values if n + 1 == self.scheme.steps else self.bounded(n, values)

    def policy(self, n: int, x: Array) -> tuple[Array, Array]:
        """The optimal control at the states x, and the volatility that nature replies with."""
        scheme, later = self.scheme, self.later(n)
        control = scheme.control(scheme.time(n), x, later)
        return control, scheme.volatility(scheme.time(n), x, control, later)

    def noise(self) -> Array:
        """How far one standard deviation over the horizon moves x0, under the first control."""
        model = self.scheme.model
        control = self.scheme.control(0.0, model.x0, self.interpolant(1))
        deviation = model.problem.volatility[1] * np.sqrt(model.problem.horizon)
        return np.asarray(model("diffusion", 0.0, model.x0, control)[:, 0] * deviation)

    def _fast_step(self, memory_limit: float) -> AssembledStep | ConvolvedStep | None:
        scheme, mesh, shifts = self.scheme, self.mesh, self.layout.shifts
        if not self.terminal.jumps and ConvolvedStep.suits(scheme, mesh, shifts):
            return ConvolvedStep(scheme, mesh, shifts[:, 0])
        spare = memory_limit - bytes_stored(mesh.nodes.shape[1], len(self._values), len(mesh.shape))
        fits = AssembledStep.bytes_needed(scheme, mesh) <= min(spare, _LARGEST_MATRIX)
        return AssembledStep(scheme, mesh) if fits else None

    def _origin(self, n: int) -> Array | None:
        return self.layout.frame[:, n] if self._travels else None

    def bounded(self, n: int, values: Array) -> Array:
        """With no running reward, v_n lies in the discounted range of g; a spline may not."""
        model = self.scheme.model
        if not (model.is_zero("running") and model.is_constant("discount")):
            return values
        left = self.scheme.time(self.scheme.steps - n)
        factor = np.exp(-model.constants["discount"].item() * left)
        return values.clip(factor * self.terminal.least, factor * self.terminal.most)


def bytes_stored(nodes: float, times: int, dimension: int) -> float:
    """The values that a sweep keeps, its work arrays, and the envelope that placed its mesh."""
    return float(8 * nodes * (times + 16 * 2**dimension) + 400 * times * dimension)


def with_progress(steps: range, progress: bool | None) -> Iterable[int]:
    """By default a bar appears only on a terminal, so that no notebook stores one."""
    if not (progress or (progress is None and sys.stderr and sys.stderr.isatty())):
        return steps
    from tqdm import tqdm

    bar: Iterable[int] = tqdm(steps, unit="step", leave=False, delay=0 if progress else 2)
    return bar
