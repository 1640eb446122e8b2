"""A change of time that puts the dates at which a coefficient jumps on the grid of every sweep.

A step reads the coefficients at its start, so a jump is felt late, by a delay that can stay the
same through several doublings of N. The values then seem to have settled, and have not. Running
the clock at its own speed s between jumps, with s b, √s σ, s h, s c and s f, leaves the limit as
it is and makes the error regular again. The dates of events are treated alike, so that every
stretch between two of them is refined, however short it is.
"""

import numpy as np

from gsocp._core.errors import Array
from gsocp._core.problem import COEFFICIENTS
from gsocp._core.scheme import Function
from gsocp._extensions.jumps import find_jumps
from gsocp._extensions.model import ExtendedModel
from gsocp._extensions.timeless import ignores_time

_TIMES = 1024  # at which the coefficients are read; a shorter pulse can be missed
_MOST_STEPS = _TIMES // 2  # in the second run; the readings could not tell whether more are needed
_SLIGHT = 1e-3  # of the largest size of a function; a swing that is smaller may go unread
_ROUNDING = 1e-9  # of a reading's size; a smaller change is none
_NOTHING = 1e-12  # of the largest of all readings; what is left where two of them cancel
_SAME_DATE = 1e-9  # of the horizon; a jump that is found this near an event is at its date
_POWER_OF_SPEED = dict.fromkeys(COEFFICIENTS, 1.0) | {"diffusion": 0.5}


class Retimed(ExtendedModel):
    """A model in which each stretch between two `dates` lasts a whole number of `steps`."""

    def __init__(self, model: ExtendedModel, dates: Array, steps: int) -> None:
        super().__init__(model.problem, model.x0[0, 0] if model.scalar else model.x0[:, 0])
        self._model, self._dates, horizon = model, dates, dates[-1]
        spare = steps - (dates.size - 1)
        self._ticks = horizon * (np.arange(dates.size) + np.round(spare * dates / horizon)) / steps
        self._speeds = np.diff(dates) / np.diff(self._ticks)
        for name in COEFFICIENTS:
            if not self.is_zero(name):
                self.constants.pop(name, None)
        self._events = {self.clock(date): date for date in model.dates}
        self.dates = list(self._events)

    def calendar(self, t: float) -> float:
        return float(np.interp(t, self._ticks, self._dates))

    def clock(self, t: float) -> float:
        return float(np.interp(t, self._dates, self._ticks))

    def event(self, date: float, x: Array, after: Function, strict: bool = True) -> Array:
        return self._model.event(self._events[date], x, after, strict)

    def __call__(self, name: str, t: float, x: Array, a: Array, strict: bool = True) -> Array:
        values = self._model(name, self.calendar(t), x, a, strict)
        speed = self._speeds[np.searchsorted(self._ticks[1:-1], t, side="right")]
        return np.asarray(values * speed ** _POWER_OF_SPEED.get(name, 0))


def resolve_time(model: ExtendedModel, x: Array, a: Array, steps: int) -> tuple[ExtendedModel, int]:
    """The model to refine, and the doubling of `steps` that first follows its changes in time.

    The coefficients are watched at the paired states x and controls a.
    """
    names, horizon = changing_in_time(model), model.problem.horizon
    dates = np.array([0, *model.dates, horizon])
    if names:
        jumps, steps = _watch(model, names, x, a, steps)
        apart = [t for t in jumps if abs(dates - t).min() > _SAME_DATE * horizon]
        dates = np.union1d(dates, apart)
    while steps < dates.size - 1:
        steps *= 2
    return (Retimed(model, dates, steps) if dates.size > 2 else model), steps


def changing_in_time(model: ExtendedModel) -> list[str]:
    """The names of the functions that may depend on time."""
    moving = model.controls is not model.problem.controls  # its ends may bring time into any
    names = [n for n in COEFFICIENTS if moving or not ignores_time(getattr(model.problem, n))]
    return [name for name in (*names, *model.timed) if not model.is_constant(name)]


def steps_to_follow(changes: Array, sizes: Array, steps: int) -> int:
    """The doubling of `steps` after which the next sees half of the rise and fall of readings.

    The `changes` are (readings − 1, functions). A step reads only at its start, so nothing sees
    what happens within the last one.
    """
    readings, whole = len(changes) + 1, abs(changes).sum(axis=0)
    while 2 * steps < _MOST_STEPS:
        seen = abs(
            np.add.reduceat(changes, np.arange(0, readings - 1, readings // (2 * steps)))[:-1]
        )
        if (whole - 2 * seen.sum(axis=0) <= _SLIGHT * sizes).all():
            break
        steps *= 2
    return steps


def _watch(
    model: ExtendedModel, names: list[str], x: Array, a: Array, steps: int
) -> tuple[list[float], int]:
    """The dates at which the named functions jump, and the steps that follow them in between."""

    def read(t: float) -> Array:
        rows = [row for name in names for row in model(name, t, x, a, strict=False)]
        rows = [row if row.size > 1 else row.repeat(x.shape[1]) for row in rows]
        return np.where(np.isfinite(values := np.concatenate(rows)), values, 0)

    # Uneven times, so that no period can hide between them.
    times = model.problem.horizon * (np.arange(_TIMES) + np.arange(_TIMES) * 0.618 % 1) / _TIMES
    readings = np.array([read(float(t)) for t in times])
    sizes = abs(readings).max(axis=0).reshape(-1, x.shape[1]).max(axis=1).repeat(x.shape[1])
    changes = np.diff(readings, axis=0)
    rounding = _ROUNDING * abs(readings).max(axis=0) + _NOTHING * abs(readings).max()
    jumps = []
    for date, gap, jumping in find_jumps(read, times, abs(changes), rounding):
        jumps.append(date)
        changes[gap, jumping] = 0
    return jumps, steps_to_follow(changes, sizes, steps)
