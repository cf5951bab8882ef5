"""The `system` mode with a few million candidate fleets: cost them all exactly, on a grid of MW.

Fleets that agree on their cheapest stations share those stations' outage table.
"""

import math

import numpy as np

from meritbook.problems.common.reliability.outages import common_step_mw
from meritbook.problems.expand.case import Case, Year
from meritbook.problems.expand.model.designs import Designs, can_enumerate
from meritbook.problems.expand.model.fleet_selection import Fleets
from meritbook.problems.expand.model.outages import LOLE_ROUNDING, loss_of_load_h, unserved_mwh
from meritbook.problems.expand.search.bound_tightening import station_bounds
from meritbook.problems.expand.search.candidates import MAX_STATIONS, candidate_fleets
from meritbook.problems.expand.search.state import Search
from meritbook.solver.matrix import Floats, Indices

_MAX_LEVELS = 2_000
_MAX_CHANCES = 25_000_000  # held at once


def system_fleets(search: Search) -> list[Fleets] | None:
    """Each year's candidates with their costs, the best plan's first. None if there are too many."""
    case = search.case
    step_mw = common_step_mw([size.size_mw for station in case.stations for size in station.sizes])
    if (
        not search.best
        or len(case.stations) > MAX_STATIONS
        or not step_mw
        or case.peak_mw > _MAX_LEVELS * step_mw
    ):
        return None
    max_new = station_bounds(search)
    stations = [Designs(case, k, max_new[k]) for k in case.merit_order]
    if not can_enumerate(stations):
        return None
    excluded = [[designs.exclusion_cost[y] for designs in stations] for y in range(len(case.years))]
    if (listed := candidate_fleets(search, stations, excluded, 0.0)) is None:
        return None
    years = []
    for year, fleets in zip(case.years, listed, strict=True):
        if search.budget().stopped or (costs := _costs(case, year, stations, fleets, step_mw)) is None:
            return None
        years.append(Fleets(stations, fleets, costs))
    return years


def _costs(case: Case, year: Year, stations: list[Designs], fleets: Indices, step_mw: float) -> Floats | None:
    """Infinite where a fleet breaks the lole limit. None if the tables would not fit in memory."""
    levels = math.ceil(year.peak_mw / step_mw) + 1  # no fleet is short above these
    levels_mw = np.arange(levels, dtype=float) * step_mw
    risks = np.column_stack((unserved_mwh(year, levels_mw), loss_of_load_h(year, levels_mw)))
    prices = [*(designs.station.fuel_cost for designs in stations), case.unmet_penalty]
    costs = np.full(fleets.shape[1], prices[0] * (year.hours @ year.load_mw))
    chances, table_of = np.eye(1, len(levels_mw)), np.zeros(len(costs), np.intp)
    for designs, chosen, dearer in zip(stations, fleets, np.diff(prices), strict=True):
        pairs, table_of = np.unique(chosen * len(chances) + table_of, return_inverse=True)
        design_of, before = np.divmod(pairs, len(chances))
        kept_levels = 0 if designs is stations[-1] else len(levels_mw)
        if len(pairs) * kept_levels > _MAX_CHANCES:
            return None
        grown, risk = np.zeros((len(pairs), kept_levels)), np.zeros((len(pairs), 2))
        for rows in np.split(np.arange(len(pairs)), np.flatnonzero(np.diff(design_of)) + 1):
            table = designs.tables[design_of[rows[0]]]
            shifts = np.round(table.capacity_mw / step_mw).astype(int)
            earlier, risks_left, added = (
                chances[before[rows]],
                np.zeros_like(risks),
                grown[rows[0] : rows[-1] + 1],
            )
            for shift, chance in zip(shifts[shifts < len(risks)], table.chance, strict=False):
                risks_left[: len(risks) - shift] += chance * risks[shift:]
                if kept_levels:
                    added[:, shift:] += chance * earlier[:, : len(risks) - shift]
            risk[rows] = earlier @ risks_left
        chances = grown
        costs += dearer * risk[table_of, 0]
    if case.lole_limit_h is not None:
        costs[risk[table_of, 1] > case.lole_limit_h * (1 + LOLE_ROUNDING)] = np.inf
    return np.asarray(year.weight * costs)
