"""Negative quadratic costs, bounded from below by chords that are added where the plan sits."""

import math
from dataclasses import replace

import numpy as np

from meritbook.errors import NoPlan
from meritbook.problems.schedule.case import Case, Unit
from meritbook.problems.schedule.search.optimise import Schedule, optimise
from meritbook.problems.schedule.verify import audit
from meritbook.solver.control import Control
from meritbook.solver.matrix import Floats

FIRST_CHORDS = 4
SHORTEST_CHORD_MW = 1e-4


def cheapest(case: Case, control: Control) -> Schedule:
    """As `optimise`, for costs of any shape."""
    ends = {
        index: np.unique(np.linspace(unit.min_mw, unit.max_mw, FIRST_CHORDS + 1))
        for index, unit in enumerate(case.units)
        if unit.quadratic_cost < 0
    }
    if not ends:
        return optimise(case, control)
    searching = replace(control, gap=0.7 * control.gap)  # the rest is for what the chords miss
    best: Schedule | None = None
    bound = -math.inf
    while True:
        units = (_as_chords(unit, ends[at]) if at in ends else unit for at, unit in enumerate(case.units))
        try:
            found = optimise(replace(case, units=tuple(units)), searching)
        except NoPlan:
            if best is None:
                raise
            break
        found, bound = replace(found, case=case, audit=audit(case, found.plan)), max(bound, found.bound)
        if best is None or found.audit.cost <= best.audit.cost:
            best = found
        if not control.prove or control.proves(best.audit.cost, min(bound, best.audit.cost)):
            break
        on, output_mw = found.plan.on, found.plan.output_mw
        finer = {at: _cut(ends[at], output_mw[case.machines[at]][on[case.machines[at]]]) for at in ends}
        if all(len(finer[at]) == len(ends[at]) for at in ends):
            break
        ends = finer
    return replace(best, bound=min(bound, best.audit.cost))


def _as_chords(unit: Unit, ends_mw: Floats) -> Unit:
    outputs, costs = zip(*unit.curve, strict=True)
    totals = np.interp(ends_mw, outputs, costs) + unit.quadratic_cost * ends_mw**2
    return replace(unit, curve=tuple(zip(ends_mw.tolist(), totals.tolist(), strict=True)), quadratic_cost=0.0)


def _cut(ends_mw: Floats, outputs_mw: Floats) -> Floats:
    for mw in np.unique(outputs_mw):
        if abs(ends_mw - mw).min() > SHORTEST_CHORD_MW:
            ends_mw = np.sort(np.append(ends_mw, mw))
    return ends_mw
