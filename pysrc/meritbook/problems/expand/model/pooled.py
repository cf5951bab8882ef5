"""The `system` mode with a few million fleets left: cost them all exactly, on a grid of MW.

Fleets that agree on their cheapest stations share those stations' outage table.
"""

import math

import numpy as np

from meritbook.problems.common.reliability.outages import common_step_mw
from meritbook.problems.expand.case import Case, Year
from meritbook.problems.expand.model.ceilings import new_unit_ceilings
from meritbook.problems.expand.model.designs import MOST_DESIGNS, Designs
from meritbook.problems.expand.model.listing import list_fleets
from meritbook.problems.expand.model.picking import Fleets, pick_fleets
from meritbook.problems.expand.model.small import short_hours, short_mwh
from meritbook.problems.expand.search import Search
from meritbook.solver.matrix import Floats, Indices

_MOST_LEVELS = 2_000
_MOST_CHANCES = 25_000_000  # held at once


def optimise_pooled_fleets(search: Search) -> None:
    case = search.case
    step_mw = common_step_mw([size.size_mw for station in case.stations for size in station.sizes])
    if (
        search.done
        or not search.best
        or not step_mw
        or max(y.peak_mw for y in case.years) > _MOST_LEVELS * step_mw
    ):
        return
    ceilings = new_unit_ceilings(case, search.cost, search.leaving_time(0.15))
    stations = [Designs(case, place, ceilings[place]) for place in case.merit_order]
    if any(designs.number > MOST_DESIGNS for designs in stations):
        return
    barred = [[designs.barred[at] for designs in stations] for at in range(len(case.years))]
    if (listed := list_fleets(search, stations, barred, 0.0)) is None:
        return
    years = []
    for year, fleets in zip(case.years, listed, strict=True):
        if search.leaving_time().stopped or (costs := _costs(case, year, stations, fleets, step_mw)) is None:
            return
        years.append(Fleets(stations, fleets, costs))
    pick_fleets(search, years, [np.zeros(1, np.intp)] * len(years))


def _costs(case: Case, year: Year, stations: list[Designs], fleets: Indices, step_mw: float) -> Floats | None:
    """Infinite where a fleet breaks the lole limit. None if the tables would not fit in memory."""
    levels = math.ceil(year.peak_mw / step_mw) + 1  # no fleet is short above these
    levels_mw = np.arange(levels, dtype=float) * step_mw
    risks = np.column_stack((short_mwh(year, levels_mw), short_hours(year, levels_mw)))
    prices = [*(designs.station.fuel_cost for designs in stations), case.unmet_penalty]
    costs = np.full(fleets.shape[1], prices[0] * (year.hours @ year.load_mw))
    chances, table_of = np.eye(1, len(levels_mw)), np.zeros(len(costs), np.intp)
    for designs, chosen, dearer in zip(stations, fleets, np.diff(prices), strict=True):
        pairs, table_of = np.unique(chosen * len(chances) + table_of, return_inverse=True)
        design_of, before = np.divmod(pairs, len(chances))
        kept_levels = 0 if designs is stations[-1] else len(levels_mw)
        if len(pairs) * kept_levels > _MOST_CHANCES:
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
        costs[risk[table_of, 1] > case.lole_limit_h * (1 + 1e-9)] = np.inf
    return np.asarray(year.weight * costs)
