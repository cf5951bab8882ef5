"""The old place of `search.heuristics`."""

from meritbook.problems.schedule.search.heuristics import schedule_by_heuristic

__all__ = ["schedule_by_heuristic"]
