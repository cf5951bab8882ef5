"""Loss-of-load risk period by period, by convolution.

Units that change seldom (planned outages, deratings) share tables: the horizon is halved until none
of them changes, and each is added once for the longest span over which it holds. Units that change
all the time (wind, sun) are taken off the load instead, in each of their joint states.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from meritbook.errors import NoPlan
from meritbook.problems.common.reliability.margin import Deficits
from meritbook.problems.common.reliability.outages import (
    MAX_LEVELS,
    Fleet,
    Group,
    OutageTable,
    count_states,
    empty_fleet,
    unit_states,
    with_groups,
)
from meritbook.solver.control import Control
from meritbook.solver.matrix import Floats, Indices

# The chance that load is -3 to 3 standard deviations from its forecast.
LOAD_LEVEL_CHANCES = (0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006)
_MAX_JOINT_STATES = 1024
_BATCH = 2_000_000  # net loads looked up at once
_LEVELS_OVER_HORIZON = 200_000_000  # shared by the tables that are made for one period each


@dataclass(frozen=True, eq=False)
class Supply:
    """A group whose units each give `available_mw` in a period, if they work."""

    available_mw: Floats
    outage_rate: float
    units: int = 1
    derated_mw: float = 0.0  # the most that a derated unit gives
    derated_rate: float = 0.0

    @property
    def fails(self) -> bool:
        return self.outage_rate > 0 or self.derated_rate > 0

    @cached_property
    def changes(self) -> Indices:
        """The periods that differ from the one before."""
        return np.flatnonzero(np.diff(self.available_mw)) + 1

    def changes_within(self, periods: range) -> bool:
        after = self.changes.searchsorted(periods.start, "right")
        return bool(after < len(self.changes) and self.changes[after] < periods.stop)

    def group(self, period: int | None = None) -> Group:
        """As it stands in a period, or at its largest."""
        size_mw = self.available_mw.max() if period is None else self.available_mw[period]
        derated_mw = min(self.derated_mw, float(size_mw))
        return Group(float(size_mw), self.outage_rate, self.units, derated_mw, self.derated_rate)


@dataclass
class Risk:
    """What the outage tables say of each period."""

    chance: Floats  # of losing load, by period
    shortfall_mw: Floats  # expected
    mean_mw: Floats  # of the capacity that works
    deficits: Deficits
    rounded_to_mw: float = 0.0  # the step that capacities were put on, if they were
    only_table: OutageTable | None = None  # the whole fleet's, if no unit ever changes


def load_levels(uncertainty: float) -> list[tuple[float, float]]:
    """Each factor on the load and its chance, for a standard deviation given as a share."""
    if not uncertainty:
        return [(1.0, 1.0)]
    return [(1 + step * uncertainty, chance) for step, chance in enumerate(LOAD_LEVEL_CHANCES, start=-3)]


def assess(
    supplies: Sequence[Supply],
    load_mw: Floats,
    hours: Floats,
    control: Control,
    uncertainty: float = 0.0,
    extra_mw: float = 0.0,
) -> Risk:
    """Each period's risk, where C[t] is the capacity that works in it.

    chance[t] = Pr(C[t] < load[t]) and shortfall[t] = E[max(0, load[t] - C[t])]

    The load is `load_mw` at each of its `load_levels`, plus `extra_mw`.
    """
    count = len(load_mw)
    loads = [(factor * load_mw + extra_mw, likelihood) for factor, likelihood in load_levels(uncertainty)]
    loads_mw = np.array([mw for mw, _ in loads])
    firm_mw, steady, variable = np.zeros(count), list[Supply](), list[Supply]()
    for supply in supplies:
        if not supply.fails:
            firm_mw += supply.units * supply.available_mw
        elif supply.units:
            (variable if len(supply.changes) > max(4, count / 8) else steady).append(supply)
    capacity_mw = sum(supply.units * supply.group().size_mw for supply in supplies)
    deficits = Deficits(float(np.abs(loads_mw).max()), capacity_mw - min(loads_mw.min(), 0))
    risk = Risk(np.zeros(count), np.zeros(count), firm_mw.copy(), deficits)
    derated_mw = [mw for supply in steady for mw in supply.available_mw[[0, *supply.changes]]]
    fleet = empty_fleet([supply.group() for supply in steady], derated_mw)
    risk.rounded_to_mw = fleet.rounded_to_mw or 0.0
    for table, span in _spans(fleet, steady, range(count), control):
        if not any(len(supply.changes) for supply in supplies):
            risk.only_table = OutageTable(table.capacity_mw + firm_mw[0], table.chance)
        risk.mean_mw[span] += table.capacity_mw @ table.chance
        for period, given_mw, chance in _joint_states(variable, span, risk, control):
            risk.mean_mw += np.bincount(period, chance * given_mw, count)
            for level_mw, likelihood in loads:
                net_mw = (level_mw - firm_mw)[period] - given_mw
                lost, short_mw = table.risk(net_mw, level_mw[period])
                risk.chance += likelihood * np.bincount(period, chance * lost, count)
                risk.shortfall_mw += likelihood * np.bincount(period, chance * short_mw, count)
                risk.deficits.add(table, net_mw, likelihood * chance * hours[period])
    return risk


def _spans(
    fleet: Fleet, waiting: Sequence[Supply], periods: range, control: Control
) -> Iterator[tuple[OutageTable, range]]:
    """Each run of periods in which none of these supplies changes, with its table."""
    changing, holding = [], []
    for supply in waiting:
        if supply.changes_within(periods):
            changing.append(supply)
        else:
            holding.append(supply.group(periods.start))
    for group in sorted(holding):
        _stop_if_asked(control)
        fleet = fleet.plus(group)
    if not changing:
        yield fleet.table(), periods
        control.watch.stage = f"{periods.stop:,} periods assessed"
        return
    changes = np.unique(np.concatenate([supply.changes for supply in changing]))
    inside = changes[(changes > periods.start) & (changes < periods.stop)]
    middle = int(inside[len(inside) // 2])
    yield from _spans(fleet, changing, range(periods.start, middle), control)
    yield from _spans(fleet, changing, range(middle, periods.stop), control)


def _joint_states(
    supplies: Sequence[Supply], span: range, risk: Risk, control: Control
) -> Iterator[tuple[Indices, Floats, Floats]]:
    """Batches of (period, what the supplies give together, its chance)."""
    if count_states([supply.group() for supply in supplies]) > _MAX_JOINT_STATES:
        yield from _tabled_states(supplies, span, risk, control)
        return
    for first in range(0, len(span), _BATCH // _MAX_JOINT_STATES):
        _stop_if_asked(control)
        periods = np.array(span[first : first + _BATCH // _MAX_JOINT_STATES])
        given_mw, chance = np.zeros((len(periods), 1)), np.ones(1)
        for supply in supplies:
            whole, derated, own_chance = unit_states(supply.group())
            each_mw = supply.available_mw[periods]
            own_mw = np.outer(each_mw, whole) + np.outer(np.minimum(each_mw, supply.derated_mw), derated)
            given_mw = (given_mw[:, :, None] + own_mw[:, None, :]).reshape(len(periods), -1)
            chance = np.outer(chance, own_chance).ravel()
        yield np.repeat(periods, len(chance)), given_mw.ravel(), np.tile(chance, len(periods))


def _tabled_states(
    supplies: Sequence[Supply], span: range, risk: Risk, control: Control
) -> Iterator[tuple[Indices, Floats, Floats]]:
    """With too many joint states to list, each period gets an outage table of its own."""
    max_levels = int(np.clip(_LEVELS_OVER_HORIZON // len(risk.chance), 20_000, MAX_LEVELS))
    batch, size = [], 0
    for period in span:
        _stop_if_asked(control)
        groups = [supply.group(period) for supply in supplies]
        fleet = with_groups(empty_fleet(groups, max_levels=max_levels), groups)
        risk.rounded_to_mw = max(risk.rounded_to_mw, fleet.rounded_to_mw or 0.0)
        table = fleet.table()
        batch.append((np.full(len(table.chance), period), table.capacity_mw, table.chance))
        size += len(table.chance)
        if size >= _BATCH or period == span[-1]:
            periods, given_mw, chance = map(np.concatenate, zip(*batch, strict=True))
            yield periods, given_mw, chance
            batch, size = [], 0


def _stop_if_asked(control: Control) -> None:
    if control.stopped:
        raise NoPlan(f"{control.why_stopped()} before every period was assessed.")
