"""`estimate` in this tree against another version of gsocp, each in a process of its own."""

import json
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import gsocp

from . import noises
from .problems import BUTTERFLY, HARVEST, Case
from .publish import ROOT
from .report import Report, duration, figures, megabytes, table
from .shares import CORNERS, SPOT, exchanged, on_shares
from .timing import Stopwatch

LAST_RELEASE = "c629910"
_TURNS = 3  # each version takes several, as a shared machine has slow spells
_SPOTS = np.log(np.linspace(80, 120, 50))
_PROGRAM = """
import sys
tree, root, name, clock = sys.argv[1:]
sys.path.insert(0, tree)
import gsocp
sys.path.insert(0, root)
from benchmarks.against import report
report(name, clock)
"""


def _cases() -> dict[str, Case]:
    exchange = Case("Exchange option", on_shares(CORNERS, exchanged), (SPOT, SPOT), 1e-2)
    several = [case for case, _ in noises.cases() if "correlation" not in case.name]
    return {case.name: case for case in (BUTTERFLY, HARVEST, exchange, *several)}


def report(name: str, clock: str) -> None:
    """Print the peak memory of one call, and the least time of a few more."""
    case = _cases()[name]
    # A budget of steps lifts the limit on time, which a busy machine could meet.
    run = lambda: gsocp.estimate(case.problem, case.x0, case.accuracy, max_steps=4096)
    gsocp.estimate(case.problem, case.x0, 1e3, max_steps=128)  # loads what is loaded late
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(json.dumps([Stopwatch(getattr(time, clock)).best(run, fewest=1, budget=1.0), peak]))


def _measured(tree: Path, name: str, watch: Stopwatch) -> list[float]:
    command = [sys.executable, "-c", _PROGRAM, str(tree), str(ROOT), name, watch.clock.__name__]
    return json.loads(subprocess.check_output(command))


def measure(watch: Stopwatch, other: str = LAST_RELEASE) -> Report:
    """`other` is a checkout's directory, or a git revision."""
    rows = []
    with TemporaryDirectory() as folder:
        tree = Path(other).resolve()
        if not (tree / "gsocp" / "__init__.py").exists():
            command = ["git", "archive", other, "gsocp"]
            archive = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE)
            if archive.returncode:
                raise SystemExit(f"{other} is neither a checkout of gsocp nor a revision of it.")
            tree = Path(folder)
            subprocess.run(["tar", "-x"], cwd=tree, input=archive.stdout, check=True)
        for name in _cases():
            turns = [[_measured(t, name, watch) for t in (ROOT, tree)] for _ in range(_TURNS)]
            (ours, peak), (theirs, their_peak) = np.min(turns, axis=0)
            times = [duration(ours), duration(theirs), figures(theirs / ours)]
            rows.append([name, *times, megabytes(peak), megabytes(their_peak)])

    once = lambda: gsocp.estimate(BUTTERFLY.problem, BUTTERFLY.x0, BUTTERFLY.accuracy)
    turns = [[watch.best(once), watch.best(lambda: once().at(_SPOTS))] for _ in range(_TURNS)]
    one, fifty = np.min(turns, axis=0)
    spots = [
        "Butterfly at 50 spots",
        duration(fifty),
        f"{figures(fifty / one)} times the time of one",
    ]
    header = ["Problem", "Time", f"In {other}", "Speed-up", "Memory", f"In {other}"]
    return Report([spots], {"against": table(header, rows)})
