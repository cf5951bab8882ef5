"""The tables and settings that `schedule` reads."""

from meritbook.problems.common.tables import OPERATING_SETTINGS, SYSTEM_TABLES
from meritbook.tables.declare import Schema

SCHEMA = Schema(
    SYSTEM_TABLES, OPERATING_SETTINGS, stand_ins=(("Load", "Market prices"), ("Units", "Markets"))
)
