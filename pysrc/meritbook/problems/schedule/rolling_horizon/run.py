"""One run in windows from end to end: resumed, spread over cores, joined, priced and verified."""

from bisect import bisect_right
from dataclasses import dataclass, replace

from meritbook.errors import Infeasible, NoPlan, refuse_unverified
from meritbook.problems.schedule.case import Case, Plan
from meritbook.problems.schedule.explain import explain
from meritbook.problems.schedule.rolling_horizon.checkpoint import Checkpoint
from meritbook.problems.schedule.rolling_horizon.cycle import close_cycle, open_cycle
from meritbook.problems.schedule.rolling_horizon.effort import CUT_SHORT, WindowSolver
from meritbook.problems.schedule.rolling_horizon.finishing import finish
from meritbook.problems.schedule.rolling_horizon.layout import Layout
from meritbook.problems.schedule.rolling_horizon.months import join_month, solve_months
from meritbook.problems.schedule.rolling_horizon.progress import Progress
from meritbook.problems.schedule.rolling_horizon.relaxation import consecutive_steps, relaxed_case
from meritbook.problems.schedule.rolling_horizon.segment import Segment
from meritbook.problems.schedule.rolling_horizon.sequence import MAX_SPAN_SIZE, DeadEnd, WindowSequence
from meritbook.problems.schedule.rolling_horizon.subproblem import with_first_levels
from meritbook.problems.schedule.rolling_horizon.targets import Targets, find_targets
from meritbook.problems.schedule.search.prices import Prices
from meritbook.problems.schedule.verify import Audit, audit
from meritbook.solver.control import Control
from meritbook.words import counted


@dataclass(frozen=True, eq=False)
class RollingResult:
    """A verified plan of the whole horizon, with what the user should know of how it was made."""

    plan: Plan
    audit: Audit
    prices: Prices
    messages: list[str]


def solve_in_windows(
    case: Case, layout: Layout, control: Control, keep: bool = False
) -> RollingResult | None:
    """Solve the case window by window. None for a small cycle that would not close: solve that whole.

    Raises `NoPlan`, or an explained `Infeasible` where that is proven. With `keep`, the finished
    windows stay saved, for a caller that has more to solve and then discards them.
    """
    run = _Run(case, layout, control)
    try:
        with run.progress.running():
            whole = run.finish(run.solve())
    except DeadEnd as end:
        run.checkpoint.discard()
        if _has_a_cycle(case) and _is_small(case):
            return None
        raise _refusal(case, end, control) from None
    except Infeasible:
        run.checkpoint.discard()
        raise
    except NoPlan:
        # Even with no window in it, a checkpoint tells the next run that this one ran out of time.
        out_of_time = control.stopped and not control.watch.cancelled
        saved = (out_of_time or run.windows_saved() > 0) and run.checkpoint.save()
        if not control.stopped:
            raise
        raise NoPlan(*run.how_to_resume(saved)) from None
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
        self.checkpoint = Checkpoint(case, layout, control.gap)
        self._resumed = self.checkpoint.load()
        self._windows_before = self.windows_saved()
        self.progress = Progress(control, len(layout.ends), self._windows_before, self._resumed)
        self._notes: set[str] = set()  # unlike the checkpoint's, not true of a resumed run

    def solve(self) -> WindowSequence:
        case, control, saved = self._case, self.progress.control, self.checkpoint.months
        solver = WindowSolver(self._layout, control, self._control.remaining_s, may_hurry=False)
        solver.notes = self.checkpoint.notes
        targets = _targets(case, control)
        case = with_first_levels(case, targets.level_mwh[:, 0])
        sequence = WindowSequence(case, self._layout, targets, control, solver)
        if case.cyclic:  # unhurried, since saved windows start from its result
            sequence = WindowSequence(open_cycle(sequence), self._layout, sequence.targets, control, solver)
        solver.may_hurry = not self._resumed
        months = self._layout.months(case)
        if len(months) > 1:
            for _ in solve_months(sequence, saved, self._control.remaining_s, self.progress.windows_solved):
                self.checkpoint.save()
        sequence.extend(saved.get(0, []))
        saved[0] = sequence.segments
        for number, (first, last) in enumerate(months, start=1):
            if first:
                self.progress.stage(f"joining month {number} of {len(months)}")
                join_month(sequence, first, saved[first], self._step_done)
            sequence.run(last, self._window_solved if len(months) == 1 else self._step_done)
        if case.cyclic:
            saved[0] = list(sequence.segments)
            close_cycle(sequence, case)
        return sequence

    def finish(self, sequence: WindowSequence) -> Segment:
        control = self.progress.finishing()
        if sequence.solver.hurried:
            self._notes.add(CUT_SHORT)
        if len(self._layout.months(self._case)) == 1:
            control = replace(control, cluster=None)
        self.progress.stage("finding prices")
        return finish(self._case, sequence, control, self._notes)

    def windows_saved(self) -> int:
        return self._windows_in(self.checkpoint.finished())

    def _windows_in(self, months: dict[int, list[Segment]]) -> int:
        ends, windows = self._layout.ends, set[int]()
        for first, segments in months.items():
            windows.update(
                range(bisect_right(ends, first), bisect_right(ends, first + sum(map(len, segments))))
            )
        return len(windows)

    def _step_done(self) -> None:
        self.checkpoint.save_if_due()
        self.progress.step_done()

    def _window_solved(self) -> None:
        self.checkpoint.save_if_due()
        self.progress.windows_solved(self._windows_in(self.checkpoint.months) - self._windows_before)

    def how_to_resume(self, saved: bool) -> list[str]:
        done, windows = self.windows_saved(), len(self._layout.ends)
        why = "but before the plan was finished" if done == windows else "so there is no whole plan yet"
        messages = [f"{self._control.why_stopped()} after {done:,} of {counted(windows, 'window')}, {why}."]
        if done and saved:
            messages.append("They are saved. Run the same input again to resume; the time limit may differ.")
        elif done:
            messages.append(f'They could not be saved in "{self.checkpoint.path.parent}".')
        elif not self._control.watch.cancelled:
            messages.append("Allow a longer time limit.")
        return [*messages, *sorted(self.checkpoint.notes)]

    def messages(self) -> list[str]:
        messages = sorted({*self.checkpoint.notes, *self._notes})
        if self._windows_before:
            solved = counted(self._windows_before, "window")
            messages.append(f"Resumed a stopped run, which had solved {solved}.")
        return messages


def _has_a_cycle(case: Case) -> bool:
    return case.cyclic or any(store.cyclic for store in case.stores)


def _is_small(case: Case) -> bool:
    return bool(case.machine_count * case.periods <= MAX_SPAN_SIZE)


def _targets(case: Case, control: Control) -> Targets:
    try:
        return find_targets(case, control)
    except Infeasible:
        if _is_small(case):
            raise explain(case, control) from None
    raise Infeasible(
        *explain(relaxed_case(case, consecutive_steps(case)), control).messages,
        "This holds even with every unit free to start and stop. A group's figures are its totals, and "
        "a period may stand for the mean of those up to the next.",
    )


def _refusal(case: Case, end: DeadEnd, control: Control) -> Exception:
    span = end.span
    if end.from_start and not _has_a_cycle(case):
        # A level that the span must reach is no rule of the user's, so only the whole case can name it.
        owes = any(store.final_mwh for store in span.stores) or span.constraints
        return explain(case if owes else span, control)
    return NoPlan(
        f"The windows reached a dead end: {span.horizon.name(0)} to {span.horizon.name(span.periods - 1)} "
        "have no plan from where the earlier ones left off. That does not prove that the case has none.",
        "Set a longer look ahead or an unserved cost"
        + (", or an initial state other than cyclic." if _has_a_cycle(case) else "."),
    )
