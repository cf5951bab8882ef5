"""The old place of `search.chords`."""

from meritbook.problems.schedule.search.chords import cheapest

__all__ = ["cheapest"]
