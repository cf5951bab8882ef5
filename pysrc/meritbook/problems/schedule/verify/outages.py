"""The check on outages of some of a group's machines."""

from collections import defaultdict

import numpy as np

from meritbook.problems.schedule.verify.inspection import Breaches, Inspection


def check(seen: Inspection) -> Breaches:
    """Those in service cover all that run or give offline reserve. Under Must run or a Floor they all run."""
    rows_by_name: dict[str, list[int]] = defaultdict(list)
    for row, machine in enumerate(seen.machines):
        if machine.unit.machines_out is not None:
            rows_by_name[machine.unit.name].append(row)
    for name, rows in rows_by_name.items():
        unit, on = seen.machines[rows[0]].unit, seen.plan.on[rows]
        spare = len(rows) - np.asarray(unit.machines_out) - on.sum(axis=0)
        offline_mw = (seen.held_mw[:, rows] * ~on).sum(axis=(0, 1))
        yield (
            name,
            "its Outages",
            (spare < 0) | seen.above(offline_mw, np.maximum(spare, 0) * unit.available_mw),
        )
        yield name, "Must run", (spare > 0) & unit.must_run & (unit.available_mw >= unit.min_mw)
        yield name, "its Floor", (spare > 0) & (unit.floor_mw > 0)
