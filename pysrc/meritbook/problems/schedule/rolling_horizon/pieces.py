"""Old names."""

from meritbook.problems.schedule.rolling_horizon.segment import Segment as Piece
from meritbook.problems.schedule.rolling_horizon.subproblem import take

__all__ = ["Piece", "take"]
