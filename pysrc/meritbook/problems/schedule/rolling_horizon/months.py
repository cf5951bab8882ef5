"""Months solved side by side, and joined by solving the windows at each boundary again."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from meritbook.errors import NoPlan
from meritbook.parallel import run_tasks
from meritbook.parallel.local import core_count
from meritbook.parallel.task import inside_task, repeating
from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.rolling_horizon.boundary import Boundary, Inventory
from meritbook.problems.schedule.rolling_horizon.effort import WindowSolver
from meritbook.problems.schedule.rolling_horizon.layout import Layout
from meritbook.problems.schedule.rolling_horizon.segment import Segment, join
from meritbook.problems.schedule.rolling_horizon.sequence import TOLERANCE_MWH, DeadEnd, WindowSequence
from meritbook.problems.schedule.rolling_horizon.subproblem import cut
from meritbook.problems.schedule.rolling_horizon.targets import Targets
from meritbook.problems.schedule.rolling_horizon.terminal import TerminalCondition
from meritbook.problems.schedule.rolling_horizon.water_values import with_token_values
from meritbook.problems.schedule.verify import audit
from meritbook.solver.control import Control, Watch

MONTHS_SHARE_OF_TIME = 0.85  # the rest is for joining them
REPORT_EVERY_S = 0.2
WIDTHS = (1, 2, 4)  # windows on each side of a boundary that are solved again
MAX_JOIN_SIZE = 5_000  # machines x periods: past this a join's time and memory grow fast
MAX_UNPLANNED_WATER = 1e-3  # of the energy that a month serves
MAX_BOUNDARY_MOVES = 8  # windows into a month, which is then solved in order instead


@dataclass(frozen=True, eq=False)
class Month:
    """A case of its own, with its share of the limits and the water, and the segments solved so far."""

    case: Case
    layout: Layout
    targets: Targets
    gap: float
    budget_s: float
    may_hurry: bool
    segments: list[Segment]


def solve_months(
    whole: WindowSequence, done: dict[int, list[Segment]], budget_s: float, report: Callable[[int], None]
) -> Iterator[None]:
    """Fill `done` by each month's first period, yielding as one comes in. One may be left unfinished.

    `report` is told, from another thread, how many more windows are solved by now.
    """
    case, control, targets = whole.case, whole.control, whole.targets
    spans = [(a, b) for a, b in whole.layout.months(case) if sum(map(len, done.get(a, []))) < b - a]
    lanes = 1 if inside_task.get() else core_count()
    each_s = MONTHS_SHARE_OF_TIME * budget_s / max(1, math.ceil(len(spans) / lanes))
    effort, months = (control.gap, each_s, whole.solver.may_hurry), []
    for first, last in spans:
        start = targets.boundary(case, first) if first else Boundary.at_start(case)
        own = cut(case, start, last, targets.kept(case, start, last))
        layout, share = whole.layout.between(first, last), targets.between(first, last)
        months.append(
            Month(
                with_token_values(own) if last < case.periods else own,
                layout,
                share,
                *effort,
                done.get(first, []),
            )
        )
    steps = [sum(end > sum(map(len, month.segments)) for end in month.layout.ends) for month in months]
    watch = Watch()
    with control.watch.on_cancel(watch.cancel), repeating(lambda: report(watch.done), REPORT_EVERY_S):
        for index, (segments, notes) in run_tasks(solve_month, months, watch, control.cluster, steps):
            done[spans[index][0]] = segments
            whole.solver.notes |= notes
            yield


def solve_month(month: Month, watch: Watch) -> tuple[list[Segment], set[str]]:
    """Solve a month as far as it goes. At a dead end the rest waits until the months before it are known."""
    control = Control(month.gap, watch=watch, solver=month.layout.solver)
    solver = WindowSolver(month.layout, control, month.budget_s, month.may_hurry)
    sequence = WindowSequence(month.case, month.layout, month.targets, control, solver)
    sequence.extend(month.segments)
    resumed = sequence.windows_done

    def count() -> None:
        watch.done = sequence.windows_done - resumed

    try:
        sequence.run(month.case.periods, count)
    except DeadEnd:
        pass
    except NoPlan:
        if not watch.cancelled:
            raise
    return sequence.segments, solver.notes


def join_month(sequence: WindowSequence, first: int, month: list[Segment], each: Callable[[], None]) -> None:
    """Carry the sequence on with the month that begins at period `first`, if the two can be joined.

    Where they cannot, the sequence solves the month's next window itself, and the two plans soon grow
    alike. `each` is called after every step. A resumed sequence may already reach into the month.
    """
    case, own = sequence.case, sequence.targets.boundary(sequence.case, first)
    for passed, segment in enumerate(month[:-1][:MAX_BOUNDARY_MOVES]):
        rest = month[passed:]
        if sequence.reached == own.period and _has_unplanned_water(sequence, own, sum(map(len, rest))):
            return
        if sequence.reached == own.period and any(
            _joined(sequence, own, rest, width) for width in _widths(case, rest)
        ):
            each()
            return
        own = own.after(case, segment.plan)
        sequence.run(own.period, each)


def _has_unplanned_water(sequence: WindowSequence, own: Boundary, periods: int) -> bool:
    """Whether reservoirs hold much more than the month counted on, so that it may burn fuel for nothing."""
    case, span = sequence.case, slice(own.period, own.period + periods)
    window_h, peak_mw = sequence.layout.window_h, case.load_mw.sum(axis=0).max()
    lasting = [store.energy_mwh > window_h * min(store.discharge_mw, peak_mw) for store in case.stores]
    surplus_mwh = np.maximum(sequence.boundaries[-1].left.level_mwh - own.left.level_mwh, 0) @ lasting
    served_mwh = abs(case.load_mw[:, span]).sum(axis=0) @ case.horizon.duration_h[span]
    return bool(surplus_mwh > MAX_UNPLANNED_WATER * served_mwh)


def _widths(case: Case, month: list[Segment]) -> list[int]:
    size = 2 * len(month[0]) * case.machine_count
    return [width for width in WIDTHS if width < len(month) and (width == 1 or width * size <= MAX_JOIN_SIZE)]


def _joined(sequence: WindowSequence, own: Boundary, month: list[Segment], width: int) -> bool:
    """Join by solving `width` windows on each side again, unless that breaks a rule or sheds more load."""
    case, targets = sequence.case, sequence.targets
    keep, later = max(0, len(sequence.segments) - width), join(month[width:])
    terminal = _terminal_condition(case, targets, own, join(month[:width]), later)
    sequence.solver.hurried |= later.hurried
    bridge = sequence.solve_up_to(terminal, keep)
    if bridge is None:
        return False
    start, last = sequence.boundaries[keep], terminal.period + len(later)
    added_mw = bridge.plan.unserved_mw - join([*sequence.segments[keep:], *month[:width]]).plan.unserved_mw
    added_mwh = (added_mw @ case.horizon.duration_h[start.period : terminal.period]).sum()
    if added_mwh > TOLERANCE_MWH * case.base.mw:
        return False
    joined = cut(case, start, last, targets.kept(case, start, last, 0.0))
    if audit(joined, join([bridge, later]).plan).breaches:
        return False
    sequence.extend([bridge, *month[width:]], after=keep)
    return True


def _terminal_condition(
    case: Case, targets: Targets, start: Boundary, replaced: Segment, later: Segment
) -> TerminalCondition:
    at = start.after(case, replaced.plan)
    levels = at.run_stores(case, later.plan)[0]
    room_mwh = np.array([store.energy_mwh for store in case.stores]) - levels.max(axis=1)
    room_mwh[[store.max_final_mwh < np.inf for store in case.stores]] = 0  # it must end at just one level
    last = at.period + len(later)
    used = replace(at, left=Inventory(np.zeros(len(at.states)), 0.0, at.left.level_mwh)).after(
        case, later.plan
    )
    kept = Inventory(
        targets.energy_mwh[:, last] - used.left.energy_mwh,
        targets.emissions_t[last] - used.left.emissions_t,
        np.clip(at.left.level_mwh, 0, [store.energy_mwh for store in case.stores]),
    )
    was_on = tuple(state.on for state in at.states)
    later_h = case.horizon.duration_h[at.period : last]
    return TerminalCondition(at.period, was_on, later.plan, later_h, kept, at.left.level_mwh + room_mwh)
