"""What `mix` reads: a `schedule` workbook, with the years to plan for and what may be built."""

from dataclasses import replace
from functools import partial

from meritbook.problems.common import tables as common
from meritbook.problems.common.period_costs import FUEL_PRICES, VARIABLE_COSTS
from meritbook.problems.common.tables import OUTAGE_RATE
from meritbook.problems.common.years import DISCOUNT_RATE
from meritbook.tables.common import CURRENCY, GAP, SOLVE_SETTINGS, TIME_LIMIT
from meritbook.tables.declare import Column, Kind, Schema, Series, TableSpec

_text = partial(Column, kind=Kind.TEXT)
_amount = partial(Column, low=0)
_cost = partial(Column, money=True, low=0)
_share = partial(Column, kind=Kind.SHARE, low=0, high=1)
_year = partial(Column, kind=Kind.WHOLE, low=0, high=9999)
_flag = partial(Column, kind=Kind.YES_NO, default=False)

YEAR = _year("year", "Year", help="A calendar year.", required=True)
FIXED_COST = _cost(
    "fixed_cost",
    "Fixed cost",
    "per MW-year",
    "Paid in each year of service, whether it runs or not.",
    default=0.0,
    spellings=("Fixed O&M", "FOM", "Fixed OM"),
)
RENEWABLE = _flag("renewable", "Renewable", help="Whether its output counts towards a Renewable share.")
FIRM_SHARE = _share(
    "firm_share",
    "Firm share",
    help="The share of its MW that counts for a Reserve margin. Blank takes what it can give at the peak.",
    spellings=("Capacity credit", "ELCC"),
)
PLANNING_COLUMNS = (
    OUTAGE_RATE,
    _year(
        "first_year",
        "First year",
        help="Its first year in service. Blank for one that is there already.",
        spellings=("Online year", "Commissioning year"),
    ),
    _year(
        "last_year",
        "Last year",
        help="Its last year in service. Blank for one that stays.",
        spellings=("Final year",),
    ),
    FIXED_COST,
    RENEWABLE,
    FIRM_SHARE,
    _flag(
        "may_close",
        "May close",
        help="Any part of it may close early, for good, and then pays no fixed cost.",
        spellings=("Can retire", "May retire"),
    ),
)
_PLANNING_KEYS = {column.key for column in PLANNING_COLUMNS}
UNITS = replace(
    common.UNITS,
    help="The units that exist or are committed: a row for each unit or group of identical units.",
    columns=(*(each for each in common.UNITS.columns if each.key not in _PLANNING_KEYS), *PLANNING_COLUMNS),
    required=False,
)

YEARS = TableSpec(
    "Years",
    "A row stands for the years up to the next row, and the last for as many as the one before it.",
    (
        YEAR,
        Column(
            "load_scale", "Load scale", help="A factor on all of Load.", kind=Kind.SHARE, default=1.0, low=0
        ),
        _cost("carbon_price", "Carbon price", "per t", "Charged on each tonne. Blank takes the setting."),
        _amount(
            "emission_limit_t",
            "Emission limit",
            "t",
            "The most tonnes in one year.",
            spellings=("Emission cap", "CO2 limit", "CO2 cap", "Carbon cap"),
        ),
        _share(
            "renewable_share",
            "Renewable share",
            help="Other output and purchases are together at most the rest of the year's load.",
            spellings=("RPS", "Renewable target"),
        ),
        Column(
            "reserve_margin",
            "Reserve margin",
            help="Firm MW must be at least this share above the year's peak.",
            kind=Kind.SHARE,
            low=-1,
            high=3,
            spellings=("Planning reserve margin", "PRM"),
        ),
    ),
    label="year",
    unique=True,
    spellings=("Planning years",),
)

CANDIDATES = TableSpec(
    "Candidates",
    "What may be built: generators, stores (with Storage or Energy cost) and lines (with To zone).",
    (
        _text("candidate", "Candidate", help="A name that no other row, unit or store has.", required=True),
        common.UNITS.column("fuel"),
        replace(common.UNITS.column("zone"), help="Where it stands, or where a line begins."),
        _cost(
            "build_cost",
            "Build cost",
            "per MW",
            "Paid as an annuity over its Lifetime.",
            required=True,
            spellings=("Capex", "Overnight cost", "Investment cost"),
        ),
        Column(
            "lifetime",
            "Lifetime",
            "years",
            "How long it serves.",
            required=True,
            above=0,
            high=1000,
            spellings=("Life", "Economic life"),
        ),
        FIXED_COST,
        replace(common.UNITS.column("variable_cost"), help="Each MWh that it generates or discharges."),
        replace(common.UNITS.column("heat_rate_at_max"), help="Its heat rate at full output."),
        replace(common.UNITS.column("fuel_price"), help="The price of its heat."),
        common.UNITS.column("emissions"),
        replace(OUTAGE_RATE, help="The share of its MW that is out, on average."),
        _text("profile", "Profile", help="A column of Profiles. Blank is always available."),
        RENEWABLE,
        FIRM_SHARE,
        Column("size_mw", "Size", "MW", "It is built in whole units of this. Blank is any amount.", above=0),
        _year("earliest", "Earliest", help="The first year in which it can be in service."),
        _amount("max_new_mw", "Max new", "MW", "The most that may be built in all."),
        _amount(
            "max_a_year_mw", "Max a year", "MW", "The most for each year that a row of Years stands for."
        ),
        Column(
            "storage_h", "Storage", "h", "A store's MWh for each MW. Blank lets the plan choose.", above=0
        ),
        _cost("energy_cost", "Energy cost", "per MWh", "A store's build cost for each MWh that it can hold."),
        replace(common.STORAGE.column("efficiency"), help="A store's round trip, lost on charging."),
        _text("to_zone", "To zone", help="Makes it a line from Zone, with that many MW each way."),
    ),
    label="candidate",
    unique=True,
    spellings=("New build", "New builds", "Build options"),
)

PROFILES = TableSpec(
    "Profiles",
    "Period, then a column per Profile: the share of a candidate's capacity that is available.",
    (common.PERIOD,),
    label="period",
    series=Series(
        _share("share", "Profile", help="The share that is available."), (("Candidates", "profile"),)
    ),
    spellings=("Capacity factors",),
)
_FACTOR = Column("factor", "Factor", help="1 leaves the figure as it is.", kind=Kind.SHARE, low=0)
BUILD_TRENDS = TableSpec(
    "Build trends",
    "Year, then a column per candidate: a factor on its build and energy costs, joined by straight lines.",
    (YEAR,),
    label="year",
    unique=True,
    series=Series(_FACTOR, (("Candidates", "candidate"),)),
)
FUEL_TRENDS = TableSpec(
    "Fuel trends",
    "Year, then a column per fuel: a factor on its Fuel price, joined by straight lines.",
    (YEAR,),
    label="year",
    unique=True,
    series=Series(_FACTOR, (("Units", "fuel"), ("Candidates", "fuel"))),
)


def _also_by_candidates(
    table: TableSpec, *keys: str, only_with: tuple[tuple[str, str], ...] = ()
) -> TableSpec:
    assert table.series
    named_by = (*table.series.named_by, *(("Candidates", key) for key in keys))
    return replace(table, series=replace(table.series, named_by=named_by, only_with=only_with))


LOAD = replace(
    _also_by_candidates(common.LOAD, "zone", "to_zone", only_with=(("Candidates", "to_zone"),)),
    help="One year, a row per period. With lines, give one column per zone, such as North (MW).",
)

UNSERVED_COST = replace(
    next(each for each in common.OPERATING_SETTINGS if each.key == "unserved_cost"),
    help="Required. What each MWh of load that is not served costs.",
)
LOLE_LIMIT = Column(
    "lole_limit_h",
    "lole limit",
    "h",
    "Expected hours of lost load to allow in a year. Firm MW are raised until adequacy finds no more.",
    above=0,
    words=(common.NONE,),
)
FLEET_OF = _year(
    "fleet_of", "fleet of", help="Write this year's fleet and load as a workbook for schedule and adequacy."
)
_OWN_SETTINGS = (UNSERVED_COST, DISCOUNT_RATE, LOLE_LIMIT, FLEET_OF)
_COSTS = [_also_by_candidates(table, "fuel") for table in (FUEL_PRICES, VARIABLE_COSTS)]
_OWN_TABLES = {table.name: table for table in (UNITS, LOAD, *_COSTS)}

SCHEMA = Schema(
    (
        CANDIDATES,
        YEARS,
        *(_OWN_TABLES.get(table.name, table) for table in common.SYSTEM_TABLES),
        PROFILES,
        BUILD_TRENDS,
        FUEL_TRENDS,
    ),
    (*_OWN_SETTINGS, *(each for each in common.OPERATING_SETTINGS if each.key != UNSERVED_COST.key)),
)

# What is read from a schedule's Units. The rest is about starts, ramps and reserves.
UNIT_KEYS = (
    *(
        "unit",
        "fuel",
        "zone",
        "count",
        "max_mw",
        "variable_cost",
        "heat_rate_at_max",
        "fuel_price",
        "emissions",
    ),
    *(column.key for column in PLANNING_COLUMNS),
    *("must_run", "min_mw", "energy_limit_mwh"),
)
TEMPLATE = Schema(
    (
        CANDIDATES,
        YEARS,
        replace(UNITS, columns=tuple(map(UNITS.column, UNIT_KEYS))),
        replace(LOAD, columns=tuple(each for each in LOAD.columns if each.key != "reserve_mw")),
        PROFILES,
        common.AVAILABILITY,
        common.STORAGE,
        common.LINES,
        BUILD_TRENDS,
        FUEL_TRENDS,
    ),
    (*_OWN_SETTINGS, GAP, TIME_LIMIT, CURRENCY),
)
USED_SETTINGS = {
    *(each.key for each in (*_OWN_SETTINGS, *SOLVE_SETTINGS)),
    "carbon_price",
    "emission_limit_t",
}
