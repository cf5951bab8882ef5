"""Fuel prices and variable costs that change from period to period."""

from meritbook.problems.schedule.model.groups import Group, Term
from meritbook.problems.schedule.model.system import System
from meritbook.solver.model import weighted


def add(system: System, group: Group) -> None:
    """cost += duration x (fuel price above its mean x heat + variable cost above its mean x output)

    The means are in the unit's curve and variable cost. Heat is linear in output.
    """
    if not group.unit.costs_vary:
        return
    per_h, per_mwh = (part.tolist() for part in group.unit.costs_above_mean())
    costs: list[Term] = []
    for period, hours in enumerate(group.clock.durations):
        costs += [(group.on[period], hours * per_h[period]), *group.output(period, hours * per_mwh[period])]
    system.model.add_cost(weighted(costs))
