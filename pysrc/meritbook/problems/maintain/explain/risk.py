"""Each period's loss-of-load expectation under a plan. It is shown, and plays no part in choosing one."""

import numpy as np

from meritbook.problems.common.reliability.risk import Supply, assess
from meritbook.problems.maintain.case import Case
from meritbook.solver.control import Control
from meritbook.solver.matrix import Floats


def period_risk(case: Case, out: np.ndarray) -> tuple[Floats, Floats]:
    """The highest chance of lost load in each period, and its LOLE in hours. `out` is by unit and period.

    Without an hourly Load the Peak is taken to last all period, so the LOLE is an upper bound.
    """
    periods = case.periods
    period, load_mw, hours = np.arange(len(periods)), periods.peak_mw, periods.duration_h
    if periods.hourly:
        period, load_mw, hours = _cut(periods.duration_h, *periods.hourly)
    supplies = []
    for unit, own_out in zip(case.units, out, strict=True):
        # Availability usually allows for forced outages already, so only the rest of it derates the unit.
        share = min(1.0, unit.availability / (1 - unit.outage_rate)) if unit.outage_rate < 1 else 1.0
        supplies.append(Supply(np.where(own_out[period], 0.0, unit.max_mw * share), unit.outage_rate))
    chance = assess(supplies, load_mw, np.nan_to_num(hours), Control()).chance
    highest = np.zeros(len(periods))
    np.maximum.at(highest, period, chance)
    return highest, np.bincount(period, chance * hours, len(periods)).astype(float)


def _cut(duration_h: Floats, load_mw: Floats, row_h: Floats) -> tuple[np.ndarray, Floats, Floats]:
    """Load's rows, cut where a period ends: each piece's period, load and hours."""
    period_ends_h, row_ends_h = np.cumsum(duration_h).round(6), np.cumsum(row_h).round(6)
    period_ends_h[-1] = row_ends_h[-1]
    ends_h = np.union1d(period_ends_h, row_ends_h)
    return (
        period_ends_h.searchsorted(ends_h),
        load_mw[row_ends_h.searchsorted(ends_h)],
        np.diff(ends_h, prepend=0),
    )
