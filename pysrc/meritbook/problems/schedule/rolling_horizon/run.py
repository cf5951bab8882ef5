"""One run in windows from end to end: resumed, spread over cores, joined and verified."""

import time
from bisect import bisect_right
from dataclasses import dataclass

from meritbook.errors import Infeasible, NoPlan, refuse_unverified
from meritbook.problems.schedule.case import Case, Plan
from meritbook.problems.schedule.explain import explain
from meritbook.problems.schedule.prices import Prices
from meritbook.problems.schedule.rolling_horizon.checkpoint import Checkpoint
from meritbook.problems.schedule.rolling_horizon.cycle import close_cycle, open_cycle
from meritbook.problems.schedule.rolling_horizon.layout import Layout
from meritbook.problems.schedule.rolling_horizon.months import join_month, solve_months
from meritbook.problems.schedule.rolling_horizon.pricing import reprice_boundaries
from meritbook.problems.schedule.rolling_horizon.segment import Segment, join
from meritbook.problems.schedule.rolling_horizon.sequence import MAX_SPAN_SIZE, DeadEnd, WindowSequence
from meritbook.problems.schedule.rolling_horizon.targets import Targets, find_targets, relaxed_case
from meritbook.problems.schedule.verify import Audit, audit
from meritbook.solver.control import Control
from meritbook.words import counted


@dataclass(frozen=True, eq=False)
class RollingResult:
    plan: Plan
    audit: Audit
    prices: Prices
    messages: list[str]


def solve_in_windows(
    case: Case, layout: Layout, control: Control, keep: bool = False
) -> RollingResult | None:
    """None for a cycle that would not close, but is small enough to be solved in one piece.

    Raises `NoPlan`, or an explained `Infeasible` where that is proven. With `keep`, the finished
    windows stay saved, for a caller that has more to solve and then discards them.
    """
    run = _Run(case, layout, control)
    try:
        whole = run.solve()
    except DeadEnd as end:
        run.checkpoint.discard()
        if case.cyclic and _is_small(case):
            return None
        raise _refusal(case, end, control) from None
    except Infeasible:
        run.checkpoint.discard()
        raise
    except NoPlan:
        saved = run.checkpoint.save()
        if not control.stopped:
            raise
        raise NoPlan(*run.how_to_resume(saved)) from None
    finally:
        control.watch.done = control.watch.total = 0
    checked = audit(case, whole.plan)
    if keep and not checked.breaches:
        run.checkpoint.save()
    else:
        run.checkpoint.discard()
    refuse_unverified(checked.breaches)
    return RollingResult(whole.plan, checked, whole.prices, run.messages())


class _Run:
    def __init__(self, case: Case, layout: Layout, control: Control) -> None:
        self._case, self._layout, self._control = case, layout, control
        self._months = layout.months(case)
        self.checkpoint = Checkpoint(case, layout, control.gap)
        self._resumed = self._windows_done()
        self._began = time.monotonic()

    def solve(self) -> Segment:
        case, control, runs = self._case, self._control, self.checkpoint.runs
        self._report(0)
        sequence = WindowSequence(case, self._layout, _targets(case, control), control, control.remaining_s)
        if case.cyclic:
            sequence = WindowSequence(
                open_cycle(sequence), self._layout, sequence.targets, control, control.remaining_s
            )
        sequence.notes = self.checkpoint.notes
        if len(self._months) == 1:
            sequence.extend(runs.get(0, []))
            runs[0] = sequence.segments
            sequence.run(case.periods, self._window_solved)
        else:
            for _ in solve_months(sequence, runs, self._report):
                self.checkpoint.save()
            for number, (first, last) in enumerate(self._months, start=1):
                control.watch.stage = f"joining month {number} of {len(self._months)}"
                join_month(sequence, runs[first])
                sequence.run(last)
        if case.cyclic:
            close_cycle(sequence, case)
        whole = join(sequence.segments)
        control.watch.stage = "pricing the windows' boundaries"
        reprice_boundaries(sequence.case, whole, (each.period for each in sequence.boundaries[1:-1]), control)
        return whole

    def _windows_done(self) -> int:
        ends = self._layout.ends
        return sum(
            bisect_right(ends, first + sum(map(len, segments))) - bisect_right(ends, first)
            for first, segments in self.checkpoint.runs.items()
        )

    def _window_solved(self) -> None:
        self.checkpoint.save_if_due()
        self._report(self._windows_done() - self._resumed)

    def _report(self, newly_done: int) -> None:
        watch = self._control.watch
        watch.done, watch.total, watch.stage = self._resumed + newly_done, len(self._layout.ends), "windows"
        if newly_done > 0:
            left_s = (time.monotonic() - self._began) / newly_done * (watch.total - watch.done)
            left = f"{left_s:.0f} s" if left_s < 100 else f"{left_s / 60:.0f} min"
            watch.stage = f"about {left} left, windows"

    def how_to_resume(self, saved: bool) -> list[str]:
        done, windows = self._windows_done(), counted(len(self._layout.ends), "window")
        stopped = f"{self._control.why_stopped()} after {done:,} of {windows}, so there is no whole plan yet."
        if saved:
            return [stopped, "They are saved. Run the same input again to resume; the time limit may differ."]
        if done:
            return [stopped, f'They could not be saved in "{self.checkpoint.path.parent}".']
        return [stopped] if self._control.watch.cancelled else [stopped, "Allow a longer time limit."]

    def messages(self) -> list[str]:
        messages = sorted(self.checkpoint.notes)
        if self._resumed:
            messages.append(f"Resumed a stopped run, which had solved {counted(self._resumed, 'window')}.")
        return messages


def _is_small(case: Case) -> bool:
    return bool(case.machines[-1].stop * case.periods <= MAX_SPAN_SIZE)


def _targets(case: Case, control: Control) -> Targets:
    try:
        return find_targets(case, control)
    except Infeasible:
        if _is_small(case):
            raise explain(case, control) from None
    raise Infeasible(
        *explain(relaxed_case(case), control).messages,
        "This holds even with every unit free to start and stop. A group's figures are its totals, and "
        "a period may stand for the mean of those up to the next.",
    )


def _refusal(case: Case, end: DeadEnd, control: Control) -> Exception:
    span = end.span
    if end.from_start and not case.cyclic:
        # A level that the span must reach is no rule of the user's, so only the whole case can name it.
        return explain(case if any(store.final_mwh for store in span.stores) else span, control)
    return NoPlan(
        f"The windows reached a dead end: {span.horizon.name(0)} to {span.horizon.name(span.periods - 1)} "
        "have no plan from where the earlier ones left off. That does not prove that the case has none.",
        "Set a longer look ahead or an unserved cost"
        + (", or an initial state other than cyclic." if case.cyclic else "."),
    )
