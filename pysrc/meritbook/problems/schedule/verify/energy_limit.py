"""The check on each machine's energy over the horizon."""

import numpy as np

from meritbook.problems.schedule.verify.inspection import Breaches, Inspection


def check(seen: Inspection) -> Breaches:
    """Broken from the period in which the limit is passed."""
    total_h = float(seen.hours.sum())
    for machine in seen.machines:
        given_mwh = np.cumsum(machine.output_mw * seen.hours)
        yield machine.unit.name, "its Energy limit", seen.above(given_mwh, machine.energy_limit_mwh, total_h)
