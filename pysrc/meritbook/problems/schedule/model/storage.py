"""Batteries, pumped stores and reservoirs."""

from dataclasses import dataclass, field

import numpy as np

from meritbook.problems.schedule.case import Store
from meritbook.problems.schedule.model.system import System
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Variable, weighted

# Tie-breaks per MWh. Water is kept if there is room, else run through the turbine, else spilt, and no
# store is cycled merely to avoid a spill.
DISCHARGE_WEIGHT, SPILL_WEIGHT, CHARGE_WEIGHT = 1.0, 2.0, 4.0


@dataclass
class StoreVariables:
    """One store's variables and rows, by period."""

    charge: list[Variable] = field(default_factory=list)
    discharge: list[Variable] = field(default_factory=list)
    spill: list[Variable] = field(default_factory=list)
    level: list[Variable] = field(default_factory=list)  # at the period's end
    level_rows: list[int] = field(default_factory=list)


def add(system: System) -> list[StoreVariables]:
    """Each store gives its zone discharge - charge."""
    stores = []
    for store in system.case.stores:
        made = StoreVariables()
        for period in range(system.case.periods):
            _add_limits(system, store, made, period)
            _add_level(system, store, made, period)
            _add_one_direction(system, store, made, period)
        net = [[(out, 1.0), (into, -1.0)] for out, into in zip(made.discharge, made.charge, strict=True)]
        system.add_supply(store.zone, net, store.name)
        system.priced_rows += made.level_rows
        _add_water_value(system, store, made)
        _add_tie_breaks(system, made)
        stores.append(made)
    return stores


def _add_limits(system: System, store: Store, made: StoreVariables, period: int) -> None:
    """charge <= Charge, discharge <= Discharge, spill <= inflow, level <= Energy, last level >= Final"""
    variable, of = system.model.variable, (store.name, period + 1)
    made.charge.append(variable(0, store.charge_mw, name=("charge", *of)))
    made.discharge.append(variable(0, store.discharge_mw, name=("discharge", *of)))
    made.spill.append(variable(0, float(store.inflow_mw[period]), name=("spill", *of)))
    low_mwh, high_mwh = 0.0, store.energy_mwh
    if period == system.case.periods - 1:
        low_mwh, high_mwh = store.final_mwh, min(store.max_final_mwh, high_mwh)
    made.level.append(variable(low_mwh, high_mwh, name=("level", *of)))


def _add_level(system: System, store: Store, made: StoreVariables, period: int) -> None:
    """level(t) = level(t-1) + duration x (Efficiency x charge - discharge + inflow - spill)"""
    hours = float(system.case.horizon.duration_h[period])
    terms = [
        (made.level[period], 1.0),
        (made.charge[period], -hours * store.efficiency),
        (made.discharge[period], hours),
        (made.spill[period], hours),
        *([(made.level[period - 1], -1.0)] if period else []),
    ]
    given_mwh = hours * float(store.inflow_mw[period]) + (0 if period else store.initial_mwh)
    made.level_rows.append(
        system.model.equal(terms, given_mwh, name=("store_balance", store.name, period + 1))
    )


def _add_one_direction(system: System, store: Store, made: StoreVariables, period: int) -> None:
    """charge <= Charge x charging, and discharge <= Discharge x (1 - charging)

    Only where doing both at once would burn energy.
    """
    if store.efficiency == 1 or not store.charge_mw or not store.discharge_mw:
        return
    model, of = system.model, (store.name, period + 1)
    charging = model.binary(name=("charging", *of))
    model.at_most([(made.charge[period], 1), (charging, -store.charge_mw)], name=("charge_limit", *of))
    discharging = [(made.discharge[period], 1), (charging, store.discharge_mw)]
    model.at_most(discharging, store.discharge_mw, name=("discharge_limit", *of))
    system.directions.append(charging)


def _add_water_value(system: System, store: Store, made: StoreVariables) -> None:
    """cost += water value x (Initial - last level)"""
    value = store.water_value
    system.model.add_cost(weighted([(made.level[-1], -value)], value * store.initial_mwh))


def _add_tie_breaks(system: System, made: StoreVariables) -> None:
    hours = system.case.horizon.duration_h
    # An early spill weighs more, so that a reservoir fills before it spills.
    spill_weights = SPILL_WEIGHT + np.linspace(1, 0, len(hours))
    for variables, weight in (
        (made.charge, CHARGE_WEIGHT),
        (made.discharge, DISCHARGE_WEIGHT),
        (made.spill, spill_weights),
    ):
        system.tie_breaks += zip(variables, (weight * hours).tolist(), strict=True)


def read(system: System, stores: list[StoreVariables], values: Floats) -> dict[str, Floats]:
    """The stores' fields of a plan."""
    net_mw = system.read([made.discharge for made in stores], values)
    net_mw -= system.read([made.charge for made in stores], values)
    return {
        "charge_mw": np.maximum(-net_mw, 0),
        "discharge_mw": np.maximum(net_mw, 0),
        "spill_mw": system.read([made.spill for made in stores], values),
    }
