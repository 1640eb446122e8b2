"""The coarsest mesh in space and time. Every run splits each of its cells and steps evenly.

So a node that is on a break stays on it, and the error falls regularly enough to extrapolate.
"""

from functools import cached_property
from math import prod

import numpy as np

from gsocp._core.errors import Array
from gsocp._core.scheme import Function
from gsocp._core.terms import Absorb, Reflect
from gsocp._survey.action import End
from gsocp._survey.calendar import Stretch
from gsocp._survey.coordinate import CELL, require_distinct
from gsocp._survey.reach import OUTWARDS
from gsocp._survey.survey import SPARE, Survey

from .layers import closing_in, with_short_openings
from .mesh import Line, Mesh

# By the number of states:
_CELLS = CELL, 0.8, 1.05  # in the survey's coordinate
_FEWEST_CELLS = 1, 6, 4  # along an axis
_STEPS = 4, 4, 3  # over the horizon
_DEVIATIONS = 12, 5.5, 5  # the fewest that the mesh holds
_MANY_STEPS = 64  # if dates force more, the error is in the cells, and halving them is cheap
_SLIVER = 1e-6  # in the coordinate; rounding would grow in narrower cells, so they are not split


class Plan:
    """The edges reach beyond those of a run, so that a wider run can show what the ends do.

    Attributes:
        jumps: Whether some function jumps in x.
        rough: Whether the values can start a stretch with a jump, as they also do at a wall.
    """

    def __init__(self, survey: Survey) -> None:
        self.survey, self.equation, reach = survey, survey.equation, survey.reach
        self._m = m = reach.model.dimension
        self.jumps = any(one.jumps for one in survey.breaks)
        self.rough = self.jumps or bool(reach.model.walls_of(Absorb))
        self.deviations = survey.tail.deviations(_DEVIATIONS[m - 1], reach.furthest - SPARE)
        self.stretches = self._stretches()
        self._edges: list[Array] = []
        self._most_parts: list[Array] = []  # into which each cell may be split
        self._used: list[slice] = []  # the edges of a run
        for axis, coordinate in enumerate(survey.coordinates):
            inner, outer = reach.box(self.deviations + np.array([0, SPARE]))[:, axis].T
            if coordinate.still:
                inner = outer = coordinate.probes[[0, -1]]
            edges = self._placed_edges(axis, inner, outer)
            spans = np.diff(coordinate.of(edges)) * (axis not in reach.values)
            first, last = abs(edges - inner[:, None]).argmin(axis=1)
            self._edges.append(edges)
            self._most_parts.append(np.maximum(spans // _SLIVER, 1))
            self._used.append(slice(first, last + 1))
        self._between = [_between(edges, smoothly=m > 1) for edges in self._edges]
        # With one state, the edges across which the value need not be smooth.
        breaks = [side for one in survey.breaks if one.fixed for side in (one.low, one.high)]
        self._cuts = [abs(self._edges[0] - x).argmin() for x in breaks if m == 1]

    def steps(self, parts: int) -> int:
        return parts * sum(len(stretch.marks) - 1 for stretch in self.stretches)

    def size(self, parts: int) -> float:
        """The number of nodes."""
        return prod(np.ptp(self._numbers(i, parts)[used]) + 1 for i, used in enumerate(self._used))

    def mesh(self, parts: int, wide: bool = False) -> Mesh:
        lines = []
        for axis, edges in enumerate(self._edges):
            numbers = self._numbers(axis, parts)
            first, last = (numbers if wide else numbers[self._used[axis]])[[0, -1]]
            places = np.interp(np.arange(first, last + 1), numbers, np.arange(edges.size))
            nodes = require_distinct(self._between[axis](places))
            cuts = sorted({n - first for n in numbers[self._cuts] if first < n < last})
            lines.append(Line(nodes, cuts, discrete=axis in self.survey.reach.values))
        return Mesh(lines, self.jumps and self._m > 1)

    @cached_property
    def mirrors(self) -> Array:
        """The box of the ends that reflect; infinite for the others."""
        mirrors = self.survey.reach.ends(End.ENTRANCE)
        for wall in self.equation.model.walls_of(Reflect):
            mirrors[wall.side, wall.axis] = wall.end.at
        return mirrors

    def neighbours(self, x: Array) -> Array:
        """Along each axis, the edges about a cell to either side, which are nodes of every run."""
        result = []
        for axis, coordinate in enumerate(self.survey.coordinates):
            edges = self._edges[axis][self._used[axis]]
            for offset in OUTWARDS * _CELLS[self._m - 1] * (axis not in self.survey.reach.values):
                gaps = coordinate.of(edges)[:, None] - (coordinate.of(x[axis]) + offset)
                result.append(x.copy())
                result[-1][axis] = edges[abs(gaps).argmin(axis=0)]
        absorbed = self.equation.model.absorbs(x)  # and so owes nothing to its neighbours
        return np.where(absorbed, x[:, None], np.stack(result, axis=1))

    def beside_slivers(self, x: Array) -> Array:
        """The states, moved out of any cell that is too narrow to show a slope or a bend."""
        edges, wide = self._edges[0], np.flatnonzero(self._most_parts[0] > 1)
        if self._m > 1 or not wide.size:
            return x
        cell = edges[1:-1].searchsorted(x, side="right")
        next_wide = wide[wide[:-1].searchsorted(cell)]
        return x.clip(edges[next_wide], np.nextafter(edges[next_wide + 1], -np.inf))

    def _numbers(self, axis: int, parts: int) -> Array:
        """The number of the node on each edge."""
        return np.append(0, np.minimum(self._most_parts[axis], parts).cumsum())

    def _placed_edges(self, axis: int, inner: Array, outer: Array) -> Array:
        survey, coordinate = self.survey, self.survey.coordinates[axis]
        if (values := survey.reach.values.get(axis)) is not None:
            # A state that nothing moves still needs neighbours, for its derivatives.
            return values if values.size > 1 else np.union1d(values, outer)
        fixed = [one for one in survey.breaks if one.axis == axis and one.fixed]
        cell = min(_CELLS[self._m - 1], np.ptp(coordinate.of(inner)) / _FEWEST_CELLS[self._m - 1])
        if self._m > 1:  # a narrow cell would spoil the mixed derivatives
            return coordinate.edges(outer, cell, [*inner], [one.low for one in fixed], cell / 2)
        if self.steps(1) > _MANY_STEPS:
            cell /= 2
        jumps = [side for one in fixed if one.jumps for side in (one.low, one.high)]
        kinks = [one.low for one in fixed if not one.jumps]
        return coordinate.edges(outer, cell, [*jumps, *inner], kinks + closing_in(survey))

    def _stretches(self) -> list[Stretch]:
        """The smoother the problem, the more evenly the steps can be spaced."""
        survey, equation, model = self.survey, self.equation, self.equation.model
        if self._m > 1:
            return survey.calendar.stretches(_STEPS[self._m - 1], grading=2)
        plain = equation.steady and not (equation.stops or model.walls or model.dates or self.jumps)
        grading = (1.5 if survey.breaks else 1.0) if plain else 2.0
        return with_short_openings(survey, survey.calendar.stretches(_STEPS[0], grading))


def _between(edges: Array, smoothly: bool) -> Function:
    """The edges at fractional numbers. Mixed derivatives want a spacing that has no jumps."""
    numbers = np.arange(edges.size)
    if not smoothly:
        return lambda places: np.interp(places, numbers, edges)
    from scipy.interpolate import PchipInterpolator  # late, as it is slow to load

    spline = PchipInterpolator(numbers, edges)
    return lambda places: np.where(places == numbers[-1], edges[-1], spline(places))
