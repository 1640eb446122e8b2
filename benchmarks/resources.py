"""Time and memory: of whole processes, and as the steps, nodes and controls grow."""

import json
import subprocess
import sys
import tracemalloc
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import gsocp

from .problems import HARVEST
from .timing import Stopwatch

# A child inherits its parent's peak memory, so a small process stands in between.
_LAUNCHER = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
output = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, text=True, check=True).stdout
wall, usage = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(json.dumps([wall, usage.ru_utime + usage.ru_stime, peak, output]))
"""

STEPS, SPACING, CONTROLS = 400, 0.04, 10


class Process(NamedTuple):
    seconds: float
    peak: int  # resident bytes
    output: str


class Load(NamedTuple):
    seconds: float
    peak: int  # bytes allocated at the worst moment
    stored: int  # bytes that the solution keeps


def process(*arguments: str, cpu_time: bool, repeats: int) -> Process:
    """The quickest of some runs of ``python -m arguments``, from start to exit."""
    command = [sys.executable, "-S", "-c", _LAUNCHER, sys.executable, "-m", *arguments]
    runs = [json.loads(subprocess.check_output(command)) for _ in range(repeats)]
    return min(Process(cpu if cpu_time else wall, *rest) for wall, cpu, *rest in runs)


def _load(watch: Stopwatch, steps: int = 1, nodes: int = 1, controls: int = 1) -> Load:
    problem = replace(HARVEST.problem, controls=np.linspace(0, 1, CONTROLS * controls))
    grid = gsocp.Grid(SPACING / nodes)
    run = lambda: gsocp.solve(problem, HARVEST.x0, STEPS * steps, grid=grid, progress=False)
    seconds = watch.best(run, fewest=2, budget=0.5)
    tracemalloc.start()
    solution = run()
    stored, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    del solution
    return Load(seconds, peak, stored)


def scaling(watch: Stopwatch) -> tuple[Load, dict[str, Load]]:
    """A base run of the harvesting problem, and runs with ten times one of its sizes."""
    return _load(watch), {
        size: _load(watch, **{size: 10}) for size in ("steps", "nodes", "controls")
    }
