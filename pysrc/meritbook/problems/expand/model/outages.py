"""Loss of load and expected fuel of a fleet, as the models and the search reckon them."""

import numpy as np

from meritbook.problems.common.reliability.outages import (
    TOLERANCE,
    Group,
    OutageTable,
    empty_fleet,
    outage_table,
    with_groups,
)
from meritbook.problems.expand.case import Case, Counts, Fleet, Station, Year
from meritbook.solver.matrix import Floats

LOLE_ROUNDING = 1e-9  # of the limit


def groups_of(station: Station, counts: Counts, working_chance: float) -> list[Group]:
    """A station's units, as an outage table takes them."""
    sizes = zip(station.sizes, counts, strict=True)
    return [Group(size.size_mw, 1 - working_chance, count) for size, count in sizes if count]


def fleet_table(case: Case, fleet: Fleet) -> OutageTable:
    """The capacity outage table of all stations together."""
    return outage_table([group for groups in _groups_by_station(case, fleet) for group in groups])


def exceeds_lole_limit(case: Case, year: Year, table: OutageTable) -> bool:
    """Whether the sum of h x Pr(W < L) is above the limit, if there is one."""
    if case.lole_limit_h is None:
        return False
    return bool(
        table.chance_below(year.curve_mw) @ year.curve_hours > case.lole_limit_h * (1 + LOLE_ROUNDING)
    )


def expected_dispatch(case: Case, year: Year, fleet: Fleet) -> tuple[Floats, Floats, OutageTable]:
    """By season, the hourly fuel cost, sum of c_k x (U_k-1 - U_k), and the last U. With the fleet's table.

    U_k = E[max(0, L - W_1 - ... - W_k)], where W_k is the working MW of the k-th station in merit order.
    """
    groups = _groups_by_station(case, fleet)
    loaded = empty_fleet([group for station in groups for group in station])
    fuel, unserved_mw = np.zeros(len(year.hours)), year.load_mw
    for k in case.merit_order:
        if groups[k]:
            loaded = with_groups(loaded, groups[k])
            before_mw, unserved_mw = unserved_mw, loaded.table().shortfall_mw(year.load_mw)
            fuel += case.stations[k].fuel_cost * (before_mw - unserved_mw)
    return fuel, unserved_mw, loaded.table()


def unserved_mwh(year: Year, capacity_mw: Floats) -> Floats:
    """The sum over seasons of h x max(0, L - W), for each working capacity W."""
    seasons = zip(year.hours, year.load_mw, strict=True)
    return np.asarray(sum(hours * np.maximum(load_mw - capacity_mw, 0.0) for hours, load_mw in seasons))


def loss_of_load_h(year: Year, capacity_mw: Floats) -> Floats:
    """The hours in which load is above W, for each working capacity W."""
    order = np.argsort(-year.curve_mw)
    above = np.searchsorted(-year.curve_mw[order] * (1 - TOLERANCE), -capacity_mw)
    return np.append(0.0, np.cumsum(year.curve_hours[order]))[above]


def _groups_by_station(case: Case, fleet: Fleet) -> list[list[Group]]:
    return [groups_of(s, counts, s.reliability) for s, counts in zip(case.stations, fleet, strict=True)]
