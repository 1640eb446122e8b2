"""The targets, and a verdict on each."""

from typing import NamedTuple

from . import asian
from .measure import Results
from .race import Race, winner

MEMORY_ALLOWANCE = 2  # the peak may be this many times what the solution keeps


class Verdict(NamedTuple):
    target: str
    measured: str
    met: bool


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 0.9995 else f"{1e3 * seconds:.3g} ms"


def megabytes(count: int) -> str:
    return f"{count / 1e6:.{0 if count >= 1e7 else 1}f} MB"


def compared(ours: float, theirs: float) -> str:
    ratio = max(ours, theirs) / min(ours, theirs)
    return f"{ratio:.1f} times {'faster' if ours <= theirs else 'slower'}"


def _against_peers(target: str, seconds: float, race: Race, lead: float, right: bool) -> Verdict:
    name, peer = winner(race.peers)
    measured = f"{compared(seconds, peer.seconds)} than {name}"
    return Verdict(target, measured, right and lead * seconds <= peer.seconds)


def _tuned(race: Race, lead: float) -> Verdict:
    goal = f"{lead:g} times faster" if lead > 1 else "no slower"
    best = winner(race.ours)[1]
    target = f"{race.case.name}: {goal} than the fastest peer"
    return _against_peers(target, best.seconds, race, lead, best.reached is not None)


def verdicts(results: Results) -> list[Verdict]:
    (butterfly, *others), untuned, option = results.races, results.untuned, results.asian
    growth = max(load.seconds for load in results.tenfold.values()) / results.base.seconds
    excess = max(load.peak / load.stored for load in results.tenfold.values())
    return [
        _tuned(butterfly, 4),
        _against_peers(
            "Butterfly, `estimate` with no settings: no slower",
            untuned.seconds,
            butterfly,
            1,
            untuned.error <= butterfly.case.accuracy,
        ),
        *(_tuned(race, 1) for race in others),
        Verdict(
            "`gsocp reproduce`: under 3 s",
            f"{duration(results.reproduce.seconds)}, {megabytes(results.reproduce.peak)}",
            results.reproduce.seconds < 3,
        ),
        Verdict(
            "Asian call: under 5 s and 1 GB",
            f"{duration(option.seconds)}, {megabytes(results.asian_peak)}",
            option.error <= asian.ACCURACY and option.seconds < 5 and results.asian_peak < 1e9,
        ),
        Verdict(
            "Ten times the size: at most 12 times the time", f"{growth:.1f} times", growth <= 12
        ),
        Verdict(
            f"Peak memory: at most {MEMORY_ALLOWANCE} times the stored solution",
            f"{excess:.1f} times",
            excess <= MEMORY_ALLOWANCE,
        ),
    ]
