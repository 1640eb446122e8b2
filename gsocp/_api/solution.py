"""The result of `solve`, and the questions that it answers."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from gsocp._core.covariances import ROUNDING, Covariances
from gsocp._core.errors import Array, GsocpError, finite_array
from gsocp._core.problem import Problem
from gsocp._problem.walls import EPSILON

from .calling import quietly
from .solved import Solved

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLOTTED_TIMES = (0.0, 0.5, 0.9)  # shares of the horizon; at T itself there is only g to see


class Solution:
    """The value function and the policies, as returned by `solve`.

    A query's ``x`` is one state or an array of them, with the component axis first if the state is
    a vector, and its ``t`` is one time or an array that broadcasts against the states. Between two
    mesh times the scheme uses the earlier one, and at the date of an event the answer is for just
    after it. Outside `region_at` a query raises.

    It answers for the problem as it was when solved. If a query must call one of the problem's
    functions again, and that no longer gives what it gave, a `GsocpError` says so.

    Attributes:
        value: The value at (0, x0).
        problem: The problem that was solved.
        x0: The starting state.
        steps: The number of time steps.
        grid_error: How far the last refinement and widening of the default grid moved `value`.
            None if the grid had a spacing. It says nothing of the time error: see `estimate`.
        grid_tolerance: What `grid_error` had to meet, or None.
    """

    def __init__(
        self,
        run: Solved,
        grid_error: float | None = None,
        grid_tolerance: float | None = None,
        *,
        _widening: str = "Try solving with grid=gsocp.Grid(region=...).",
    ) -> None:
        self._run, self._model, self._widening = run, run.model, _widening
        self.problem: Problem = self._model.problem
        self.x0: Any = self._state(self._model.x0[:, 0])
        self.steps: int = run.steps
        self.value: float = float(run.value(0.0, self._model.x0)[0])
        self.grid_error, self.grid_tolerance = grid_error, grid_tolerance

    def __repr__(self) -> str:
        return f"Solution(value={self.value:.6g}, x0={self.x0}, steps={self.steps})"

    @quietly
    def region_at(self, t: float) -> tuple[Any, Any]:
        """The lowest and highest states at which the solution can be queried at time t."""
        low, high = self._run.region(float(self._times(t, ndim=(0,))))
        return self._state(low), self._state(high)

    def value_at(self, t: ArrayLike, x: ArrayLike) -> Any:
        """The value at (t, x), in money of time t."""
        return self._query(t, x, self._run.value)

    def gradient_at(self, t: ArrayLike, x: ArrayLike) -> Any:
        """The first derivative in x (delta); for a vector state, one for each component.

        This and `hessian_at` are those of the value that the scheme approximates. Differences of
        `value_at` are not: the scheme's own value has a small kink at each atom of its law.
        """
        component = 0 if self._model.scalar else slice(None)
        return self._query(t, x, lambda s, y: self._run.derivatives(s, y)[0][component])

    def hessian_at(self, t: ArrayLike, x: ArrayLike) -> Any:
        """The second derivative in x (gamma); for a vector state, a matrix in the first axes."""
        entry = (0, 0) if self._model.scalar else slice(None)
        return self._query(t, x, lambda s, y: self._run.derivatives(s, y)[1][entry])

    def control_at(self, t: ArrayLike, x: ArrayLike) -> Any:
        """The optimal control, found afresh at x. At T, that of the last step.

        Of controls that tie, the first in a list is taken, or the lowest that the search of an
        `Interval` or a `Box` meets.
        """
        if self.problem.controls is None:
            raise GsocpError("This problem has no controls. Try volatility_at or stops_at.")
        component = 0 if self._model.scalar_control else slice(None)
        return self._query(t, x, lambda s, y: self._run.policy(s, y)[0][component])

    def volatility_at(self, t: ArrayLike, x: ArrayLike) -> Any:
        """Nature's reply to the optimal control; of those that tie, the lowest volatility.

        With `Covariances` it is the matrix, its two axes first; of those that tie, the first.
        """
        return self._query(t, x, lambda s, y: self._run.policy(s, y)[1])

    def stops_at(self, t: ArrayLike, x: ArrayLike) -> Any:
        """Whether stopping is better than going on. Where the two tie, it is False."""
        if self.problem.stopping is None:
            raise GsocpError("This problem has no stopping. Try Problem(stopping=...).")
        return self._query(t, x, self._run.stops)

    @quietly
    def plot(self, t: float | None = None) -> "Figure":
        """Draw the value, the control and nature's volatility, and return the figure.

        They are shown at three times, or at ``t`` alone. Where to stop is shown for all times.
        With `Covariances`, nature's matrix is shown by its index in the list.
        """
        from .overview import overview, stopping_maps  # late, as it loads matplotlib

        self._model.suspect_changes()
        queries: dict[str, Callable[..., Any]] = {"value": self.value_at}
        if self.problem.controls is not None:
            queries["control"] = self.control_at
        if isinstance(self.problem.volatility, Covariances):
            queries["index of nature's matrix"] = self._place_in_list
        else:
            queries["nature's volatility"] = self.volatility_at
        times = [self.problem.horizon * share for share in _PLOTTED_TIMES] if t is None else [t]
        regions = [self.region_at(time) for time in times]
        shown = dict(zip(map(float, times), regions, strict=True))
        maps = [] if self.problem.stopping is None else stopping_maps(self._run)
        return overview(queries, shown, self.x0, maps)

    def _place_in_list(self, t: float, x: Array) -> Array:
        """Which of the `Covariances` nature takes; NaN for a mixture from the user's `Family`."""
        same = (self.volatility_at(t, x) == self._model.covariances[..., None]).all(axis=(1, 2))
        return np.where(same.any(axis=0), same.argmax(axis=0), np.nan)

    def _state(self, x: Array) -> Any:
        return float(x[0]) if self._model.scalar else x.copy()

    def _times(self, t: ArrayLike, ndim: tuple[int, ...] | None = None) -> Array:
        horizon = self.problem.horizon
        times = finite_array("t", t, "one finite number" + " or an array" * (not ndim), ndim)
        if (outside := abs(times / horizon - 0.5) > 0.5 + EPSILON).any():
            raise GsocpError(
                f"t = {times[outside][0]:.15g} is outside the solved times, 0 to {horizon:g}."
            )
        return np.asarray(times.clip(0, horizon))

    def _states(self, x: ArrayLike) -> Array:
        m = self._model.dimension
        if not self._model.scalar and isinstance(x, list | tuple) and len(x) == m:
            parts = [finite_array("x", part, "finite numbers") for part in x]
            try:
                x = np.broadcast_arrays(*parts)
            except ValueError:
                raise GsocpError("The components of x have shapes that do not broadcast.") from None
        given = finite_array("x", x, "finite numbers")
        states = given[None] if self._model.scalar else given
        if states.shape[:1] != (m,):
            raise GsocpError(f"x must have its {m} component(s) first; got shape {given.shape}.")
        return states

    @quietly
    def _query(self, t: ArrayLike, x: ArrayLike, answer: Callable[[float, Array], Any]) -> Any:
        given, states = self._times(t), self._states(x)
        self._model.suspect_changes()
        try:
            times, *components = np.broadcast_arrays(given, *states)
        except ValueError:
            raise GsocpError(
                f"t has shape {given.shape} and the states {states.shape[1:]}, which do not "
                "broadcast. For every time with every state, try t[:, None]."
            ) from None
        points = np.reshape(components, (len(states), -1))
        if times.size:
            order = np.argsort(times, axis=None, kind="stable")
            distinct, starts = np.unique(times.ravel()[order], return_index=True)
            groups = zip(distinct.tolist(), np.split(points[:, order], starts[1:], 1), strict=True)
            answers = [answer(s, self._in_region(s, y)) for s, y in groups]
            result = np.concatenate(answers, axis=-1)[..., np.argsort(order)]
        else:
            result = answer(0.0, self._model.x0)[..., :0]
        result = result.reshape(result.shape[:-1] + times.shape)
        return result if result.ndim else result.item()

    def _in_region(self, t: float, points: Array) -> Array:
        low, high = self._run.region(t)[..., None]
        slack = ROUNDING * (high - low) + 64 * np.spacing(abs(high))
        within = self._model.within(points)
        if (outside := ((points < low - slack) | (points > high + slack)).any(axis=0)).any():
            i = outside.argmax()
            advice = self._widening
            if (within[:, i] != points[:, i]).any():
                advice = "It lies beyond a boundary, where the problem has no value."
            raise GsocpError(
                f"x = {self._state(points[:, i])} is outside the solved region, which at this time "
                f"runs from {self._state(low[:, 0])} to {self._state(high[:, 0])}. {advice}"
            )
        return within
