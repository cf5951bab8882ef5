"""Checks on batteries, pumped stores and reservoirs."""

from collections.abc import Iterator

import numpy as np

from meritbook.problems.schedule.verify.inspection import Breaches, Cost, Inspection
from meritbook.solver.matrix import Floats


def first_levels_mwh(seen: Inspection) -> Floats:
    """By store, before period 1. The plan chooses that of a cyclic one."""
    stores, chosen_mwh = seen.case.stores, seen.plan.opening_mwh[:, 0]
    return np.where([store.cyclic for store in stores], chosen_mwh, [store.initial_mwh for store in stores])


def inflows_mw(seen: Inspection) -> Floats:
    """By store and period: its own inflow, and what arrives from the stores upstream."""
    stores, plan = seen.case.stores, seen.plan
    inflows = np.array([store.inflow_mw for store in stores], float).reshape(plan.spill_mw.shape)
    times_h = np.append(0.0, np.cumsum(seen.hours))
    for store, discharge_mw, spill_mw in zip(stores, plan.discharge_mw, plan.spill_mw, strict=True):
        if store.flows_into is not None:
            released_mwh = np.cumsum(seen.hours * (discharge_mw / store.discharge_efficiency + spill_mw))
            arrived_mwh = np.interp(times_h - store.delay_h, times_h, np.append(0.0, released_mwh))
            inflows[store.flows_into] += store.water_yield * np.diff(arrived_mwh) / seen.hours
    return inflows


def levels_mwh(seen: Inspection) -> Floats:
    """By store, at each period's end."""
    plan, firsts_mwh = seen.plan, first_levels_mwh(seen)
    levels = inflows_mw(seen) - plan.spill_mw
    for at, store in enumerate(seen.case.stores):
        levels[at] += (
            store.efficiency * plan.charge_mw[at] - plan.discharge_mw[at] / store.discharge_efficiency
        )
        level_mwh = firsts_mwh[at]
        for period, hours in enumerate(seen.hours.tolist()):
            level_mwh = level_mwh * (1 - store.loss_per_h) ** hours + hours * levels[at, period]
            levels[at, period] = level_mwh
    return levels


def check(seen: Inspection) -> Breaches:
    """Each store's power, direction, spill and level."""
    plan, above = seen.plan, seen.above
    drift = float(seen.hours.sum()) ** 0.5  # a level adds up the rounding of all periods before it
    last = np.arange(seen.case.periods) == seen.case.periods - 1
    flows = zip(plan.charge_mw, plan.discharge_mw, plan.spill_mw, inflows_mw(seen), strict=True)
    for store, (charge, discharge, spill, inflow), level, first in zip(
        seen.case.stores, flows, levels_mwh(seen), first_levels_mwh(seen), strict=True
    ):
        name = store.name
        yield name, "its Charge", above(charge, store.charge_mw) | above(0, charge)
        yield name, "its Discharge", above(discharge, store.discharge_mw) | above(0, discharge)
        yield name, "its outage", above(np.maximum(charge, discharge), store.available_mw)
        yield name, "the rule against charging while discharging", above(np.minimum(charge, discharge), 0)
        yield name, "the rule on spill", above(spill, inflow) | above(0, spill)
        yield name, "its Energy", above(level, store.energy_mwh, drift) | above(0, level, drift)
        yield name, "its Final level", last & above(store.final_mwh, level, drift)
        if store.min_flow_mw:
            yield (
                name,
                "its Min discharge",
                above(np.minimum(store.min_flow_mw, store.available_mw), discharge),
            )
        if store.min_level_mwh:
            yield name, "its Min level", above(store.min_level_mwh, level, drift)
        if store.cyclic:
            yield name, "its cyclic level", last & above(abs(level - first), 0, drift)


def costs(seen: Inspection) -> Iterator[Cost]:
    """By store: wear, the credit for what is left, and the worth of the energy that a window uses up."""
    stores = seen.case.stores
    wear, final, water = (
        np.array([getattr(store, field) for store in stores])[:, None]
        for field in ("cycle_cost", "final_value", "water_value")
    )
    if wear.any():
        yield Cost("cycle_cost", "Cycling", wear * seen.plan.discharge_mw * seen.hours, by_machine=False)
    if final.any():
        last = np.arange(seen.case.periods) == seen.case.periods - 1
        yield Cost("final_value", "Energy left in stores", -final * levels_mwh(seen) * last, by_machine=False)
    if water.any():
        used_mwh = -np.diff(levels_mwh(seen), prepend=[[store.initial_mwh] for store in stores])
        yield Cost("stored_energy_cost", "Stored energy", water * used_mwh, by_machine=False)
