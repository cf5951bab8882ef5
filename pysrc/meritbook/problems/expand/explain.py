"""Why no plan exists: which years, limits and stations collide."""

import math
from dataclasses import replace

import numpy as np

from meritbook.errors import Infeasible
from meritbook.problems.expand.case import Case, Fleet
from meritbook.problems.expand.model.investment import Investment
from meritbook.problems.expand.verify.audit import (
    breaks_lole_limit,
    breaks_reserve_margin,
    fleet_states,
    yearly_risk,
)
from meritbook.solver.conflict import smallest_conflict
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from meritbook.words import figure, listing, percent

EXPLAINING_S = 10.0
_MAX_YEARS_LISTED = 5
_MAX_UNITS_ASSESSED = 1_000  # new ones at a station, where so many are twice the peak


def refuse_plain_shortfalls(case: Case) -> None:
    """Stop if some year fails even with the largest fleet that it could have."""
    if case.reserve_margin is None and case.lole_limit_h is None:
        return
    max_mw = sum(case.size_of(unit).size_mw for unit in case.existing)
    max_mw += sum(station.max_new_units * station.sizes[-1].size_mw for station in case.stations)
    states = None if case.lole_limit_h is None else fleet_states(case, _largest_fleet(case), case.peak_mw)
    reasons = []
    for year in case.years:
        if case.reserve_margin is not None and breaks_reserve_margin(case, year, max_mw):
            reasons.append(
                f"Year {year.label}: a reserve margin of {percent(case.reserve_margin)} on a peak of "
                f"{figure(year.peak_mw)} MW needs {figure((1 + case.reserve_margin) * year.peak_mw)} MW."
            )
        if states and breaks_lole_limit(case, lole_h := yearly_risk(year, states)[0]):
            reasons.append(
                f"Year {year.label}: the lole limit is {case.lole_limit_h:g} hours, and the least LOLE "
                f"possible is {figure(lole_h)}."
            )
    if reasons:
        rest = len(reasons) - _MAX_YEARS_LISTED
        raise Infeasible(
            *reasons[:_MAX_YEARS_LISTED],
            *([f"{rest} more are not listed."] if rest > 0 else []),
            f"With every existing unit extended and every new one built at its largest size, the fleet is "
            f"{figure(max_mw)} MW. Raise Max new units, offer larger Sizes, or ease the limit.",
        )


def explain(investment: Investment, control: Control) -> Infeasible:
    """For years that could each be met alone. Only units that wear out can set them against each other."""
    case = investment.case
    control = control.finishing(EXPLAINING_S).within(EXPLAINING_S)
    matrix = investment.model.compile()
    matrix = replace(matrix, cost=np.zeros_like(matrix.cost))

    def can_hold(rules: list[tuple[int, str]]) -> bool:
        waived = [row for year, name, row in investment.requirements if (year, name) not in rules]
        engine = Engine(matrix.without_limits_on(np.array(waived, np.intp)))
        return engine.solve(control).ending is not Ending.INFEASIBLE

    rules = sorted({(year, name) for year, name, _ in investment.requirements})
    conflict = smallest_conflict(rules, can_hold)
    clash = listing([f"the {name} in year {case.years[year].label}" for year, name in conflict])
    short_lived = [s.name for s in case.stations if s.max_new_units and s.lifetime < len(case.years)]
    return Infeasible(
        f"No plan meets {clash} together. New units at {listing(short_lived)} wear out within the horizon, "
        "and Max new units counts their replacements too. Raise Max new units or Lifetime, or ease the limit."
    )


def _largest_fleet(case: Case) -> Fleet:
    """But for units so many that they could lower no LOLE further."""
    counts = []
    for station in case.stations:
        mean_mw = station.reliability * station.sizes[-1].size_mw
        enough = max(_MAX_UNITS_ASSESSED, math.ceil(2 * case.peak_mw / mean_mw)) if mean_mw else 0
        counts.append([0] * (len(station.sizes) - 1) + [min(station.max_new_units, enough)])
    for unit in case.existing:
        counts[unit.station][unit.size] += 1
    return tuple(map(tuple, counts))
