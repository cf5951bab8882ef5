"""What each unit and store would earn at the plan's marginal prices, against what it costs."""

from dataclasses import dataclass

import numpy as np

from meritbook.problems.schedule.case import Case, Plan
from meritbook.problems.schedule.study import Study
from meritbook.problems.schedule.verify import Audit
from meritbook.results.outcome import Records
from meritbook.solver.matrix import Floats


@dataclass(frozen=True, eq=False)
class Settlement:
    """Each array has the units, then the stores."""

    names: list[str]
    energy_mwh: Floats
    energy_revenue: Floats  # a store's is net of what it pays to charge
    reserve_revenue: Floats
    cost: Floats
    unpriced: int  # periods in which output earns nothing because its zone has no price

    @property
    def revenue(self) -> Floats:
        return self.energy_revenue + self.reserve_revenue

    @property
    def margin(self) -> Floats:
        return self.revenue - self.cost

    def records(self, study: Study) -> Records:
        """The JSON table."""
        fields = ("revenue", "cost", "margin", "energy_revenue", "reserve_revenue")
        columns = [study.rounded(getattr(self, field)).tolist() for field in fields]
        rows = zip(self.names, *columns, strict=True)
        return [dict(zip(("unit", *fields), row, strict=True)) for row in rows]


def settle(study: Study) -> Settlement:
    """Output is paid its zone's price, and each reserve product its own."""
    case, plan, hours = study.case, study.plan, study.case.horizon.duration_h
    names = [unit.name for unit in case.units] + [store.name for store in case.stores]
    zones = [unit.zone for unit in case.units] + [store.zone for store in case.stores]
    output_mw = np.vstack((study.output_mw, plan.discharge_mw - plan.charge_mw))
    price = study.prices.price[zones]
    reserve_price = np.nan_to_num(study.prices.reserve_price)[:, None, :]
    return Settlement(
        names,
        output_mw @ hours,
        (output_mw * np.nan_to_num(price)) @ hours,
        (study.reserves.held_mw * reserve_price).sum(axis=0) @ hours,
        own_costs(study.case, study.plan, study.audit),
        int((np.isnan(price) & (abs(output_mw) > study.noise_mw)).any(axis=0).sum()),
    )


def own_costs(case: Case, plan: Plan, audit: Audit) -> Floats:
    """What each unit, then each store, costs over the horizon."""
    by_machine = audit.machine_cost.sum(axis=1)
    cycling = [store.cycle_cost for store in case.stores] * (plan.discharge_mw @ case.horizon.duration_h)
    return np.array([*(by_machine[rows].sum() for rows in case.machines), *cycling])
