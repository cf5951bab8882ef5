"""The old place of `search.prices`."""

from meritbook.problems.schedule.search.prices import Prices, find_prices

__all__ = ["Prices", "find_prices"]
