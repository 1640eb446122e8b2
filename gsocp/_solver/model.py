"""A problem's functions, called safely on arrays.

Inside the solver, states are (m, points) arrays, controls are (q, points) arrays, and a coefficient
is (components, points), or (components, 1) if it is constant. Users' functions need not be so tidy.
"""

from typing import Any

import numpy as np

from .controls import candidates
from .errors import Array, GsocpError, finite_array, require_type
from .problem import COEFFICIENTS, VECTOR_COEFFICIENTS, Problem

# With fewer points than this, an axis of points could be mistaken for an axis of components.
_FEWEST_POINTS = 8


class Model:
    """A problem together with its starting point, which fixes the dimension."""

    def __init__(self, problem: Problem, x0: Any) -> None:
        require_type("problem", problem, Problem, "a gsocp.Problem")
        start = finite_array("x0", x0, "a finite number or a list of them", (0, 1))
        self.problem, self.scalar, self.x0 = problem, start.ndim == 0, start.reshape(-1, 1)
        self.dimension = start.size
        if not 1 <= start.size <= 3:
            raise GsocpError(f"x0 has {start.size} components; the solver handles 1, 2 or 3.")
        if problem.diffusion is None and start.size > 1:
            raise GsocpError(f"With {start.size} states, give diffusion, one component for each.")
        self._scalar_control = candidates(problem.controls, 0).scalar
        self._checked_up_to: dict[str, int] = {}
        self._pointwise: set[str] = set()
        self.constants: dict[str, Array] = {}
        for name in ("terminal", *COEFFICIENTS):
            if not callable(given := getattr(problem, name)):
                self.constants[name] = self._shaped(name, 1.0 if given is None else given, 1)

    def is_constant(self, *names: str) -> bool:
        return all(name in self.constants for name in names)

    def is_zero(self, name: str) -> bool:
        return name in self.constants and not self.constants[name].any()

    def terminal(self, x: Array, strict: bool = True) -> Array:
        values = self("terminal", self.problem.horizon, x, x[:0], strict)
        return np.broadcast_to(values[0], x.shape[1:])

    def __call__(self, name: str, t: float, x: Array, a: Array, strict: bool = True) -> Array:
        """One coefficient. Unless `strict` is off, a failure or a non-finite value raises."""
        if name in self.constants:
            return self.constants[name]
        if (count := x.shape[1]) < _FEWEST_POINTS:
            repeat = np.arange(_FEWEST_POINTS) % count
            return self(name, t, x[:, repeat], a[:, repeat], strict)[:, :count]
        with np.errstate(all="ignore"):
            values = None if name in self._pointwise else self._at_once(name, t, x, a)
            if values is None:
                self._pointwise.add(name)
                values = self._one_by_one(name, t, x, a, strict)
        if strict and not np.isfinite(values).all():
            bad = np.broadcast_to(~np.isfinite(values).all(axis=0), count)
            i = np.argmin(np.where(bad, abs(x - self.x0).sum(axis=0), np.inf))
            shown = _show(values[:, min(i, values.shape[1] - 1)])
            raise GsocpError(
                f"{name} is {shown} (NaN or infinite) at {self._place(name, t, x[:, i], a[:, i])}. "
                "It must be finite wherever the scheme can go. If the exact process never goes "
                "there, try more steps, or extend the function, as in np.maximum(x, 0)."
            )
        return values

    def _at_once(self, name: str, t: float, x: Array, a: Array) -> Array | None:
        """One call on whole arrays, or None if the function is only right on single points."""
        try:
            values = self._shaped(name, self._call(name, t, x.copy(), a.copy()), x.shape[1])
        except Exception:
            return None
        if x.shape[1] > self._checked_up_to.get(name, 0):
            # np.sum(x) or np.linalg.norm(x) would mix the points up without any error.
            self._checked_up_to[name] = x.shape[1]
            some = [0, x.shape[1] // 2, -1]
            try:
                single = self._one_by_one(name, t, x[:, some], a[:, some])
            except GsocpError:
                return values  # written for arrays alone
            together = values[:, some] if values.shape[1] > 1 else values
            if (abs(single - together) > 1e-6 * abs(single).max()).any():
                return None
        return values

    def _one_by_one(self, name: str, t: float, x: Array, a: Array, strict: bool = True) -> Array:
        results = []
        for state, control in zip(x.T.copy(), a.T.copy(), strict=True):
            try:
                results.append(self._call(name, t, state, control))
            except Exception as error:
                if not strict or isinstance(error, ArithmeticError) or _is_domain_error(error):
                    results.append(np.full(self._components(name), np.nan).squeeze())
                    continue
                place = self._place(name, t, state, control)
                raise GsocpError(f"{name} failed at {place}: {error!r}.") from error
        if self._components(name) == 1 and all(isinstance(r, float | int) for r in results):
            return np.array([results], dtype=float)
        return np.hstack([self._shaped(name, result, 1) for result in results])

    def _call(self, name: str, t: float, x: Array, a: Array) -> Any:
        function, state = getattr(self.problem, name), x[0] if self.scalar else x
        if name == "terminal":
            return function(state)
        return function(t, state, a[0] if self._scalar_control else a)

    def _components(self, name: str) -> int:
        return self.dimension if name in VECTOR_COEFFICIENTS else 1

    def _shaped(self, name: str, given: Any, count: int) -> Array:
        needed = self._components(name)
        listed = isinstance(given, list | tuple)
        try:
            split = listed or np.ndim(given) == 2 or np.shape(given) == (needed,)
            parts = [np.asarray(part) for part in (given if split else [given])]
            if not split and parts[0].shape == () and parts[0] == 0:
                parts *= needed  # a bare zero is the same in every dimension
            fit = (p.shape in ((), (1,), (count,)) and p.dtype.kind in "biufO" for p in parts)
            if given is not None and len(parts) == needed and all(fit):
                values = np.empty((needed, max(part.size for part in parts)))
                for row, part in zip(values, parts, strict=True):
                    row[:] = part
                return values
        except (TypeError, ValueError):
            pass
        wanted = "one real number" if needed == 1 else f"{needed} components, as x0 has,"
        raise GsocpError(f"{name} has the wrong shape: it must give {wanted} at each point; "
                         f"got {given!r}.")  # fmt: skip

    def _place(self, name: str, t: float, x: Array, a: Array) -> str:
        controlled = name != "terminal" and self.problem.controls is not None
        return f"t = {t:.6g}, x = {_show(x)}" + (f", a = {_show(a)}" if controlled else "")


def _is_domain_error(error: Exception) -> bool:
    """How the math module says NaN; the wording changed in Python 3.14."""
    return isinstance(error, ValueError) and str(error).startswith(("math domain", "expected a"))


def _show(vector: Array) -> str:
    text = ", ".join(f"{component:.6g}" for component in vector)
    return text if len(vector) == 1 else f"({text})"
