"""The most that a machine gives over the horizon."""

import math

from meritbook.problems.schedule.model.groups import Group
from meritbook.problems.schedule.model.system import System


def add(system: System, group: Group) -> None:
    """sum of output x duration <= machines x Energy limit"""
    if group.energy_limit_mwh < math.inf:
        limit_mwh = group.count * group.energy_limit_mwh
        group.energy_row = system.model.at_most(group.energy(), limit_mwh, name=("energy_limit", group.name))
        system.priced_rows.append(group.energy_row)
