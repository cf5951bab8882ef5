"""Batteries, pumped stores and reservoirs."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from meritbook.problems.schedule.case import Store
from meritbook.problems.schedule.model.clock import EPSILON_H
from meritbook.problems.schedule.model.groups import Term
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
    case = system.case
    stores = [StoreVariables() for _ in case.stores]
    for index in _upstream_first(case.stores):
        store, made = case.stores[index], stores[index]
        above = [
            (each, its) for each, its in zip(case.stores, stores, strict=True) if each.flows_into == index
        ]
        arrivals = _arrivals(system, above)
        powers = np.transpose((store.max_charge_mw, store.min_discharge_mw, store.max_discharge_mw)).tolist()
        for period, (charge_mw, least_mw, most_mw) in enumerate(powers):
            _add_limits(system, store, made, (0.0 if least_mw else charge_mw, least_mw, most_mw), bool(above))
            _add_one_direction(system, store, made, period)
        for period, arriving in enumerate(arrivals):
            _add_level(system, store, made, period, arriving)
        net = [[(out, 1.0), (into, -1.0)] for out, into in zip(made.discharge, made.charge, strict=True)]
        system.add_supply(store.zone, net, store.name)
        system.priced_rows += made.level_rows
        _add_costs(system, store, made)
        _add_tie_breaks(system, made)
    return stores


def _upstream_first(stores: tuple[Store, ...]) -> list[int]:
    def dams_below(index: int) -> int:
        below = stores[index].flows_into
        return 0 if below is None else 1 + dams_below(below)

    return sorted(range(len(stores)), key=dams_below, reverse=True)


def _arrivals(system: System, upstream: list[tuple[Store, StoreVariables]]) -> list[list[Term]]:
    """MWh arriving in t = sum over s of Yield x (discharge(s) / Discharge efficiency + spill(s)) x overlap

    The overlap is the hours that period s, moved on by the Delay, shares with period t.
    """
    edges_h = np.append(0.0, np.cumsum(system.case.horizon.duration_h)).tolist()
    arrivals: list[list[Term]] = [[] for _ in range(system.case.periods)]
    for store, made in upstream:
        for period, (begin_h, end_h) in enumerate(pairwise(edges_h)):
            begin_h, end_h = begin_h + store.delay_h, end_h + store.delay_h
            for at in range(
                bisect_right(edges_h, begin_h) - 1, min(bisect_left(edges_h, end_h), len(arrivals))
            ):
                if (overlap_h := min(end_h, edges_h[at + 1]) - max(begin_h, edges_h[at])) > EPSILON_H:
                    mwh = store.water_yield * overlap_h
                    arrivals[at].append((made.discharge[period], mwh / store.discharge_efficiency))
                    arrivals[at].append((made.spill[period], mwh))
    return arrivals


def _add_limits(
    system: System, store: Store, made: StoreVariables, powers_mw: tuple[float, float, float], is_fed: bool
) -> None:
    """charge <= Charge, Min discharge <= discharge <= Discharge, Min level <= level <= Energy

    The last level is at least Final. This adds the next period's variables.
    """
    period = len(made.level)
    variable, of = system.model.variable, (store.name, period + 1)
    made.charge.append(variable(0, powers_mw[0], name=("charge", *of)))
    made.discharge.append(variable(*powers_mw[1:], name=("discharge", *of)))
    made.spill.append(variable(0, None if is_fed else float(store.inflow_mw[period]), name=("spill", *of)))
    low_mwh, high_mwh = store.min_level_mwh, store.energy_mwh
    if period == system.case.periods - 1:
        low_mwh, high_mwh = max(store.final_mwh, low_mwh), min(store.max_final_mwh, high_mwh)
    made.level.append(variable(low_mwh, high_mwh, name=("level", *of)))


def _add_level(system: System, store: Store, made: StoreVariables, period: int, arriving: list[Term]) -> None:
    """level(t) = (1 - Loss)^duration x level(t-1) + arrivals + duration x net flow, and spill <= all inflow

    The net flow is Efficiency x charge - discharge / Discharge efficiency + inflow - spill.
    """
    hours, of = float(system.case.horizon.duration_h[period]), (store.name, period + 1)
    kept, inflow_mwh = (1 - store.loss_per_h) ** hours, hours * float(store.inflow_mw[period])
    spilt = [(made.spill[period], hours), *((variable, -mwh) for variable, mwh in arriving)]
    terms = [
        (made.level[period], 1.0),
        (made.charge[period], -hours * store.efficiency),
        (made.discharge[period], hours / store.discharge_efficiency),
        *spilt,
        *([(made.level[period - 1], -kept)] if period or store.cyclic else []),
    ]
    given_mwh = inflow_mwh + (0 if period or store.cyclic else kept * store.initial_mwh)
    made.level_rows.append(system.model.equal(terms, given_mwh, name=("store_balance", *of)))
    if made.spill[period].upBound is None:
        system.model.at_most(spilt, inflow_mwh, name=("spill_limit", *of))


def _add_one_direction(system: System, store: Store, made: StoreVariables, period: int) -> None:
    """charge <= Charge x charging, and discharge <= Discharge x (1 - charging)

    Only where doing both at once would burn energy, send water downstream or count towards a constraint.
    """
    charge, discharge = made.charge[period], made.discharge[period]
    lossless = store.efficiency == store.discharge_efficiency == 1
    if (
        lossless and store.flows_into is None and not store.counted_in
    ) or not charge.upBound * discharge.upBound:
        return
    model, of = system.model, (store.name, period + 1)
    charging = model.binary(name=("charging", *of))
    model.at_most([(charge, 1), (charging, -charge.upBound)], name=("charge_limit", *of))
    discharging = [(discharge, 1), (charging, discharge.upBound)]
    model.at_most(discharging, discharge.upBound, name=("discharge_limit", *of))
    system.directions.append(charging)


def _add_costs(system: System, store: Store, made: StoreVariables) -> None:
    """cost += Cycle cost x MWh given - Final value x last level + water value x (Initial - last level)"""
    wear = (store.cycle_cost * system.case.horizon.duration_h).tolist()
    left = (made.level[-1], -store.final_value - store.water_value)
    terms = [*zip(made.discharge, wear, strict=True), left]
    system.model.add_cost(weighted(terms, store.water_value * store.initial_mwh))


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
    opening_mwh = np.roll(system.read([made.level for made in stores], values), 1, axis=1)
    for levels_mwh, store in zip(opening_mwh, system.case.stores, strict=True):
        levels_mwh[0] = levels_mwh[0] if store.cyclic else store.initial_mwh
    return {
        "opening_mwh": opening_mwh,
        "charge_mw": np.maximum(-net_mw, 0),
        "discharge_mw": np.maximum(net_mw, 0),
        "spill_mw": system.read([made.spill for made in stores], values),
    }
