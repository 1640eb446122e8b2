"""The limit of the paper's scheme: refine until there is evidence that the error is small enough.

The evidence is a steady first order in four runs, or else the agreement of a witness: runs whose
times and nodes fall elsewhere, and whose errors in time and in space stand in another proportion.
"""

from functools import partial
from time import monotonic

import numpy as np

from gsocp._core.errors import Array
from gsocp._core.families import AnyFamily
from gsocp._core.problem import COEFFICIENTS
from gsocp._extensions.model import ExtendedModel
from gsocp._grids.budget import MOST_WORK, Budget, OutOfTime, bytes_stored
from gsocp._grids.sweep import Sweep

from .clock import changing_in_time
from .expectation import expected_of
from .extrapolation import FEWEST_VALUES, Expected, extrapolate, witnessed
from .family import default_family
from .outcome import Outcome
from .sampling import unseen_bend
from .sequence import FIRST_STEPS, MOST_DEVIATIONS, Runs

LEAST_MAX_STEPS = max(FIRST_STEPS) * 2 ** (FEWEST_VALUES - 1)
_MOST_STEPS = 2**14  # by default; even the cheapest step then adds up to a second or two
_MOST_FIRST_STEPS = _MOST_STEPS // 2 ** (FEWEST_VALUES - 1)
# A witness has 3/4 of the steps, on a mesh so much finer than theirs that it costs about the same.
_WITNESS_FINER = 1.37
_GROWTH = 1.6  # of the nodes along an axis from one run to the next: √2, and a wider domain
_CALLS = 2e5  # the work of calling the user's functions in one step, in the units of MOST_WORK
_REBUILDING = 3  # times the work, if each step needs weights of its own


def by_scheme(
    model: ExtendedModel,
    tolerance: float,
    family: AnyFamily | None,
    max_steps: int | None,
    budget: Budget,
) -> Outcome[Sweep]:
    """Extrapolate sweeps with twice the steps each time."""
    family = default_family(model.covariances) if family is None else family
    runs = Runs(model, family, min(max_steps or _MOST_STEPS, _MOST_FIRST_STEPS), budget)
    evidence = _Evidence(runs)
    if runs.tail.beyond(MOST_DEVIATIONS) > tolerance:
        return evidence.outcome(
            f"paths that stray by over {MOST_DEVIATIONS} standard deviations carry part of the "
            "value, and no mesh reaches them (is the volatility in percent?)"
        )
    try:
        while _affordable(evidence.sweep, len(evidence.values), max_steps, budget):
            budget.check_clock(ahead=2 * evidence.seconds)  # the next run takes at least that
            evidence.refine()
            if evidence.error <= tolerance:
                evidence.confirm()
            if evidence.error <= tolerance:
                return evidence.outcome()
        evidence.confirm()
    except OutOfTime:
        return evidence.outcome("the time ran out (max_steps lifts that limit)")
    return evidence.outcome("the budget ran out (see max_steps)")


class _Evidence:
    """The runs so far, and what they say of the limit."""

    def __init__(self, runs: Runs) -> None:
        self._runs, self._multiple, self.sweep = runs, 1, runs.coarsest
        self.values, self.seconds = np.array([runs.values(self.sweep)]), 0.0
        self._expected, self._bend, self._confirmed = Expected(1), 0.0, False
        self._limit = extrapolate(self.values, self._expected)
        self._witnesses: dict[int, Array] = {}

    @property
    def error(self) -> float:
        """What the runs show, and what they all leave out."""
        outside = self._runs.tail.beyond(self._runs.deviations(self._multiple))
        return self._limit.error + self._bend + outside

    def refine(self) -> None:
        started, before = monotonic(), self.sweep
        self.sweep = self._runs.sweep(2 * self._multiple)
        self._multiple, self._confirmed = 2 * self._multiple, False
        self.values = np.vstack([self.values, self._runs.values(self.sweep)])
        if len(self.values) >= FEWEST_VALUES:
            self._expected = expected_of(self.sweep, stride=self._multiple)
            self._bend = unseen_bend(before, self.sweep)
        self._limit = extrapolate(self.values, self._expected)
        self.seconds = monotonic() - started

    def confirm(self) -> None:
        """Unless the order is steady, let the error cover what a witness finds."""
        if self._limit.steady or len(self.values) < FEWEST_VALUES:
            return
        multiples = [3 * self._multiple // 4 >> k for k in range(len(self._limit.orders), -1, -1)]
        for multiple in set(multiples) - set(self._witnesses):
            self._witnesses[multiple] = self._runs.values(
                self._runs.sweep(multiple, _WITNESS_FINER)
            )
        witnesses = np.array([self._witnesses[multiple] for multiple in multiples])
        self._limit, self._confirmed = witnessed(self._limit, self.values, witnesses), True

    def outcome(self, failure: str = "") -> Outcome[Sweep]:
        sweep, orders = self.sweep, self._limit.orders
        how = f"extrapolated at order {orders[-1]:g}" if orders else "no steady order was seen"
        if len(self.values) < FEWEST_VALUES:
            how = "there were too few runs to judge the error"
        how += ", and checked against runs on other grids" * self._confirmed
        message = (
            f"not converged: {failure}; {how}{self._advice()}" if failure else f"converged; {how}"
        )
        value = float(sweep.bounded(0, np.array(self._limit.value)))
        finest = partial(self._runs.kept, sweep)
        return Outcome(value, self.error, not failure, sweep.scheme.steps, message, finest)

    def _advice(self) -> str:
        model = self.sweep.model
        travels = model.dimension == 1 and self.sweep.frame.any() and not model.is_constant("drift")
        if self._bend > 0 or travels:
            return (
                ". The drift dwarfs the noise, so its error in time is large: try a state in which "
                "the drift is constant, such as the logarithm of a price"
            )
        if self._expected.order is None:
            return (
                ". A coefficient jumps in x, or stopping has a peak or a jump: try a larger "
                "tolerance, or boundaries for a barrier"
            )
        if self._expected.order < 1:
            return ". A jump, a skewed law or no noise slows the scheme: try a larger tolerance"
        return ""


def _affordable(sweep: Sweep, made: int, max_steps: int | None, budget: Budget) -> bool:
    """Whether to follow this sweep with one of twice the steps. No clock is read here."""
    model, steps = sweep.model, 2 * sweep.scheme.steps
    growth = _GROWTH**model.dimension
    nodes = sweep.mesh.nodes.shape[1] * growth * _WITNESS_FINER**model.dimension
    if bytes_stored(nodes, 2, model.dimension) > budget.memory or steps > (
        max_steps or _MOST_STEPS
    ):
        return False
    if max_steps or made < FEWEST_VALUES:
        return True
    work = 2 * growth * sweep.scheme.work(sweep.mesh)
    if not model.is_constant(*COEFFICIENTS):
        rebuilds = changing_in_time(model) or sweep.frame.any()
        work = work * (_REBUILDING if rebuilds else 1) + steps * _CALLS
    return work <= MOST_WORK
