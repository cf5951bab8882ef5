"""Negative quadratic costs, bounded from below by chords that are added where the plan sits."""

import math
from dataclasses import replace

import numpy as np

from meritbook.errors import NoPlan
from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.model.no_limit import Capped
from meritbook.problems.schedule.model.quadratic import first_chord_ends, with_chords
from meritbook.problems.schedule.search.optimise import Schedule, optimise
from meritbook.problems.schedule.verify import audit
from meritbook.solver.control import Control
from meritbook.solver.matrix import Floats

SHORTEST_CHORD_MW = 1e-4  # times the case's base


def cheapest(case: Case, control: Control) -> Schedule:
    """As `optimise`, for costs of any shape."""
    ends = first_chord_ends(Capped.of(case).case)
    if not ends:
        return optimise(case, control)
    searching = replace(control, gap=0.7 * control.gap)  # the rest is for what the chords miss
    best: Schedule | None = None
    bound = -math.inf
    while True:
        try:
            found = optimise(with_chords(case, ends), searching)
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
        finer = {
            at: _cut(ends[at], output_mw[case.machines[at]][on[case.machines[at]]], case.base.mw)
            for at in ends
        }
        if all(len(finer[at]) == len(ends[at]) for at in ends):
            break
        ends = finer
    return replace(best, bound=min(bound, best.audit.cost))


def _cut(ends_mw: Floats, outputs_mw: Floats, base_mw: float) -> Floats:
    for mw in np.unique(outputs_mw):
        if abs(ends_mw - mw).min() > SHORTEST_CHORD_MW * base_mw:
            ends_mw = np.sort(np.append(ends_mw, mw))
    return ends_mw
