"""Outages of some of a group's machines. A derating of them all is in the unit's availability."""

from collections import defaultdict

import numpy as np

from meritbook.problems.schedule.model.groups import Group
from meritbook.problems.schedule.model.system import System


def add(system: System) -> None:
    """machines on <= Count - machines out, with equality under Must run or a Floor

    Machines that give offline reserve count as on, since they must be in service too.
    """
    by_name: dict[str, list[Group]] = defaultdict(list)  # a window may list a unit's machines one by one
    for group in system.groups:
        if group.unit.machines_out is not None:
            by_name[group.unit.name].append(group)
    for name, groups in by_name.items():
        unit, count = groups[0].unit, sum(group.count for group in groups)
        assert unit.machines_out is not None
        for period in np.flatnonzero(unit.machines_out).tolist():
            in_service, of = count - float(unit.machines_out[period]), (name, period + 1)
            on = [(group.on[period], 1.0) for group in groups]
            standing = [term for group in groups for term in group.standing_by.get(period, ())]
            system.model.at_most([*on, *standing], in_service, name=("in_service", *of))
            if unit.floor_mw[period] > 0 or (unit.must_run and unit.available_mw[period] >= unit.min_mw):
                system.model.at_least(on, in_service, name=("must_run_in_service", *of))
