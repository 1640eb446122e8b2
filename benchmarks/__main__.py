"""Measure every target, print the verdicts, and write the results to _build/bench."""

import argparse
import json
import time
import warnings

from .figure import draw
from .measure import measure
from .publish import OUTPUT, SECTIONS, publish
from .report import sections
from .targets import verdicts
from .timing import Stopwatch


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--publish", action="store_true", help="also update the performance page")
    parser.add_argument("--cpu-time", action="store_true", help="for a machine that is not idle")
    options = parser.parse_args()
    # quantecon warns that an undiscounted chain has no infinite horizon, which we do not need.
    warnings.filterwarnings("ignore", "infinite horizon solution methods")

    watch = Stopwatch(time.process_time if options.cpu_time else time.perf_counter)
    results = measure(watch, options.cpu_time)
    written = sections(results, options.cpu_time)
    OUTPUT.mkdir(parents=True, exist_ok=True)
    SECTIONS.write_text(json.dumps(written, indent=1))
    text = "\n".join(f"## {name}\n\n{section}\n" for name, section in written.items())
    (OUTPUT / "results.md").write_text(text, encoding="utf-8")
    for race in results.races:
        draw(race, OUTPUT)

    for verdict in verdicts(results):
        print(f"{'met' if verdict.met else 'MISSED':7}{verdict.target}\n{'':9}{verdict.measured}")
    print(f"The tables and figures are in {OUTPUT}")
    if options.publish:
        publish()


if __name__ == "__main__":
    main()
