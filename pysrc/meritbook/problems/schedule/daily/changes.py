"""How a new plan differs from the earlier one, over the periods that both cover."""

from dataclasses import dataclass

import numpy as np

from meritbook.problems.schedule.daily.carry_over import CarryOver
from meritbook.problems.schedule.daily.history import TOLERANCE_H
from meritbook.problems.schedule.daily.machines import needs_order
from meritbook.problems.schedule.study import Study
from meritbook.results.outcome import Records
from meritbook.solver.matrix import Floats

SMALLEST_MOVE = 1e-4  # of the peak output: less is no new order


@dataclass(frozen=True, eq=False)
class Changes:
    """Costs are for the periods that both plans cover, but `kept_cost` is for those before them."""

    orders: Records
    hours: float
    kept_cost: float
    old_cost: float
    new_cost: float

    @property
    def cost(self) -> float:
        return self.new_cost - self.old_cost


def changes_of(study: Study, carry: CarryOver) -> Changes | None:
    """None if the new plan begins where the earlier one ends."""
    case, plan, history = study.case, study.plan, carry.history
    edges_h = history.edges_h - history.edges_h[carry.period]
    ends_h = np.cumsum(case.horizon.duration_h)
    shared = int(np.searchsorted(ends_h, edges_h[-1] + TOLERANCE_H))
    if not shared:
        return None
    begins_h = (ends_h - case.horizon.duration_h)[:shared]
    then = np.searchsorted(edges_h, begins_h + TOLERANCE_H) - 1
    rows, stores = history.machines, [history.stores.index(store.name) for store in case.stores]

    def earlier(by_machine: Floats, by_store: Floats) -> Floats:
        by_unit = [by_machine[rows[unit.name]].sum(axis=0) for unit in case.units]
        return np.vstack((*by_unit, by_store[stores]))[:, then]

    net_mw = plan.discharge_mw - plan.charge_mw
    old_on = earlier(history.on.astype(float), np.zeros(history.net_mw.shape))
    new_on = np.vstack((study.by_unit(plan.on), np.zeros(net_mw.shape)))[:, :shared]
    old_mw = study.rounded(earlier(history.output_mw, history.net_mw))
    new_mw = study.rounded(np.vstack((study.output_mw, net_mw))[:, :shared])
    smallest_mw = max(SMALLEST_MOVE * float(abs(old_mw).sum(axis=0).max()), study.noise_mw)
    ordered = np.array([*map(needs_order, case.units), *(False for _ in case.stores)])[:, None]
    changed = (ordered & (old_on != new_on)) | (abs(new_mw - old_mw) >= smallest_mw)
    names = [unit.name for unit in case.units] + [store.name for store in case.stores]
    orders = [
        {
            "period": period + 1,
            "unit": names[at],
            "on_before": int(old_on[at, period]) if at < len(case.units) else None,
            "on": int(new_on[at, period]) if at < len(case.units) else None,
            "output_before_mw": float(old_mw[at, period]),
            "output_mw": float(new_mw[at, period]),
        }
        for period, at in np.argwhere(changed.T).tolist()
    ]
    hours = float(ends_h[shared - 1])
    kept, until_end = np.interp([0, hours], edges_h, np.concatenate(([0], np.cumsum(history.cost)))).tolist()
    return Changes(orders, hours, kept, until_end - kept, float(study.audit.period_cost[:shared].sum()))
