"""The Fuel prices and Variable costs tables: a unit's figures, period by period."""

from collections.abc import Callable

import numpy as np

from meritbook.errors import Fault
from meritbook.problems.common.fuel_prices import fuel_price_per_gj
from meritbook.problems.common.horizon import Horizon, read_series
from meritbook.problems.common.naming import units_by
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
    table, prices = inputs[FUEL_PRICES.name], _by_unit(inputs, FUEL_PRICES, fuel_price_per_gj, horizon)
    rows = [row for row in inputs["Units"] if row.label in prices and not row.faulty]
    unheated = [row for row in rows if not has_heat_rate(row)]
    for row in unheated:
        del prices[row.label]
        if row.label in table.series and row.label != row["fuel"]:
            trouble = f"{row.label} has no heat rate, so no fuel price can apply."
            cure = "Give it one in Units, or put its costs in Variable costs."
            inputs.faults.append(Fault(f"{trouble} {cure}", Row(table, 0).cell(row.label)))
    if unheated:
        names = listing([row.label for row in unheated])
        inputs.warnings.append(f"Fuel prices does not change the cost of {names}: there is no heat rate.")
    for row in rows:
        if row.label in prices and len(gaps := np.flatnonzero(np.isnan(prices[row.label]))):
            trouble = f"it has no Fuel price here, and none in Fuel prices for {horizon.name(int(gaps[0]))}."
            inputs.faults.append(row.fault("fuel_price", f"{trouble} Fill in one of them."))
    return {name: np.nan_to_num(by_period) for name, by_period in prices.items()}


def read_variable_costs(inputs: Inputs, horizon: Horizon) -> dict[str, Floats]:
    """Per MWh in each period, for each unit that the table changes."""
    return _by_unit(inputs, VARIABLE_COSTS, lambda row: row["variable_cost"], horizon)


def _by_unit(
    inputs: Inputs, spec: TableSpec, in_units: Callable[[Row], float | None], horizon: Horizon
) -> dict[str, Floats]:
    """A unit's column, then its fuel's, then its figure in Units. NaN where there is none of them."""
    columns = read_series(inputs, spec.name, horizon)
    fuels = (
        {name: fuel for fuel, names in units_by(inputs, "fuel").items() for name in names} if columns else {}
    )
    found = {}
    for row in inputs["Units"] if columns else ():
        given = [columns[name] for name in (fuels.get(row.label), row.label) if name in columns]
        if any(not np.isnan(column).all() for column in given):
            figures = np.full(len(horizon), np.nan if (own := in_units(row)) is None else own)
            for column in given:
                figures = np.where(np.isnan(column), figures, column)
            found[row.label] = figures
    return found
