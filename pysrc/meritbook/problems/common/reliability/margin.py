"""How many hours load exceeds working capacity by each amount, which says what firm capacity buys."""

import math

import numpy as np

from meritbook.problems.common.reliability.outages import TOLERANCE_MW, OutageTable
from meritbook.solver.matrix import Floats

_MOST_LOADS_ADDED_SINGLY = 200


class Deficits:
    """Load less capacity is rounded up to `step_mw`, which is at most 1/100,000 of the larger of the two."""

    def __init__(self, peak_mw: float, capacity_mw: float) -> None:
        self._decimals = 5 - math.floor(math.log10(max(peak_mw, capacity_mw, 1e-3)))
        self.step_mw = 10.0**-self._decimals
        spare = 2 + math.ceil(0.01 * capacity_mw / self.step_mw)  # for a table of rounded sizes
        self._zero = math.ceil(capacity_mw / self.step_mw) + spare
        self._hours = np.zeros(self._zero + math.ceil(peak_mw / self.step_mw) + spare)

    def add(self, table: OutageTable, load_mw: Floats, hours: Floats) -> None:
        """Count the expected hours that these loads spend against this table."""
        capacity = np.floor((table.capacity_mw + TOLERANCE_MW) / self.step_mw).astype(np.intp)
        load = np.ceil((load_mw - TOLERANCE_MW) / self.step_mw).astype(np.intp)
        by_outage = np.bincount(capacity[-1] - capacity, table.chance)
        by_load = np.bincount(load - load.min(), hours)
        first = self._zero + load.min() - capacity[-1]
        size = len(by_outage) + len(by_load) - 1
        loads = np.flatnonzero(by_load)
        if len(loads) <= _MOST_LOADS_ADDED_SINGLY:
            for at in loads:
                self._hours[first + at : first + at + len(by_outage)] += by_load[at] * by_outage
        else:
            padded = 1 << size.bit_length()
            spectrum = np.fft.rfft(by_outage, padded) * np.fft.rfft(by_load, padded)
            self._hours[first : first + size] += np.fft.irfft(spectrum, padded)[:size]

    def firm_mw(self, targets_h: Floats) -> Floats:
        """The least never-failing capacity that brings LOLE down to each target. Negative: to spare."""
        hours_at_or_above = np.maximum.accumulate(np.cumsum(self._hours[::-1]))
        within = np.searchsorted(hours_at_or_above, targets_h * (1 + 1e-9), "right")
        firm: Floats = np.round((len(self._hours) - 1 - within - self._zero) * self.step_mw, self._decimals)
        return firm + 0.0
