"""When lines are congested, what they earn, and the case without their limits."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from meritbook.problems.schedule.case import Case, Plan
from meritbook.solver.matrix import Floats

# Each times the case's base.
FULL_WITHIN_MW = 1e-4
SAME_PRICE_WITHIN = 1e-4


@dataclass(frozen=True, eq=False)
class Congestion:
    """By line and period."""

    congested: NDArray[np.bool_]  # full, and not known to have one price at both ends
    rent: Floats  # the energy carried x the rise in price along it; 0 where a price is blank

    @classmethod
    def of(cls, case: Case, plan: Plan, price: Floats) -> "Congestion":
        rise = -_incidence(case).T @ np.nan_to_num(price)
        blank = abs(_incidence(case).T) @ np.isnan(price) > 0
        limit_mw = np.array([line.limit_mw for line in case.lines])[:, None]
        full = abs(plan.flow_mw) >= limit_mw - FULL_WITHIN_MW * case.base.mw
        rent = np.where(blank, 0.0, plan.flow_mw * rise * case.horizon.duration_h)
        return cls(full & (blank | (abs(rise) > SAME_PRICE_WITHIN * case.base.price)), rent)


def _incidence(case: Case) -> Floats:
    """Zones by lines: 1 where a line leaves, -1 where it arrives."""
    leaves = np.zeros((len(case.zones), len(case.lines)))
    for index, line in enumerate(case.lines):
        leaves[[line.source, line.target], index] = 1, -1
    return leaves


def without_limits(case: Case) -> Case:
    """The case with lines that carry whatever is asked of them."""
    ample_mw = float(abs(case.load_mw).sum(axis=0).max()) + sum(store.charge_mw for store in case.stores)
    if case.markets:
        ample_mw += sum(u.count * u.max_mw for u in case.units) + sum(s.discharge_mw for s in case.stores)
        ample_mw += sum(mw for each in case.markets for mw in (each.buy_mw, each.sell_mw) if mw < np.inf)
    return replace(case, lines=tuple(replace(line, limit_mw=ample_mw, reactance=None) for line in case.lines))


def lines_limit_arbitrage(case: Case) -> bool:
    """Whether only the lines keep two markets from trading with each other without end."""
    return any(
        one.buy_mw == other.sell_mw == np.inf and (other.price - other.fee > one.price + one.fee).any()
        for one in case.markets
        for other in case.markets
    )
