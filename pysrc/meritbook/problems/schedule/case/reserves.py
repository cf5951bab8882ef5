"""Reserve products, which are held beside the plain reserve."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from meritbook.problems.schedule.case.per_unit import PowerSeries, Price


@dataclass(frozen=True, eq=False)
class Reserve:
    """A row of the Reserves table. The units that may give it list it in `Unit.reserves`."""

    name: str
    up: bool
    need_mw: PowerSeries  # 0 where `largest_unit`
    largest_unit: NDArray[np.bool_]  # by period: the need is the Max of the largest running machine
    stores: tuple[int, ...] = ()  # those that may give it
    within_h: float = np.inf
    lasting_h: float = 1.0
    offline: bool = False
    shortage_cost: Price | None = None
