"""Every set of units that could be kept on all day, costed: the Malaysian paper's Tables 5 and 7."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from meritbook.errors import Infeasible, NoPlan
from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.search.chords import cheapest
from meritbook.problems.schedule.study import AllDaySet
from meritbook.solver.control import Control, Watch
from meritbook.solver.matrix import Floats

MOST_MACHINES = 40


def cost_all_day_sets(case: Case, control: Control, messages: list[str]) -> list[AllDaySet]:
    if case.machines[-1].stop > MOST_MACHINES:
        messages.append(
            f"All-day sets are not listed for more than {MOST_MACHINES} units: there are too many."
        )
        return []
    control.watch.stage = "costing all-day sets"
    quiet = replace(control, gap=0.0, watch=Watch())
    sets = []
    with control.watch.on_cancel(quiet.watch.cancel):
        for running in _candidates(case, quiet):
            units = (
                replace(u, committed=np.full(case.periods, float(n)))
                for u, n in zip(case.units, running, strict=True)
            )
            with suppress(Infeasible, NoPlan):
                cost = cheapest(replace(case, units=tuple(units)), quiet).audit.cost
                sets.append(AllDaySet(running, _names_off(case, running), cost))
    if control.stopped:
        messages.append(f"{control.why_stopped()}, so the all-day sets are only those costed by then.")
    elif not sets:
        messages.append("No one set of units can stay on through the whole horizon.")
    return sorted(sets, key=lambda each: each.cost)


def _candidates(case: Case, control: Control) -> Iterator[tuple[int, ...]]:
    """How many of each unit, for every set whose Min and Max alone do not rule it out."""
    load_mw = case.load_mw.sum(axis=0)
    needed_mw = case.reserve_mw + (load_mw if case.unserved_cost is None else 0)
    needed_mw = needed_mw - sum(store.discharge_mw for store in case.stores)
    room_mw = load_mw.min() + sum(store.charge_mw for store in case.stores)
    still_to_come = np.cumsum([u.count * u.available_mw for u in reversed(case.units)], axis=0)[::-1]

    def extend(chosen: tuple[int, ...], least_mw: float, most_mw: Floats) -> Iterator[tuple[int, ...]]:
        done = len(chosen) == len(case.units)
        reachable_mw = most_mw if done else most_mw + still_to_come[len(chosen)]
        if control.stopped or least_mw > room_mw + 1e-6 or (reachable_mw < needed_mw - 1e-6).any():
            return
        if done:
            yield chosen
            return
        unit = case.units[len(chosen)]
        for count in range(unit.count, -1, -1):
            yield from extend(
                (*chosen, count), least_mw + count * unit.min_mw, most_mw + count * unit.available_mw
            )

    return extend((), 0.0, np.zeros(case.periods))


def _names_off(case: Case, running: tuple[int, ...]) -> str:
    return ", ".join(
        unit.name if not count else f"{unit.name} ({unit.count - count} of {unit.count})"
        for unit, count in zip(case.units, running, strict=True)
        if count < unit.count
    )
