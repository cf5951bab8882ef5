"""Why no plan exists: which years, limits and stations collide."""

from dataclasses import replace

import numpy as np

from meritbook.errors import Infeasible
from meritbook.problems.expand.case import Case, Counts
from meritbook.problems.expand.model.investment import Investment
from meritbook.problems.expand.verify import SLACK_MW, fleet_table, size_mw, within_limit
from meritbook.solver.conflict import smallest_conflict
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from meritbook.words import figure, listing, percent

EXPLAINING_S = 10.0
_MOST_YEARS_LISTED = 5


def refuse_plain_shortfalls(case: Case) -> None:
    """Stop if some year fails even with the largest fleet that it could have."""
    if case.reserve_margin is None and case.lole_limit_h is None:
        return
    fleet = _largest_fleet(case)
    most_mw = sum(size_mw(*each) for each in zip(case.stations, fleet, strict=True))
    table = fleet_table(case, fleet)
    reasons = []
    for year in case.years:
        if case.reserve_margin is not None and most_mw < (1 + case.reserve_margin) * year.peak_mw - SLACK_MW:
            reasons.append(
                f"Year {year.label}: a reserve margin of {percent(case.reserve_margin)} on a peak of "
                f"{figure(year.peak_mw)} MW needs {figure((1 + case.reserve_margin) * year.peak_mw)} MW."
            )
        lole_h = float(table.chance_below(year.curve_mw) @ year.curve_hours)
        if not within_limit(lole_h, case.lole_limit_h):
            reasons.append(
                f"Year {year.label}: the lole limit is {case.lole_limit_h:g} hours, and the least LOLE "
                f"possible is {figure(lole_h)}."
            )
    if reasons:
        rest = len(reasons) - _MOST_YEARS_LISTED
        raise Infeasible(
            *reasons[:_MOST_YEARS_LISTED],
            *([f"{rest} more are not listed."] if rest > 0 else []),
            f"With every existing unit extended and every new one built at its largest size, the fleet is "
            f"{figure(most_mw)} MW. Raise Max new units, offer larger Sizes, or ease the limit.",
        )


def explain(investment: Investment, control: Control) -> Infeasible:
    """For years that could each be met alone. Only units that wear out can set them against each other."""
    case = investment.case
    control = control.finishing(EXPLAINING_S).within(EXPLAINING_S)
    matrix = investment.model.compile()
    matrix = replace(matrix, cost=np.zeros_like(matrix.cost))

    def can_hold(rules: list[tuple[int, str]]) -> bool:
        waived = [row for year, name, row in investment.demands if (year, name) not in rules]
        engine = Engine(matrix.without_limits_on(np.array(waived, np.intp)))
        return engine.solve(control).ending is not Ending.INFEASIBLE

    rules = sorted({(year, name) for year, name, _ in investment.demands})
    conflict = smallest_conflict(rules, can_hold)
    clash = listing([f"the {name} in year {case.years[year].label}" for year, name in conflict])
    mortal = [s.name for s in case.stations if s.max_new_units and s.lifetime < len(case.years)]
    return Infeasible(
        f"No plan meets {clash} together. New units at {listing(mortal)} wear out within the horizon, and "
        "Max new units counts their replacements too. Raise Max new units or Lifetime, or ease the limit."
    )


def _largest_fleet(case: Case) -> tuple[Counts, ...]:
    counts = [[0] * (len(station.sizes) - 1) + [station.max_new_units] for station in case.stations]
    for unit in case.existing:
        counts[unit.station][unit.size] += 1
    return tuple(map(tuple, counts))
