"""Time to accuracy: climb a ladder of ever finer settings, and time the first that lasts."""

import gc
import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Reader = Callable[[], Any]  # gives the values at a problem's probes; reading is not timed

CONFIRMATION = 4  # an accuracy must last until the steps have grown by this factor
_LONGEST_RUN = 2.0  # seconds; a ladder is given up after a longer one
_HOPELESS = 1.5  # or once it is this many times slower than the best of its method


class Rung(NamedTuple):
    setting: str
    steps: int
    run: Callable[[], Reader]
    arguments: tuple[Any, ...] = ()  # lets another solver repeat the setting


@dataclass
class Point:
    rung: Rung
    error: float
    seconds: float


@dataclass
class Climb:
    points: list[Point] = field(default_factory=list)
    reached: Point | None = None

    @property
    def seconds(self) -> float:
        return self.reached.seconds if self.reached else math.inf


@dataclass(frozen=True)
class Stopwatch:
    clock: Callable[[], float] = time.perf_counter

    def once(self, run: Callable[[], Any]) -> tuple[float, Any]:
        gc.disable()
        try:
            start = self.clock()
            result = run()
            return self.clock() - start, result
        finally:
            gc.enable()

    def best(self, run: Callable[[], Any], fewest: int = 3, budget: float = 0.05) -> float:
        """The least time of at least `fewest` runs, and of as many more as fit in the budget."""
        times: list[float] = []
        while len(times) < fewest or sum(times) < budget:
            times.append(self.once(run)[0])
        return min(times)


@dataclass(frozen=True)
class Course:
    """One problem's reference values and the accuracy to reach."""

    reference: Array | float
    accuracy: float
    watch: Stopwatch

    def measure(self, rung: Rung) -> Point:
        with np.errstate(all="ignore"):  # a coarse rung may be unstable
            seconds, read = self.watch.once(rung.run)
            error = float(np.max(abs(read() - self.reference)))
        return Point(rung, error if math.isfinite(error) else math.inf, seconds)

    def climb(self, ladder: Iterable[Rung], to_beat: float = math.inf) -> Climb:
        points, first = [], None
        for rung in ladder:
            points.append(point := self.measure(rung))
            first = (first or point) if point.error <= self.accuracy else None
            if first and rung.steps >= CONFIRMATION * first.rung.steps:
                first.seconds = self.watch.best(first.rung.run)
                return Climb(points, first)
            limit = min(_LONGEST_RUN, _HOPELESS * to_beat)
            if (first is None or first is point) and point.seconds > limit:
                # One slow run may be an accident, or a first call's compilation.
                point.seconds = min(point.seconds, self.measure(rung).seconds)
                if point.seconds > limit:
                    break
        return Climb(points)

    def fastest(self, ladders: Iterable[Iterable[Rung]]) -> Climb:
        """The best of one method's ladders, timed again with more care."""
        best = Climb()
        for ladder in ladders:
            climb = self.climb(ladder, best.seconds)
            if climb.seconds < best.seconds or not best.points:
                best = climb
        return self.retimed(best)

    def retimed(self, climb: Climb) -> Climb:
        with np.errstate(all="ignore"):
            for point in climb.points:
                if point is climb.reached:
                    point.seconds = self.watch.best(point.rung.run, fewest=7, budget=0.2)
                elif point.seconds < 0.1:
                    point.seconds = self.watch.best(point.rung.run, fewest=2, budget=0.01)
        return climb
