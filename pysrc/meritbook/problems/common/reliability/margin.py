"""How many hours load exceeds working capacity by each amount, which says what firm capacity buys."""

import math

import numpy as np

from meritbook.problems.common.reliability.outages import OutageTable
from meritbook.solver.matrix import Floats

_MAX_LOADS_ADDED_SINGLY = 200
_FINE_RANGE = 10  # in peaks
_ROUNDING = 1e-6  # of a step


class Deficits:
    """The expected hours at each level of load less working capacity.

    A fleet far larger than its load, such as one with a Max that stands for no limit, gets a second,
    finer histogram for the deficits that are of the load's own size.
    """

    def __init__(self, peak_mw: float, capacity_mw: float) -> None:
        self._whole = _Histogram(peak_mw, capacity_mw)
        self._peak_mw, self._range_mw = peak_mw, _FINE_RANGE * peak_mw
        self._fine = _Histogram(peak_mw, 2 * self._range_mw) if 0 < 2 * self._range_mw < capacity_mw else None

    def add(self, table: OutageTable, load_mw: Floats, hours: Floats) -> None:
        """Count the expected hours that these loads spend against this table."""
        self._whole.add(table.capacity_mw, table.chance, load_mw, hours)
        if self._fine:
            self._fine.add(np.minimum(table.capacity_mw, self._range_mw), table.chance, load_mw, hours)

    def firm_mw(self, targets_h: Floats) -> Floats:
        """The least never-failing capacity that brings LOLE down to each target. Negative: to spare."""
        firm_mw = self._whole.firm_mw(targets_h)
        if self._fine is None:
            return firm_mw
        fine_mw = self._fine.firm_mw(targets_h)
        return np.where(fine_mw > 2 * self._peak_mw - self._range_mw, fine_mw, firm_mw)


class _Histogram:
    """Deficits from `-surplus_mw` to `peak_mw`, rounded up by at most 1/100,000 of the larger."""

    def __init__(self, peak_mw: float, surplus_mw: float) -> None:
        peak_mw = max(peak_mw, 0.0)
        self._decimals = 5 - math.floor(math.log10(max(peak_mw, surplus_mw) or 1.0) + 1e-12)
        self._step_mw = 10.0**-self._decimals
        spare = 2 + math.ceil(0.01 * surplus_mw / self._step_mw)  # for a table of rounded sizes
        self._zero = math.ceil(surplus_mw / self._step_mw) + spare
        self._hours = np.zeros(self._zero + math.ceil(peak_mw / self._step_mw) + spare)

    def add(self, capacity_mw: Floats, chance: Floats, load_mw: Floats, hours: Floats) -> None:
        capacity = np.floor(capacity_mw / self._step_mw + _ROUNDING).astype(np.intp)
        load = np.ceil(np.maximum(load_mw / self._step_mw - _ROUNDING, capacity[-1] - self._zero))
        load = load.astype(np.intp)
        by_outage = np.bincount(capacity[-1] - capacity, chance)
        by_load = np.bincount(load - load.min(), hours)
        first = self._zero + load.min() - capacity[-1]
        size = len(by_outage) + len(by_load) - 1
        loads = np.flatnonzero(by_load)
        if len(loads) <= _MAX_LOADS_ADDED_SINGLY:
            for at in loads:
                self._hours[first + at : first + at + len(by_outage)] += by_load[at] * by_outage
        else:
            padded = 1 << size.bit_length()
            spectrum = np.fft.rfft(by_outage, padded) * np.fft.rfft(by_load, padded)
            self._hours[first : first + size] += np.fft.irfft(spectrum, padded)[:size]

    def firm_mw(self, targets_h: Floats) -> Floats:
        hours_at_or_above = np.maximum.accumulate(np.cumsum(self._hours[::-1]))
        within = np.searchsorted(hours_at_or_above, targets_h * (1 + 1e-9), "right")
        firm: Floats = np.round((len(self._hours) - 1 - within - self._zero) * self._step_mw, self._decimals)
        return firm + 0.0
