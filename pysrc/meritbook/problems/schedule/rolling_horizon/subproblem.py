"""Some periods of a case as a case of their own."""

from dataclasses import replace

import numpy as np

from meritbook.problems.schedule.case import Case, Constraint, State, Unit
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
    is_last, case = last == case.periods, case.take(slice(start.period, last))
    energy_mwh = np.maximum(start.left.energy_mwh - kept.energy_mwh, 0).tolist()
    units = (
        replace(unit, states=start.states[rows], energy_limits_mwh=tuple(energy_mwh[rows]))
        for unit, rows in zip(case.units, case.machines, strict=True)
    )
    stores = []
    for index, store in enumerate(case.stores):
        inflow_mw = store.inflow_mw.copy()
        for arriving_mw in start.in_transit_mw[index : index + 1]:
            inflow_mw[: len(arriving_mw)] += arriving_mw[: case.periods]
        level_mwh = min(max(float(start.left.level_mwh[index]), store.min_level_mwh), store.energy_mwh)
        piece = replace(
            store, initial_mwh=level_mwh, final_mwh=float(kept.level_mwh[index]), inflow_mw=inflow_mw
        )
        stores.append(piece if is_last else replace(piece, final_value=0.0, max_final_mwh=np.inf))
    constraints = tuple(
        _with_allowance(
            each, start.counted[at] if start.counted else 0.0, *(kept.later[at] if kept.later else (0, 0))
        )
        for at, each in enumerate(case.constraints)
    )
    case = replace(case, constraints=constraints)
    limit_t = None if case.emission_limit_t is None else max(0.0, start.left.emissions_t - kept.emissions_t)
    return replace(case, units=tuple(units), stores=tuple(stores), emission_limit_t=limit_t)


def _with_allowance(constraint: Constraint, before: float, later_low: float, later_high: float) -> Constraint:
    """A block that is cut short keeps the part of its limits that earlier and later periods leave it."""
    if not constraint.spans_periods:
        return constraint
    low, high, length = constraint.low.copy(), constraint.high.copy(), constraint.length.copy()
    for periods in constraint.blocks:
        length[periods] = len(periods)
        if periods[0] == 0:
            low[periods] -= before
            high[periods] -= before
        if periods[-1] == len(length) - 1:
            low[periods] -= later_low
            high[periods] -= later_high
    if constraint.penalty is None:
        high = np.maximum(high, 0)
    return replace(constraint, low=np.minimum(low, high), high=high, length=length)


def with_first_levels(case: Case, levels_mwh: Floats) -> Case:
    """The case with each cyclic store beginning at its given level, and having to end just there."""
    stores = (
        replace(store, cyclic=False, initial_mwh=mwh, final_mwh=mwh, max_final_mwh=mwh)
        if store.cyclic
        else store
        for store, mwh in zip(case.stores, levels_mwh.tolist(), strict=True)
    )
    return replace(case, stores=tuple(stores))


def without_history(case: Case) -> Case:
    """A relaxation, whatever comes before and after: free states, no limits and bottomless stores."""
    hours = float(case.horizon.duration_h.sum())
    units = (
        replace(unit, states=(State(),) * unit.count, energy_limits_mwh=(np.inf,) * unit.count)
        for unit in case.units
    )
    stores = []
    for store in case.stores:
        deep_mwh = (hours + case.reserve_lasting_h) * (store.charge_mw + store.discharge_mw)
        deep_mwh /= store.discharge_efficiency
        bottomless = replace(store, energy_mwh=2 * deep_mwh, initial_mwh=deep_mwh, final_mwh=0.0)
        stores.append(replace(bottomless, min_level_mwh=0.0, loss_per_h=0.0, max_final_mwh=np.inf))
    # With free states, a start in the first period goes uncounted.
    constraints = (each.lifted() if each.measure == "starts" else each for each in case.constraints)
    case = replace(case, constraints=tuple(constraints))
    return replace(case, units=tuple(units), stores=tuple(stores), emission_limit_t=None)
