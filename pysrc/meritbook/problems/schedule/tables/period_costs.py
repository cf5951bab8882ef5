"""Fuel prices and variable costs by period, as each unit's mean and what each period adds to it."""

from dataclasses import dataclass

import numpy as np

from meritbook.problems.common.horizon import Horizon
from meritbook.solver.matrix import Floats


@dataclass(frozen=True, eq=False)
class PeriodCost:
    """The mean, by hours, sets the merit order."""

    mean: float | None
    above_mean: Floats | None = None  # None if it never changes

    @classmethod
    def of(cls, by_period: Floats | None, otherwise: float | None, horizon: Horizon) -> "PeriodCost":
        if by_period is None:
            return cls(otherwise)
        if (by_period == by_period[0]).all():
            return cls(float(by_period[0]))
        mean = float(np.average(by_period, weights=horizon.duration_h))
        return cls(mean, by_period - mean)
