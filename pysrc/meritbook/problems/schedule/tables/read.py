"""Checked tables as a `Case`, with every fault that spans cells."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from meritbook.errors import Fault
from meritbook.problems.common.horizon import Horizon, read_horizon
from meritbook.problems.common.load import read_load, zone_names
from meritbook.problems.common.tables import NONE
from meritbook.problems.schedule.case import Case, Unit
from meritbook.problems.schedule.model.no_limit import no_limit_above_mw
from meritbook.problems.schedule.tables.constraints import read_constraints, with_constraints
from meritbook.problems.schedule.tables.markets import markets_of
from meritbook.problems.schedule.tables.modes import with_plant_states
from meritbook.problems.schedule.tables.network import read_lines
from meritbook.problems.schedule.tables.outages import with_outages
from meritbook.problems.schedule.tables.reserves import with_reserves
from meritbook.problems.schedule.tables.storage import read_stores
from meritbook.problems.schedule.tables.units import read_units
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs
from meritbook.words import counted, listing


def prepare(inputs: Inputs, restate: Callable[[tuple[Unit, ...]], tuple[Unit, ...]] | None = None) -> Case:
    """Raises `InputError` with every fault, the reader's too. `restate` gives the units other states."""
    settings = inputs.settings
    horizon = read_horizon(inputs[inputs.leading])
    zones = zone_names(inputs)
    load_mw = read_load(inputs, zones) if inputs["Load"] else np.zeros((len(zones), len(horizon)))
    units = read_units(inputs, horizon, zones)
    units = with_plant_states(restate(units) if restate else units, inputs)
    stores = read_stores(inputs, horizon, zones)
    lines = read_lines(inputs, horizon, zones)
    markets = markets_of(inputs, horizon, zones)
    constraints = read_constraints(inputs, horizon)
    if not inputs.faults and not units and not stores and not inputs["Load"]:
        trouble = "There is nothing to schedule. Add a Units table or a Storage table."
        inputs.faults.append(Fault(trouble, inputs["Markets"].header_cell))
    if not inputs.faults and not markets and not any(unit.count for unit in units):
        inputs.faults.append(
            Fault("Every unit's Count is 0. Give at least one.", inputs["Units"].header_cell)
        )
    inputs.raise_faults()
    if restate is None:
        _note_initial_columns(inputs)
    _note_net_load(inputs, horizon, load_mw)

    def number(key: str, if_none: float | None = None) -> Any:
        return if_none if settings[key] == NONE else settings[key]

    case = Case(
        horizon,
        units,
        load_mw,
        _read_reserve(inputs, horizon, load_mw),
        zones,
        stores,
        lines,
        cyclic=settings["initial_state"] == "cyclic",
        reserve_largest_unit=settings["reserve"] == "largest unit",
        pro_rata=settings["reserve_sharing"] == "pro rata",
        unserved_cost=number("unserved_cost"),
        carbon_price=number("carbon_price", 0.0),
        emission_limit_t=number("emission_limit_t"),
        method=settings["method"],
        all_day_sets=settings["all_day_sets"],
        window_h=number("window_h"),
        look_ahead_h=number("look_ahead_h", 0.0),
        gap_is_set=settings.has("gap"),
        week_shown=settings["week_shown"],
        currency=settings["currency"],
        n_minus_1=settings["security"] == "n-1",
        markets=markets,
    )
    case = with_reserves(with_outages(case, inputs), inputs)
    case = with_constraints(case, constraints)
    _refuse_reserve_without_limit(inputs, case)
    inputs.raise_faults()
    return _with_whole_shares(case).with_suitable_base()


def _with_whole_shares(case: Case) -> Case:
    """Beside a Max of 1e9, the others' pro rata shares are rounding errors that would bar a full unit."""
    if not case.pro_rata:
        return case
    huge_mw = no_limit_above_mw(case)
    return replace(case, units=tuple(replace(u, takes_whole_share=u.max_mw > huge_mw) for u in case.units))


def _refuse_reserve_without_limit(inputs: Inputs, case: Case) -> None:
    """Each running unit would hold back all but a rounding error of its Max."""
    product = next((each.name for each in case.reserves if each.largest_unit.any()), None)
    if not product and not (case.reserve_largest_unit and case.pro_rata):
        return
    rule = (
        f"{product} needs the largest unit"
        if product
        else "the reserve is the largest unit, shared pro rata by Max"
    )
    huge_mw = no_limit_above_mw(case)
    for row in inputs["Units"]:
        if row["count"] and row["max_mw"] > huge_mw:
            trouble = f"this Max stands for no limit, but {rule}."
            inputs.faults.append(row.fault("max_mw", f"{trouble} Give its true Max."))


def _note_initial_columns(inputs: Inputs) -> None:
    """They were most likely written for Load's first row, which `start` has cut off."""
    columns = (("Units", "initial_h"), ("Units", "initial_output_mw"), ("Storage", "initial_mwh"))
    filled = [inputs[table].spec.column(key).header for table, key in columns if inputs[table].has(key)]
    if filled and inputs.periods_before_start:
        inputs.warnings.append(
            f"start leaves out the first {counted(inputs.periods_before_start, 'period')} of Load, so "
            f"{listing(filled)} {'are' if filled[1:] else 'is'} taken as the state just before "
            f"{inputs.settings['start']}, not before Load's first row. Check that the figures hold then."
        )


def _note_net_load(inputs: Inputs, horizon: Horizon, load_mw: Floats) -> None:
    """A stray minus sign would look just the same."""
    if len(below := np.flatnonzero((load_mw < 0).any(axis=0))):
        inputs.warnings.append(
            f"Load is below zero in {counted(len(below), 'period')}, first in {horizon.name(below[0])}. "
            "It is taken as a net load: a surplus that must be stored or sent elsewhere."
        )


def _read_reserve(inputs: Inputs, horizon: Horizon, load_mw: Floats) -> Floats:
    rule, load = inputs.settings["reserve"], inputs["Load"]
    if rule in (None, "load column"):
        return np.array(load.values("reserve_mw"), float) if load else np.zeros(len(horizon))
    if load.has("reserve_mw"):
        inputs.warnings.append("The reserve setting is used in place of Load's Reserve (MW) column.")
    if rule in ("largest unit", NONE):
        return np.zeros(len(horizon))
    share_of_load: Floats = rule * np.maximum(load_mw.sum(axis=0), 0)
    return share_of_load
