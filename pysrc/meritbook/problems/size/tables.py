"""The tables and settings that `size` reads."""

from dataclasses import replace
from functools import partial

from meritbook.problems.common.surplus import NET_LOAD
from meritbook.problems.common.tables import OUTAGE_RATE
from meritbook.problems.common.years import DISCOUNT_RATE, LOAD_GROWTH, YEARS, yearly_rate
from meritbook.tables.common import SOLVE_SETTINGS
from meritbook.tables.declare import Column, Kind, Schema, TableSpec

_cost = partial(Column, money=True, low=0, default=0.0)
OPTIONS = TableSpec(
    "Options",
    "One row per generator type on offer. Every figure is for one unit.",
    (
        Column("type", "Type", help="A name that no other row has.", kind=Kind.TEXT, required=True),
        Column("capacity_mw", "Capacity", "MW", "The most one unit gives.", required=True, above=0),
        _cost("investment", "Investment", "per unit", "Paid once, in year 1.", default=None, required=True),
        _cost("fuel_cost", "Fuel cost", "per MW-year", "One MW of average load for a year."),
        _cost("fixed_om", "Fixed O&M", "per unit-year", "Keeping one unit for a year."),
        _cost("variable_om", "Variable O&M", "per MW-year", "One MW of average load for a year."),
        _cost(
            "unavailability_cost",
            "Unavailability cost",
            "per MW-year",
            "Each MW of the peak left unserved when the largest unit is out.",
        ),
        replace(
            OUTAGE_RATE,
            help="The chance that one unit is out. With it, each array's chance of falling short is shown.",
            default=None,
        ),
    ),
    required=True,
    label="type",
    unique=True,
)

LOAD = replace(NET_LOAD, help="Year 1's load by period, in place of the average load and peak load settings.")

SETTINGS = (
    Column("average_load_mw", "average load", "MW", "In year 1. Blank takes the Load table's.", low=0),
    Column("peak_load_mw", "peak load", "MW", "In year 1. Blank takes the Load table's.", above=0),
    Column("max_units", "max units", help="The most units to buy.", kind=Kind.WHOLE, default=10, low=1),
    YEARS,
    DISCOUNT_RATE,
    LOAD_GROWTH,
    yearly_rate("cost_escalation", "cost escalation", help="The yearly rise in every cost but investment."),
    Column(
        "mix_types", "mix types", help="Allow several types in one array.", kind=Kind.YES_NO, default=False
    ),
    *SOLVE_SETTINGS,
)

SCHEMA = Schema((OPTIONS, LOAD), SETTINGS)
