"""Random histories of outages and load. Only the outages are drawn, never the periods between them.

A cell is one period of one history, numbered history x periods + period.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from meritbook.problems.adequacy.case import Failure
from meritbook.problems.adequacy.model.system import Machines, System
from meritbook.problems.common.reliability.risk import load_levels
from meritbook.solver.matrix import Floats, Indices

WORKING, DERATED, OUT = 0, 1, 2
_FORGOTTEN = 20  # after this many time constants a state says nothing of the next: e^-20
_MAX_DRAWN = 500_000  # at once
States = NDArray[np.int8]


@dataclass(frozen=True, eq=False)
class Histories:
    """One batch, before any line or store is used."""

    count: int
    margin_mw: Floats  # by zone and cell: what the working units give, less the load
    store_states: dict[int, States]  # by cell, for those that can fail
    line_states: dict[int, States]


@dataclass(frozen=True, eq=False)
class _Spells:
    """Runs of cells in which one machine is out or derated."""

    first: Indices
    length: Indices | None  # None: one cell each
    derated: NDArray[np.bool_] | None

    def by_cell(self) -> "_Spells":
        if self.length is None:
            return self
        before = np.cumsum(self.length) - self.length
        cells = np.repeat(self.first - before, self.length) + np.arange(self.length.sum())
        return _Spells(cells, None, None if self.derated is None else np.repeat(self.derated, self.length))


def draw(system: System, count: int, random: np.random.Generator) -> Histories:
    """`count` independent histories. What is drawn depends on the chances alone, not on any MW."""
    clock = _Clock(system.duration_h, count, random)
    factors, chances = zip(*load_levels(system.load_uncertainty), strict=True)
    level = random.choice(len(factors), count, p=chances)
    margin_mw = np.zeros((len(system.load_mw), count * clock.periods))
    for zone, own_mw in enumerate(margin_mw):
        machines = [each for each in system.machines if each.zone == zone]
        by_history = own_mw.reshape(count, -1)
        # A long outage of a steady machine is two steps, which one running sum then fills in.
        stepped = [each for each in machines if len(each.available_mw) == 1 and clock.remembers(each.failure)]
        for each in stepped:
            _add_steps(own_mw, each, clock)
        if stepped:
            np.cumsum(by_history, axis=1, out=by_history)
        for each in (each for each in machines if each not in stepped):
            _take_cells(own_mw, each, clock)
        at_levels_mw = system.whole_mw[zone] - np.outer(factors, system.load_mw[zone])
        by_history += at_levels_mw[level] if len(factors) > 1 else at_levels_mw
    stores = {
        at: clock.states(store.failure) for at, store in enumerate(system.stores) if store.failure.chance
    }
    lines = {at: clock.states(line.failure) for at, line in enumerate(system.lines) if line.failure.chance}
    return Histories(count, margin_mw, stores, lines)


def _add_steps(steps_mw: Floats, machines: Machines, clock: "_Clock") -> None:
    for spells in clock.spells(machines.failure, machines.count):
        assert spells.length is not None
        lost_mw = np.broadcast_to(_lost_mw(machines, spells, clock.periods), len(spells.first))
        ends = spells.first + spells.length
        repaired = ends % clock.periods > 0
        steps_mw[spells.first] -= lost_mw
        steps_mw[ends[repaired]] += lost_mw[repaired]


def _take_cells(margin_mw: Floats, machines: Machines, clock: "_Clock") -> None:
    for spells in map(_Spells.by_cell, clock.spells(machines.failure, machines.count)):
        margin_mw[spells.first] -= _lost_mw(machines, spells, clock.periods)


def _lost_mw(machines: Machines, spells: _Spells, periods: int) -> Floats:
    mw = machines.available_mw
    if len(mw) > 1:
        mw = mw[spells.first % periods]
    return mw if spells.derated is None else mw - spells.derated * np.minimum(mw, machines.derated_mw)


class _Clock:
    """Draws when things fail. A period has the state that holds at its start."""

    def __init__(self, duration_h: Floats, histories: int, random: np.random.Generator) -> None:
        self.periods, self._histories, self._random = len(duration_h), histories, random
        self._begins_h = np.cumsum(duration_h) - duration_h
        self._shortest_h = float(duration_h.min())
        self._is_even = self._shortest_h == duration_h.max()

    def remembers(self, failure: Failure) -> bool:
        """Whether one period's state bears on the next."""
        return _FORGOTTEN * failure.repair_h * (1 - failure.chance) > self._shortest_h

    def states(self, failure: Failure) -> States:
        states = np.full(self._histories * self.periods, WORKING, np.int8)
        for spells in map(_Spells.by_cell, self.spells(failure, 1)):
            states[spells.first] = OUT if spells.derated is None else np.where(spells.derated, DERATED, OUT)
        return states

    def spells(self, failure: Failure, machines: int) -> Iterator[_Spells]:
        """Each machine's outages, a part at a time. No part has a cell twice."""
        drawn = self._alternating if self.remembers(failure) else self._independent
        for _ in range(machines):
            for first, length in drawn(failure):
                share = failure.derated_rate / failure.chance
                yield _Spells(first, length, self._random.random(len(first)) < share if share else None)

    def _independent(self, failure: Failure) -> Iterator[tuple[Indices, Indices | None]]:
        """The gaps between failed cells are geometric."""
        cells, last = self._histories * self.periods, -1
        scale = -1 / math.log1p(-failure.chance) if failure.chance < 1 else 0.0
        while last < cells - 1:
            expected = (cells - last) * failure.chance
            gaps = self._random.standard_exponential(min(int(1.01 * expected) + 50, _MAX_DRAWN))
            gaps *= scale
            failed = np.minimum(gaps, cells, out=gaps).astype(np.intp)
            failed += 1
            failed[0] += last
            last = int(np.cumsum(failed, out=failed)[-1])
            yield failed[: failed.searchsorted(cells)], None

    def _alternating(self, failure: Failure) -> Iterator[tuple[Indices, Indices | None]]:
        """Exponential times to failure and to repair, from the long-run chances."""
        working_h = failure.repair_h * (1 - failure.chance) / failure.chance
        end_h, random = self._begins_h[-1], self._random
        history, now_h = np.arange(self._histories), np.zeros(self._histories)
        works = random.random(self._histories) >= failure.chance
        while len(history):
            expected = (end_h - now_h.min()) / (working_h + failure.repair_h)
            cycles = int(min(expected + math.sqrt(expected), _MAX_DRAWN / len(history))) + 1
            times_h = random.standard_exponential((len(history), cycles, 2)) * (working_h, failure.repair_h)
            times_h[:, 0, 0] = now_h + times_h[:, 0, 0] * works
            times_h = times_h.reshape(len(history), -1).cumsum(axis=1)
            next_period = self._next_period(times_h)
            first, length = next_period[:, ::2], next_period[:, 1::2] - next_period[:, ::2]
            seen = length > 0
            yield (first + self.periods * history[:, None])[seen], length[seen]
            going = times_h[:, -1] <= end_h
            history, now_h, works = history[going], times_h[going, -1], np.ones(going.sum(), bool)

    def _next_period(self, times_h: Floats) -> Indices:
        if self._is_even:
            return np.minimum(np.ceil(times_h / self._shortest_h), self.periods).astype(np.intp)
        return self._begins_h.searchsorted(times_h)
