"""Checks on reserve products and on the reserve that stores hold, and the cost of any shortage."""

from collections.abc import Iterator

import numpy as np

from meritbook.problems.schedule.verify import storage
from meritbook.problems.schedule.verify.inspection import PLAN, Breaches, Cost, Inspection
from meritbook.solver.matrix import Floats


def needs_mw(seen: Inspection) -> Floats:
    """By product and period."""
    needs = np.zeros((len(seen.case.reserves), seen.case.periods))
    for row, reserve in zip(needs, seen.case.reserves, strict=True):
        row[:] = reserve.need_mw
        for machine in seen.machines if reserve.largest_unit.any() else ():
            row[:] = np.maximum(row, machine.unit.max_mw * (machine.on & reserve.largest_unit))
    return needs


def shortages_mw(seen: Inspection) -> Floats:
    """By product and period. What lies within the solver's rounding is none."""
    short_mw: Floats = needs_mw(seen) - seen.held_mw.sum(axis=1)
    return np.where(short_mw > 1e-2 * seen.tolerance_mw, short_mw, 0.0)


def check(seen: Inspection) -> Breaches:
    """That each hard need is met, and that each holder can give what it holds."""
    reserves = seen.case.reserves
    for reserve, need_mw, held_mw in zip(reserves, needs_mw(seen), seen.held_mw, strict=True):
        short = seen.above(need_mw, held_mw.sum(axis=0)) & (reserve.shortage_cost is None)
        yield PLAN, f"the reserve {reserve.name}", short | seen.above(0, held_mw).any(axis=0)
    for row in range(len(seen.machines)) if reserves else ():
        yield from _of_machine(seen, row)
    for rows in seen.case.plants if reserves else ():
        holding = seen.above(seen.held_mw[:, list(rows)].sum(axis=0), 0).sum(axis=0)
        yield seen.machines[rows[0]].unit.plant, "the rule of reserve from one mode at a time", holding > 1
    if reserves or seen.plan.store_reserve_mw.any():
        yield from _of_stores(seen)


def _of_machine(seen: Inspection, row: int) -> Breaches:
    """Its up reserves count in `reserve_mw`, which the checks on output and ramps cap."""
    machine, reserves, above = seen.machines[row], seen.case.reserves, seen.above
    unit, held_mw, on = machine.unit, seen.held_mw[:, row], machine.on
    barred = np.array([index not in unit.reserves for index in range(len(reserves))])
    yield unit.name, "the rule on who gives each reserve", above(held_mw[barred].sum(axis=0), 0)
    up = np.array([reserve.up for reserve in reserves])
    within_h = np.array([reserve.within_h for reserve in reserves])
    footroom_mw = (machine.output_mw - unit.min_mw) * on
    yield unit.name, "its room for up reserves", on & above(held_mw[up].sum(axis=0), machine.reserve_mw)
    yield unit.name, "its room for down reserves", above(held_mw[~up].sum(axis=0), footroom_mw)
    for reserve in (reserve for reserve in reserves if reserve.within_h < np.inf):
        due_mw = held_mw[(up == reserve.up) & (within_h <= reserve.within_h)].sum(axis=0)
        reach_mw = (unit.ramp_up if reserve.up else unit.ramp_down) * reserve.within_h
        yield unit.name, f"the response time of {reserve.name}", on & above(due_mw, reach_mw)
    offline = np.array([reserve.offline and unit.quick_start for reserve in reserves])
    most_mw = (
        unit.available_mw * (unit.available_mw >= unit.min_mw) * (machine.rested() if offline.any() else 0)
    )
    wrongly = above(held_mw[~offline].sum(axis=0), 0) | above(held_mw[offline].sum(axis=0), most_mw)
    yield unit.name, "the rule on offline reserve", ~on & wrongly


def _of_stores(seen: Inspection) -> Breaches:
    case, plan, above = seen.case, seen.plan, seen.above
    up = np.array([reserve.up for reserve in case.reserves], bool)
    lasting_h = np.array([reserve.lasting_h for reserve in case.reserves])
    drift = float(seen.hours.sum()) ** 0.5
    for at, (store, level_mwh) in enumerate(zip(case.stores, storage.levels_mwh(seen), strict=True)):
        held_mw, plain_mw = seen.held_mw[:, len(seen.machines) + at], plan.store_reserve_mw[at]
        barred = np.array([at not in reserve.stores for reserve in case.reserves], bool)
        wrongly_mw = held_mw[barred].sum(axis=0) + plain_mw * (not store.holds_reserve)
        yield store.name, "the rule on who gives each reserve", above(wrongly_mw, 0) | above(0, plain_mw)
        net_mw = plan.discharge_mw[at] - plan.charge_mw[at]
        up_mw, down_mw = held_mw[up].sum(axis=0) + plain_mw, held_mw[~up].sum(axis=0)
        yield store.name, "its room for up reserves", above(up_mw, store.max_discharge_mw - net_mw)
        footroom_mw = store.max_charge_mw + net_mw - store.min_discharge_mw
        yield store.name, "its room for down reserves", above(down_mw, np.maximum(footroom_mw, 0))
        drawn_mwh = (lasting_h[up] @ held_mw[up] + plain_mw) / store.discharge_efficiency
        runs_out = above(store.min_level_mwh + drawn_mwh, level_mwh, drift) & (up_mw > 0)
        yield store.name, "the rule that its level lasts its up reserves", runs_out
        taken_mwh = store.efficiency * lasting_h[~up] @ held_mw[~up]
        fills = above(level_mwh + taken_mwh, store.energy_mwh, drift) & (down_mw > 0) & (not store.has_inflow)
        yield store.name, "the rule that its room lasts its down reserves", fills


def costs(seen: Inspection) -> Iterator[Cost]:
    """The Shortage cost on each MW that is short, for each hour."""
    if seen.case.reserves:
        per_mwh = np.array([[reserve.shortage_cost or 0.0] for reserve in seen.case.reserves])
        amounts = per_mwh * shortages_mw(seen) * seen.hours
        yield Cost("reserve_shortage_cost", "Reserve shortage", amounts, by_machine=False)
