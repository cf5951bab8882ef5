"""Some periods of a case as a case of their own."""

from dataclasses import replace

import numpy as np

from meritbook.problems.schedule.case import Case, State, Unit
from meritbook.problems.schedule.rolling_horizon.boundary import Boundary, Inventory
from meritbook.solver.matrix import Floats


def single_machines(unit: Unit, committed: Floats) -> list[Unit]:
    """A unit for each machine of this one, with its own row of `committed`."""
    return [
        replace(unit, states=(state,), energy_limits_mwh=(limit,), committed=row)
        for state, limit, row in zip(unit.states, unit.energy_limits_mwh, committed, strict=True)
    ]


def cut(case: Case, start: Boundary, last: int, kept: Inventory) -> Case:
    """The periods from `start` up to `last`, which must leave `kept` to those after them."""
    case = case.take(slice(start.period, last))
    energy_mwh = np.maximum(start.left.energy_mwh - kept.energy_mwh, 0).tolist()
    units = (
        replace(unit, states=start.states[rows], energy_limits_mwh=tuple(energy_mwh[rows]))
        for unit, rows in zip(case.units, case.machines, strict=True)
    )
    stores = (
        replace(store, initial_mwh=min(max(level, 0.0), store.energy_mwh), final_mwh=final)
        for store, level, final in zip(
            case.stores, start.left.level_mwh.tolist(), kept.level_mwh.tolist(), strict=True
        )
    )
    limit_t = None if case.emission_limit_t is None else max(0.0, start.left.emissions_t - kept.emissions_t)
    return replace(case, units=tuple(units), stores=tuple(stores), emission_limit_t=limit_t)


def without_history(case: Case) -> Case:
    """A relaxation, whatever comes before and after: free states, no limits and bottomless stores."""
    hours = float(case.horizon.duration_h.sum())
    units = (
        replace(unit, states=(State(),) * unit.count, energy_limits_mwh=(np.inf,) * unit.count)
        for unit in case.units
    )
    stores = []
    for store in case.stores:
        deep_mwh = hours * (store.charge_mw + store.discharge_mw)
        stores.append(replace(store, energy_mwh=2 * deep_mwh, initial_mwh=deep_mwh, final_mwh=0.0))
    return replace(case, units=tuple(units), stores=tuple(stores), emission_limit_t=None)
