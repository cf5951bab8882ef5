"""The capacity outage table of units that fail independently, by convolution."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from meritbook.solver.matrix import Floats, Indices

# Capacity this close to the load meets it: 0.1 + 0.7 is not quite 0.8 in floating point.
TOLERANCE_MW = 1e-7
NEGLIGIBLE = 1e-24  # a tail of a table is dropped where no state is likelier than this
MOST_LEVELS = 4_000_000
_FEW_STATES = 64


class Group(NamedTuple):
    """Identical units, each either out or whole."""

    size_mw: float
    outage_rate: float
    units: int = 1


@dataclass(frozen=True, eq=False)
class OutageTable:
    """Each level of working capacity, rising, and its chance."""

    capacity_mw: Floats
    chance: Floats

    def chance_below(self, load_mw: ArrayLike) -> Floats:
        """The chance that working capacity is strictly below each load."""
        return self.risk(load_mw)[0]

    def shortfall_mw(self, load_mw: ArrayLike) -> Floats:
        """The expected part of each load that is not served."""
        return self.risk(load_mw)[1]

    def risk(self, load_mw: ArrayLike) -> tuple[Floats, Floats]:
        """`chance_below` and `shortfall_mw` in one look-up."""
        load = np.asarray(load_mw, float)
        below = np.searchsorted(self.capacity_mw, load - TOLERANCE_MW)
        chance, moment = (running[below] for running in self._running_sums)
        return np.minimum(chance, 1.0), np.maximum(load * chance - moment, 0.0)

    @cached_property
    def _running_sums(self) -> tuple[Floats, Floats]:
        sums = np.zeros((2, len(self.chance) + 1))
        np.cumsum(self.chance, out=sums[0, 1:])
        np.cumsum(self.chance * self.capacity_mw, out=sums[1, 1:])
        return sums[0], sums[1]


@dataclass(frozen=True, eq=False)
class ListedFleet:
    """A fleet with few states, each kept at its own capacity."""

    capacity_mw: Floats
    chance: Floats
    rounded_to_mw = None

    def plus(self, group: Group) -> "ListedFleet":
        levels = np.add.outer(np.arange(group.units + 1) * group.size_mw, self.capacity_mw).ravel()
        chance = np.outer(chance_of_working(group.units, group.outage_rate), self.chance).ravel()
        possible = chance > 0
        _, first, merged = np.unique(levels[possible].round(9), return_index=True, return_inverse=True)
        return ListedFleet(levels[possible][first], np.bincount(merged, chance[possible]).astype(float))

    def table(self) -> OutageTable:
        return OutageTable(self.capacity_mw, self.chance)


@dataclass(frozen=True, eq=False)
class SteppedFleet:
    """A fleet whose capacity moves in equal steps, so that adding a unit is a shift and a sum."""

    step_mw: float
    chance: Floats
    lowest: int = 0  # in steps
    firm_mw: float = 0.0
    rounded_to_mw: float | None = None  # the step, if some size is not a multiple of it

    def plus(self, group: Group) -> "SteppedFleet":
        if group.outage_rate == 0:
            return replace(self, firm_mw=self.firm_mw + group.units * group.size_mw)
        steps = math.floor(group.size_mw / self.step_mw + 1e-6)
        # A size between two steps is shared between them, which keeps its mean.
        over = max(0.0, group.size_mw / self.step_mw - steps) if self.rounded_to_mw else 0.0
        chance, lowest = self.chance, self.lowest
        for _ in range(group.units if group.size_mw else 0):
            size, working = len(chance), chance * (1 - group.outage_rate)
            grown = np.empty(size + steps + 1)
            np.multiply(chance, group.outage_rate, out=grown[:size])
            grown[size:] = 0.0
            if over:
                grown[steps + 1 :] += over * working
                working *= 1 - over
            grown[steps:-1] += working
            kept = grown > NEGLIGIBLE
            first = int(kept.argmax())
            chance, lowest = grown[first : kept.tobytes().rindex(1) + 1], lowest + first
        return replace(self, chance=chance, lowest=lowest)

    def table(self) -> OutageTable:
        levels: Indices = np.flatnonzero(self.chance)
        return OutageTable(self.firm_mw + (self.lowest + levels) * self.step_mw, self.chance[levels])


Fleet = ListedFleet | SteppedFleet


def empty_fleet(groups: Sequence[Group], other_mw: ArrayLike = (), most_levels: int = MOST_LEVELS) -> Fleet:
    """The fleet with no units, in the form that best takes these groups, perhaps derated to `other_mw`."""
    failing = [group for group in groups if group.outage_rate > 0 and group.size_mw > 0 and group.units]
    states = math.prod(group.units + 1 for group in failing)
    if states > _FEW_STATES:
        step_mw = common_step_mw(np.append([group.size_mw for group in failing], other_mw))
        span_mw = _likely_span_mw(failing)
        if step_mw and span_mw / step_mw <= min(most_levels, 20 * states):
            return SteppedFleet(step_mw, np.ones(1))
        if states > most_levels // 4:
            step_mw = 10.0 ** math.ceil(math.log10(4 * span_mw / most_levels))
            return SteppedFleet(step_mw, np.ones(1), rounded_to_mw=step_mw)
    return ListedFleet(np.zeros(1), np.ones(1))


def with_groups(fleet: Fleet, groups: Iterable[Group]) -> Fleet:
    # Small units first keeps the table short for longest.
    for group in sorted(groups):
        fleet = fleet.plus(group)
    return fleet


def outage_table(groups: Sequence[Group]) -> OutageTable:
    return with_groups(empty_fleet(groups), groups).table()


def common_step_mw(sizes_mw: ArrayLike) -> float | None:
    """The largest step of which every size is a multiple, if they have at most six decimals."""
    watts = np.asarray(sizes_mw, float) * 1e6
    if not watts.any() or watts.max() > 1e15 or np.abs(watts - watts.round()).max() > 1e-4:
        return None
    return int(np.gcd.reduce(watts.round().astype(np.int64))) / 1e6


def chance_of_working(units: int, outage_rate: float) -> Floats:
    """The chance that 0, 1, ... all of the units work."""
    chance = np.ones(1)
    for _ in range(units):
        chance = np.convolve(chance, (outage_rate, 1 - outage_rate))
    return chance


def _likely_span_mw(groups: Sequence[Group]) -> float:
    """About how wide the table is once its negligible tails are dropped."""
    variance = sum(g.units * g.size_mw**2 * g.outage_rate * (1 - g.outage_rate) for g in groups)
    whole_mw = sum(group.units * group.size_mw for group in groups)
    return min(whole_mw, 18 * math.sqrt(variance) + 8 * max(group.size_mw for group in groups))
