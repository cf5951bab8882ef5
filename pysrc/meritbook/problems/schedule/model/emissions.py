"""The price of emissions, and their limit over the horizon."""

from meritbook.problems.schedule.model.system import System
from meritbook.solver.model import weighted


def add(system: System) -> list[int]:
    """tonnes = sum of emissions x output x duration, costing the carbon price; tonnes <= emission limit

    Returns the limit's row, if there is one.
    """
    case = system.case
    if not case.carbon_price and case.emission_limit_t is None:
        return []
    tonnes = [term for group in system.groups for term in group.energy(group.unit.emissions)]
    system.model.add_cost(weighted((variable, case.carbon_price * rate) for variable, rate in tonnes))
    if case.emission_limit_t is None:
        return []
    row = system.model.at_most(tonnes, case.emission_limit_t, name=("emission_limit",))
    system.priced_rows.append(row)
    return [row]
