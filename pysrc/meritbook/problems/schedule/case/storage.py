"""A battery, a pumped store or a reservoir."""

from dataclasses import dataclass

import numpy as np

from meritbook.problems.schedule.case.per_unit import Power, PowerSeries, Price
from meritbook.solver.matrix import Floats


@dataclass(frozen=True, eq=False)
class Store:
    """Charge and discharge are measured at the grid, and all else at the level."""

    name: str
    zone: int
    charge_mw: Power
    discharge_mw: Power
    energy_mwh: Power
    efficiency: float
    initial_mwh: Power  # not used if `cyclic`
    final_mwh: Power
    inflow_mw: PowerSeries
    available_mw: PowerSeries  # an outage's cap on charge and on discharge; infinite for none
    has_inflow: bool = False  # in any period of the whole horizon, or from a store upstream
    cyclic: bool = False
    min_level_mwh: Power = 0.0
    discharge_efficiency: float = 1.0
    loss_per_h: float = 0.0
    cycle_cost: Price = 0.0
    min_flow_mw: Power = 0.0  # its Min discharge
    final_value: Price = 0.0
    flows_into: int | None = None  # the place of the store downstream
    water_yield: float = 1.0
    delay_h: float = 0.0
    holds_reserve: bool = False
    counted_in: tuple[int, ...] = ()  # the constraints that add up its discharge
    max_final_mwh: Power = np.inf  # for a piece of a horizon that must hand over a given level
    water_value: Price = 0.0  # likewise: the worth of each MWh that it leaves to later periods

    @property
    def max_charge_mw(self) -> Floats:
        """By period."""
        return np.minimum(self.charge_mw, self.available_mw)

    @property
    def max_discharge_mw(self) -> Floats:
        """By period."""
        return np.minimum(self.discharge_mw, self.available_mw)

    @property
    def min_discharge_mw(self) -> Floats:
        """By period. An outage lowers it."""
        return np.minimum(self.min_flow_mw, self.available_mw)

    @property
    def is_plain(self) -> bool:
        """Whether only changes in its level matter, and they are the sum of its own flows."""
        tied = self.cyclic or self.flows_into is not None
        return not (tied or self.loss_per_h or self.min_level_mwh or self.final_value)
