"""The scheme as the judge sees it: each level has twice the steps, and √2 times the cells.

With a spacing that shrinks as √Δ, the error in space is of first order too. The domain and the scan
of the controls grow as well, so that every source of error shows in the sequence.
"""

from functools import cached_property
from math import ceil, log2

import numpy as np

from gsocp._core.covariances import square_root
from gsocp._core.errors import Array, GsocpError
from gsocp._core.families import AnyFamily, GaussHermite, Laws
from gsocp._core.mesh import Mesh
from gsocp._core.problem import COEFFICIENTS
from gsocp._limit.budget import Budget
from gsocp._limit.method import Cost, Expected, Run
from gsocp._problem.walls import EPSILON
from gsocp._survey.coordinate import CELL
from gsocp._survey.survey import REMOTE, Survey

from .assembled import LARGEST_MATRIX, matrix_bytes
from .layout import Layout
from .smoothing import Aim
from .solved import Solved
from .step import Step
from .sweep import Sweep, sweep_bytes

# By the number of states: the first run's steps, and the spacing in the survey's coordinate times
# √N. With two states, a fine mesh is worth more than steps.
_FIRST_STEPS, _SPACING = (16, 4, 16), (0.4, 0.5, 2.4)
_MOST_FIRST_STEPS = 2048
_DEVIATIONS = 5, 12  # to the edge of the first mesh; a payoff that needs more is too steep for one
_KEPT = 128  # times in a run, about, whose values are kept


class Suited(AnyFamily):
    """The default family: Gauss–Hermite laws, with nodes that suit the rank of each matrix.

    Three match enough moments, and cubed are many. Where a correlation of −1 merges two noises, one
    move spans many cells, and with four the gaps between them would make the error irregular.
    """

    def _laws(self, covariances: Array) -> Laws:
        laws = []
        for matrix in covariances:
            rank = np.count_nonzero(square_root(matrix).any(axis=0))
            nodes = 4 if len(matrix) == 1 else (2, 8, 4, 3)[rank]
            points, weights = GaussHermite(nodes)._laws(matrix[None])
            laws.append((points.T, weights[0]))
        return Laws.merge(laws)


class SchemeMethod:
    half_levels = False

    def __init__(
        self,
        survey: Survey,
        family: AnyFamily | None,
        tolerance: float,
        max_steps: int | None,
        budget: Budget,
    ) -> None:
        self._survey, self._model, self._budget = survey, survey.reach.model, budget
        self._family, self._tolerance = Suited() if family is None else family, tolerance
        self._deviations = survey.tail.deviations(*_DEVIATIONS, allowed=tolerance / 20)
        self._jumping = {one.name for one in survey.breaks if one.jumps}
        self._jumping |= {"terminal"} if survey.ramps or "stopping" in self._jumping else set()
        first = self._first_layout(min(max_steps or _MOST_FIRST_STEPS, _MOST_FIRST_STEPS))
        self._step, self._spacing = first.step, self._first_spacing()
        self._spacing /= first.steepness(self._mesh(first, 0, 1.0))
        self._nodes = self._mesh(first, 0, 1.0).nodes.shape[1]
        self.expected = self._expected()
        self._bend = 0.0

    def cost(self, parts: int) -> Cost:
        step, m = self._step, self._model.dimension
        steps, nodes = step.steps * parts, self._nodes * 1.5 ** (m * log2(parts))
        repeats = self._survey.equation.steady and matrix_bytes(step, nodes) < LARGEST_MATRIX
        # Fitted to timings: nanoseconds for each weight, and 0.3 ms for a step's calls of numpy.
        seconds = steps * (nodes * step.weights_per_node * (1e-9 if repeats else 3e-9) + 3e-4)
        kept = min(steps, 2 * _KEPT) + 2 * len(self._model.dates)
        return Cost(steps, seconds, 2 * sweep_bytes(nodes, kept, m))

    def run(self, parts: int) -> Run:
        level = ceil(log2(parts))
        # Between two levels, the errors in time and space stand in another ratio, at equal cost.
        finer = 1.0 if parts == 2**level else 1.37
        layout, model = self._layout(parts, level // 3), self._model
        mesh = self._mesh(layout, level, finer * np.sqrt(parts))
        # Three states allow only meshes so coarse that a blur would be the main error.
        aim = Aim.LIMIT if model.dimension < 3 else Aim.SCHEME
        stride = max(layout.step.steps // _KEPT, 1)
        sweep = Sweep(layout.step, layout, mesh, aim, self._jumping, self._budget, stride)
        self._bend = self._unseen_bend(layout)
        unseen = self._survey.tail.beyond(self._deviations + level / 3) + self._bend
        return Run(
            sweep.kept(0), lambda x: np.full(x.shape[1], unseen), Solved(sweep), sweep.bounds(0)
        )

    def neighbours(self, x: Array) -> Array:
        """A quarter of a deviation to either side: along the one noise, or along each axis."""
        axes = zip(self._survey.coordinates, self._model.x0[:, 0], strict=True)
        sizes = [np.ptp(coordinate.around(start, CELL)) / 2 for coordinate, start in axes]
        directions = np.diag(sizes)
        if self._model.noises == 1:
            diffusion = self._model("diffusion", 0.0, *self._step.pairs(self._model.x0))
            loudest = diffusion[:, abs(diffusion).sum(axis=0).argmax()]
            directions = (np.sign(loudest) * sizes)[:, None]
        offsets = np.hstack([directions, -directions])
        return self._model.within(x[:, None] + offsets[..., None])

    def advice(self) -> str:
        model = self._model
        if self._survey.tail.beyond(self._deviations) > self._tolerance:
            return REMOTE
        travels = model.dimension == 1 and self._survey.moving.any()
        if self._bend > 0 or (travels and not model.is_constant("drift")):
            return (
                "The drift dwarfs the noise, so its error in time is large: try a state in which "
                "the drift is constant, such as the logarithm of a price"
            )
        if not self.expected.expansions:
            return (
                "A coefficient jumps in x, or stopping has a peak or a jump: try a larger "
                "tolerance, or boundaries for a barrier"
            )
        if not self.expected.steady:
            return "A jump, a skewed law or no noise slows the scheme: try a larger tolerance"
        return ""

    def _expected(self) -> Expected:
        """Order 1/2 for a jump, a skewed law, or a kink that nature can keep sharp; otherwise 1.

        A barrier in the coefficients has no order, as it falls at a new place between the nodes of
        each mesh. Nor has stopping at a peak or a jump of its reward, which is a barrier too.
        """
        step, model, likely = self._step, self._model, self._survey.reach.box(4)
        jumps = bool(self._jumping & {"terminal", "events"})
        slow = jumps or step.laws.skewed or step.can_halt
        # Where some direction can be left without noise, only the splines smear a kink: N fits
        # spread it over N^(1/4) cells, and a cell is 1/√N.
        rank = model.noises if step.can_halt else step.least_rank
        smeared = model.dimension > rank or (jumps and step.can_halt)
        half = 0.05 if slow and not smeared else 0.5  # unless it is sure to last, it may be chance
        expansions = {(1.0,): 1.0 if slow else 0.02, (0.5,): half, (1.0, 0.5): half}
        for one in self._survey.breaks:
            is_barrier = one.jumps and one.name in ("stopping", *COEFFICIENTS)
            is_barrier |= one.peak and one.name == "stopping"
            if is_barrier and likely[0, one.axis] <= one.high and one.low <= likely[1, one.axis]:
                expansions = {}
        return Expected(1, expansions, 0.25 if smeared else 0.5, 0.0 if slow else 0.1, EPSILON)

    def _first_layout(self, most: int) -> Layout:
        """With the fewest steps that are stable, stay within the problem and read its features."""
        self._base = _FIRST_STEPS[self._model.dimension - 1]
        while True:
            self._stretches = self._survey.calendar.stretches(self._base, grading=1)
            layout = self._layout(1, 0)
            try:
                layout.require_sound()
                if 2 * self._base > most // 8 or self._follows_the_drift():
                    return layout
            except GsocpError:
                if 2 * self._base > most:
                    raise
            self._base *= 2

    def _first_spacing(self) -> Array:
        """Along each axis, in the survey's coordinate."""
        survey, m, root = self._survey, self._model.dimension, np.sqrt(self._base)
        spacing = np.full(m, _SPACING[m - 1] / root)
        if m == 1:
            return spacing
        most_cells = 2.5  # along an axis, over √N
        if m == 2 and survey.equation.continuum:  # its search leaves no work to spare
            most_cells = 11
        elif m == 2:
            most_cells = 22
            silent = ~survey.reach.readings.at_start.variance.any(axis=(1, 2, 3))
            spacing[silent] /= 2.5  # a state with no noise keeps its kinks sharp
        # Controls can make the reach too wide for that spacing.
        ends = zip(survey.coordinates, survey.reach.box(self._deviations).T, strict=True)
        spans = np.array([np.ptp(coordinate.of(box)) for coordinate, box in ends])
        return np.maximum(spacing, spans / (most_cells * root))

    def _follows_the_drift(self) -> bool:
        """Whether twice the first steps see half the rise and fall of the coefficients en route."""
        equation, steps = self._survey.equation, 2 * self._base
        if not self._survey.reach.readings.varies:
            return True
        dt, x = equation.horizon / steps, [self._model.x0]
        for n in range(steps):
            drift = equation.scan(n * dt, x[-1], strict=False).drift.mean(axis=(1, 2))
            x.append(self._model.within(x[-1] + dt * np.nan_to_num(drift)))
        between = np.arange(64 * steps + 1) / 64
        fine = np.array([np.interp(between, range(steps + 1), row) for row in np.hstack(x)])
        names = [name for name in COEFFICIENTS if name in self._model.functions]
        readings = self._survey.reach.readings
        rows = np.vstack([readings.rows(name, equation.horizon / 2, fine) for name in names])
        whole, seen = (abs(np.diff(row)).sum(axis=1) for row in (rows, rows[:, ::64]))
        return not (whole - 2 * seen > 1e-3 * abs(rows).max(axis=1)).any()

    def _layout(self, parts: int, scan_level: int) -> Layout:
        times = np.unique([t for stretch in self._stretches for t in stretch.times(parts)])
        step = Step(self._model, times.size - 1, self._family, scan_level, continuous=True)
        return Layout(step, times, self._survey.reach, self._survey.moving)

    def _mesh(self, layout: Layout, level: int, finer: float) -> Mesh:
        reach = self._survey.reach
        if self._noiseless:  # a step moves by Δ, not √Δ, and a kink needs cells to match
            finer *= np.sqrt(2**level)
        domain = layout.domain(reach.box(self._deviations + level / 3))
        return layout.graded_mesh(reach, domain, self._spacing / finer, True, self._admit)

    @cached_property
    def _noiseless(self) -> bool:
        sides = self._survey.reach.sides[0]
        return self._model.dimension == 1 and not any(side.noise.any() for side in sides)

    def _admit(self, nodes: float) -> None:
        self._budget.require(sweep_bytes(nodes, 2, self._model.dimension), "fewer states")

    def _unseen_bend(self, layout: Layout) -> float:
        """How far g bends between where the chain's paths end and where those of the process do.

        While the drift's error in time exceeds the noise, every run can miss a kink alike.
        """
        equation, (low, high) = self._survey.equation, layout.region
        end = layout.frame[:, -1:]
        gap = equation.states(equation.horizon, -end)
        if (abs(gap[:, 0]) <= (high - low) / 16).all():  # half a deviation
            return 0.0
        x = np.linspace(low, high, 9, axis=1) + end
        g = [self._model.terminal(x + k * gap, strict=False) for k in (-1, 0, 1)]
        return float(np.nan_to_num(abs(np.diff(g, 2, axis=0))).max())
