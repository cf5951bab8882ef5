"""Every rule checked in plain arithmetic, machine by machine, and the plan's true cost.

Nothing here imports the model or the solver, so a slip in one cannot hide in the other. Each feature of
the model has its check here under the same file name.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from meritbook.problems.schedule.case import Case, Flags, Plan
from meritbook.problems.schedule.verify import (
    balance,
    commitment,
    constraints,
    emissions,
    energy_limit,
    markets,
    modes,
    network,
    outages,
    output,
    period_costs,
    ramps,
    reserve,
    reserve_products,
    security,
    shedding,
    start_costs,
    storage,
)
from meritbook.problems.schedule.verify.inspection import Cost, Inspection
from meritbook.solver.matrix import Floats

CHECKS = (
    constraints,
    markets,
    commitment,
    output,
    ramps,
    energy_limit,
    storage,
    network,
    security,
    shedding,
    balance,
    reserve,
    reserve_products,
    modes,
    outages,
    emissions,
)
COSTS = (
    output,
    period_costs,
    start_costs,
    modes,
    reserve_products,
    markets,
    emissions,
    shedding,
    storage,
    constraints,
)


@dataclass(frozen=True, eq=False)
class Audit:
    """A plan's breaches and its costs."""

    breaches: list[str]
    costs: tuple[Cost, ...]
    starts: Flags  # by machine and period
    emissions_t: Floats
    level_mwh: Floats  # by store, at each period's end

    def part(self, key: str) -> Floats:
        """One part of the cost, by its key in the summary."""
        return next(cost.amounts for cost in self.costs if cost.key == key)

    @cached_property
    def machine_cost(self) -> Floats:
        """By machine and period."""
        return sum((cost.amounts for cost in self.costs if cost.by_machine), np.zeros(self.starts.shape))

    @cached_property
    def period_cost(self) -> Floats:
        by_period: Floats = np.sum([cost.amounts.sum(axis=0) for cost in self.costs], axis=0)
        return by_period

    @cached_property
    def cost(self) -> float:
        return float(self.period_cost.sum())


def _costs(seen: Inspection) -> tuple[Cost, ...]:
    """Those of one key are added up."""
    parts: dict[str, Cost] = {}
    for cost in (cost for feature in COSTS for cost in feature.costs(seen)):
        earlier = parts.get(cost.key)
        parts[cost.key] = replace(earlier, amounts=earlier.amounts + cost.amounts) if earlier else cost
    return tuple(parts.values())


def audit(case: Case, plan: Plan) -> Audit:
    """Check and cost a plan. Each breach names the first period in which it happens."""
    seen = Inspection(case, plan)
    breaches = [
        f"{subject} breaks {rule} in {case.horizon.name(int(np.nonzero(broken)[-1].min()))}."
        for feature in CHECKS
        for subject, rule, broken in feature.check(seen)
        if broken.any()
    ]
    return Audit(
        breaches,
        _costs(seen),
        np.array([machine.starts for machine in seen.machines], bool).reshape(plan.on.shape),
        emissions.tonnes(seen),
        storage.levels_mwh(seen),
    )
