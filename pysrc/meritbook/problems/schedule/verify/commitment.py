"""Checks on which machines run."""

import numpy as np

from meritbook.problems.schedule.verify.inspection import TOLERANCE_H, Breaches, Inspection


def check(seen: Inspection) -> Breaches:
    """The given Commitment, Min up, Min down and Must run."""
    for unit, rows in zip(seen.case.units, seen.case.machines, strict=True):
        running = seen.plan.on[rows].sum(axis=0)
        yield unit.name, "its Commitment", (running != unit.committed) & ~np.isnan(unit.committed)
    for machine in seen.machines:
        unit = machine.unit
        leaves = machine.stops | machine.switches_out
        early = ~machine.past_min_down() if unit.plant else machine.held_h < unit.min_down_h - TOLERANCE_H
        yield unit.name, "Min up", leaves & (machine.held_h < unit.min_up_h - TOLERANCE_H)
        yield unit.name, "Min down", machine.starts & early
        needed = unit.must_run & (unit.available_mw >= unit.min_mw) & machine.none_out
        yield unit.name, "Must run", ~machine.on & needed
