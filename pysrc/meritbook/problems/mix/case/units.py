"""The Units table as generators whose output is linear, at their cost per MWh at full output."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from meritbook.problems.common.horizon import Horizon, read_series
from meritbook.problems.common.load import zone_of
from meritbook.problems.common.outages import Outages
from meritbook.problems.common.running_costs import (
    GJ_PER_MWH_IN_ONE_KJ_PER_KWH,
    has_running_cost,
    lacks_heat_rate,
    read_curve,
)
from meritbook.problems.mix.case import Generator, Year
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs, Row
from meritbook.words import figure, listing, suggestion


@dataclass(frozen=True, eq=False)
class Context:
    """What the rows of every table are read against."""

    inputs: Inputs
    horizon: Horizon
    zones: tuple[str, ...]
    years: tuple[Year, ...]
    fuel_trends: dict[str, Floats]
    outages: Outages
    fuel_prices: dict[str, Floats]  # by period, under a unit's, a candidate's or a fuel's name
    variable_costs: dict[str, Floats]

    def by_period(self, value: float) -> Floats:
        return np.full(len(self.horizon), value, float)

    def fuel_trend(self, row: Row) -> Floats:
        return self.fuel_trends.get(row["fuel"], np.ones(len(self.years)))

    def fuel_cost(self, row: Row, heat_rate: float | None) -> Floats:
        """Per MWh, by period. A price that is needed and missing is a fault."""
        if not heat_rate:
            return self.by_period(0.0)
        price = self.figures(row, "fuel_price", self.fuel_prices)
        if len(gaps := np.flatnonzero(np.isnan(price))):
            when = "" if len(gaps) == len(price) else f" for {self.horizon.name(gaps[0])}"
            trouble = f"it has a heat rate but no Fuel price{when}. Fill it in."
            self.inputs.faults.append(row.fault("fuel_price", trouble))
        return heat_rate * GJ_PER_MWH_IN_ONE_KJ_PER_KWH * price

    def figures(self, row: Row, key: str, columns: dict[str, Floats]) -> Floats:
        """A row's own column, then its fuel's, then its cell. NaN where there is none of them."""
        found = self.by_period(np.nan if row[key] is None else row[key])
        for name in (row["fuel"], row.label):
            if name in columns:
                found = np.where(np.isnan(columns[name]), found, columns[name])
        return found


def read_units(context: Context) -> list[Generator]:
    """Each sound row that has any MW. The faults of the others are added to the inputs."""
    inputs, horizon = context.inputs, context.horizon
    available, floors = (read_series(inputs, name, horizon) for name in ("Availability", "Floor"))
    points, names = defaultdict(list), {row.label for row in inputs["Units"]}
    for point in inputs["Curves"]:
        if point.label and point.label not in names and point.label not in points:
            inputs.faults.append(
                point.fault("unit", f"Units has no such unit.{suggestion(point.label, names)}")
            )
        points[point.label].append(point)
    rows = [row for row in inputs["Units"] if not row.faulty and _is_sound(row, points[row.label], inputs)]
    rows = _largest_modes(rows, inputs)
    costed = {name for name, given in points.items() if given} | set(context.variable_costs)
    if free := [
        row.label for row in rows if not has_running_cost(row) and not costed & {row.label, row["fuel"]}
    ]:
        inputs.warnings.append(f"No running cost is given for {listing(free)}, so that output is free.")
    return [
        _unit(row, points[row.label], available.get(row.label), floors.get(row.label), context)
        for row in rows
        if row["count"] and row["max_mw"]
    ]


def _largest_modes(rows: list[Row], inputs: Inputs) -> list[Row]:
    """A plant runs in one mode at a time, so their MW must not be added up."""
    largest = {row["mode_of"]: row for row in sorted(rows, key=lambda row: (row["max_mw"], -row.index))}
    if kept := [row.label for plant, row in largest.items() if plant]:
        inputs.warnings.append(f"A plant with modes counts as its largest alone: {listing(kept)}.")
    return [row for row in rows if not row["mode_of"] or row.label in kept]


def _is_sound(row: Row, points: list[Row], inputs: Inputs) -> bool:
    before = len(inputs.faults)
    if row["min_mw"] > row["max_mw"]:
        trouble = f"Min ({figure(row['min_mw'])} MW) is above Max ({figure(row['max_mw'])} MW). Correct one."
        inputs.faults.append(row.fault("min_mw", trouble))
    if row.has("first_year") and row.has("last_year") and row["first_year"] > row["last_year"]:
        inputs.faults.append(row.fault("last_year", "Last year is before First year. Correct one."))
    if lacks_heat_rate(row) and not points:
        trouble = (
            "it has a Fuel price but no heat rate. Add Heat rate at max (kJ/kWh), or clear the Fuel price."
        )
        inputs.faults.append(row.fault("fuel_price", trouble))
    return len(inputs.faults) == before


def _unit(
    row: Row, points: list[Row], given_mw: Floats | None, floor_mw: Floats | None, context: Context
) -> Generator:
    inputs, outages, max_mw, count = context.inputs, context.outages, row["max_mw"], row["count"]
    each_mw = np.fmin(context.by_period(max_mw), outages.unit_mw.get(row.label, math.inf))
    each_mw = each_mw if given_mw is None else np.fmin(each_mw, given_mw)
    least_mw = np.fmax(row["min_mw"] * row["must_run"], 0.0 if floor_mw is None else floor_mw)
    in_use = 1 - outages.machines_out.get(row.label, 0.0) / count
    heat_rate = row["heat_rate_at_max"] or row["heat_rate_at_min"]
    without_fuel = read_curve(row, points, inputs, fuel_price=0.0)[-1][1] / max_mw
    other = without_fuel + (row["cost_quadratic"] or 0.0) * max_mw
    years = np.array([each.year for each in context.years])
    first, last = row["first_year"] or 0, row["last_year"] if row.has("last_year") else math.inf
    return Generator(
        name=row.label,
        fuel=row["fuel"],
        zone=zone_of(row, context.zones, inputs),
        mw=max_mw * count,
        available=each_mw * in_use / max_mw,
        floor=np.minimum(least_mw, each_mw) * in_use / max_mw,
        outage_rate=row["outage_rate"],
        variable_cost=other + context.figures(row, "variable_cost", context.variable_costs),
        fuel_cost=context.fuel_cost(row, heat_rate),
        fuel_trend=context.fuel_trend(row),
        emissions=row["emissions"],
        renewable=row["renewable"],
        firm_share=row["firm_share"],
        in_service=(first <= years) & (years <= last),
        energy_limit_mwh=row["energy_limit_mwh"] * count if row.has("energy_limit_mwh") else math.inf,
        fixed_cost=row["fixed_cost"],
        may_close=row["may_close"],
        machines=count,
    )
