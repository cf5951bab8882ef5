"""What is decided for each period of a case."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from meritbook.problems.schedule.case.per_unit import PowerSeries

Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Plan:
    """Every array has a column per period."""

    on: Flags  # a row per machine
    output_mw: PowerSeries
    reserve_mw: PowerSeries  # all the up reserves of a running machine, products included
    unserved_mw: PowerSeries  # a row per zone
    charge_mw: PowerSeries  # a row per store
    discharge_mw: PowerSeries
    spill_mw: PowerSeries
    opening_mwh: PowerSeries  # the level before each period; that before the first decides a cyclic store
    flow_mw: PowerSeries  # a row per line: what is sent
    bought_mw: PowerSeries  # a row per market; below zero when selling
    store_reserve_mw: PowerSeries  # a row per store: its part of the plain reserve
    product_mw: PowerSeries  # for each reserve product in turn, a row per machine and then a row per store
