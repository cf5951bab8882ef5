"""Checks on how fast output changes."""

import numpy as np

from meritbook.problems.schedule.verify.inspection import Breaches, Inspection


def check(seen: Inspection) -> Breaches:
    """Ramp up and Ramp down while a machine stays on, from its Initial output too."""
    for machine in seen.machines:
        unit, mw, stays_on = (
            machine.unit,
            machine.output_mw,
            machine.on & ~machine.starts & ~machine.switches_in,
        )
        first_mw = mw[-1] if machine.cyclic else machine.state.output_mw
        rise_mw = mw - np.concatenate(([first_mw or 0.0], mw[:-1]))
        stays_on[0] &= first_mw is not None
        yield (
            unit.name,
            "Ramp up",
            stays_on & seen.above(rise_mw + machine.reserve_mw, unit.ramp_up * seen.hours),
        )
        yield unit.name, "Ramp down", stays_on & seen.above(-rise_mw, unit.ramp_down * seen.hours)
