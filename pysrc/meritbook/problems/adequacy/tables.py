"""What `adequacy` reads: all that `schedule` does, so that one workbook serves both, and how things fail."""

from dataclasses import replace

from meritbook.problems.common import tables as common
from meritbook.problems.common.maintenance_plan import MAINTENANCE_PLAN
from meritbook.problems.common.outages import OUTAGES
from meritbook.problems.common.tables import OUTAGE_RATE
from meritbook.tables.common import TIME_LIMIT
from meritbook.tables.declare import Column, Kind, Schema, TableSpec

EXACT, SIMULATE = "exact", "simulate"
_USED = ("unit", "count", "max_mw")
_ALSO_READ = ("min_mw", "energy_limit_mwh")

REPAIR_TIME = Column(
    "repair_h",
    "Repair time",
    "h",
    "The mean length of a forced outage, for a simulation. Blank makes periods independent.",
    low=0,
    spellings=("MTTR", "Mean time to repair", "Mean repair time"),
)
DERATED = (
    Column(
        "derated_mw",
        "Derated",
        "MW",
        "The most that one unit gives while it is derated.",
        low=0,
        spellings=("Derated capacity", "Derated output"),
    ),
    Column(
        "derated_rate",
        "Derated rate",
        help="The chance that one unit is derated at any moment.",
        kind=Kind.SHARE,
        default=0.0,
        low=0,
        high=1,
        spellings=("Partial outage rate", "Derated probability"),
    ),
)


def _for_schedule(column: Column) -> Column:
    return column if column.key in _ALSO_READ else replace(column, ignored=True)


def _failing(table: TableSpec) -> TableSpec:
    rate = replace(OUTAGE_RATE, help="The chance that it is out at any moment. Blank never fails.")
    return replace(table, columns=(*table.columns, rate, REPAIR_TIME))


def _only(table: TableSpec, keys: str) -> TableSpec:
    shown = (*keys.split(), OUTAGE_RATE.key, REPAIR_TIME.key)
    return replace(
        table, help=f"{table.help} Only a simulation counts them.", columns=tuple(map(table.column, shown))
    )


_OWN = (*map(common.UNITS.column, _USED), OUTAGE_RATE, REPAIR_TIME, *DERATED)
UNITS = replace(
    common.UNITS,
    help="One row per unit or group of identical units. Costs and limits on running are schedule's, "
    "and play no part here.",
    columns=(
        *_OWN,
        *(
            _for_schedule(column)
            for column in common.UNITS.columns
            if column.key not in {c.key for c in _OWN}
        ),
    ),
)
STORAGE, LINES = _failing(common.STORAGE), _failing(common.LINES)

LOLE_TARGET = Column(
    "lole_target_h",
    "lole target",
    "h",
    "Hours of lost load to allow over the whole horizon. Blank takes 2.4 for every 8,760 hours.",
    above=0,
)
METHOD = Column(
    "method",
    "method",
    help="Exact is by convolution. Simulate also counts stores, Energy limits and Lines.",
    kind=Kind.WORD,
    words=(EXACT, SIMULATE),
    default=EXACT,
)
SHARED_SETTINGS = (
    LOLE_TARGET,
    METHOD,
    Column(
        "load_uncertainty",
        "load uncertainty",
        help="The standard deviation of the load forecast, as a share. All loads move together.",
        kind=Kind.SHARE,
        default=0.0,
        low=0,
        high=0.33,
        spellings=("load forecast uncertainty",),
    ),
    Column(
        "credit_for",
        "credit for",
        help="Units, stores or fuels, joined by ;. Their capacity credit is found.",
        kind=Kind.TEXT,
        default="",
    ),
)
SIMULATION_SETTINGS = (
    Column(
        "precision",
        "precision",
        help="A simulation stops when the standard error of EENS is this share of it.",
        kind=Kind.SHARE,
        default=0.02,
        above=0,
        high=0.5,
    ),
    Column("seed", "seed", help="One seed always gives one result.", kind=Kind.WHOLE, default=0, low=0),
)

_REPLACED = {table.name: table for table in (UNITS, STORAGE, LINES)}
_SCHEDULE_METHOD = next(setting for setting in common.OPERATING_SETTINGS if setting.key == METHOD.key)
# A workbook that serves both problems may hold schedule's method, which here means the exact one.
_EITHER_METHOD = replace(METHOD, words=(*METHOD.words, *_SCHEDULE_METHOD.words), former_default="milp")

SCHEMA = Schema(
    tuple(_REPLACED.get(table.name, table) for table in common.SYSTEM_TABLES),
    (
        *(_EITHER_METHOD if setting is METHOD else setting for setting in SHARED_SETTINGS),
        *SIMULATION_SETTINGS,
        *(setting for setting in common.OPERATING_SETTINGS if setting is not _SCHEDULE_METHOD),
    ),
)

TEMPLATE = Schema(
    (
        replace(
            UNITS,
            help="One row per unit or group of identical units. The columns of schedule may stand here too.",
            columns=(*_OWN, *map(UNITS.column, ("fuel", "energy_limit_mwh", "zone"))),
        ),
        replace(common.LOAD, columns=tuple(map(common.LOAD.column, ("period", "load_mw", "duration_h")))),
        common.AVAILABILITY,
        replace(OUTAGES, help="One row for each planned outage or derating."),
        _only(STORAGE, "unit charge_mw discharge_mw energy_mwh efficiency initial_mwh zone"),
        _only(LINES, "from to limit_mw"),
    ),
    (*SHARED_SETTINGS, MAINTENANCE_PLAN, *SIMULATION_SETTINGS, TIME_LIMIT),
)
