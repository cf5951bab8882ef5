"""Window after window, each from the boundary that the last one left."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence

from meritbook.errors import NoPlan
from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.explain import explain
from meritbook.problems.schedule.model.formulation import Formulation, OutOfTime
from meritbook.problems.schedule.model.no_limit import conditioned
from meritbook.problems.schedule.rolling_horizon.boundary import Boundary
from meritbook.problems.schedule.rolling_horizon.effort import WindowSolver
from meritbook.problems.schedule.rolling_horizon.layout import Layout, period_after
from meritbook.problems.schedule.rolling_horizon.segment import Segment
from meritbook.problems.schedule.rolling_horizon.subproblem import cut, without_history
from meritbook.problems.schedule.rolling_horizon.targets import Targets, has_inventory
from meritbook.problems.schedule.rolling_horizon.terminal import TerminalCondition
from meritbook.problems.schedule.rolling_horizon.water_values import with_token_values
from meritbook.problems.schedule.search.line_limits import solve_securely
from meritbook.problems.schedule.search.optimise import Schedule
from meritbook.problems.schedule.search.prices import Prices, find_prices
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.model import weighted

MAX_SPAN_SIZE = 30_000  # machines x periods that are solved in one piece to get out of a dead end
EASED = (0.99, 0.9, 0.6)  # how strictly targets are kept when they do not leave a window enough
TOLERANCE_MWH = 1e-3  # per unit


class DeadEnd(Exception):
    """No span that could be tried has a plan. The last one tried was `span`."""

    def __init__(self, span: Case, from_start: bool) -> None:
        self.span, self.from_start = span, from_start


class WindowSequence:
    """The segments of a plan from period 1 on, and the boundary state before and after each."""

    def __init__(
        self, case: Case, layout: Layout, targets: Targets, control: Control, solver: WindowSolver
    ) -> None:
        self.case, self.layout, self.targets = case, layout, targets
        self.control, self.solver = control, solver
        self.segments: list[Segment] = []
        self.boundaries = [Boundary.at_start(case)]

    @property
    def reached(self) -> int:
        return self.boundaries[-1].period

    @property
    def windows_done(self) -> int:
        return bisect_right(self.layout.ends, self.reached)

    def extend(self, segments: Sequence[Segment], after: int | None = None) -> None:
        """Add segments, in place of all but the first `after`."""
        if after is not None:
            del self.segments[after:], self.boundaries[after + 1 :]
        for segment in segments:
            self.segments.append(segment)
            self.solver.hurried |= segment.hurried
            self.boundaries.append(self.boundaries[-1].after(self.case, segment.plan))

    def run(self, until: int, each: Callable[[], None] = lambda: None) -> None:
        """Solve windows up to period `until`, calling `each` after every one.

        Raises `DeadEnd`, `NoPlan`, or an explained `Infeasible` that holds whatever came before.
        """
        while self.reached < until:
            self._step(self.layout.ends[self.windows_done])
            each()

    def steps_back(self, last: int, at_least: int = 0) -> Iterator[int]:
        """How many segments to keep: ever fewer, while the span from them to `last` is of a size to solve."""
        back = at_least
        while True:
            keep = max(0, len(self.segments) - back)
            size = (last - self.boundaries[keep].period) * self.case.machine_count
            if back > max(at_least, 1) and size > MAX_SPAN_SIZE:
                return
            yield keep
            if not keep:
                return
            back = 2 * back or 1

    def solve_up_to(self, terminal: TerminalCondition, keep: int) -> Segment | None:
        """Solve from the end of `keep` segments into a plan that is already made."""
        span = terminal.tie(cut(self.case, self.boundaries[keep], terminal.period, terminal.kept))
        schedule = self.solve(with_token_values(span) if terminal.period < self.case.periods else span)
        return self._priced(schedule, span.periods) if schedule else None

    def _step(self, end: int) -> None:
        case, last = self.case, period_after(self.case, end, self.layout.look_ahead_h)
        for keep in self.steps_back(last):
            start = self.boundaries[keep]
            if schedule := self._solve_to_targets(start, last):
                self.extend([self._priced(schedule, end - start.period)], after=keep)
                return
            self._refuse_if_impossible(without_history(case.take(slice(start.period, last))))
        raise DeadEnd(cut(case, start, last, self.targets.kept(case, start, last, 0.0)), from_start=not keep)

    def _solve_to_targets(self, start: Boundary, last: int) -> Schedule | None:
        """As near to the targets as it can be without shedding load that the targets would serve."""

        def attempt(strictness: float) -> tuple[Schedule | None, float]:
            span = cut(self.case, start, last, self.targets.kept(self.case, start, last, strictness))
            found = self.solve(with_token_values(span) if last < self.case.periods else span)
            return found, (found.plan.unserved_mw @ span.horizon.duration_h).sum() if found else math.inf

        strict, shed_mwh = attempt(1.0)
        tolerance_mwh = TOLERANCE_MWH * self.case.base.mw
        expected_mwh = (
            self.targets.unserved_mwh[start.period] - self.targets.unserved_mwh[last] + tolerance_mwh
        )
        if shed_mwh <= expected_mwh or last == self.case.periods or not has_inventory(self.case):
            return strict
        loose, least_mwh = attempt(0.0)
        enough_mwh = max(least_mwh + tolerance_mwh, expected_mwh)
        if shed_mwh <= enough_mwh:
            return strict
        return next((found for found, mwh in map(attempt, EASED) if mwh <= enough_mwh), loose)

    def solve(self, span: Case) -> Schedule | None:
        """The span's plan, or None if it has none."""
        # Closing a cycle counts as one, or it would search up to the limit and lose the plan it had found.
        return self.solver.solve(span, windows_left=max(1, len(self.layout.ends) - self.windows_done))

    def _priced(self, schedule: Schedule, periods: int) -> Segment:
        if self.layout.priced and not has_inventory(self.case):  # or its targets would set the prices
            prices = find_prices(schedule, self.control, range(periods))
        else:
            prices = Prices.blank(schedule.case)
        if self.control.stopped:
            raise NoPlan
        return Segment(schedule.plan, prices, self.solver.hurried).part(0, periods)

    def _refuse_if_impossible(self, span: Case) -> None:
        try:
            formulation = Formulation(conditioned(span), self.control)
        except OutOfTime:
            return
        formulation.model.objective = weighted([])
        if (
            solve_securely(formulation, Engine(formulation.model.compile()), self.control).ending
            is Ending.INFEASIBLE
        ):
            raise explain(span, self.control)
