"""Fuel priced as it is bought: by its heat, or per tonne, litre or cubic metre with a heat content."""

import re
from dataclasses import replace
from functools import partial

from meritbook.errors import Fault
from meritbook.tables.checked import Inputs, Row
from meritbook.tables.declare import Column

_price = partial(Column, name="Fuel price", money=True, told_by_measure=True)
_content = partial(
    Column,
    name="Heat content",
    above=0,
    told_by_measure=True,
    spellings=("Calorific value", "Net calorific value", "Gross calorific value", "Heating value",
               "Lower heating value", "Higher heating value", "Heat value", "Energy content",
               "Fuel heat content", "LHV", "HHV", "NCV", "GCV", "CV"),
)  # fmt: skip
_SAME_BASIS = "Net or gross, as the heat rate is."
BOUGHT_FUEL_COLUMNS = tuple(
    replace(column, spellings=column.spellings or ("Fuel cost", "Coal price", "Oil price", "Gas price"))
    for column in (
        _price(
            "fuel_price_per_t", measure="per t", help="In place of the price per GJ. Needs a heat content."
        ),
        _content("heat_gj_per_t", measure="GJ/t", help=f"The heat in a tonne of fuel. {_SAME_BASIS}"),
        _price(
            "fuel_price_per_l",
            measure="per litre",
            help="In place of the price per GJ. Needs a heat content.",
        ),
        _content("heat_mj_per_l", measure="MJ/litre", help=f"The heat in a litre of fuel. {_SAME_BASIS}"),
        _price(
            "fuel_price_per_m3", measure="per m3", help="In place of the price per GJ. Needs a heat content."
        ),
        _content("heat_mj_per_m3", measure="MJ/m3", help=f"The heat in a cubic metre of fuel. {_SAME_BASIS}"),
    )
)
# For each price, the heat contents that go with it, and the GJ in the amount priced for each 1 of content.
_CONTENTS = {
    "fuel_price_per_t": {"heat_gj_per_t": 1.0},
    "fuel_price_per_l": {"heat_mj_per_l": 1e-3, "heat_mj_per_m3": 1e-6},
    "fuel_price_per_m3": {"heat_mj_per_m3": 1e-3, "heat_mj_per_l": 1.0},
}
# From wet lignite to hydrogen by weight, and from blast furnace gas to heavy oil by volume.
_PLAUSIBLE = {"heat_gj_per_t": (1, 150), "heat_mj_per_l": (1e-3, 60), "heat_mj_per_m3": (1, 60_000)}
PRICE_KEYS = ("fuel_price", *_CONTENTS)


def has_fuel_price(row: Row) -> bool:
    """Whether a row of Units prices its fuel in any way."""
    return any(map(row.has, PRICE_KEYS))


def fuel_price_per_gj(row: Row) -> float | None:
    """None if the row gives no price, or no heat content to go with it."""
    for price, contents in _CONTENTS.items():
        if row.has(price):
            content = next(filter(row.has, contents), None)
            return float(row[price] / (row[content] * contents[content])) if content else None
    return float(row["fuel_price"]) if row.has("fuel_price") else None


def check_fuel_price(row: Row, inputs: Inputs) -> None:
    """Add a fault unless the row's price and heat content give just one price per GJ."""
    header = {column.key: column.header for column in row.table.spec.columns}
    prices = list(filter(row.has, PRICE_KEYS))
    if len(prices) > 1:
        trouble = f"it has both {header[prices[0]]} and {header[prices[1]]}. Keep one."
        inputs.faults.append(row.fault(prices[0], trouble))
    elif prices and prices[0] in _CONTENTS:
        content = next(filter(row.has, _CONTENTS[prices[0]]), None)
        if content is None:
            needed = header[next(iter(_CONTENTS[prices[0]]))]
            inputs.faults.append(row.fault(prices[0], f"it has {header[prices[0]]} but no {needed}. Add it."))
        elif not _PLAUSIBLE[content][0] <= row[content] <= _PLAUSIBLE[content][1]:
            note = f"no usual fuel has a {header[content]} of {row[content]:g}. Check the header's measure."
            inputs.warnings.append(str(row.fault(content, note)))
    elif prices and any(map(row.has, _PLAUSIBLE)):
        _refuse_unsaid_measure(row, inputs)


def _refuse_unsaid_measure(row: Row, inputs: Inputs) -> None:
    """Beside a heat content, a bare Fuel price is as likely per tonne as per GJ."""
    header = row.table.spec.column("fuel_price").header
    for reading in inputs.readings:
        if reading.column == header and not re.search(r"(?i)/|per\b|gj|btu|wh|therm", reading.header):
            text = (
                f'"{reading.header}" stands beside a heat content, and does not say what it is the price of. '
                "Add (per GJ), (per t), (per litre) or (per m3) to the header."
            )
            if (fault := Fault(text, row.table.header_cell)) not in inputs.faults:
                inputs.faults.append(fault)
