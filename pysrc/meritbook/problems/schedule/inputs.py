"""The old place of `tables.read`."""

from meritbook.problems.schedule.tables.read import prepare

__all__ = ["prepare"]
