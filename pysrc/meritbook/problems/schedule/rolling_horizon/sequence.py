"""Window after window, each from the boundary that the last one left."""

import math
import time
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from meritbook.errors import Infeasible, NoPlan
from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.chords import cheapest
from meritbook.problems.schedule.explain import explain
from meritbook.problems.schedule.heuristics import schedule_by_heuristic
from meritbook.problems.schedule.model.build import Formulation, OutOfTime
from meritbook.problems.schedule.optimise import FINISHING_S, Schedule
from meritbook.problems.schedule.prices import Prices, find_prices
from meritbook.problems.schedule.rolling_horizon.boundary import Boundary
from meritbook.problems.schedule.rolling_horizon.layout import Layout, period_after
from meritbook.problems.schedule.rolling_horizon.segment import Segment
from meritbook.problems.schedule.rolling_horizon.subproblem import cut, take, without_history
from meritbook.problems.schedule.rolling_horizon.targets import Targets, has_inventory
from meritbook.problems.schedule.rolling_horizon.terminal import TerminalCondition
from meritbook.solver.control import Control, Watch
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.model import weighted

MAX_SPAN_SIZE = 30_000  # machines x periods that are solved in one piece to get out of a dead end
EASED = (0.99, 0.9, 0.6)  # how strictly the targets is followed when it does not leave a window enough
SHARES_A_WINDOW = 1.5  # few windows use all their time, so each may take more than an even share
SHORTEST_TRY_S = 0.5
NOISE_MWH = 1e-3


class DeadEnd(Exception):
    """No span that could be tried has a plan. The last one tried was `span`."""

    def __init__(self, span: Case, from_start: bool) -> None:
        self.span, self.from_start = span, from_start


class WindowSequence:
    def __init__(
        self, case: Case, layout: Layout, targets: Targets, control: Control, budget_s: float
    ) -> None:
        """`budget_s` is shared out among the windows; only `control` stops the sequence."""
        self.case, self.layout, self.targets, self.control = case, layout, targets, control
        self.segments: list[Segment] = []
        self.boundaries = [Boundary.at_start(case)]
        self.notes: set[str] = set()
        self._due = time.monotonic() + budget_s
        self._least_s = SHORTEST_TRY_S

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
            self.boundaries.append(self.boundaries[-1].after(self.case, segment.plan))

    def run(self, until: int, each: Callable[[], None] = lambda: None) -> None:
        """Raises `DeadEnd`, `NoPlan`, or an explained `Infeasible` that holds whatever came before."""
        while self.reached < until:
            self._step(self.layout.ends[self.windows_done])
            each()

    def steps_back(self, last: int, at_least: int = 0) -> Iterator[int]:
        """How many segments to keep: ever fewer, while the span from them to `last` is of a size to solve."""
        back = at_least
        while True:
            keep = max(0, len(self.segments) - back)
            size = (last - self.boundaries[keep].period) * self.case.machines[-1].stop
            if back > max(at_least, 1) and size > MAX_SPAN_SIZE:
                return
            yield keep
            if not keep:
                return
            back = 2 * back or 1

    def solve_up_to(self, terminal: TerminalCondition, keep: int) -> Segment | None:
        """The periods from the end of `keep` segments to the terminal."""
        span = terminal.tie(cut(self.case, self.boundaries[keep], terminal.period, terminal.kept))
        schedule = self.solve(span)
        return self._priced(schedule, span.periods) if schedule else None

    def _step(self, end: int) -> None:
        case, last = self.case, period_after(self.case, end, self.layout.look_ahead_h)
        for keep in self.steps_back(last):
            start = self.boundaries[keep]
            if schedule := self._solve_to_targets(start, last):
                self.extend([self._priced(schedule, end - start.period)], after=keep)
                return
            self._refuse_if_impossible(without_history(take(case, slice(start.period, last))))
        raise DeadEnd(cut(case, start, last, self.targets.kept(case, start, last, 0.0)), from_start=not keep)

    def _solve_to_targets(self, start: Boundary, last: int) -> Schedule | None:
        """As near to the targets as it can be without shedding load that the targets would serve."""

        def attempt(strictness: float) -> tuple[Schedule | None, float]:
            span = cut(self.case, start, last, self.targets.kept(self.case, start, last, strictness))
            found = self.solve(span)
            return found, (found.plan.unserved_mw @ span.horizon.duration_h).sum() if found else math.inf

        strict, shed_mwh = attempt(1.0)
        expected_mwh = self.targets.unserved_mwh[start.period] - self.targets.unserved_mwh[last] + NOISE_MWH
        if shed_mwh <= expected_mwh or last == self.case.periods or not has_inventory(self.case):
            return strict
        loose, least_mwh = attempt(0.0)
        enough_mwh = max(least_mwh + NOISE_MWH, expected_mwh)
        if shed_mwh <= enough_mwh:
            return strict
        return next((found for found, mwh in map(attempt, EASED) if mwh <= enough_mwh), loose)

    def solve(self, span: Case) -> Schedule | None:
        """None if it has no plan. A span that finds none in its share of the time gets longer."""
        # Closing a cycle counts as one, or it would search up to the limit and lose the plan it had found.
        windows_left = max(1, len(self.layout.ends) - self.windows_done)
        share_s = max(self._least_s, SHARES_A_WINDOW * (self._due - time.monotonic()) / (windows_left + 1))
        while True:
            quiet = replace(self.layout.effort(self.control), watch=Watch()).within(share_s)
            try:
                with self.control.watch.on_cancel(quiet.watch.cancel):
                    found = self._by_method(span, quiet)
            except Infeasible:
                return None
            except NoPlan:
                if self.control.stopped or not (quiet.stopped or quiet.watch.out_of_time):
                    raise
                share_s = self._least_s = 4 * share_s  # later windows would waste a short try too
                continue
            if quiet.stopped or quiet.watch.out_of_time:
                if self.control.stopped:  # a window that was cut off is better done again on resuming
                    raise NoPlan
                self.notes.add("The time limit cut the search short in some windows.")
            return found

    def _by_method(self, span: Case, control: Control) -> Schedule:
        if span.method == "milp":
            return cheapest(span, control)
        repairs: list[str] = []
        schedule = schedule_by_heuristic(span, control, repairs)
        if repairs:
            self.notes.add(
                f"The {span.method} method does not see every rule. In some windows its commitment "
                "could not be run, and the nearest that can was taken."
            )
        return schedule

    def _priced(self, schedule: Schedule, periods: int) -> Segment:
        if self.layout.priced:
            prices = find_prices(schedule, self.control.finishing(FINISHING_S), range(periods))
        else:
            prices = Prices.blank(schedule.case)
        return Segment(schedule.plan, prices).part(0, periods)

    def _refuse_if_impossible(self, span: Case) -> None:
        try:
            model = Formulation(span, self.control).model
        except OutOfTime:
            return
        model.objective = weighted([])
        if Engine(model.compile()).solve(self.control).ending is Ending.INFEASIBLE:
            raise explain(span, self.control)
