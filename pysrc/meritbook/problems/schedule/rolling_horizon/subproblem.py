"""Some periods of a case as a case of their own."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from meritbook.problems.common.horizon import Horizon
from meritbook.problems.schedule.case import Case, State
from meritbook.problems.schedule.rolling_horizon.boundary import Boundary, Inventory

BY_PERIOD = ("available_mw", "floor_mw", "start_limit_mw", "stop_limit_mw", "committed")


@dataclass(frozen=True, eq=False)
class Subhorizon(Horizon):
    """Names its periods as the whole horizon does."""

    first: int = 0
    stride: int = 1

    def name(self, period: int) -> str:
        label, number = self.labels[period], str(self.first + self.stride * period + 1)
        return f"period {number}" + ("" if label == number else f" ({label})")


def take(case: Case, periods: slice | NDArray[np.intp]) -> Case:
    """These periods of a case, with its states, limits and levels as they were."""
    horizon = case.horizon
    chosen = np.arange(case.periods)[periods].tolist()
    first = chosen[0] + (horizon.first if isinstance(horizon, Subhorizon) else 0)
    labels = tuple(horizon.labels[period] for period in chosen)
    return replace(
        case,
        horizon=Subhorizon(labels, horizon.duration_h[periods], first=first),
        units=tuple(
            replace(u, **{name: getattr(u, name)[periods] for name in BY_PERIOD}) for u in case.units
        ),
        load_mw=case.load_mw[:, periods],
        reserve_mw=case.reserve_mw[periods],
        stores=tuple(replace(store, inflow_mw=store.inflow_mw[periods]) for store in case.stores),
        cyclic=False,
    )


def cut(case: Case, start: Boundary, last: int, kept: Inventory) -> Case:
    """The periods from `start` up to `last`, which must leave `kept` to those after them."""
    case = take(case, slice(start.period, last))
    energy_mwh = np.maximum(start.left.energy_mwh - kept.energy_mwh, 0).tolist()
    units = (
        replace(unit, states=start.states[rows], energy_limits_mwh=tuple(energy_mwh[rows]))
        for unit, rows in zip(case.units, case.machines, strict=True)
    )
    stores = (
        replace(store, initial_mwh=min(max(level, 0.0), store.energy_mwh), final_mwh=final)
        for store, level, final in zip(
            case.stores, start.left.level_mwh.tolist(), kept.level_mwh.tolist(), strict=True
        )
    )
    limit_t = None if case.emission_limit_t is None else max(0.0, start.left.emissions_t - kept.emissions_t)
    return replace(case, units=tuple(units), stores=tuple(stores), emission_limit_t=limit_t)


def without_history(case: Case) -> Case:
    """A relaxation, whatever comes before and after: free states, no limits and bottomless stores."""
    hours = float(case.horizon.duration_h.sum())
    units = (
        replace(unit, states=(State(),) * unit.count, energy_limits_mwh=(np.inf,) * unit.count)
        for unit in case.units
    )
    stores = []
    for store in case.stores:
        deep_mwh = hours * (store.charge_mw + store.discharge_mw)
        stores.append(replace(store, energy_mwh=2 * deep_mwh, initial_mwh=deep_mwh, final_mwh=0.0))
    return replace(case, units=tuple(units), stores=tuple(stores), emission_limit_t=None)
