"""Months solved side by side, and joined by solving the windows at each seam again."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from meritbook.errors import NoPlan
from meritbook.parallel import run_tasks
from meritbook.parallel.local import core_count
from meritbook.parallel.task import inside_task
from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.rolling_horizon.chain import NOISE_MWH, Chain, DeadEnd
from meritbook.problems.schedule.rolling_horizon.guide import Guide
from meritbook.problems.schedule.rolling_horizon.layout import Layout
from meritbook.problems.schedule.rolling_horizon.pieces import (
    Piece,
    Position,
    Stock,
    cut,
    join,
    level_changes,
)
from meritbook.problems.schedule.rolling_horizon.seam import Seam
from meritbook.problems.schedule.verify import audit
from meritbook.solver.control import Control, Watch

MONTHS_SHARE_OF_TIME = 0.85  # the rest is for the seams
RELAY_EVERY_S = 0.2
WIDTHS = (1, 2, 4)  # windows on each side of a seam
LARGEST_SEAM = 5_000  # machines x periods: past this a seam's time and memory grow fast
MOST_MOVES = 8  # of a seam into its month, which is then solved in order instead


@dataclass(frozen=True, eq=False)
class Month:
    """A case of its own, with its share of the limits and the water, and the pieces solved so far."""

    case: Case
    layout: Layout
    guide: Guide
    gap: float
    budget_s: float
    pieces: list[Piece]


def solve_months(whole: Chain, done: dict[int, list[Piece]], report: Callable[[int], None]) -> Iterator[None]:
    """Fill `done` by each month's first period, yielding as one comes in. One may be left unfinished.

    `report` is told, from another thread, how many more windows are solved by now.
    """
    case, control, guide = whole.case, whole.control, whole.guide
    spans = [(a, b) for a, b in whole.layout.months(case) if sum(map(len, done.get(a, []))) < b - a]
    lanes = 1 if inside_task.get() else core_count()
    budget_s = MONTHS_SHARE_OF_TIME * control.remaining_s / max(1, math.ceil(len(spans) / lanes))
    months = []
    for first, last in spans:
        start = guide.position(case, first) if first else Position.at_start(case)
        own = cut(case, start, last, guide.kept(case, start, last))
        layout, share = whole.layout.between(first, last), guide.between(first, last)
        months.append(Month(own, layout, share, control.gap, budget_s, done.get(first, [])))
    steps = [sum(end > sum(map(len, month.pieces)) for end in month.layout.ends) for month in months]
    with _relayed(control, report) as watch:
        for index, (pieces, notes) in run_tasks(solve_month, months, watch, control.cluster, steps):
            done[spans[index][0]] = pieces
            whole.notes |= notes
            yield


def solve_month(month: Month, watch: Watch) -> tuple[list[Piece], set[str]]:
    """As far as it gets. At a dead end the rest waits until the months before it are known."""
    chain = Chain(month.case, month.layout, month.guide, Control(month.gap, watch=watch), month.budget_s)
    chain.extend(month.pieces)
    resumed = chain.windows_done

    def count() -> None:
        watch.done = chain.windows_done - resumed

    try:
        chain.run(month.case.periods, count)
    except DeadEnd:
        pass
    except NoPlan:
        if not watch.cancelled:
            raise
    return chain.pieces, chain.notes


@contextmanager
def _relayed(control: Control, report: Callable[[int], None]) -> Iterator[Watch]:
    """The tasks' watch. Another machine cannot read this one's clock, so the time limit is a cancel."""
    watch, over = Watch(), threading.Event()

    def relay() -> None:
        while not over.wait(RELAY_EVERY_S):
            report(watch.done)
            if control.stopped:
                watch.cancel()

    thread = threading.Thread(target=relay, daemon=True)
    thread.start()
    try:
        with control.watch.on_cancel(watch.cancel):
            yield watch
    finally:
        over.set()
        thread.join()


def attach(chain: Chain, month: list[Piece]) -> None:
    """Carry the chain on with a month that begins where it ends, if a seam can be found.

    Where none is, the chain solves the month's next window itself. The two plans soon grow alike.
    """
    if not chain.reached:
        chain.extend(month)
        return
    own = chain.guide.position(chain.case, chain.reached)
    for passed, piece in enumerate(month[:-1][:MOST_MOVES]):
        if any(_joined(chain, own, month[passed:], width) for width in _widths(chain.case, month[passed:])):
            return
        own = own.after(chain.case, piece.plan)
        chain.run(own.period)


def _widths(case: Case, month: list[Piece]) -> list[int]:
    size = 2 * len(month[0]) * case.machines[-1].stop
    return [width for width in WIDTHS if width < len(month) and (width == 1 or width * size <= LARGEST_SEAM)]


def _joined(chain: Chain, own: Position, month: list[Piece], width: int) -> bool:
    """Join by solving `width` windows on each side again, unless that breaks a rule or sheds more load."""
    case, guide = chain.case, chain.guide
    keep, later = max(0, len(chain.pieces) - width), join(month[width:])
    seam = _seam(case, guide, own, join(month[:width]), later)
    bridge = chain.lead_into(seam, keep)
    if bridge is None:
        return False
    start, last = chain.positions[keep], seam.period + len(later)
    added_mw = bridge.plan.unserved_mw - join([*chain.pieces[keep:], *month[:width]]).plan.unserved_mw
    if (added_mw @ case.horizon.duration_h[start.period : seam.period]).sum() > NOISE_MWH:
        return False
    if audit(cut(case, start, last, guide.kept(case, start, last, 0.0)), join([bridge, later]).plan).breaches:
        return False
    chain.extend([bridge, *month[width:]], after=keep)
    return True


def _seam(case: Case, guide: Guide, start: Position, replaced: Piece, later: Piece) -> Seam:
    at = start.after(case, replaced.plan)
    levels = at.left.level_mwh[:, None] + np.cumsum(level_changes(case, later.plan, at.period), axis=1)
    room_mwh = np.array([store.energy_mwh for store in case.stores]) - levels.max(axis=1)
    last = at.period + len(later)
    used = replace(at, left=Stock(np.zeros(len(at.states)), 0.0, at.left.level_mwh)).after(case, later.plan)
    kept = Stock(
        guide.energy_mwh[:, last] - used.left.energy_mwh,
        guide.emissions_t[last] - used.left.emissions_t,
        np.clip(at.left.level_mwh, 0, [store.energy_mwh for store in case.stores]),
    )
    was_on = tuple(state.on for state in at.states)
    later_h = case.horizon.duration_h[at.period : last]
    return Seam(at.period, was_on, later.plan, later_h, kept, at.left.level_mwh + room_mwh)
