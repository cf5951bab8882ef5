"""What `adequacy` reads: all that `schedule` does, so that one workbook serves both, and outage rates."""

from dataclasses import replace

from meritbook.problems.schedule import tables as schedule
from meritbook.tables.declare import Column, Kind, Schema

OUTAGE_RATE = Column(
    "outage_rate",
    "Outage rate",
    help="The chance that one unit is out at any moment. Blank never fails.",
    kind=Kind.SHARE,
    default=0.0,
    low=0,
    high=1,
    spellings=("FOR", "EFOR", "EFORd", "Forced outage rate", "Equivalent forced outage rate", "Outage"),
)

_USED = ("unit", "count", "max_mw")
UNITS = replace(
    schedule.UNITS,
    help="One row per unit or group of identical units. Only Unit, Count, Max, Outage rate and Min count "
    "here; the other columns are schedule's.",
    columns=(
        *map(schedule.UNITS.column, _USED),
        OUTAGE_RATE,
        *(column for column in schedule.UNITS.columns if column.key not in (*_USED, OUTAGE_RATE.key)),
    ),
)

# For the problems that take a load curve but know no zones or reserve.
PLAIN_LOAD = replace(
    schedule.LOAD,
    columns=tuple(
        replace(column, required=True) if column.key == "load_mw" else column
        for column in schedule.LOAD.columns
        if column.key != "reserve_mw"
    ),
    required=False,
    series=None,
)

LOLE_TARGET = Column(
    "lole_target_h",
    "lole target",
    "h",
    "Hours of lost load to allow over the whole horizon. Blank takes 2.4 for every 8,760 hours.",
    above=0,
)

SCHEMA = Schema(
    tuple(UNITS if table is schedule.UNITS else table for table in schedule.SCHEMA.tables),
    (LOLE_TARGET, *schedule.SCHEMA.settings),
)

TEMPLATE = Schema(
    (
        replace(
            UNITS,
            help="One row per unit or group of identical units. The columns of schedule may stand here too.",
            columns=UNITS.columns[: len(_USED) + 1],
        ),
        replace(PLAIN_LOAD, help="One row per period.", required=True),
        schedule.AVAILABILITY,
    ),
    (LOLE_TARGET,),
)
