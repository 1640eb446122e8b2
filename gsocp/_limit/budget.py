"""What a run may spend, and how it shows its progress."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from math import inf
from time import monotonic
from typing import Any, TypeVar

from gsocp._core.errors import GsocpError

MEMORY_LIMIT = 2e9  # bytes; leaves room on a small laptop
LONGEST_RUN = 10.0  # seconds, as a method predicts them from the size of the run
PATIENCE = 28.0  # seconds for `estimate` by default, so that it is back within half a minute
_QUIET_SECONDS = 2  # a shorter wait needs no bar

_Item = TypeVar("_Item")


class OutOfTime(GsocpError):
    """The deadline has passed. Whoever has a coarser answer catches this and gives that."""


@dataclass(frozen=True)
class Budget:
    """The limits of one job, whose clock starts when the budget is made.

    A method should stop by the work that it predicts, which is the same on every machine. The
    clock is the backstop for what cannot be predicted, such as a slow function of the user's.
    """

    memory: float  # bytes
    progress: bool | None  # whether to show a bar; None leaves it to the surroundings
    seconds: float = inf
    started: float = field(default_factory=lambda: monotonic())

    def check_clock(self) -> None:
        """Raise if the deadline has passed."""
        if monotonic() - self.started > self.seconds:
            raise OutOfTime(
                f"Not even the coarsest run ended within {self.seconds:g} s. Give max_steps, which "
                "lifts the time limit, or write the problem's functions for whole arrays."
            )

    def require(self, needed: float, advice: str) -> None:
        """Refuse a job that needs more bytes than there are."""
        if needed > self.memory:
            raise GsocpError(
                f"This job needs about {needed / 1e9:.3g} GB of memory, and memory_limit is "
                f"{self.memory / 1e9:.3g} GB. Try {advice}, or a larger memory_limit (in bytes)."
            )

    def bar_options(self) -> dict[str, Any]:
        """For tqdm; none if no bar is to be shown."""
        if not (self.progress or (self.progress is None and _someone_watches())):
            return {}
        quiet = 0 if self.progress else max(self.started + _QUIET_SECONDS - monotonic(), 0)
        # Jupyter paints stderr pink, and leaves the strip behind when the bar has gone.
        stream = sys.stdout if _notebook_shell() else sys.stderr
        return {"leave": False, "delay": quiet, "file": stream}

    def watched(self, steps: Iterable[_Item], total: int) -> Iterator[_Item]:
        """The steps of a run, cut short at the deadline, with a bar once the job has grown long."""
        if options := self.bar_options():
            from tqdm import tqdm

            steps = tqdm(steps, total=total, unit="step", **options)
        for step in steps:
            self.check_clock()
            yield step


def _notebook_shell() -> Any:
    """The shell of the Jupyter kernel in which this runs, if it does."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") and hasattr(shell, "get_parent") else None


def _someone_watches() -> bool:
    """Whether this is a terminal, or a notebook with a person at it.

    Jupyter's front ends offer the kernel a keyboard. Programs that execute a notebook to store or
    test its outputs do not, so they never see a bar.
    """
    if shell := _notebook_shell():
        return bool(shell.get_parent().get("content", {}).get("allow_stdin"))
    return bool(sys.stderr and sys.stderr.isatty())
