"""How long the search of one window may take, and what stands in when it is cut short."""

import time
from dataclasses import replace

from meritbook.errors import Infeasible, NoPlan
from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.rolling_horizon.layout import QUICK_GAP, Layout
from meritbook.problems.schedule.search.chords import cheapest
from meritbook.problems.schedule.search.heuristics import schedule_by_heuristic
from meritbook.problems.schedule.search.optimise import Schedule
from meritbook.solver.control import Control, Watch

FULL_PROOF_S = 60.0  # a proof that has had this long counts as finished
MIN_PROOF_S = 0.5
MAX_QUICK_S = 300.0  # only a search that has gone astray needs this long
SHARES_PER_WINDOW = 1.5  # few windows use all their time, so each may take more than an even share
CUT_SHORT = "The time limit cut the search short in some windows."


class WindowSolver:
    """Solves windows. However short the time, each gets at least a whole quick search.

    A proof of a tighter gap gets a share of `budget_s`. With `may_hurry` that can be less than
    FULL_PROOF_S, so that the run ends in time. `hurried` says that a proof was then cut short.
    """

    def __init__(self, layout: Layout, control: Control, budget_s: float, may_hurry: bool) -> None:
        self.may_hurry, self.hurried = may_hurry, False
        self.notes: set[str] = set()
        self._control = layout.effort(control)
        self._due = time.monotonic() + budget_s

    def solve(self, span: Case, windows_left: int) -> Schedule | None:
        """None if the span has no plan. Raises `NoPlan` if the run stops first."""
        share_s = SHARES_PER_WINDOW * (self._due - time.monotonic()) / (windows_left + 1)
        try:
            if span.method == "milp" and self._control.gap < QUICK_GAP:
                return self._prove(span, max(share_s, MIN_PROOF_S if self.may_hurry else FULL_PROOF_S))
            return self._until_found(span, self._control, max(share_s, MAX_QUICK_S))
        except Infeasible:
            return None

    def _prove(self, span: Case, seconds: float) -> Schedule:
        found, cut_short = self._attempt(span, self._control, seconds)
        if found and not cut_short:
            return found
        if seconds < FULL_PROOF_S:
            self.hurried = True
        else:
            self.notes.add(CUT_SHORT)
        quick = replace(self._control, gap=QUICK_GAP, prove=False)
        if found and quick.proves(found.audit.cost, found.bound):
            return found
        other = self._until_found(span, quick, MAX_QUICK_S)
        return found if found and found.audit.cost <= other.audit.cost else other

    def _until_found(self, span: Case, control: Control, seconds: float) -> Schedule:
        while True:
            found, cut_short = self._attempt(span, control, seconds)
            if found:
                if cut_short:
                    self.notes.add(CUT_SHORT)
                return found
            seconds *= 4

    def _attempt(self, span: Case, control: Control, seconds: float) -> tuple[Schedule | None, bool]:
        """The best plan within `seconds`, and whether they ran out."""
        own, found = replace(control, watch=Watch()).within(seconds), None
        try:
            with control.watch.on_cancel(own.watch.cancel):
                found = self._by_method(span, own)
        except NoPlan:
            if not (own.stopped or own.watch.out_of_time):
                raise
        if control.stopped:
            raise NoPlan
        return found, own.stopped or own.watch.out_of_time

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
