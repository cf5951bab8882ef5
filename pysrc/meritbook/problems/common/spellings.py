"""The headers and sheet names under which analysts keep `schedule`'s tables.

Case, punctuation, word order, a measure and `minimum` for `min` make no difference. A spelling that
two columns share is settled by its measure, or else the analyst is asked.
"""

from dataclasses import replace
from typing import Any

from meritbook.tables.declare import TableSpec


def _list(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


_NAMES = (
    "Name, Unit name, Unit ID, ID, Generator, Generator name, Generator ID, Gen, Gen name, Gen ID, Gen UID, "
    "Plant, Plant name, Power plant, Station, Station name, Power station, Resource, Asset, Generating unit, "
    "Units, Generators, Unit no, DUID"
)
_ZONES = "Area, Region, Node, Bus"
_SLOPES = "Incremental cost, Marginal cost, Inc cost"
_OUTER_TERMS = "a, c, ai, ci, alpha, gamma"
_RAMPS = {
    "joint_spellings": _list("Ramp, Ramp rate, Ramp limit, Max ramp, Max ramp rate, Ramping, Ramping rate")
}
_HEAT = {"least_plausible": 1000.0}

_COLUMNS = {
    "Units": {
        "unit": _NAMES,
        "fuel": "Fuel type, Technology, Tech, Type, Carrier, Energy source, Primary fuel",
        "count": "No of units, Number of units, Units, Number, Quantity, Qty, Num units, N units, Unit count",
        "min_mw": "Pmin, P min, Pg min, Min output, Min power, Min capacity, "
        "Min generation, Min load, Min level, "
        "Min prod, Min production, Min stable, Min stable level, "
        "Min stable generation, Min stable load, MSL, MSG, "
        "Eco min, Economic min, LSL, Technical min, Min cap, Power output min",
        "max_mw": "Pmax, P max, Pg max, Capacity, Max output, Max power, "
        "Max capacity, Max generation, Max load, "
        "Max level, Max prod, Max production, Installed capacity, "
        "Net capacity, Nameplate, Nameplate capacity, "
        "Rated capacity, Rated power, Rating, Size, Unit size, "
        "P nom, Eco max, Economic max, HSL, Cap, Max cap, "
        "Power output max, Existing cap",
        "cost_at_min": "Hourly cost at min, Min load cost, Cost at min load, "
        "Cost at min output, Cost at Pmin, "
        "Min generation cost, Running cost at min",
        "cost_above_min": f"Cost above min load, Cost above Pmin, Incremental cost above min, {_SLOPES}",
        "heat_rate_at_min": "Heat rate min, Heat rate at min load, Heat rate at Pmin, Min load heat rate",
        "heat_rate_at_max": "Heat rate, Heat rate max, Average heat rate, "
        "Full load heat rate, Heat rate at full load, "
        "Heat rate at Pmax, Net heat rate",
        "fuel_price": "Fuel cost, Gas price",
        "cost_constant": f"No load cost, No load, Constant cost, Fixed cost, c0, {_OUTER_TERMS}",
        "cost_linear": "Linear cost, Fuel cost, c1, b, bi, beta",
        "cost_quadratic": f"Quadratic cost, c2, {_OUTER_TERMS}",
        "variable_cost": "VOM, VO&M, Variable O&M, Variable OM, Variable O&M cost, "
        "Variable OM cost, VOM cost, Cost, "
        f"Running cost, Operating cost, Generation cost, Production cost, Energy cost, SRMC, {_SLOPES}",
        "start_cost": "Starting cost, Cost per start, SU cost, SUC",
        "hot_start_cost": "Hot start, Hot cost, HSC",
        "warm_start_cost": "Warm start, Warm cost",
        "cold_start_cost": "Cold start, Cold cost, CSC",
        "min_up_h": "Min up time, MUT, Min run, Min run time, Min on, Min on time, Up time, Time up min",
        "min_down_h": "Min down time, MDT, Min off, Min off time, Down time, Min stop time, Time down min",
        "ramp_up": "Ramp up rate, Ramp up limit, Max ramp up, RU, RUR",
        "ramp_down": "Ramp down rate, Ramp down limit, Max ramp down, RD, RDR",
        "start_limit_mw": "Start ramp, Start ramp limit, Start capability",
        "stop_limit_mw": "Shutdown limit, Shutdown ramp, Shutdown ramp limit, Shutdown capability",
        "initial_h": "Initial hours, Initial status, Initial state, Ini state, Init status",
        "initial_output_mw": "Initial power, Initial generation, P0, P init",
        "energy_limit_mwh": "Max energy, Energy cap, Energy budget, Daily energy limit",
        "emissions": "Emission factor, Emission rate, Emissions rate, "
        "Emissions factor, CO2, CO2 emissions, CO2 rate, "
        "CO2 intensity, Carbon intensity, Emission intensity",
        "zone": _ZONES,
    },
    "Load": {
        "load_mw": "Demand, System load, System demand, Total load, "
        "Total demand, Consumption, Pd, Pd max, P load, "
        "Actual, Forecast, Demanda",
        "reserve_mw": "Reserves, Spinning reserve, Reserve requirement, "
        "Spinning reserve requirement, Required reserve, "
        "Operating reserve, Spin",
        "duration_h": "Hours, Length, Period length, Period duration",
    },
    "Curves": {"unit": _NAMES, "output_mw": "MW, Power, Generation, P", "cost": "Hourly cost, Total cost"},
    "Storage": {
        "unit": f"{_NAMES}, Store, Storage, Battery",
        "charge_mw": "Max charge, Charge power, Charge rate, Charging power, Pump, Pumping capacity",
        "discharge_mw": "Max discharge, Discharge power, Discharge rate, Discharging power, Turbine",
        "energy_mwh": "Energy capacity, Storage capacity, Capacity, Max energy, Reservoir",
        "efficiency": "Round trip efficiency, RTE",
        "initial_mwh": "Initial level, Initial energy, Initial SOC",
        "final_mwh": "Final level, Final energy, Final SOC",
        "zone": _ZONES,
    },
    "Lines": {
        "from": "From zone, From bus, From node, From area, From region, bus0",
        "to": "To zone, To bus, To node, To area, To region, bus1",
        "limit_mw": "Capacity, Rating, Max flow, NTC, Transfer limit, Flow limit",
        "reactance": "X",
    },
}
_FURTHER: dict[str, dict[str, Any]] = {
    "cost_above_min": {"beside": "cost_at_min"},
    "heat_rate_at_min": _HEAT | {"inverse_spellings": _list("Efficiency at min, Min load efficiency")},
    "heat_rate_at_max": _HEAT
    | {"inverse_spellings": _list("Efficiency, Efficiency at max, Thermal efficiency, Net efficiency")},
    "ramp_up": _RAMPS,
    "ramp_down": _RAMPS,
    "load_mw": {"main": True},
}
_TABLES = {
    "Units": "Unit, Generators, Generator, Gen, Gens, Plants, Plant, Fleet, Generating units",
    "Load": "Loads, Demand, Demands, Load profile, System load, System demand",
    "Curves": "Cost curves, Cost curve",
    "Availability": "Available, Renewables, Profiles, Wind, Solar, PV",
    "Storage": "Stores, Batteries, Battery",
    "Inflow": "Inflows",
    "Lines": "Links, Branches, Network, Transmission, Interconnectors",
}


def usual_spellings(table: str, key: str) -> tuple[str, ...]:
    """For another problem's column of the same meaning."""
    return _list(_COLUMNS[table][key])


def spelled(spec: TableSpec) -> TableSpec:
    known = _COLUMNS.get(spec.name, {})
    columns = tuple(
        replace(column, spellings=_list(known[column.key]), **_FURTHER.get(column.key, {}))
        if column.key in known
        else column
        for column in spec.columns
    )
    return replace(spec, columns=columns, spellings=_list(_TABLES[spec.name]) if spec.name in _TABLES else ())
