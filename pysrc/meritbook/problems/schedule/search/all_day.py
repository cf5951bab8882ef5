"""Every set of units that could be kept on all day, costed: the Malaysian paper's Tables 5 and 7."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from meritbook.errors import Infeasible, NoPlan
from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.search.chords import cheapest
from meritbook.solver.control import HIGHS, Control, Watch
from meritbook.solver.matrix import Floats

MAX_MACHINES = 40


@dataclass(frozen=True)
class AllDaySet:
    """Units kept on through the horizon, and what the best dispatch of them costs."""

    running: tuple[int, ...]  # of each unit
    off: str
    cost: float


def cost_all_day_sets(case: Case, control: Control, messages: list[str]) -> list[AllDaySet]:
    """Cheapest first. If the list is cut short or empty, `messages` gains the reason."""
    if case.machine_count > MAX_MACHINES:
        messages.append(
            f"All-day sets are not listed for more than {MAX_MACHINES} units: there are too many."
        )
        return []
    control.watch.stage = "costing all-day sets"
    quiet = replace(control, gap=0.0, watch=Watch(), solver=HIGHS)  # each is only a dispatch
    sets = []
    with control.watch.on_cancel(quiet.watch.cancel):
        for running in _candidates(case, quiet):
            all_day = case.with_commitment(np.outer(running, np.ones(case.periods)))
            with suppress(Infeasible, NoPlan):
                cost = cheapest(all_day, quiet).audit.cost
                sets.append(AllDaySet(running, _names_off(case, running), cost))
    if control.stopped:
        messages.append(f"{control.why_stopped()}, so the all-day sets are only those costed by then.")
    elif not sets:
        messages.append("No one set of units can stay on through the whole horizon.")
    return sorted(sets, key=lambda each: each.cost)


def _candidates(case: Case, control: Control) -> Iterator[tuple[int, ...]]:
    """How many of each unit, for every set whose Min and Max alone do not rule it out."""
    tolerance_mw = 1e-6 * case.base.mw
    needed_mw = case.reserve_mw + case.firm_load_mw - case.other_supply_mw - tolerance_mw
    room_mw = case.load_mw.sum(axis=0).min() + case.other_demand_mw + tolerance_mw
    still_to_come = np.cumsum([u.count * u.available_mw for u in reversed(case.units)], axis=0)[::-1]

    def extend(chosen: tuple[int, ...], lowest_mw: float, highest_mw: Floats) -> Iterator[tuple[int, ...]]:
        done = len(chosen) == len(case.units)
        reachable_mw = highest_mw if done else highest_mw + still_to_come[len(chosen)]
        if control.stopped or lowest_mw > room_mw or (reachable_mw < needed_mw).any():
            return
        if done:
            yield chosen
            return
        unit = case.units[len(chosen)]
        for count in range(unit.count, -1, -1):
            yield from extend(
                (*chosen, count), lowest_mw + count * unit.min_mw, highest_mw + count * unit.available_mw
            )

    return extend((), 0.0, np.zeros(case.periods))


def _names_off(case: Case, running: tuple[int, ...]) -> str:
    return ", ".join(
        unit.name if not count else f"{unit.name} ({unit.count - count} of {unit.count})"
        for unit, count in zip(case.units, running, strict=True)
        if count < unit.count
    )
