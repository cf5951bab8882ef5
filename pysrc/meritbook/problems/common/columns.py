"""Columns that several of a system's tables have."""

from meritbook.tables.declare import Column, Kind

PERIOD = Column("period", "Period", help="Any label or timestamp.", kind=Kind.PERIOD)
ZONE = Column("zone", "Zone", help="Where it stands. Needed only with Lines.", kind=Kind.TEXT)
DURATION = Column(
    "duration_h", "Duration", "h", "Blank takes the timestamps' spacing, else 1.", default=1.0, above=0
)
