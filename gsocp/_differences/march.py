"""One run of the differences, from T back to 0.

Each stretch between two dates starts afresh, since the values before a date say nothing of the
slope after it.
"""

from collections.abc import Iterator

from gsocp._core.errors import Array
from gsocp._core.scheme import Function
from gsocp._limit.budget import Budget
from gsocp._limit.refine import NEGLIGIBLE
from gsocp._mesh.history import History
from gsocp._problem.events import just_before
from gsocp._survey.calendar import INSTANT

from .choices import Choices
from .implicit import Implicit
from .mesh import Mesh
from .plan import Plan
from .splitting import Splitting
from .stencil import Stencil

LEEWAY = 0.05  # of the tolerance, that the search of a continuum may leave
KEPT_PARTS = 16  # of each step of the plan, whose values are kept


class March:
    """The steps on one mesh, with each of the plan's split into `parts`."""

    def __init__(self, plan: Plan, mesh: Mesh, parts: int, tolerance: float) -> None:
        self.plan, self.mesh, self.parts, self._equation = plan, mesh, parts, plan.equation
        self.tolerance, self.instant = tolerance, INSTANT * plan.equation.horizon

    def stepper(self, may_stop: bool = True) -> Implicit | Splitting:
        plan, equation = self.plan, self._equation
        # The first runs are far from the limit anyway, and only show the order.
        leeway = LEEWAY * self.tolerance / equation.horizon * max(8 / self.parts, 1) ** 2
        stencil = Stencil(self.mesh, self.mesh.box == plan.mirrors, equation.pairs)
        choices = Choices(equation, stencil, leeway)
        if len(self.mesh.shape) > 1:
            return Splitting(choices, may_stop)
        slack = NEGLIGIBLE * self.tolerance / plan.steps(self.parts)
        return Implicit(choices, slack, plan.rough, may_stop)

    def run(self, budget: Budget) -> History:
        """A date is kept twice: as the end of one stretch, and an instant earlier."""
        history = History()
        count = self.plan.steps(self.parts) + len(self.plan.stretches)
        for t, values, wanted in budget.watched(self._each_time(), count):
            if wanted:  # two dates can be less than an instant apart
                history.add(min([t, *history.times[-1:]]), values)
        return history

    def final(self, x: Array) -> Array:
        equation = self._equation
        return equation.or_stop(equation.horizon, x, equation.terminal(x))

    def start(self, date: float, after: Function | None) -> Array:
        """The values an instant before the horizon, or before an event, given those `after` it."""
        equation, mesh, sign = self._equation, self.mesh, self._equation.sign
        if after is not None:
            likely = self.plan.survey.reach.before_events[date]
            before = just_before(equation.model, date, lambda x: sign * after(x), likely)
            return self.settled(date, sign * mesh.projected(before))
        # With one state the breaks of g are nodes. With more, they can run across the axes.
        values = mesh.projected(self.final) if len(mesh.shape) > 1 else self.final(mesh.nodes)
        return self.settled(date, values)

    def settled(self, date: float, values: Array) -> Array:
        """Apply at once what takes no time: absorption at a wall, and stopping."""
        equation, x, t = self._equation, self.mesh.nodes, max(date - self.instant, 0)
        return equation.or_stop(t, x, equation.or_absorbed(t, x, values))

    def _each_time(self) -> Iterator[tuple[float, Array, bool]]:
        equation, stepper = self._equation, self.stepper()
        stride, events = max(self.parts // KEPT_PARTS, 1), set(equation.model.dates)
        values = self.start(equation.horizon, None)
        for stretch in self.plan.stretches:
            if stretch.late in events:
                values = self.start(stretch.late, self.mesh.interpolant(values))
            elif stretch.late < equation.horizon:
                values = self.settled(stretch.late, values)
            yield max(stretch.late - self.instant, 0), values, True
            times = stretch.times(self.parts)
            steps = stepper.steps(times, stretch.early + self.instant, values)
            for n, values in enumerate(steps, 1):
                if n == len(times) - 1:  # the right to stop may end on this very date
                    values = equation.or_stop(stretch.early, self.mesh.nodes, values)
                yield times[n], values, n % stride == 0 or n == len(times) - 1
