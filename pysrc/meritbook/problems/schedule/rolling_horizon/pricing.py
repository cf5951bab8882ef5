"""Prices where two windows meet.

A window cannot move the output that it inherits. If that leaves every ramp used up, one more MWh looks
far dearer than it is. Such a spike is priced again, with the periods on both sides free to move.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from meritbook.errors import Infeasible, NoPlan
from meritbook.problems.schedule.case import Case, Plan
from meritbook.problems.schedule.rolling_horizon.boundary import Boundary, Inventory
from meritbook.problems.schedule.rolling_horizon.segment import Segment
from meritbook.problems.schedule.rolling_horizon.subproblem import cut
from meritbook.problems.schedule.search.optimise import optimise
from meritbook.problems.schedule.search.prices import Prices, find_prices
from meritbook.solver.control import Control, Watch
from meritbook.solver.matrix import Floats

REACH = 6  # periods on each side
NOISE = 1e-6


def reprice_boundaries(case: Case, whole: Segment, boundaries: Iterable[int], control: Control) -> None:
    """Mend the prices of `whole` in place. An boundary is the first period of a window; they must ascend."""
    if all(min(unit.ramp_up, unit.ramp_down) == np.inf for unit in case.units):
        return
    start = Boundary.at_start(case)
    for boundary in boundaries:
        if control.stopped or not _spikes(whole.prices.price, boundary):
            continue
        first, last = max(0, boundary - REACH), min(case.periods, boundary + REACH)
        if first > start.period:
            start = start.after(case, whole.part(start.period, first).plan)
        span = _with_commitment_kept(case, start, whole.part(first, last).plan)
        quiet = replace(control, watch=Watch(), cores=1)
        beside = range(boundary - 1 - first, boundary + 1 - first)
        try:
            again = find_prices(optimise(span, quiet), quiet, beside)
        except (Infeasible, NoPlan):
            continue
        _take_lower(whole.prices, again, first)


def _spikes(price: Floats, boundary: int) -> bool:
    """Whether, in any zone, a period beside the boundary is dearer than the next ones out."""
    outer = [period for period in (boundary - 2, boundary + 1) if 0 <= period < price.shape[1]]
    level = np.fmax.reduce(price[:, outer], axis=1, initial=-np.inf, keepdims=True)
    return bool((price[:, boundary - 1 : boundary + 1] > level + NOISE).any())


def _with_commitment_kept(case: Case, start: Boundary, plan: Plan) -> Case:
    end = start.after(case, plan)
    # The span may use what the plan used of each limit. One that is not set keeps nothing back.
    kept = Inventory(
        np.nan_to_num(end.left.energy_mwh, posinf=0.0),
        float(np.nan_to_num(end.left.emissions_t, posinf=0.0)),
        np.clip(end.left.level_mwh, 0, [store.energy_mwh for store in case.stores]),
    )
    span = cut(case, start, end.period, kept)
    units = (
        replace(unit, committed=plan.on[rows].sum(axis=0, dtype=float))
        for unit, rows in zip(span.units, span.machines, strict=True)
    )
    return replace(span, units=tuple(units), method="milp")


def _take_lower(prices: Prices, again: Prices, first: int) -> None:
    """Each price comes from part of the horizon, with less freedom than the whole, so the lower is truer."""
    own = prices.price[:, first : first + again.price.shape[1]]
    for zone, period in np.argwhere(again.price < own - NOISE).tolist():
        for name in ("price", "from_mw", "to_mw"):
            getattr(prices, name)[zone, first + period] = getattr(again, name)[zone, period]
        prices.marginal_unit[zone][first + period] = again.marginal_unit[zone][period]
