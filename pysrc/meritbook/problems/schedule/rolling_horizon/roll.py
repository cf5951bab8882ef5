"""Old names."""

from meritbook.problems.schedule.rolling_horizon.run import solve_in_windows as roll

__all__ = ["roll"]
