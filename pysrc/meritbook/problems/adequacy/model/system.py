"""A case in the compact form that a batch of histories needs, and that is sent to other processes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from meritbook.problems.adequacy.case import Case, Failure, Line, Store, Unit, Year
from meritbook.problems.common import calendar
from meritbook.problems.common.reliability.outages import TOLERANCE
from meritbook.solver.matrix import Floats, Indices

_BATCH_CELLS = 6_000_000  # of zones x histories x periods, at 8 bytes each
_MAX_BATCH = 65_536
_MAX_MACHINE_HISTORIES = 5_000_000  # in a batch, which a cancel has to wait for
_BLOCKS = 16


@dataclass(frozen=True, eq=False)
class Machines:
    """Identical machines that can fail. An array of MW has one value if it never changes."""

    zone: int
    count: int
    failure: Failure
    available_mw: Floats
    derated_mw: float


@dataclass(frozen=True, eq=False)
class System:
    """What every history has in common."""

    duration_h: Floats
    load_mw: Floats  # by zone and period
    load_uncertainty: float
    whole_mw: Floats  # by zone and period: what the units give if none fails, less any extra load
    machines: tuple[Machines, ...]
    stores: tuple[Store, ...]  # with the units that have an Energy limit
    lines: tuple[Line, ...]
    first_day: Indices  # of each period
    last_day: Indices
    years: tuple[Year, ...]
    peak_mw: float
    batch_shape: tuple[int, int]  # its blocks, and the histories in each; the cores have no say in it

    @classmethod
    def of(cls, case: Case, extra_mw: float = 0.0) -> "System":
        """`extra_mw` is a flat load, shared among the zones as their energy is."""
        hours, load_mw = case.horizon.duration_h, case.zone_load_mw
        energy_mwh = np.maximum(load_mw, 0) @ hours
        shares = (
            energy_mwh / energy_mwh.sum() if energy_mwh.any() else np.full(len(load_mw), 1 / len(load_mw))
        )
        whole_mw = np.outer(-extra_mw * shares, np.ones(len(hours)))
        peak_mw = float(np.abs(load_mw).sum(axis=0).max())
        # A Max of 1e9 would drown the load in rounding, so a machine gives no more than could be used.
        charge_mw = sum(min(store.charge_mw.max(), _fastest_mw(store, hours)) for store in case.stores)
        useful_mw = 2 * peak_mw + abs(extra_mw) + charge_mw
        machines, stores = [], list(case.stores)
        for unit in case.units:
            if math.isfinite(unit.energy_limit_mwh):
                stores += _as_stores(unit)
                continue
            available_mw = np.minimum(
                unit.available_mw if len(unit.changes) else unit.available_mw[:1], useful_mw
            )
            whole_mw[unit.zone] += unit.units * available_mw
            if unit.fails:
                machines.append(Machines(unit.zone, unit.units, unit.failure, available_mw, unit.derated_mw))
        days = calendar.days(case.horizon)
        periods = np.arange(len(hours))
        return cls(
            hours,
            load_mw,
            case.load_uncertainty,
            whole_mw,
            tuple(machines),
            tuple(stores),
            case.lines,
            np.searchsorted([day.stop for day in days], periods, "right"),
            np.searchsorted([day.start for day in days], periods, "right") - 1,
            case.years,
            peak_mw,
            _batch_shape(
                len(load_mw), len(stores) + len(case.lines), len(hours), sum(each.count for each in machines)
            ),
        )

    @property
    def rounding_mw(self) -> float:
        return TOLERANCE * self.peak_mw

    @property
    def is_random(self) -> bool:
        failures = [machines.failure for machines in self.machines]
        failures += [store.failure for store in self.stores] + [line.failure for line in self.lines]
        certain = ((0, 0), (1, 0), (0, 1))
        return self.load_uncertainty > 0 or any(
            (f.outage_rate, f.derated_rate) not in certain for f in failures
        )


def _batch_shape(zones: int, stores_and_lines: int, periods: int, machines: int) -> tuple[int, int]:
    width = zones + stores_and_lines / 8
    fitting = min(_BATCH_CELLS / (width * max(periods, 80)), _MAX_MACHINE_HISTORIES / max(machines, 1))
    size = int(np.clip(fitting, 2, _MAX_BATCH))
    blocks = min(size, _BLOCKS)
    return blocks, size // blocks


def _fastest_mw(store: Store, hours: Floats) -> float:
    return store.energy_mwh / store.efficiency / float(hours.min())


def _as_stores(unit: Unit) -> Iterator[Store]:
    """Machines that never fail empty together, and so are one store."""
    together, nothing = (1 if unit.fails else unit.units), np.zeros(len(unit.available_mw))
    energy_mwh, discharge_mw = together * unit.energy_limit_mwh, together * unit.available_mw
    for _ in range(unit.units // max(together, 1)):
        yield Store(
            unit.name,
            unit.zone,
            nothing,
            discharge_mw,
            nothing,
            energy_mwh,
            energy_mwh,
            unit.failure,
            derated_mw=unit.derated_mw,
        )
