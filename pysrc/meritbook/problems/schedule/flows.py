"""What the lines carry, when they are congested, and the case without their limits."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from meritbook.problems.schedule.case import Case, Plan
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Model, weighted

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
        full = abs(plan.flow_mw) >= limit_mw - FULL_WITHIN_MW
        rent = np.where(blank, 0.0, plan.flow_mw * rise * case.horizon.duration_h)
        return cls(full & (blank | (abs(rise) > SAME_PRICE_WITHIN)), rent)


def _incidence(case: Case) -> Floats:
    """Zones by lines: 1 where a line leaves, -1 where it arrives."""
    leaves = np.zeros((len(case.zones), len(case.lines)))
    for index, line in enumerate(case.lines):
        leaves[[line.source, line.target], index] = 1, -1
    return leaves


def without_limits(case: Case) -> Case:
    ample_mw = float(case.load_mw.sum(axis=0).max()) + sum(store.charge_mw for store in case.stores)
    return replace(case, lines=tuple(replace(line, limit_mw=ample_mw, reactance=None) for line in case.lines))


def without_circling(case: Case, plan: Plan) -> Plan:
    """The least flows that trade the same. Power sent round a loop is free, so the solver may leave some."""
    free = [index for index, line in enumerate(case.lines) if not line.reactance]
    leaves = _incidence(case)[:, free]
    if not free or np.linalg.matrix_rank(leaves) == len(free):
        return plan
    model = Model()
    ways = [[model.variable(0, case.lines[index].limit_mw) for index in free] for _ in range(2)]
    model.add_cost(weighted((flow, 1) for way in ways for flow in way))
    rows = np.array(
        [
            model.equal([*zip(ways[0], zone, strict=True), *zip(ways[1], -zone, strict=True)])
            for zone in leaves
        ]
    )
    engine, flow_mw = Engine(model.compile(), relaxed=True), plan.flow_mw.copy()
    forth, back = map(model.columns, ways)
    for period, exports_mw in enumerate((leaves @ flow_mw[free]).T):
        engine.set_row_bounds(rows, exports_mw, exports_mw)
        found = engine.solve(Control())
        if found.ending is Ending.SOLVED and found.values is not None:
            flow_mw[free, period] = found.values[forth] - found.values[back]
    return replace(plan, flow_mw=flow_mw)
