"""Calling a user's function however it is written: for whole arrays, or one point at a time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from gsocp._core.errors import Array, GsocpError
from gsocp._core.model import Model
from gsocp._core.scheme import Function

from .arguments import arguments_to_pass, ignores, may_cast

_FEWEST_POINTS = 8  # with fewer, an axis of points could be mistaken for an axis of components
_AGREEMENT = 1e-6  # relative; loose enough for a function that works in single precision
_SEARCHED = 256  # single points tried where an array gave one value throughout


class UserFunction:
    """A function that takes some of t, x, a and after, on the solver's arrays."""

    def __init__(self, model: Model, name: str, function: Callable[..., Any], takes: str) -> None:
        self._model, self.name, self._function = model, name, function
        controls = model.problem.controls
        self._takes = arguments_to_pass(name, function, takes.split(", "), controls is not None)
        self.timeless = "t" not in self._takes or ignores(function, 0)
        self._stateless = ignores(function, self._takes.index("x"))
        self._casts = may_cast(function)
        self._size = np.prod(model.shape(name))
        self._may_index = "a" in self._takes and isinstance(controls, list)
        self._after: Function | None = None  # for the time of an event's call
        self._pointwise = False
        self._checked_on = 0  # the most points on which a call on arrays has been checked
        self._varied = False  # whether one of those calls gave values that differ
        self._remembered = np.empty(0), np.empty(0)  # the largest batch of points, and its values

    def __call__(self, t: float, x: Array, a: Array, strict: bool) -> Array:
        """The values, as (components, points), or (components, 1) if they are all the same."""
        count = x.shape[1]
        if count < _FEWEST_POINTS:
            repeated = np.arange(_FEWEST_POINTS) % count
            return self(t, x[:, repeated], a[:, repeated], strict)[:, :count]
        if not self._pointwise:
            values = self._at_once(t, x, a)
            if values is not None and self._trusted(t, x, a, values):
                return values
        points = np.vstack([x, a])
        if np.array_equal(points, self._remembered[0]):  # a run asks for the same at every step
            return self._remembered[1].copy()
        values = self._one_by_one(t, x, a, strict)
        # A point that fails by itself, as one beyond a table does, may be all that was wrong.
        if np.isfinite(values).all():
            self._pointwise = True
            if self.timeless and not self._after and points.size >= self._remembered[0].size:
                self._remembered = points, values.copy()
        return values

    @contextmanager
    def reading(self, after: Function) -> Iterator[None]:
        """Within this, an event is given `after`, a function of (m, points) arrays."""
        outer, self._after = self._after, after
        try:
            yield
        finally:
            self._after = outer

    def _value_after(self, states: Any) -> Any:
        """That function, as the user calls it."""
        model = self._model
        if not model.scalar and isinstance(states, list | tuple):
            states = np.broadcast_arrays(*states)
        y = np.array([states] if model.scalar else states, dtype=float)
        if y.shape[:1] != (model.dimension,):
            raise GsocpError(f"after needs the {model.dimension} component(s) of a state first")
        assert self._after
        points = y.reshape(model.dimension, -1)
        unknown = np.isnan(points).any(axis=0)
        values = np.where(unknown, np.nan, self._after(np.where(unknown, model.x0, points)))
        return values.reshape(y.shape[1:])[()]

    def _at_once(self, t: float, x: Array, a: Array) -> Array | None:
        try:
            given = self._call(t, x.copy(), a.copy())  # it may change its arguments
            is_tidy = isinstance(given, np.ndarray) and given.shape == x.shape[1:]
            if is_tidy and self._size == 1 and given.dtype == float:  # the usual case, quickly
                return given[None].copy()  # it may write to that array again
            return self._model.shaped(self.name, given, x.shape[1])
        except Exception:
            return None

    def _trusted(self, t: float, x: Array, a: Array, values: Array) -> bool:
        """Whether single points agree with a call on arrays, as far as there is cause to look.

        np.sum(x) mixes the points up, and np.vectorize may cast to integers, without any error.
        That shows at the extremes of the values, unless it has left them all the same.
        """
        count = x.shape[1]
        settled = (self._varied or self._stateless) and not self._casts
        if settled and count <= _SEARCHED * self._checked_on:
            return True
        varies = values.min(axis=1) < values.max(axis=1)
        if not (count > self._checked_on or self._casts or varies.any()):
            return True
        self._checked_on = max(count, self._checked_on)
        self._varied |= bool(varies.any())
        some = [count // 2, values[-1].argmin(), values[-1].argmax() or count - 1]
        all_alike = not (self._stateless or varies.all() or (x == x[:, :1]).all())
        if self._casts or all_alike:
            # The terminal reward is read seldom, and matters most.
            wanted = min(count, _SEARCHED if self.name == "terminal" else _SEARCHED // 8)
            some += (scattered(wanted) * count).astype(int).tolist()
        try:
            single = self._one_by_one(t, x[:, some], a[:, some], strict=True)
        except GsocpError:
            return True  # written for arrays alone
        together = values[:, some] if values.shape[1] > 1 else values
        self._pointwise = bool((abs(single - together) > _AGREEMENT * abs(single).max()).any())
        return not self._pointwise

    def _one_by_one(self, t: float, x: Array, a: Array, strict: bool) -> Array:
        model, name, shape = self._model, self.name, self._model.shape(self.name)
        results = []
        for state, control in zip(x.T.copy(), a.T.copy(), strict=True):
            try:
                results.append(self._call(t, state, control))
            except Exception as error:
                if strict and not _means_nan(error):
                    place = model.place(name, t, state, control)
                    raise GsocpError(f"{name} failed at {place}: {error!r}.") from error
                results.append(np.full(shape, np.nan).squeeze())
        if self._size == 1 and all(isinstance(r, float | int) for r in results):
            return np.array([results], dtype=float)
        if all(isinstance(r, np.ndarray) and (r.shape, r.dtype) == (shape, float) for r in results):
            return np.array(results).reshape(len(results), -1).T  # as np.diag(x) gives, quickly
        return np.hstack([model.shaped(name, result, 1) for result in results])

    def _call(self, t: float, x: Array, a: Array) -> Any:
        given = {"t": t, "x": x[0] if self._model.scalar else x, "after": self._value_after}
        if "a" in self._takes:
            given["a"] = a[0] if self._model.scalar_control else a
        try:
            return self._function(*[given[name] for name in self._takes])
        except (IndexError, TypeError):
            # Controls come as floats, so that a ** -1 works, unless they are wanted as indices.
            if not self._may_index or (a % 1).any():
                raise
            whole = np.asarray(given["a"]).astype(int)
            return self._function(t, given["x"], whole if whole.ndim else int(whole))


def scattered(count: int, axes: int | None = None) -> Array:
    """Points that fill the unit interval or cube evenly, and fall into step with no period."""
    strides = np.sqrt([5, 2, 3])[: axes or 1, None] / 2
    points = strides * np.arange(count) % 1
    return points if axes else points[0]


def _means_nan(error: Exception) -> bool:
    """How Python's own arithmetic says NaN; the wording changed in 3.14."""
    says_so = str(error).startswith(("math domain", "expected a"))
    from_math = isinstance(error, ValueError) and says_so
    return from_math or isinstance(error, ArithmeticError)
