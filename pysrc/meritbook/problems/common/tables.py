"""The tables and settings that describe a power system, which one workbook holds for several problems."""

from dataclasses import replace
from functools import partial

from meritbook.problems.common.columns import DURATION, ZONE
from meritbook.problems.common.columns import PERIOD as PERIOD
from meritbook.problems.common.constraints import CONSTRAINTS
from meritbook.problems.common.fuel_prices import BOUGHT_FUEL_COLUMNS
from meritbook.problems.common.maintenance_plan import MAINTENANCE_PLAN
from meritbook.problems.common.markets import MARKET_PRICES, MARKETS
from meritbook.problems.common.network import LINES as LINES
from meritbook.problems.common.outages import OUTAGES
from meritbook.problems.common.period_costs import FUEL_PRICES, VARIABLE_COSTS
from meritbook.problems.common.reserves import RESERVE_NEEDS, RESERVES
from meritbook.problems.common.storage import INFLOW as INFLOW
from meritbook.problems.common.storage import STORAGE as STORAGE
from meritbook.tables.common import SOLVE_SETTINGS
from meritbook.tables.declare import Column, Kind, Series, TableSpec

_text = partial(Column, kind=Kind.TEXT)
_amount = partial(Column, low=0)
_money = partial(Column, money=True)
_cost = partial(Column, money=True, low=0)


UNITS = TableSpec(
    "Units",
    "One row per unit or group of identical units. Every figure is for one unit.",
    (
        _text("unit", "Unit", help="A name that no other row has.", required=True),
        _text("fuel", "Fuel", help="Groups units in charts and scenarios.", default=""),
        Column(
            "count", "Count", help="How many identical units.", kind=Kind.WHOLE, default=1, low=0, high=10_000
        ),
        _amount("min_mw", "Min", "MW", "The least a running unit gives.", default=0.0),
        _amount("max_mw", "Max", "MW", "The most it gives.", required=True),
        _money("cost_at_min", "Cost at min", "per h", "First cost form: an hour's running at Min."),
        _money(
            "cost_above_min",
            "Cost above min",
            "per MWh",
            "First cost form: each MWh above Min.",
            beside="cost_at_min",
        ),
        _amount(
            "heat_rate_at_min",
            "Heat rate at min",
            "kJ/kWh",
            "Second cost form: the average heat rate at Min. One heat rate alone holds at all outputs.",
            least_plausible=1000.0,
        ),
        _amount(
            "heat_rate_at_max",
            "Heat rate at max",
            "kJ/kWh",
            "Second cost form: the average heat rate at Max. Heat input is linear between the two.",
            least_plausible=1000.0,
        ),
        _money("fuel_price", "Fuel price", "per GJ", "Second cost form: the price of heat."),
        *BOUGHT_FUEL_COLUMNS,
        _money("cost_constant", "Cost constant", "per h", "Third cost form: the term with no output in it."),
        _money("cost_linear", "Cost linear", "per MWh", "Third cost form: the factor on output."),
        _money(
            "cost_quadratic", "Cost quadratic", "per MW2h", "Third cost form: the factor on output squared."
        ),
        _money(
            "variable_cost",
            "Variable cost",
            "per MWh",
            "Added to any cost form, or the only cost.",
            default=0.0,
        ),
        _cost("start_cost", "Start cost", help="Each start. Or give hot, warm and cold costs.", default=0.0),
        _cost("hot_start_cost", "Hot start cost", help="A start after a short stop."),
        _cost("warm_start_cost", "Warm start cost", help="Blank takes the hot cost."),
        _cost("cold_start_cost", "Cold start cost", help="Blank takes the warm cost."),
        _amount(
            "warm_after_h", "Warm after", "h", "A start after at least this long off is warm.", default=8.0
        ),
        _amount(
            "cold_after_h", "Cold after", "h", "A start after at least this long off is cold.", default=49.0
        ),
        _cost("stop_cost", "Stop cost", help="Each stop.", default=0.0),
        _amount("min_up_h", "Min up", "h", "Once started, it runs at least this long.", default=0.0),
        _amount("min_down_h", "Min down", "h", "Once stopped, it stays off at least this long.", default=0.0),
        _amount("ramp_up", "Ramp up", "MW/h", "The fastest rise while it stays on. Blank for no limit."),
        _amount("ramp_down", "Ramp down", "MW/h", "The fastest fall while it stays on. Blank for no limit."),
        _amount(
            "start_limit_mw",
            "Start limit",
            "MW",
            "Most output plus reserve in a run's first period. Blank takes the larger of "
            "Min and ramp up x duration.",
        ),
        _amount(
            "stop_limit_mw",
            "Stop limit",
            "MW",
            "Most output plus reserve in a run's last period. Blank takes the larger of "
            "Min and ramp down x duration.",
        ),
        Column("must_run", "Must run", help="On whenever it is available.", kind=Kind.YES_NO, default=False),
        Column(
            "holds_reserve",
            "Holds reserve",
            help="Whether its spare capacity counts as reserve.",
            kind=Kind.YES_NO,
            default=True,
        ),
        Column(
            "quick_start",
            "Quick start",
            help="Whether it can give an Offline reserve while it is off.",
            kind=Kind.YES_NO,
            default=False,
            spellings=("Fast start", "Quickstart", "Quick start capable", "Fast start capable", "QS"),
        ),
        _text(
            "mode_of",
            "Mode of",
            help="Rows with the same name here are one plant's modes, such as 1x1 and 2x1. At most one runs.",
            default="",
            spellings=("Configuration of", "Config of", "Parent plant"),
        ),
        _cost(
            "switch_cost",
            "Switch cost",
            help="Going straight into this mode from another. A switch pays no start or stop cost.",
            default=0.0,
            spellings=("Transition cost", "Switching cost", "Mode change cost", "Changeover cost"),
        ),
        Column(
            "initial_h",
            "Initial",
            "h",
            "Hours on (positive) or off (negative) before period 1. Blank follows the initial state setting.",
        ),
        _amount(
            "initial_output_mw", "Initial output", "MW", "Output just before period 1. Ramps start from it."
        ),
        _amount("energy_limit_mwh", "Energy limit", "MWh", "The most it gives over the whole horizon."),
        _amount("emissions", "Emissions", "t/MWh", "Tonnes per MWh of output.", default=0.0),
        ZONE,
    ),
    required=True,
    label="unit",
    unique=True,
)

LOAD = TableSpec(
    "Load",
    "One row per period. With Lines, one column per zone, such as North (MW), in place of Load (MW).",
    (
        PERIOD,
        Column("load_mw", "Load", "MW", "The load to be served. A net load may be below zero.", main=True),
        _amount("reserve_mw", "Reserve", "MW", "Spinning reserve to hold.", default=0.0),
        DURATION,
    ),
    required=True,
    label="period",
    series=Series(Column("load_mw", "Load", "MW", "A zone's load."), (("Lines", "from"), ("Lines", "to"))),
)

CURVES = TableSpec(
    "Curves",
    "Fourth cost form: points from Min to Max, joined by straight lines. It need not be convex.",
    (
        _text("unit", "Unit", help="A unit in Units.", required=True),
        _amount("output_mw", "Output", "MW", "One unit's output.", required=True),
        _money("cost", "Cost", "per h", "An hour's running at that output.", required=True),
    ),
    label="unit",
)

START_STEPS = TableSpec(
    "Start steps",
    "For a unit with more start costs than hot, warm and cold: a row for each.",
    (
        _text("unit", "Unit", help="A unit in Units.", required=True),
        _amount(
            "off_h",
            "Off for",
            "h",
            "The cost holds from this long off. A unit's first holds for shorter stops too.",
            required=True,
        ),
        _cost("cost", "Cost of start", help="Each such start.", required=True),
    ),
    label="unit",
)


def _by_period(name: str, help: str, each: Column) -> TableSpec:
    series = Series(each, (("Units", "unit"),))
    return TableSpec(name, help, (PERIOD,), label="period", series=series)


AVAILABILITY = _by_period(
    "Availability",
    "Period, then a column per unit: the most one unit can give. Below Min it is off. Blank is Max.",
    _amount("available_mw", "Availability", "MW", "The most one unit can give."),
)
COMMITMENT = _by_period(
    "Commitment",
    "Period, then a column per unit: how many run. Blank leaves it free.",
    Column("running", "Commitment", help="How many run.", kind=Kind.WHOLE, low=0),
)
FLOOR = _by_period(
    "Floor",
    "Period, then a column per unit: the least each unit must give, such as run-of-river water.",
    _amount("floor_mw", "Floor", "MW", "The least one unit must give."),
)

NONE = "none"  # switches off what a Settings sheet has set
_word = partial(Column, kind=Kind.WORD)
OPERATING_SETTINGS = (
    _word(
        "initial_state",
        "initial state",
        help="For units with no Initial (h). Free: on or off for long, as suits period 1. Cyclic: "
        "period 1 follows the last. Off: long off.",
        words=("free", "cyclic", "off"),
        default="free",
    ),
    Column(
        "reserve",
        "reserve",
        help="A share of load, or the Max of the largest running unit. Blank takes Load's Reserve column.",
        kind=Kind.SHARE,
        low=0,
        high=1,
        words=("largest unit", "load column", NONE),
    ),
    _word(
        "reserve_sharing",
        "reserve sharing",
        help="Pro rata: every running unit holds back the same share of its Max.",
        words=("free", "pro rata"),
        default="free",
    ),
    _cost(
        "unserved_cost",
        "unserved cost",
        "per MWh",
        "With it, load may be shed at this price per MWh, also to hold the reserve.",
        words=(NONE,),
    ),
    _cost(
        "carbon_price", "carbon price", "per t", "Charged on each tonne emitted.", default=0.0, words=(NONE,)
    ),
    _amount("emission_limit_t", "emission limit", "t", "Most tonnes over the horizon.", words=(NONE,)),
    _word(
        "method",
        "method",
        help="The two heuristics are for comparison, and are shown beside the optimum.",
        words=("milp", "priority list", "hybrid"),
        default="milp",
    ),
    _word(
        "security",
        "security",
        help="n-1: lines that have a Reactance stay within their Emergency limit after the loss of any one.",
        words=(NONE, "n-1"),
        default=NONE,
    ),
    Column(
        "all_day_sets",
        "all-day sets",
        help="Also cost every feasible set of units kept on all day.",
        kind=Kind.YES_NO,
        default=False,
    ),
    Column(
        "window_h", "window", "h", "Solve a long horizon this many hours at a time.", above=0, words=(NONE,)
    ),
    _amount(
        "look_ahead_h",
        "look ahead",
        "h",
        "Further hours that each window sees but does not keep.",
        words=(NONE,),
    ),
    Column(
        "week_shown",
        "week shown",
        help="The week that a long horizon's pages show in full, counted from 1. "
        "Blank takes the week of the peak load.",
        kind=Kind.WHOLE,
        low=1,
    ),
    MAINTENANCE_PLAN,
    *SOLVE_SETTINGS,
)

SYSTEM_TABLES = (
    UNITS,
    LOAD,
    CURVES,
    AVAILABILITY,
    COMMITMENT,
    FLOOR,
    STORAGE,
    INFLOW,
    LINES,
    START_STEPS,
    OUTAGES,
    FUEL_PRICES,
    VARIABLE_COSTS,
    RESERVES,
    RESERVE_NEEDS,
    MARKETS,
    MARKET_PRICES,
    CONSTRAINTS,
)

OUTAGE_RATE = Column(
    "outage_rate",
    "Outage rate",
    help="The chance that one unit is out at any moment. Blank never fails.",
    kind=Kind.SHARE,
    default=0.0,
    low=0,
    high=1,
)

# For the problems that take a load curve but know no zones or reserve.
PLAIN_LOAD = replace(
    LOAD,
    columns=tuple(
        replace(column, required=True, low=0, help="The load to be served.")
        if column.key == "load_mw"
        else column
        for column in LOAD.columns
        if column.key != "reserve_mw"
    ),
    required=False,
    series=None,
)
