"""The Units table, with each unit's curve and its columns in the tables by period."""

import math
from collections import defaultdict

import numpy as np

from meritbook.errors import Fault
from meritbook.problems.common.horizon import Horizon, read_series
from meritbook.problems.common.load import zone_of
from meritbook.problems.common.period_costs import read_fuel_prices, read_variable_costs
from meritbook.problems.common.running_costs import (
    has_running_cost,
    lacks_heat_rate,
    read_curve,
    read_heat,
    rounding_mw,
)
from meritbook.problems.schedule.case import State, Unit
from meritbook.problems.schedule.tables.period_costs import PeriodCost
from meritbook.problems.schedule.tables.start_costs import read_start_costs
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs, Row
from meritbook.words import figure, listing, suggestion


def read_units(inputs: Inputs, horizon: Horizon, zones: tuple[str, ...]) -> tuple[Unit, ...]:
    """Each sound row as a unit. The faults of the others are added to `inputs`."""
    points, start_steps = (_rows_by_unit(inputs, name) for name in ("Curves", "Start steps"))
    series = [read_series(inputs, name, horizon) for name in ("Availability", "Floor", "Commitment")]
    blank = np.full(len(horizon), np.nan)
    rows = [row for row in inputs["Units"] if not row.faulty and _limits_agree(row, inputs)]
    fuel_prices, variable_costs = read_fuel_prices(inputs, horizon), read_variable_costs(inputs, horizon)
    units = []
    for row in rows:
        available, floor, committed = (columns.get(row["unit"], blank) for columns in series)
        ramp_up, ramp_down = (math.inf if row[key] is None else row[key] for key in ("ramp_up", "ramp_down"))
        stop_limit_mw = _run_limit(row, "stop_limit_mw", ramp_down, horizon)
        fuel_price = PeriodCost.of(fuel_prices.get(row["unit"]), None, horizon)
        variable_cost = PeriodCost.of(variable_costs.get(row["unit"]), row["variable_cost"], horizon)
        unit = Unit(
            name=row["unit"],
            fuel=row["fuel"],
            zone=zone_of(row, zones, inputs),
            min_mw=row["min_mw"],
            max_mw=row["max_mw"],
            curve=read_curve(row, points[row["unit"]], inputs, fuel_price.mean),
            quadratic_cost=row["cost_quadratic"] or 0.0,
            variable_cost=variable_cost.mean or 0.0,
            emissions=row["emissions"],
            start_costs=read_start_costs(row, start_steps[row["unit"]], inputs),
            stop_cost=row["stop_cost"],
            min_up_h=row["min_up_h"],
            min_down_h=row["min_down_h"],
            ramp_up=ramp_up,
            ramp_down=ramp_down,
            must_run=row["must_run"],
            holds_reserve=row["holds_reserve"],
            states=(_read_state(row, stop_limit_mw, inputs),) * row["count"],
            energy_limits_mwh=(row["energy_limit_mwh"] if row.has("energy_limit_mwh") else math.inf,)
            * row["count"],
            available_mw=np.fmin(available, row["max_mw"]),
            floor_mw=np.nan_to_num(floor),
            start_limit_mw=_run_limit(row, "start_limit_mw", ramp_up, horizon),
            stop_limit_mw=stop_limit_mw,
            committed=committed,
            heat=read_heat(row),
            fuel_price_above_mean=fuel_price.above_mean,
            variable_cost_above_mean=variable_cost.above_mean,
            plant=row["mode_of"],
            switch_cost=row["switch_cost"],
            quick_start=row["quick_start"],
        )
        _check_series(unit, rounding_mw(row), inputs)
        units.append(unit)
    uncosted = (row for row in rows if not has_running_cost(row) and not points[row["unit"]])
    _check_costs_are_given([row for row in uncosted if row["unit"] not in variable_costs], inputs)
    _check_fuel_is_costed([row for row in rows if lacks_heat_rate(row) and not points[row["unit"]]], inputs)
    return tuple(units)


def _rows_by_unit(inputs: Inputs, table: str) -> dict[str, list[Row]]:
    names = {row["unit"] for row in inputs["Units"] if row.has("unit")}
    found = defaultdict(list)
    for row in inputs[table]:
        if row.has("unit") and row["unit"] not in names and row["unit"] not in found:
            inputs.faults.append(
                row.fault("unit", f"Units has no such unit.{suggestion(row['unit'], names)}")
            )
        found[row["unit"]].append(row)
    return found


def _limits_agree(row: Row, inputs: Inputs) -> bool:
    low = f"Min ({figure(row['min_mw'])} MW)"
    for key, name in (("start_limit_mw", "Start limit"), ("stop_limit_mw", "Stop limit")):
        if row.has(key) and row[key] < row["min_mw"]:
            inputs.faults.append(row.fault(key, f"{name} is below {low}. Raise it, or leave it blank."))
    if row["min_mw"] > row["max_mw"]:
        inputs.faults.append(
            row.fault("min_mw", f"{low} is above Max ({figure(row['max_mw'])} MW). Correct one.")
        )
        return False
    return True


def _run_limit(row: Row, key: str, ramp: float, horizon: Horizon) -> Floats:
    limit = np.full(len(horizon), row[key], float) if row.has(key) else ramp * horizon.duration_h
    clipped: Floats = np.clip(limit, row["min_mw"], row["max_mw"])
    return clipped


def _read_state(row: Row, stop_limit_mw: Floats, inputs: Inputs) -> State:
    hours, output_mw = row["initial_h"], row["initial_output_mw"]
    if hours == 0:
        advice = "Write hours on as a positive number and hours off as a negative one, or leave it blank."
        inputs.faults.append(row.fault("initial_h", f"Initial (h) is 0, neither on nor off. {advice}"))
    if not hours and not output_mw:
        return State(on=False) if inputs.settings["initial_state"] == "off" else State()
    if not hours:
        note = "it has an Initial output but no Initial (h), so it is taken to have been on for long."
        inputs.warnings.append(str(row.fault("initial_output_mw", note)))
        hours = math.inf
    if hours < 0:
        if output_mw:
            trouble = "it has an Initial output, but Initial (h) says it was off. Correct one."
            inputs.faults.append(row.fault("initial_output_mw", trouble))
        return State(False, -hours)
    if output_mw is None:
        return State(True, hours)
    if not row["min_mw"] - rounding_mw(row) <= output_mw <= row["max_mw"] + rounding_mw(row):
        trouble = (
            f"it was on, but Initial output ({figure(output_mw)} MW) is not between Min and Max. Correct it."
        )
        inputs.faults.append(row.fault("initial_output_mw", trouble))
    return State(
        True, hours, output_mw, can_stop=bool((output_mw <= stop_limit_mw[:1] + rounding_mw(row)).all())
    )


def _check_series(unit: Unit, rounding: float, inputs: Inputs) -> None:
    for table, most, what in (("Commitment", unit.count, "Count"), ("Floor", unit.max_mw, "Max")):
        found = inputs[table].series.get(unit.name)
        for index, value in enumerate(found.values if found else ()):
            if value is not None and value > most + rounding:
                above = (
                    f"{table} of {unit.name} is {figure(value)}, above its {what} of "
                    f"{figure(most)}. Lower it."
                )
                inputs.faults.append(Row(inputs[table], index).fault(unit.name, above))
    if unit.must_run and (unit.available_mw < unit.min_mw).any():
        inputs.warnings.append(f"{unit.name} must run, but is off where its Availability is below Min.")


def _check_costs_are_given(costless: list[Row], inputs: Inputs) -> None:
    if len(costless) == len(inputs["Units"]) > 0:
        trouble = (
            "No unit has a running cost. Add Variable cost (per MWh) or another cost form; "
            "if the costs are there under other headers, name them on a Mapping sheet."
        )
        inputs.faults.append(Fault(trouble, inputs["Units"].header_cell))
    elif costless:
        names = listing([row["unit"] for row in costless])
        inputs.warnings.append(f"No running cost is given for {names}, so that output is free.")


def _check_fuel_is_costed(rows: list[Row], inputs: Inputs) -> None:
    if rows:
        trouble = (
            "There is a Fuel price but no heat rate for "
            f"{listing([row['unit'] for row in rows], most=4)}. Add "
            "Heat rate at max (kJ/kWh), name that column on a Mapping sheet, or clear the Fuel price."
        )
        inputs.faults.append(Fault(trouble, rows[0].cell("fuel_price")))
