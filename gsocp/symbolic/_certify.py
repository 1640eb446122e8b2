"""`certify`: bounds on the value that are proved."""

import warnings
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from math import floor, isfinite, log10
from typing import Any

import numpy as np
from tqdm import tqdm

from gsocp._certify.checker.model import Model
from gsocp._certify.checker.ranges import Unproved
from gsocp._certify.search import search
from gsocp._core.errors import GsocpError, GsocpWarning, positive_number, require_type
from gsocp._limit.budget import Budget
from gsocp.symbolic._normal_form import normal_form
from gsocp.symbolic._problem import SymbolicProblem


@dataclass(frozen=True, repr=False)
class Enclosure:
    """Proved bounds: ``lower <= v(0, x0) <= upper``.

    It prints rounded outwards, so the printed bounds hold too. ``value in enclosure`` tests a
    number against it.
    """

    lower: float
    upper: float

    @property
    def width(self) -> float:
        """The distance between the bounds."""
        return self.upper - self.lower

    def __contains__(self, value: float) -> bool:
        return bool(self.lower <= value <= self.upper)

    def __repr__(self) -> str:
        if not (isfinite(self.width) and self.width > 0):
            return f"[{Decimal(self.lower)}, {Decimal(self.upper)}]"
        place = Decimal(10) ** (floor(log10(self.width)) - 1)  # two digits of the width
        lower = Decimal(self.lower).quantize(place, ROUND_FLOOR, Context(prec=40))
        upper = Decimal(self.upper).quantize(place, ROUND_CEILING, Context(prec=40))
        return f"[{lower:f}, {upper:f}]"


def certify(
    problem: SymbolicProblem,
    x0: Any,
    width: float = 1e-3,
    *,
    seconds: float = 60,
    progress: bool | None = None,
) -> Enclosure:
    """Prove a lower and an upper bound on the value v(0, x0), allowing for all rounding.

    The problem has one state and one noise, and no control, a list or an `Interval`. If both
    players have a choice, both maximise or both minimise. Its expressions are built from sums,
    products, powers, exp, log, sin, cos, sinh, cosh and tanh, and in `terminal` also Abs, Max and
    Min. The drifts, the diffusion and the discount are bounded on the whole line, and the rewards
    grow at most exponentially. Anything else raises `GsocpError`.

    Args:
        problem: A float in it means the decimal that it prints as, so 0.1 is exactly 1/10.
            An `Interval` stores its ends as floats. Declare the state's symbol real, and no more.
        x0: A number, read in the same way, or a sympy constant such as ``sympy.log(100)``.
        width: The distance wanted between the bounds. The work grows as its inverse.
        seconds: About how long to try. If that or the memory (under 1 GB) does not suffice, the
            result is a wider enclosure, which is proved all the same, and a `GsocpWarning`.
        progress: Whether to show progress. By default, on a terminal or in a notebook, and after
            two seconds.
    """
    require_type(
        "problem", problem, SymbolicProblem, "a SymbolicProblem, as a proof needs formulas"
    )
    width, seconds = positive_number("width", width), positive_number("seconds", seconds)
    form, sign = normal_form(problem, x0)
    with np.errstate(all="ignore"), _progress_line(progress) as line:

        def report(news: str) -> None:
            line.set_description_str(news, refresh=False)
            line.update()

        try:
            bracket = search(Model(form), width, seconds, report)
        except Unproved as reason:
            raise GsocpError(f"certify cannot prove a bound: {reason}") from None
        except OverflowError:
            raise GsocpError(
                "certify met numbers too large for floats. Rescale the state or the rewards."
            ) from None
    lower, upper = bracket.lower.value, bracket.upper.value
    found = Enclosure(lower, upper) if sign > 0 else Enclosure(-upper, -lower)
    if found.width > width:
        warnings.warn(
            f"certify reached a width of {found.width:.2g}, not {width:.2g}, within {seconds:g} s "
            "and its memory. The bounds hold all the same. Try more seconds or a larger width.",
            GsocpWarning,
            stacklevel=2,
        )
    return found


def _progress_line(progress: bool | None) -> tqdm:
    options = Budget(np.inf, progress).bar_options() or {"disable": True}
    return tqdm(bar_format="certify: {desc} [{elapsed}]", miniters=1, **options)
