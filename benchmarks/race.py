"""One problem, every method: the time that each needs to reach the problem's accuracy."""

from dataclasses import dataclass

from .ladders import gsocp_ladders, in_py_pde, peer_ladders
from .problems import Case
from .timing import Array, Climb, Course, Stopwatch


@dataclass(frozen=True)
class Race:
    case: Case
    ours: dict[str, Climb]
    peers: dict[str, Climb]
    extrapolated: dict[str, Climb]  # the peers again, with Richardson's step


def winner(climbs: dict[str, Climb]) -> tuple[str, Climb]:
    return min(climbs.items(), key=lambda entry: entry[1].seconds)


def _py_pde(course: Course, explicit: Climb) -> Climb:
    """py-pde runs the explicit loop's scheme, and needs seconds to compile it for each grid.

    So it repeats only the setting that won there, and must give the same error.
    """
    if explicit.reached is None:
        return Climb()
    compiling, rung = course.watch.once(lambda: in_py_pde(explicit.reached.rung))
    point = course.measure(rung._replace(setting=f"{rung.setting}; compiled in {compiling:.0f} s"))
    if abs(point.error - explicit.reached.error) > 1e-3 * course.accuracy:
        raise RuntimeError(f"py-pde and the explicit loop disagree at {point.rung.setting}.")
    return course.retimed(Climb([point], point))


def _peers(case: Case, course: Course, richardson: bool) -> dict[str, Climb]:
    climbs = {name: course.fastest(each) for name, each in peer_ladders(case, richardson).items()}
    return climbs | {"py-pde": _py_pde(course, climbs["explicit"])}


def race(case: Case, reference: Array | float, watch: Stopwatch) -> Race:
    course = Course(reference, case.accuracy, watch)
    ours = {name: course.fastest(each) for name, each in gsocp_ladders(case).items()}
    return Race(case, ours, _peers(case, course, False), _peers(case, course, True))
