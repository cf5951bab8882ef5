"""What `adequacy` reads: all that `schedule` does, so that one workbook serves both, and outage rates."""

from dataclasses import replace

from meritbook.problems.common import tables as common
from meritbook.problems.common.surplus import NET_LOAD
from meritbook.problems.common.tables import OUTAGE_RATE
from meritbook.tables.declare import Column, Schema

_USED = ("unit", "count", "max_mw")
_ALSO_READ = ("min_mw", "energy_limit_mwh")


def _for_schedule(column: Column) -> Column:
    return column if column.key in _ALSO_READ else replace(column, ignored=True)


UNITS = replace(
    common.UNITS,
    help="One row per unit or group of identical units. Only Unit, Count, Max, Outage rate and Min count "
    "here; the other columns are schedule's.",
    columns=(
        *map(common.UNITS.column, _USED),
        OUTAGE_RATE,
        *(
            _for_schedule(column)
            for column in common.UNITS.columns
            if column.key not in (*_USED, OUTAGE_RATE.key)
        ),
    ),
)

LOLE_TARGET = Column(
    "lole_target_h",
    "lole target",
    "h",
    "Hours of lost load to allow over the whole horizon. Blank takes 2.4 for every 8,760 hours.",
    above=0,
)

SCHEMA = Schema(
    tuple(UNITS if table is common.UNITS else table for table in common.SYSTEM_TABLES),
    (LOLE_TARGET, *common.OPERATING_SETTINGS),
)

TEMPLATE = Schema(
    (
        replace(
            UNITS,
            help="One row per unit or group of identical units. The columns of schedule may stand here too.",
            columns=UNITS.columns[: len(_USED) + 1],
        ),
        replace(NET_LOAD, help="One row per period.", required=True),
        common.AVAILABILITY,
    ),
    (LOLE_TARGET,),
)
