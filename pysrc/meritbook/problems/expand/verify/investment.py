"""Whether each unit serves in years that the rules allow, and what owning the units costs."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from meritbook.problems.expand.case import Case, Plan, Unit

INVESTMENT = ("install", "extend", "decommission")


class Action(NamedTuple):
    """A row of the plan: `install`, `extend`, `decommission` or `retire`."""

    year: int
    unit: Unit
    name: str


def actions_of(case: Case, unit: Unit) -> list[Action]:
    """What must be done for the unit to serve in just its years."""
    if unit.existing is None:
        return [Action(unit.first_year, unit, "install")]
    expiry = case.existing[unit.existing].last_year + 1
    if unit.end_year > expiry:
        return [Action(expiry, unit, "extend")]
    if unit.end_year < len(case.years):
        return [Action(unit.end_year, unit, "retire" if unit.end_year == expiry else "decommission")]
    return []


def investment_faults(case: Case, plan: Plan) -> Iterator[str]:
    """A sentence for each breach of Max new units or of a unit's life."""
    horizon = len(case.years)
    if sorted(u.existing for u in plan if u.existing is not None) != list(range(len(case.existing))):
        yield "The plan does not hold each existing unit once."
    for at, built in Counter(unit.station for unit in plan if unit.existing is None).items():
        if built > case.stations[at].max_new_units:
            yield f"{case.stations[at].name} builds more than Max new units."
    for unit in plan:
        station = case.stations[unit.station]
        if unit.existing is None:
            valid = unit.end_year == min(horizon, unit.first_year + station.lifetime)
        else:
            was = case.existing[unit.existing]
            valid = unit[:3] == (was.station, was.size, 0)
            valid &= unit.end_year <= was.last_year + 1 or unit.end_year == horizon
        if not valid or not 0 <= unit.first_year < unit.end_year <= horizon:
            yield f"A unit of {station.name} serves in years that its life does not allow."


def ownership_costs(case: Case, plan: Plan) -> list[dict[str, float]]:
    """Each year's investment and fixed costs by kind, discounted."""
    costs = [dict.fromkeys((*INVESTMENT, "fixed"), 0.0) for _ in case.years]
    for unit in plan:
        size = case.stations[unit.station].sizes[unit.size]
        prices = size.install_cost, size.extension_cost, size.decommission_cost
        for year, _, name in actions_of(case, unit):
            if name in INVESTMENT:
                costs[year][name] += prices[INVESTMENT.index(name)]
        for year_costs in costs[unit.first_year : unit.end_year]:
            year_costs["fixed"] += size.fixed_cost
    years = zip(case.years, costs, strict=True)
    return [{kind: year.weight * cost for kind, cost in each.items()} for year, each in years]
