"""The capacity outage table of units that fail independently, by convolution."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from meritbook.solver.matrix import Floats, Indices

# Capacity within this share of the load meets it: 0.1 + 0.7 is not quite 0.8 in floating point.
TOLERANCE = 1e-10
NEGLIGIBLE = 1e-24  # a tail of a table is dropped where no state is likelier than this
MAX_LEVELS = 4_000_000
_FEW_STATES = 64
_MAX_OUTSIZED_STATES = 16
_SAME_LEVEL = 1e-13  # relative
_SIZE_DIGITS = 11
_MAX_UNITS_CONVOLVED = 1000


class Group(NamedTuple):
    """Identical units, each out, whole or derated."""

    size_mw: float
    outage_rate: float
    units: int = 1
    derated_mw: float = 0.0  # at most `size_mw`
    derated_rate: float = 0.0

    @property
    def fails(self) -> bool:
        return self.outage_rate > 0 or self.derated_rate > 0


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

    def risk(self, load_mw: ArrayLike, gross_mw: Floats | None = None) -> tuple[Floats, Floats]:
        """`chance_below` and `shortfall_mw` in one look-up.

        A load from which other supply was taken needs its `gross_mw`, which sets its rounding error.
        """
        load = np.asarray(load_mw, float)
        rounding_mw = TOLERANCE * (load if gross_mw is None else np.abs(gross_mw))
        below = np.searchsorted(self.capacity_mw, load - rounding_mw)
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
        whole, derated, chance = unit_states(group)
        return self.joined(whole * group.size_mw + derated * group.derated_mw, chance)

    def joined(self, capacity_mw: Floats, chance: Floats) -> "ListedFleet":
        """With another fleet, given by its states, that fails independently of this one."""
        levels = np.add.outer(capacity_mw, self.capacity_mw).ravel()
        chance = np.outer(chance, self.chance).ravel()
        possible = np.flatnonzero(chance)
        order = possible[levels[possible].argsort(kind="stable")]
        levels = levels[order]
        distinct = np.ones(len(levels), bool)
        np.greater(levels[1:] * (1 - _SAME_LEVEL), levels[:-1], out=distinct[1:])
        return ListedFleet(levels[distinct], np.add.reduceat(chance[order], np.flatnonzero(distinct)))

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
        if not group.fails:
            return replace(self, firm_mw=self.firm_mw + group.units * group.size_mw)
        shifts = [
            *self._shifts(group.size_mw, max(0.0, 1 - group.outage_rate - group.derated_rate)),
            *self._shifts(group.derated_mw, group.derated_rate),
        ]
        chance, lowest = self.chance, self.lowest
        for _ in range(group.units if group.size_mw else 0):
            size = len(chance)
            grown = np.empty(size + max(shifts, default=(0, 0))[0])
            np.multiply(chance, group.outage_rate, out=grown[:size])
            grown[size:] = 0.0
            for steps, share in shifts:
                grown[steps : steps + size] += share * chance
            kept = grown > NEGLIGIBLE
            first = int(kept.argmax())
            chance, lowest = grown[first : kept.tobytes().rindex(1) + 1], lowest + first
        return replace(self, chance=chance, lowest=lowest)

    def _shifts(self, size_mw: float, chance: float) -> list[tuple[int, float]]:
        """One state of a unit in steps. A size between two is shared between them, which keeps its mean."""
        steps = math.floor(size_mw / self.step_mw + 1e-6)
        over = max(0.0, size_mw / self.step_mw - steps) if self.rounded_to_mw else 0.0
        return [shift for shift in ((steps, chance * (1 - over)), (steps + 1, chance * over)) if shift[1]]

    def table(self) -> OutageTable:
        levels: Indices = np.flatnonzero(self.chance)
        return OutageTable(self.firm_mw + (self.lowest + levels) * self.step_mw, self.chance[levels])


@dataclass(frozen=True, eq=False)
class SplitFleet:
    """A fleet with a few units so large that a step which spanned them would lose the rest."""

    ordinary: "Fleet"
    max_ordinary_mw: float
    outsized: ListedFleet

    @property
    def rounded_to_mw(self) -> float | None:
        return self.ordinary.rounded_to_mw

    def plus(self, group: Group) -> "SplitFleet":
        if group.size_mw > self.max_ordinary_mw:
            return replace(self, outsized=self.outsized.plus(group))
        return replace(self, ordinary=self.ordinary.plus(group))

    def table(self) -> OutageTable:
        table = self.ordinary.table()
        return self.outsized.joined(table.capacity_mw, table.chance).table()


Fleet = ListedFleet | SteppedFleet | SplitFleet


def empty_fleet(groups: Sequence[Group], other_mw: ArrayLike = (), max_levels: int = MAX_LEVELS) -> Fleet:
    """The fleet with no units, in the form that best takes these groups, perhaps derated to `other_mw`."""
    failing = [group for group in groups if group.fails and group.size_mw > 0 and group.units]
    other_mw = np.append(other_mw, [group.derated_mw for group in failing if group.derated_rate])
    states, listed = count_states(failing), ListedFleet(np.zeros(1), np.ones(1))
    if states > _FEW_STATES:
        if ordinary := _below_outsized(failing):
            largest_mw, other = ordinary[-1].size_mw, np.asarray(other_mw, float)
            return SplitFleet(
                empty_fleet(ordinary, other[other <= largest_mw], max_levels), largest_mw, listed
            )
        step_mw = common_step_mw(np.append([group.size_mw for group in failing], other_mw))
        span_mw = _likely_span_mw(failing)
        if len(failing) == 1 and failing[0].units > _MAX_UNITS_CONVOLVED:
            return listed
        if step_mw and span_mw / step_mw <= min(max_levels, 20 * states):
            return SteppedFleet(step_mw, np.ones(1))
        if states > max_levels // 4:
            step_mw = 10.0 ** math.ceil(math.log10(4 * span_mw / max_levels) - 1e-12)
            return SteppedFleet(step_mw, np.ones(1), rounded_to_mw=step_mw)
    return listed


def with_groups(fleet: Fleet, groups: Iterable[Group]) -> Fleet:
    """The fleet with these groups added, small units first, which keeps its table short for longest."""
    for group in sorted(groups):
        fleet = fleet.plus(group)
    return fleet


def outage_table(groups: Sequence[Group]) -> OutageTable:
    """The capacity outage table of these groups together."""
    return with_groups(empty_fleet(groups), groups).table()


def common_step_mw(sizes_mw: ArrayLike) -> float | None:
    """The largest step of which every size is a multiple, if 11 digits of the largest can write them all."""
    sizes = np.asarray(sizes_mw, float)
    if not sizes.any():
        return None
    per_mw = 10.0 ** (_SIZE_DIGITS - 1 - math.floor(math.log10(sizes.max())))
    whole = (sizes * per_mw).round()
    if np.abs(sizes * per_mw - whole).max() > 1e-4:
        return None
    return int(np.gcd.reduce(whole.astype(np.int64))) / per_mw


def unit_states(group: Group) -> tuple[Floats, Floats, Floats]:
    """Each state of a group: how many units are whole, how many derated, and its chance."""
    working = chance_of_working(group.units, group.outage_rate)
    if not group.derated_rate:
        return np.arange(group.units + 1, dtype=float), np.zeros(group.units + 1), working
    share = min(1.0, group.derated_rate / (1 - group.outage_rate))
    states = []
    for units in np.flatnonzero(working).tolist():
        chance = working[units] * _binomial(units, share)
        whole = np.flatnonzero(chance > NEGLIGIBLE)
        states.append((whole, units - whole, chance[whole]))
    columns = np.concatenate(states, axis=1)
    return columns[0], columns[1], columns[2]


def chance_of_working(units: int, outage_rate: float) -> Floats:
    """The chance that 0, 1, ... all of the units work."""
    if units > _MAX_UNITS_CONVOLVED:
        return _binomial(units, outage_rate)
    chance = np.ones(1)
    for _ in range(units):
        chance = np.convolve(chance, (outage_rate, 1 - outage_rate))
    return chance


def _binomial(units: int, outage_rate: float) -> Floats:
    """By the ratio of each term to the one before, in logarithms so that none overflows."""
    if outage_rate in (0, 1):
        return np.eye(1, units + 1, 0 if outage_rate else units).ravel()
    working = np.arange(1, units + 1)
    logs = np.append(0.0, np.log((units + 1 - working) / working * (1 / outage_rate - 1)).cumsum())
    chance: Floats = np.exp(logs - logs.max())
    chance[chance < NEGLIGIBLE] = 0.0
    return chance / float(chance.sum())


def count_states(groups: Sequence[Group]) -> int:
    """How many joint states these groups can be in."""
    return math.prod(math.comb(g.units + 2, 2) if g.derated_rate else g.units + 1 for g in groups)


def _below_outsized(groups: Sequence[Group]) -> list[Group]:
    """The other groups, if a few units are each over ten times all of those together. Otherwise none."""
    ordinary, outsized, found = sorted(groups), list[Group](), list[Group]()
    while ordinary and count_states([*outsized, ordinary[-1]]) <= _MAX_OUTSIZED_STATES:
        outsized.append(ordinary.pop())
        if ordinary and outsized[-1].size_mw > 10 * sum(group.units * group.size_mw for group in ordinary):
            found = ordinary.copy()
    return found


def _likely_span_mw(groups: Sequence[Group]) -> float:
    """About how wide the table is once its negligible tails are dropped."""
    variance = sum(g.units * g.size_mw**2 * g.outage_rate * (1 - g.outage_rate) for g in groups)
    variance += sum(g.units * (g.size_mw - g.derated_mw) ** 2 * g.derated_rate for g in groups)
    whole_mw = sum(group.units * group.size_mw for group in groups)
    return min(whole_mw, 18 * math.sqrt(variance) + 8 * max(group.size_mw for group in groups))
