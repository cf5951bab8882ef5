"""A row of the Constraints table. What it adds up lists it in `counted_in`."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from meritbook.problems.schedule.case.per_unit import Money, PowerSeries, Price, PriceSeries
from meritbook.solver.matrix import Floats, Indices

OUTSIDE = -1
IN_EACH_PERIOD = ("output", "running")
COUNTS = ("starts", "hours", "running")  # settled by the commitment, and never rescaled


@dataclass(frozen=True, eq=False)
class Constraint:
    """Its periods fall into blocks, such as days, and its limits hold for the sum over each.

    The arrays repeat a block's figures in each of its periods, so that any stretch can be cut out. A block
    that is cut short keeps its Max and loses its Min, which is never more strict than the whole.
    """

    name: str
    measure: str
    block: Indices  # each period's, or OUTSIDE
    length: Indices  # how many periods its whole block has
    low: PowerSeries  # infinite for none
    high: PowerSeries
    penalty: Price | None
    value: PriceSeries  # for a piece of a horizon: the worth to other periods of each unit of measure

    @cached_property
    def blocks(self) -> list[Indices]:
        """The periods of each block, in order."""
        periods = np.flatnonzero(self.block != OUTSIDE)
        return np.split(periods, np.flatnonzero(np.diff(self.block[periods])) + 1) if len(periods) else []

    @property
    def spans_periods(self) -> bool:
        """Whether what one period uses is lost to another."""
        return bool((self.length > 1).any())

    def limits(self, periods: Indices) -> tuple[float, float]:
        """The Min and the Max of one of its `blocks`."""
        first = periods[0]
        return float(self.low[first]) if len(periods) == self.length[first] else -np.inf, float(
            self.high[first]
        )

    def lifted(self) -> Self:
        """The same, holding in no period."""
        return replace(self, block=np.full_like(self.block, OUTSIDE), length=np.zeros_like(self.length))


@dataclass(frozen=True, eq=False)
class CountConstraint(Constraint):
    """One on starts, hours or machines, whose limits do not grow with the system's MW."""

    low: Floats
    high: Floats
    penalty: Money | None
