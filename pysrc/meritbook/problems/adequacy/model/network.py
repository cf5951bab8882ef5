"""The most power that lines can carry from zones with some to spare to zones that lack it.

It is the method of shortest augmenting paths, worked on many cells at once. Arc 2n is line n
forward, and arc 2n + 1 is the same line back.
"""

import numpy as np

from meritbook.problems.adequacy.model.histories import WORKING, Histories
from meritbook.problems.adequacy.model.system import System
from meritbook.solver.matrix import Floats, Indices

_NO_ARC = -1


class Network:
    """The lines of a system."""

    def __init__(self, system: System) -> None:
        lines, self._periods = system.lines, len(system.duration_h)
        ends = [(line.from_zone, line.to_zone) for line in lines]
        self._arcs = [arc for one, other in ends for arc in ((one, other), (other, one))]
        self._tails = np.array([tail for tail, _ in self._arcs], np.intp)
        limits_mw = [mw for line in lines for mw in (line.limit_mw, line.limit_back_mw)]
        self._limit_mw = np.reshape(limits_mw, (-1, self._periods))
        self._rounding_mw = system.rounding_mw

    def limits_mw(self, histories: Histories, cells: Indices) -> Floats:
        """By arc and cell, with the lines that are out at 0."""
        limit_mw: Floats = self._limit_mw.take(cells % self._periods, axis=1)
        for line, states in histories.line_states.items():
            limit_mw[2 * line : 2 * line + 2] *= states[cells] == WORKING
        return limit_mw

    def send(self, spare_mw: Floats, wanted_mw: Floats, room_mw: Floats) -> None:
        """Meet as much of what is wanted as can be, each zone's own first. All three are lowered in place.

        Power that an earlier call sent may be given another route, but it still arrives.
        """
        local_mw = np.minimum(spare_mw, wanted_mw)
        spare_mw -= local_mw
        wanted_mw -= local_mw
        if not self._arcs:
            return
        least_mw = self._rounding_mw
        cells = np.flatnonzero((spare_mw.max(axis=0) > least_mw) & (wanted_mw.max(axis=0) > least_mw))
        while len(cells):
            has, wants, is_open = (mw.take(cells, axis=1) > least_mw for mw in (spare_mw, wanted_mw, room_mw))
            arriving = self._shortest_paths(has, wants, is_open)
            reached = wants & (arriving != _NO_ARC)
            for zone in np.flatnonzero(reached.any(axis=1)).tolist():
                at = np.flatnonzero(reached[zone])
                self._augment(zone, cells[at], arriving.take(at, axis=1), spare_mw, wanted_mw, room_mw)
            cells = cells[reached.any(axis=0)]
            for mw in (wanted_mw, spare_mw):
                cells = cells[mw.take(cells, axis=1).max(axis=0) > least_mw]

    def _shortest_paths(self, has: np.ndarray, wants: np.ndarray, is_open: np.ndarray) -> Indices:
        """By zone and cell, the last arc of a shortest path from a zone that has power."""
        arriving, unseen, front = np.full(has.shape, _NO_ARC), ~has, has
        while (unseen & wants).any() and front.any():
            before, in_front = unseen.copy(), set(np.flatnonzero(front.any(axis=1)).tolist())
            for arc, (tail, head) in enumerate(self._arcs):
                if tail in in_front:
                    crossed = front[tail] & unseen[head] & is_open[arc]
                    np.putmask(arriving[head], crossed, arc)
                    unseen[head] ^= crossed
            front = before ^ unseen
        return arriving

    def _augment(
        self,
        zone: int,
        cells: Indices,
        arriving: Indices,
        spare_mw: Floats,
        wanted_mw: Floats,
        room_mw: Floats,
    ) -> None:
        sent_mw, source = wanted_mw[zone, cells], np.full(len(cells), zone)
        going, path = np.arange(len(cells)), []
        while len(going):
            arcs = arriving[source[going], going]
            path.append((arcs, going))
            sent_mw[going] = np.minimum(sent_mw[going], room_mw[arcs, cells[going]])
            source[going] = self._tails[arcs]
            going = going[arriving[source[going], going] != _NO_ARC]
        sent_mw = np.minimum(sent_mw, spare_mw[source, cells])
        spare_mw[source, cells] -= sent_mw
        wanted_mw[zone, cells] -= sent_mw
        for arcs, going in path:
            room_mw[arcs, cells[going]] -= sent_mw[going]
            room_mw[arcs ^ 1, cells[going]] += sent_mw[going]
