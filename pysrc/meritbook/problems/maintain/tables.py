"""The tables and settings that `maintain` reads."""

from dataclasses import replace
from functools import partial

from meritbook.problems.common.tables import OUTAGE_RATE, PLAIN_LOAD
from meritbook.problems.maintain.case import Measure, Objective
from meritbook.tables.common import SOLVE_SETTINGS
from meritbook.tables.declare import Column, Kind, Schema, TableSpec

_text = partial(Column, kind=Kind.TEXT)
_amount = partial(Column, low=0)
_money = partial(Column, money=True)
_position = partial(Column, kind=Kind.WHOLE, low=1, or_date=True)


UNITS = TableSpec(
    "Units",
    "One row per unit or group of identical units. Every figure is for one unit.",
    (
        _text("unit", "Unit", help="A name that no other row has.", required=True),
        _amount("max_mw", "Max", "MW", "Its capacity.", required=True),
        _amount(
            "count",
            "Count",
            help="How many identical units. Each takes its own outage, and is named as in Coal #2.",
            kind=Kind.WHOLE,
            default=1,
            high=1000,
        ),
        _text("company", "Company", help="Groups units in the budget and in Limits.", default=""),
        _text("fuel", "Fuel", help="Groups units in charts and in Limits.", default=""),
        _amount(
            "availability",
            "Availability",
            help="The share of Max it can give, on average, outside its outage.",
            kind=Kind.SHARE,
            default=1.0,
            high=1,
        ),
        _money(
            "variable_cost",
            "Variable cost",
            "per MWh",
            "Fuel and all else that each MWh costs.",
            default=0.0,
            spellings=("Fuel cost",),
        ),
        _amount("emissions", "Emissions", "t/MWh", "Tonnes per MWh of output.", default=0.0),
        _amount(
            "maintenance",
            "Maintenance",
            "periods",
            "The length of its one unbroken outage. 0 for none.",
            kind=Kind.WHOLE,
            default=0,
            high=10_000,
        ),
        _position(
            "earliest",
            "Earliest",
            help="The earliest period in which the outage may begin: its number, or a date in it.",
        ),
        _position(
            "latest",
            "Latest",
            help="The latest period in which it may begin, by number or date. Blank for any that fits.",
        ),
        _text(
            "crew",
            "Crew",
            help="The crew at work: one number for every period of the outage, or one each, as in 10 10 5.",
        ),
        _money("bonus", "Bonus", "per MWh", "Paid on top of the market price.", default=0.0, low=0),
        _amount(
            "bonus_limit_mwh",
            "Bonus limit",
            "MWh",
            "The bonus is paid on this much of the year's output. Blank for all of it.",
        ),
        replace(
            OUTAGE_RATE,
            help="The chance of a forced outage at any moment. With it, each period's LOLE is shown.",
        ),
    ),
    required=True,
    label="unit",
    unique=True,
)

PERIODS = TableSpec(
    "Periods",
    "One row per period, in order. What is left blank, or the whole table, is derived from Load.",
    (
        Column(
            "period",
            "Period",
            help="Any label. Other tables count periods from 1, in this order.",
            kind=Kind.PERIOD,
        ),
        _text(
            "start",
            "Start",
            help="The date on which it begins. Blank follows on from the period before.",
            or_date=True,
            spellings=("Start date", "First day"),
        ),
        Column(
            "duration_h", "Duration", "h", "The period's length. Blank takes the starts' spacing.", above=0
        ),
        Column(
            "energy_mwh",
            "Energy",
            "MWh",
            "What all units must give together. Not needed to level the reserve.",
        ),
        Column("peak_mw", "Peak", "MW", "The highest load."),
        _money(
            "price_at_peak",
            "Price at peak",
            "per MWh",
            "The market price at the highest load. Needed for profit.",
        ),
        _money(
            "price_slope",
            "Price slope",
            "per MWh per h",
            "How the price changes with each hour down the load-duration curve: zero or less. Blank is 0.",
            high=0,
        ),
        _amount(
            "crew_limit",
            "Crew limit",
            help="The most crew at work at once. Blank takes the crew limit setting.",
        ),
    ),
    label="period",
)

LOAD = TableSpec(
    "Load",
    "Load and price hour by hour, in place of Periods. It is cut into periods of the set period length.",
    (
        Column("period", "Period", help="Any label or timestamp.", kind=Kind.PERIOD),
        Column(
            "load_mw", "Load", "MW", "The load. Below zero, the units give nothing.", required=True, main=True
        ),
        _money("price", "Price", "per MWh", "The market price. Needed for profit."),
        PLAIN_LOAD.column("duration_h"),
    ),
    label="period",
    spellings=("Hourly",),
)

LIMITS = TableSpec(
    "Limits",
    "Water, fuel, running time, market share, emissions, contracts, capacity, and outages kept apart.",
    (
        _text("limit", "Limit", help="A name for it.", required=True),
        Column(
            "measure",
            "Measure",
            help="Energy: MWh. Hours: MWh over the units' Max. Share: of the span's Energy. Emissions: "
            "tonnes. Capacity: MW not on maintenance. Outages: units on maintenance.",
            kind=Kind.WORD,
            words=tuple(map(str, Measure)),
            required=True,
        ),
        _text("units", "Units", help="all, or a unit, fuel or company. Join several with ;", default="all"),
        _position("from", "From", help="Its first period, by number or date.", default=1),
        _position("to", "To", help="Its last period, by number or date. Blank for the last of all."),
        Column(
            "each_period",
            "Each period",
            help="No: over the span together. Capacity and outages always hold in each period.",
            kind=Kind.YES_NO,
            default=False,
        ),
        _amount("min", "Min", help="The least allowed.", kind=Kind.SHARE),
        _amount("max", "Max", help="The most allowed.", kind=Kind.SHARE),
        _money("penalty", "Penalty", help="Per unit of the measure missed. Blank for a hard limit.", low=0),
    ),
    label="limit",
)

PLAN = TableSpec(
    "Plan",
    "Your own outage plan, to be costed beside the optimised one. A unit left out is placed for you.",
    (
        _text("unit", "Unit", help="A unit in Units.", required=True),
        _position("first", "First", help="The first period of its outage, by number or date.", required=True),
    ),
    label="unit",
    unique=True,
    spellings=("Outage plan", "Maintenance plan"),
)

SETTINGS = (
    Column(
        "objective",
        "objective",
        help="Most profit, least cost, or the least sum of squared reserves.",
        kind=Kind.WORD,
        words=tuple(map(str, Objective)),
        default=Objective.PROFIT.value,
    ),
    _amount(
        "reserve_margin",
        "reserve margin",
        help="Capacity not on maintenance must pass each period's Peak by this share.",
        kind=Kind.SHARE,
        default=0.0,
    ),
    _amount("crew_limit", "crew limit", help="For periods that have no Crew limit. Blank for none."),
    Column(
        "period_length_h",
        "period length",
        "h",
        "The length of periods derived from Load.",
        default=168.0,
        above=0,
    ),
    *SOLVE_SETTINGS,
)

SCHEMA = Schema((UNITS, PERIODS, LOAD, LIMITS, PLAN), SETTINGS)
