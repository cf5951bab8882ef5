"""The tables and settings that `expand` reads."""

from dataclasses import replace
from functools import partial

from meritbook.problems.common.tables import PLAIN_LOAD
from meritbook.problems.common.years import DISCOUNT_RATE, LOAD_GROWTH, YEARS
from meritbook.tables.common import SOLVE_SETTINGS
from meritbook.tables.declare import Column, Kind, Schema, TableSpec

_name = partial(Column, kind=Kind.TEXT, required=True)
_cost = partial(Column, money=True, low=0, default=0.0)
_share = partial(Column, kind=Kind.SHARE, low=0, high=1)
_year = partial(Column, kind=Kind.WHOLE, low=1, high=9999, required=True)

_STATION = _name("station", "Station", help="A station in Stations.")
_TECHNOLOGY = _name("technology", "Technology", help="Ties a station to its Sizes.")
_REGION = Column(
    "region", "Region", help="A label: the regions' loads are pooled.", kind=Kind.TEXT, default=""
)
_SIZE = Column("size_mw", "Size", "MW", "One unit's capacity.", required=True, above=0)

STATIONS = TableSpec(
    "Stations",
    "One row per station, existing or possible. A station holds parallel units of one technology.",
    (
        replace(_STATION, help="A name that no other row has."),
        _REGION,
        _TECHNOLOGY,
        Column(
            "max_new_units",
            "Max new units",
            help="The most units to build there over the whole horizon.",
            kind=Kind.WHOLE,
            default=0,
            low=0,
        ),
        _share(
            "reliability",
            "Reliability",
            help="The chance that one unit works. Blank never fails.",
            default=1.0,
        ),
        _cost("fuel_cost", "Fuel cost", "per MWh", "Paid on expected output.", default=None, required=True),
        _share(
            "min_load",
            "Min load",
            help="The least share of its size that a running unit aims at.",
            default=0.0,
        ),
        Column(
            "lifetime",
            "Lifetime",
            "years",
            "How long a new unit serves. Blank is to the end.",
            kind=Kind.WHOLE,
            low=1,
        ),
    ),
    required=True,
    label="station",
    unique=True,
)

SIZES = TableSpec(
    "Sizes",
    "One row per size that a technology's units come in, existing ones included. Costs are for one unit.",
    (
        _TECHNOLOGY,
        _SIZE,
        _cost("install_cost", "Install cost", help="Paid in the year it is built."),
        _cost("start_cost", "Start cost", help="Paid for each season it runs."),
        _cost("fixed_cost", "Fixed cost", "per year", "Paid for each year it serves."),
        _cost(
            "extension_cost", "Extension cost", help="Paid once, to keep an existing unit past its last year."
        ),
        _cost("decommission_cost", "Decommission cost", help="Paid to close an existing unit early."),
    ),
    required=True,
    label="technology",
)

EXISTING = TableSpec(
    "Existing",
    "One row per unit that serves in year 1.",
    (
        _STATION,
        _SIZE,
        _year(
            "last_year",
            "Last year",
            help="The last it serves unless extended. 9999 is to the end.",
            high=None,
        ),
    ),
    label="station",
)

DEMAND = TableSpec(
    "Demand",
    "One row per year, season and region. Or leave it empty and give an hourly Load table.",
    (
        _year("year", "Year", help="1, 2, 3 and so on, or calendar years."),
        _name("season", "Season", help="Any part of the year with one level of load."),
        Column(
            "hours",
            "Hours",
            help="How long the season lasts. With 0 it counts only as a peak for the reserve margin.",
            required=True,
            low=0,
            high=8784,
        ),
        _REGION,
        Column("load_mw", "Load", "MW", "The region's load.", required=True, low=0),
    ),
    label="season",
)

LOAD = replace(
    PLAIN_LOAD, help="Year 1's load by hour, in place of Demand. It is reduced to seasons and blocks."
)

PLAN = TableSpec(
    "Plan",
    "A plan to cost instead of optimising: one row per unit and action. With no rows, one is found.",
    (
        _year("year", "Year", help="The action is taken at this year's start."),
        _STATION,
        _SIZE,
        Column(
            "action",
            "Action",
            help="A unit that is not extended retires, whether or not that is listed.",
            kind=Kind.WORD,
            words=("install", "extend", "decommission", "retire"),
            required=True,
        ),
    ),
    label="station",
)

SETTINGS = (
    Column(
        "reliability",
        "reliability",
        help="Station: a station's backup units cover its failures. None: units never fail. System: any "
        "working unit covers any failure.",
        kind=Kind.WORD,
        words=("station", "none", "system"),
        default="station",
    ),
    _cost("unmet_penalty", "unmet penalty", "per MWh", "The cost of load that is not served.", default=None),
    _cost(
        "downtime_penalty",
        "downtime penalty",
        "per h",
        "Charged while a station's working units are smaller than those it runs.",
    ),
    _share(
        "reserve_margin",
        "reserve margin",
        help="Capacity to hold above each year's highest load.",
        high=5,
        words=("none",),
    ),
    DISCOUNT_RATE,
    Column(
        "lole_limit_h",
        "lole limit",
        "h",
        "Most expected hours of lost load a year. System only.",
        low=0,
        words=("none",),
    ),
    Column(
        "compare",
        "compare",
        help="Also show the plan that ignores failures, what it really costs, and the plan made for them.",
        kind=Kind.YES_NO,
        default=False,
    ),
    Column(
        "first_year",
        "first year",
        help="The calendar year that sheets and reports show for year 1.",
        kind=Kind.WHOLE,
        low=1901,
        high=9000,
    ),
    replace(YEARS, help="With a Load table: how many years to plan for."),
    replace(LOAD_GROWTH, help="With a Load table: the rise in load from each year to the next."),
    Column(
        "load_blocks",
        "load blocks",
        help="With a Load table: how many levels of load stand for each season.",
        kind=Kind.WHOLE,
        default=3,
        low=1,
        high=24,
    ),
    *SOLVE_SETTINGS,
)

SCHEMA = Schema((STATIONS, SIZES, EXISTING, DEMAND, LOAD, PLAN), SETTINGS)
