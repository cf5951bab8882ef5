"""The model of a plan that is given: its investment is fixed, and only its operation is left to choose."""

from meritbook.problems.expand.case import Case, Plan
from meritbook.problems.expand.model.investment import Investment
from meritbook.problems.expand.model.outages import expected_dispatch
from meritbook.problems.expand.model.station import add_season
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Variable, weighted


def given_plan_model(case: Case, plan: Plan) -> Investment:
    """It has no solution if the plan breaks the reserve margin or the lole limit."""
    investment = Investment(case)
    investment.fix(plan)
    for y, year in enumerate(case.years):
        if case.mode == "system":
            _add_expected_cost(investment, plan, y)
        else:
            for n in range(len(year.seasons)):
                add_season(investment.model, case, year, n, case.fleet(plan, y))
    return investment


def _add_expected_cost(investment: Investment, plan: Plan, y: int) -> None:
    """Under `system` the fleet settles fuel, unmet load and LOLE, so they are fixed. LOLE <= lole limit."""
    case, model, year = investment.case, investment.model, investment.case.years[y]
    fuel, unmet_mw, table = expected_dispatch(case, year, case.fleet(plan, y))

    def fixed(name: str, value: Floats) -> Variable:
        return model.variable(float(value), float(value), name=(name, year.label))

    costs = [
        (fixed("fuel", year.hours @ fuel), 1.0),
        (fixed("unmet", year.hours @ unmet_mw), case.unmet_penalty),
    ]
    model.add_cost(year.weight * weighted(costs))
    if case.lole_limit_h is not None:
        lole = fixed("lole", table.chance_below(year.curve_mw) @ year.curve_hours)
        model.at_most([(lole, 1.0)], case.lole_limit_h, name=("lole_limit", year.label))
