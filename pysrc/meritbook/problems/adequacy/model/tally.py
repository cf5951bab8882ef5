"""The sums that histories leave behind, from which every index and its error follow."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from meritbook.problems.adequacy.model.dispatch import Losses
from meritbook.problems.adequacy.model.system import System
from meritbook.solver.matrix import Floats, Indices

INDICES = ("lole_h", "eens_mwh", "events", "lole_d")
LENGTHS_H = np.array([1.0, 2, 4, 8, 12, 24, 48])  # the upper ends of the classes of event, but the last


class Estimate(NamedTuple):
    """A mean over histories, and one standard error of it."""

    mean: float
    error: float


def depths_mw(peak_mw: float) -> Floats:
    """Round figures from about 1/200 to 1/2 of the peak: the upper ends of the classes of depth."""
    decade = math.floor(math.log10(peak_mw or 1.0))
    steps = np.array(
        [float(f"{digit}e{power}") for power in range(decade - 4, decade + 1) for digit in (1, 2, 5)]
    )
    depths: Floats = steps[steps <= (peak_mw or 1.0) / 2][-7:]
    return depths


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums over some histories. A scope is the whole system, then each zone, each year and the mean year."""

    histories: int
    with_loss: int
    moments: Floats  # by scope and index: the sum, and the sum of squares
    by_period: Floats  # histories that lose load, and their unserved MW
    events: Floats  # how many, by class of length and of depth
    longest_h: float
    deepest_mw: float
    block_eens_mwh: Floats  # the mean of each block of histories, to compare two runs on the same outages

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.histories + other.histories,
            self.with_loss + other.with_loss,
            self.moments + other.moments,
            self.by_period + other.by_period,
            self.events + other.events,
            max(self.longest_h, other.longest_h),
            max(self.deepest_mw, other.deepest_mw),
            np.append(self.block_eens_mwh, other.block_eens_mwh),
        )

    def estimate(self, index: str, scope: int = 0) -> Estimate:
        mean, square = (self.moments[scope, INDICES.index(index)] / self.histories).tolist()
        variance = square - mean**2
        return Estimate(
            mean, math.sqrt(variance / (self.histories - 1)) if variance > 1e-10 * square else 0.0
        )


def tally_of(system: System, count: int, losses: Losses) -> Tally:
    """The sums of one batch of `count` histories."""
    periods, cells, unserved_mw = len(system.duration_h), losses.cells, losses.unserved_mw.sum(axis=0)
    period = cells % periods

    def within(chosen: np.ndarray | slice, mw: Floats = unserved_mw) -> Floats:
        return _by_history(system, count, cells[chosen], mw[chosen])

    whole = within(slice(None))
    zones = [within(mw > 0, mw) for mw in losses.unserved_mw] if system.lines else [whole]
    years = [within((period >= year.periods.start) & (period < year.periods.stop)) for year in system.years]
    if years:
        years.append(
            np.mean([own for own, year in zip(years, system.years, strict=True) if year.whole], axis=0)
        )
    begins = np.flatnonzero(_begins_event(cells, periods))
    lengths_h = np.add.reduceat(system.duration_h[period], begins)
    deepest_mw = np.maximum.reduceat(unserved_mw, begins)
    depths = depths_mw(system.peak_mw)
    events = np.zeros((len(LENGTHS_H) + 1, len(depths) + 1))
    np.add.at(events, (_class_of(lengths_h, LENGTHS_H), _class_of(deepest_mw, depths)), 1)
    return Tally(
        count,
        int(np.count_nonzero(whole[0])),
        np.array(
            [np.column_stack((own.sum(axis=1), (own**2).sum(axis=1))) for own in (whole, *zones, *years)]
        ),
        np.array([np.bincount(period, weights, periods) for weights in (None, unserved_mw)], float),
        events,
        float(lengths_h.max(initial=0)),
        float(deepest_mw.max(initial=0)),
        whole[1].reshape(math.gcd(count, system.batch_shape[0]), -1).mean(axis=1),
    )


def _class_of(values: Floats, upper_ends: Floats) -> Indices:
    return upper_ends.searchsorted(values * (1 - 1e-9))


def _begins_event(cells: Indices, periods: int) -> np.ndarray:
    begins: np.ndarray = (np.diff(cells, prepend=-2) > 1) | (cells % periods == 0)
    return begins


def _by_history(system: System, count: int, cells: Indices, unserved_mw: Floats) -> Floats:
    """Each of `INDICES`, by history."""
    history, period = np.divmod(cells, len(system.duration_h))
    hours, last_day = system.duration_h[period], system.last_day[period]
    counted_to = np.where(np.diff(history, prepend=-1) > 0, -1, np.roll(last_day, 1))
    days = np.maximum(last_day - np.maximum(system.first_day[period] - 1, counted_to), 0)
    parts = hours, hours * unserved_mw, _begins_event(cells, len(system.duration_h)), days
    return np.array([np.bincount(history, part, count) for part in parts], float)
