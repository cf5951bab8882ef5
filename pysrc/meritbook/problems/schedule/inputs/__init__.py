"""Checked tables as a `Case`, with every fault that spans cells."""

from typing import Any

import numpy as np

from meritbook.errors import Fault
from meritbook.problems.common.horizon import Horizon, read_horizon
from meritbook.problems.common.load import read_load, zone_names
from meritbook.problems.common.tables import NONE
from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.inputs.grid import read_lines, read_stores
from meritbook.problems.schedule.inputs.units import read_units
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs


def prepare(inputs: Inputs) -> Case:
    settings = inputs.settings
    horizon = read_horizon(inputs["Load"])
    zones = zone_names(inputs)
    load_mw = read_load(inputs, zones)
    units = read_units(inputs, horizon, zones)
    stores = read_stores(inputs, horizon, zones)
    lines = read_lines(inputs, zones)
    if not inputs.faults and not any(unit.count for unit in units):
        inputs.faults.append(
            Fault("Every unit's Count is 0. Give at least one.", inputs["Units"].header_cell)
        )
    inputs.raise_faults()

    def number(key: str, if_none: float | None = None) -> Any:
        return if_none if settings[key] == NONE else settings[key]

    return Case(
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
        currency=settings["currency"],
    )


def _read_reserve(inputs: Inputs, horizon: Horizon, load_mw: Floats) -> Floats:
    rule, load = inputs.settings["reserve"], inputs["Load"]
    if rule in (None, "load column"):
        return np.array(load.values("reserve_mw"), float)
    if load.has("reserve_mw"):
        inputs.warnings.append("The reserve setting is used in place of Load's Reserve (MW) column.")
    if rule in ("largest unit", NONE):
        return np.zeros(len(horizon))
    share_of_load: Floats = rule * load_mw.sum(axis=0)
    return share_of_load
