"""Calling users' functions however they are written: for whole arrays, or one point at a time."""

from contextlib import suppress
from types import FunctionType, MethodType
from typing import Any

import numpy as np

from gsocp._core.errors import Array, GsocpError
from gsocp._core.problem import COEFFICIENTS, Problem
from gsocp._extensions.model import ExtendedModel
from gsocp._extensions.timeless import ignores_argument, ignores_time

_FEWEST_POINTS = 8  # with fewer, an axis of points could be mistaken for an axis of components
_AGREEMENT = 1e-6  # relative; loose enough for a function that works in single precision
# Single points tried where an array gave one value throughout; g is read seldom, and matters most.
_SEARCHED, _SEARCHED_IN_G = 32, 256
_GOLDEN = (5**0.5 - 1) / 2  # its multiples, modulo 1, fall into step with no row of a mesh


class UserModel(ExtendedModel):
    """A model that falls back to single points for a function that is not right on arrays."""

    def __init__(self, problem: Problem, x0: Any) -> None:
        # A SymbolicProblem is known by its method, since importing it would load sympy.
        numeric = getattr(problem, "numeric", None)
        super().__init__(numeric() if isinstance(numeric, MethodType) else problem, x0)
        self._checked_up_to: dict[str, int] = {}
        self._doubtful: dict[str, bool] = {}
        self._pointwise: set[str] = set()
        self._largest: dict[str, tuple[Array, Array]] = {}  # a batch of points, and its values

    def _evaluate(self, name: str, t: float, x: Array, a: Array, strict: bool) -> Array:
        if (count := x.shape[1]) < _FEWEST_POINTS:
            repeat = np.arange(_FEWEST_POINTS) % count
            return self._evaluate(name, t, x[:, repeat], a[:, repeat], strict)[:, :count]
        values = None if name in self._pointwise else self._at_once(name, t, x, a)
        if values is None:
            values = self._remembered(name, t, x, a, strict)
            # A point that fails by itself, as one beyond a table does, may be all that was wrong.
            if np.isfinite(values).all():
                self._pointwise.add(name)
        return values

    def _remembered(self, name: str, t: float, x: Array, a: Array, strict: bool) -> Array:
        """Single points are slow, and a sweep asks for the same ones at every step."""
        if name not in COEFFICIENTS or not ignores_time(getattr(self.problem, name)):
            return self._one_by_one(name, t, x, a, strict)
        points, (known, values) = np.vstack([x, a]), self._largest.get(name, (x[:, :0], x[:, :0]))
        if np.array_equal(points, known):
            return values.copy()
        values = self._one_by_one(name, t, x, a, strict)
        if points.size >= known.size and np.isfinite(values).all():
            self._largest[name] = points, values.copy()
        return values

    def _at_once(self, name: str, t: float, x: Array, a: Array) -> Array | None:
        """One call on whole arrays, or None if the function fails on them or gets them wrong."""
        try:
            values = super()._evaluate(name, t, x, a, strict=True)
        except Exception:
            return None
        # Checked on each larger batch, and on the first whose values differ, as those tell most.
        larger = (count := x.shape[1]) > self._checked_up_to.get(name, 0)
        if not (larger or self._doubtful[name]):
            return values
        varies = values.min(axis=1) < values.max(axis=1)
        function = self._functions.get(name) or getattr(self.problem, name)
        casts = _may_cast(function)
        if not (larger or casts or varies.any()):
            return values
        self._checked_up_to[name] = max(count, self._checked_up_to.get(name, 0))
        stateless = ignores_argument(function, 0 if name == "terminal" else 1)
        self._doubtful[name] = casts or not (stateless or varies.any())
        # np.sum(x) mixes the points up, and np.vectorize may cast to integers, without any error.
        # That shows at the extremes of the values, unless it has left them all the same.
        some = [count // 2, values[-1].argmin(), values[-1].argmax() or count - 1]
        if casts or not (stateless or varies.all() or (x == x[:, :1]).all()):
            some += _spread(count, _SEARCHED_IN_G if name == "terminal" else _SEARCHED)
        try:
            single = self._one_by_one(name, t, x[:, some], a[:, some])
        except GsocpError:
            return values  # written for arrays alone
        together = values[:, some] if values.shape[1] > 1 else values
        if (abs(single - together) > _AGREEMENT * abs(single).max()).any():
            self._pointwise.add(name)
            return None
        return values

    def _one_by_one(self, name: str, t: float, x: Array, a: Array, strict: bool = True) -> Array:
        results = []
        for state, control in zip(x.T.copy(), a.T.copy(), strict=True):
            try:
                results.append(self._call(name, t, state, control))
            except Exception as error:
                if not strict or isinstance(error, ArithmeticError) or _is_domain_error(error):
                    results.append(np.full(self.shape(name), np.nan).squeeze())
                    continue
                place = self.place(name, t, state, control)
                raise GsocpError(f"{name} failed at {place}: {error!r}.") from error
        if max(self.shape(name)) == 1 and all(isinstance(r, float | int) for r in results):
            return np.array([results], dtype=float)
        shape = self.shape(name)
        if all(isinstance(r, np.ndarray) and (r.shape, r.dtype) == (shape, float) for r in results):
            return np.array(results).reshape(len(results), -1).T  # as np.diag(x) gives, quickly
        return np.hstack([self._shaped(name, result, 1) for result in results])


def _spread(count: int, wanted: int) -> list[int]:
    return (
        [int(k * _GOLDEN % 1 * count) for k in range(wanted)] if wanted < count else [*range(count)]
    )


def _may_cast(function: Any, depth: int = 3) -> bool:
    """Whether this is, or names, an np.vectorize, which types each batch by its first result."""
    if not (depth and isinstance(function, FunctionType)):
        return isinstance(function, np.vectorize) and function.otypes is None
    named = [function.__globals__.get(name) for name in function.__code__.co_names]
    with suppress(ValueError):  # a variable that is not yet bound
        named += [cell.cell_contents for cell in function.__closure__ or ()]
    return any(_may_cast(other, depth - 1) for other in named)


def _is_domain_error(error: Exception) -> bool:
    """How the math module says NaN; the wording changed in Python 3.14."""
    return isinstance(error, ValueError) and str(error).startswith(("math domain", "expected a"))
