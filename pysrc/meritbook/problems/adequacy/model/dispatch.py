"""The load that is lost in each history, once lines and stores have done what they can.

Lines are used only in cells where some zone is short by itself. Stores are followed only from a cell
that the units cannot serve until they are full again, and every history keeps its own place in time.
"""

from dataclasses import dataclass

import numpy as np

from meritbook.problems.adequacy.model.histories import DERATED, OUT, Histories
from meritbook.problems.adequacy.model.network import Network
from meritbook.problems.adequacy.model.system import System
from meritbook.solver.matrix import Floats, Indices

_MAX_VALUES = 400_000  # of arcs x cells at once
_FULL = 1 - 1e-12


@dataclass(frozen=True, eq=False)
class Losses:
    """The cells that lose load, in order."""

    cells: Indices
    unserved_mw: Floats  # by zone and cell
    offered_mw: Floats  # by zone and cell: the most that the stores could have given


def dispatch(system: System, histories: Histories) -> Losses:
    """Every loss of load in a batch."""
    network = Network(system)
    short = np.flatnonzero((histories.margin_mw < -system.rounding_mw).any(axis=0))
    found = []
    for cells in np.array_split(short, 1 + len(short) * (1 + 2 * len(system.lines)) // _MAX_VALUES):
        _, unserved_mw, _ = _use_units(network, histories, cells)
        found.append(_losses(system, cells, unserved_mw, np.zeros_like(unserved_mw)))
    losses = _joined(found)
    return _Stores(system, network, histories).follow(losses) if system.stores else losses


def _use_units(network: Network, histories: Histories, cells: Indices) -> tuple[Floats, Floats, Floats]:
    """Spare MW, unserved MW and the room left on the lines."""
    margin_mw, room_mw = histories.margin_mw.take(cells, axis=1), network.limits_mw(histories, cells)
    spare_mw, unserved_mw = np.maximum(margin_mw, 0), np.maximum(-margin_mw, 0)
    network.send(spare_mw, unserved_mw, room_mw)
    return spare_mw, unserved_mw, room_mw


def _losses(system: System, cells: Indices, unserved_mw: Floats, offered_mw: Floats) -> Losses:
    in_zone = unserved_mw > system.rounding_mw
    lost = in_zone.any(axis=0)
    return Losses(cells[lost], unserved_mw[:, lost] * in_zone[:, lost], offered_mw[:, lost])


def _joined(parts: list[Losses]) -> Losses:
    cells = np.concatenate([part.cells for part in parts])
    order = cells.argsort(kind="stable")
    unserved_mw = np.concatenate([part.unserved_mw for part in parts], axis=1)
    offered_mw = np.concatenate([part.offered_mw for part in parts], axis=1)
    return Losses(cells[order], unserved_mw[:, order], offered_mw[:, order])


class _Stores:
    """The stores of one batch. Arrays are by store, and then by period or by history."""

    def __init__(self, system: System, network: Network, histories: Histories) -> None:
        self._system, self._network, self._histories = system, network, histories
        self._periods = len(system.duration_h)

        def of_each(name: str) -> Floats:
            return np.array([np.atleast_1d(getattr(store, name)) for store in system.stores], float)

        self._zone = np.array([store.zone for store in system.stores])
        self._charge_mw, self._discharge_mw = of_each("charge_mw"), of_each("discharge_mw")
        self._energy_mwh, self._floor_mwh = of_each("energy_mwh"), of_each("min_level_mwh")
        self._efficiency, self._discharge_efficiency = of_each("efficiency"), of_each("discharge_efficiency")
        self._initial_mwh, self._kept_per_h = of_each("initial_mwh"), 1 - of_each("loss_per_h")
        self._inflow_mwh = of_each("inflow_mw") * system.duration_h
        rated_mw = self._discharge_mw.max(axis=1, keepdims=True)
        self._hours_per_mwh = self._discharge_efficiency / np.where(rated_mw > 0, rated_mw, np.inf)

    def follow(self, without: Losses) -> Losses:
        """What is left of the losses that there would be `without` stores."""
        periods, count = self._periods, self._histories.count
        stops = np.append(np.union1d(without.cells, self._cells_that_may_drain()), count * periods)
        inflow_before_mwh = np.pad(self._inflow_mwh.cumsum(axis=1), ((0, 0), (1, 0)))
        passive = ~self._charge_mw.any(axis=1, keepdims=True) & (self._kept_per_h == 1)
        # Nothing that follows a history's last shortage can matter.
        end = np.zeros(count, np.intp)
        np.maximum.at(end, without.cells // periods, without.cells % periods + 1)
        history = np.flatnonzero(end)
        period, level_mwh = np.zeros_like(history), np.repeat(self._initial_mwh, len(history), axis=1)
        found = [Losses(without.cells[:0], without.unserved_mw[:, :0], without.offered_mw[:, :0])]
        while len(history):
            at_rest = (passive | (level_mwh >= _FULL * self._energy_mwh)).all(axis=0)
            next_stop = stops[stops.searchsorted(history * periods + period)] - history * periods
            skipped_to = np.where(at_rest, next_stop, period)
            level_mwh += inflow_before_mwh[:, skipped_to] - inflow_before_mwh[:, period]
            level_mwh, losses = self._step(
                history * periods + skipped_to, np.minimum(level_mwh, self._energy_mwh)
            )
            found.append(losses)
            going = skipped_to + 1 < end[history]
            history, period, level_mwh = history[going], skipped_to[going] + 1, level_mwh[:, going]
        return _joined(found)

    def _cells_that_may_drain(self) -> Indices:
        """Where a full store's own zone might not make good its standing loss."""
        hours, margin_mw = self._system.duration_h, self._histories.margin_mw
        top_up_mw = self._energy_mwh * (1 - self._kept_per_h**hours) / (self._efficiency * hours)
        if not top_up_mw.any():
            return np.zeros(0, np.intp)
        may_drain = np.tile((top_up_mw > self._charge_mw).any(axis=0), (self._histories.count, 1))
        for zone in np.unique(self._zone).tolist():
            may_drain |= margin_mw[zone].reshape(may_drain.shape) < top_up_mw[self._zone == zone].sum(axis=0)
        may_drain |= (margin_mw < 0).any(axis=0).reshape(may_drain.shape)
        return np.flatnonzero(may_drain)

    def _step(self, cells: Indices, level_mwh: Floats) -> tuple[Floats, Losses]:
        """One period of each history: the levels at its end, and the load that it loses."""
        period = cells % self._periods
        hours = self._system.duration_h[period]
        charge_mw, discharge_mw = self._charge_mw[:, period], self._discharge_mw[:, period]
        kept = self._kept_per_h**hours
        for at, by_cell in self._histories.store_states.items():
            out, derated = by_cell[cells] == OUT, by_cell[cells] == DERATED
            charge_mw[at, out], discharge_mw[at, out], kept[at, out] = 0.0, 0.0, 1.0
            discharge_mw[at, derated] = np.minimum(
                discharge_mw[at, derated], self._system.stores[at].derated_mw
            )
        level_mwh = level_mwh * kept + self._inflow_mwh[:, period]
        usable_mwh = np.maximum(level_mwh - self._floor_mwh, 0)
        lasts_h = usable_mwh * self._hours_per_mwh
        spare_mw, unserved_mw, room_mw = _use_units(self._network, self._histories, cells)

        offer_mw = np.minimum(discharge_mw, usable_mwh * self._discharge_efficiency / hours)
        offered_mw = np.zeros_like(spare_mw)
        np.add.at(offered_mw, self._zone, offer_mw)
        given_mw = self._in_turn(-lasts_h, offer_mw, unserved_mw, room_mw, giving=True)
        level_mwh -= given_mw * hours / self._discharge_efficiency
        space_mw = np.maximum(self._energy_mwh - level_mwh, 0) / (self._efficiency * hours)
        taken_mw = self._in_turn(lasts_h, np.minimum(charge_mw, space_mw), spare_mw, room_mw, giving=False)
        level_mwh += taken_mw * hours * self._efficiency
        return np.minimum(level_mwh, self._energy_mwh), _losses(self._system, cells, unserved_mw, offered_mw)

    def _in_turn(
        self, rank: Floats, most_mw: Floats, zones_mw: Floats, room_mw: Floats, giving: bool
    ) -> Floats:
        """What each store gives to, or takes from, `zones_mw`, when the lowest `rank` goes first."""
        moved_mw, column = np.zeros_like(most_mw), np.arange(most_mw.shape[1])
        for store in rank.argsort(axis=0, kind="stable"):
            own_mw = most_mw[store, column]
            if not (zones_mw.any(axis=0) & (own_mw > 0)).any():
                continue
            placed_mw = np.zeros_like(zones_mw)
            placed_mw[self._zone[store], column] = own_mw
            self._network.send(*((placed_mw, zones_mw) if giving else (zones_mw, placed_mw)), room_mw)
            moved_mw[store, column] = own_mw - placed_mw[self._zone[store], column]
        return moved_mw
