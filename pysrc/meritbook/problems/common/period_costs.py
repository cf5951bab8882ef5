"""The Fuel prices and Variable costs tables: a unit's figures, period by period."""

import numpy as np

from meritbook.errors import Fault
from meritbook.problems.common.fuel_prices import fuel_price_per_gj
from meritbook.problems.common.horizon import Horizon, read_series
from meritbook.problems.common.running_costs import has_heat_rate
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs, Row
from meritbook.tables.declare import Column, Kind, Series, TableSpec
from meritbook.words import listing


def _declare(name: str, each: Column, spellings: tuple[str, ...]) -> TableSpec:
    return TableSpec(
        name,
        f"Period, then a column per fuel or unit: its {each.name} in that period. A unit's column outranks "
        "its fuel's, and a blank changes nothing. A row for a date or a month holds until the next.",
        (Column("period", "Period", help="Any label or timestamp.", kind=Kind.PERIOD),),
        label="period",
        series=Series(each, (("Units", "unit"), ("Units", "fuel")), holds_until_next=True),
        spellings=spellings,
        only_by_name=True,
    )


FUEL_PRICES = _declare(
    "Fuel prices",
    Column("fuel_price", "Fuel price", "per GJ", "The price of heat.", money=True),
    ("Fuel price", "Gas prices", "Gas price"),
)
VARIABLE_COSTS = _declare(
    "Variable costs",
    Column("variable_cost", "Variable cost", "per MWh", "The cost of each MWh.", money=True),
    ("Variable cost", "VOM costs", "Marginal costs"),
)


def read_fuel_prices(inputs: Inputs, horizon: Horizon) -> dict[str, Floats]:
    """Per GJ in each period, for each unit with a heat rate that the table changes."""
    listed = _listed(inputs, FUEL_PRICES, horizon)
    _check_heat_rates([row for row, _ in listed if not has_heat_rate(row)], inputs)
    prices, outranked = {}, []
    for row, by_period in (pair for pair in listed if has_heat_rate(pair[0])):
        own, gaps = fuel_price_per_gj(row), np.flatnonzero(np.isnan(by_period))
        if own is None and len(gaps):
            trouble = f"it has no Fuel price here, and none in Fuel prices for {horizon.name(int(gaps[0]))}."
            inputs.faults.append(row.fault("fuel_price", f"{trouble} Fill in one of them."))
        elif own is not None and not len(gaps):
            outranked.append(row.label)
        prices[row.label] = np.nan_to_num(by_period, nan=own or 0.0)
    if outranked:  # a scenario that changes the price in Units would change nothing
        names = listing(outranked, most=4)
        inputs.warnings.append(
            f"Fuel prices covers every period for {names}, so the price in Units is not used."
        )
    return prices


def read_variable_costs(inputs: Inputs, horizon: Horizon) -> dict[str, Floats]:
    """Per MWh in each period, for each unit that the table changes."""
    listed = _listed(inputs, VARIABLE_COSTS, horizon)
    return {row.label: np.nan_to_num(by_period, nan=row["variable_cost"]) for row, by_period in listed}


def _listed(inputs: Inputs, spec: TableSpec, horizon: Horizon) -> list[tuple[Row, Floats]]:
    """Each unit that has any figures, from its own column and then its fuel's. NaN where both are blank."""
    columns, blank = read_series(inputs, spec.name, horizon), np.full(len(horizon), np.nan)
    found = []
    for row in inputs["Units"] if columns else ():
        own, of_fuel = columns.get(row.label, blank), columns.get(row["fuel"], blank)
        figures = np.where(np.isnan(own), of_fuel, own)
        if not row.faulty and not np.isnan(figures).all():
            found.append((row, figures))
    return found


def _check_heat_rates(without: list[Row], inputs: Inputs) -> None:
    table = inputs[FUEL_PRICES.name]
    for row in without:
        if row.label in table.series and row.label != row["fuel"]:
            trouble = f"{row.label} has no heat rate, so no fuel price can apply."
            cure = "Give it one in Units, or put its costs in Variable costs."
            inputs.faults.append(Fault(f"{trouble} {cure}", Row(table, 0).cell(row.label)))
    if without:
        names = listing([row.label for row in without])
        inputs.warnings.append(f"Fuel prices does not change the cost of {names}: there is no heat rate.")
