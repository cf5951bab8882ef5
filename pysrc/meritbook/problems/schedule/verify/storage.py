"""Checks on batteries, pumped stores and reservoirs."""

from collections.abc import Iterator

import numpy as np

from meritbook.problems.schedule.verify.inspection import Breaches, Cost, Inspection
from meritbook.solver.matrix import Floats


def levels_mwh(seen: Inspection) -> Floats:
    """By store, at each period's end."""
    plan = seen.plan
    levels = np.zeros(plan.charge_mw.shape)
    for at, store in enumerate(seen.case.stores):
        gain_mw = store.efficiency * plan.charge_mw[at] - plan.discharge_mw[at] + store.inflow_mw
        levels[at] = store.initial_mwh + np.cumsum(seen.hours * (gain_mw - plan.spill_mw[at]))
    return levels


def check(seen: Inspection) -> Breaches:
    """Each store's power, direction, spill and level."""
    plan, above = seen.plan, seen.above
    drift = float(seen.hours.sum()) ** 0.5  # a level adds up the rounding of all periods before it
    last = np.arange(seen.case.periods) == seen.case.periods - 1
    for store, charge, discharge, spill, level in zip(
        seen.case.stores, plan.charge_mw, plan.discharge_mw, plan.spill_mw, levels_mwh(seen), strict=True
    ):
        yield store.name, "its Charge", above(charge, store.charge_mw) | above(0, charge)
        yield store.name, "its Discharge", above(discharge, store.discharge_mw) | above(0, discharge)
        yield (
            store.name,
            "the rule against charging while discharging",
            above(np.minimum(charge, discharge), 0),
        )
        yield store.name, "the rule on spill", above(spill, store.inflow_mw) | above(0, spill)
        yield store.name, "its Energy", above(level, store.energy_mwh, drift) | above(0, level, drift)
        yield store.name, "its Final level", last & above(store.final_mwh, level, drift)


def costs(seen: Inspection) -> Iterator[Cost]:
    """The worth of the stored energy that a window uses up. A whole horizon puts none on it."""
    stores = seen.case.stores
    if any(store.water_value for store in stores):
        used_mwh = -np.diff(levels_mwh(seen), prepend=[[store.initial_mwh] for store in stores])
        values = np.array([[store.water_value] for store in stores])
        yield Cost("stored_energy_cost", "Stored energy", values * used_mwh, by_machine=False)
