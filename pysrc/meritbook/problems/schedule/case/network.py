"""A line between two zones."""

from dataclasses import dataclass

import numpy as np

from meritbook.problems.schedule.case.per_unit import Power, PowerSeries
from meritbook.solver.matrix import Floats, Mask


@dataclass(frozen=True, eq=False)
class Line:
    """Flow is positive from `source` to `target`. Its limits hold for what is sent."""

    source: int
    target: int
    limit_mw: Power
    reactance: float | None
    limit_back_mw: Power
    available_mw: PowerSeries  # an outage's cap on every limit; infinite for none
    loss: float = 0.0
    emergency_limit_mw: Power | None = None  # None takes the two limits

    def limits_mw(self, emergency: bool = False) -> tuple[Floats, Floats]:
        """By period, the most that it carries forward and back."""
        forward_mw, back_mw = self.limit_mw, self.limit_back_mw
        if emergency and self.emergency_limit_mw is not None:
            forward_mw = back_mw = self.emergency_limit_mw
        return np.minimum(forward_mw, self.available_mw), np.minimum(back_mw, self.available_mw)

    @property
    def obeys_power_flow(self) -> Mask:
        """By period: it has a Reactance and is not open."""
        return (self.available_mw > 0) & bool(self.reactance and (self.limit_mw or self.limit_back_mw))
