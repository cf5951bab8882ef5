"""The old place of `search.optimise`."""

from meritbook.problems.schedule.search.optimise import FINISHING_S, Schedule, optimise

__all__ = ["FINISHING_S", "Schedule", "optimise"]
