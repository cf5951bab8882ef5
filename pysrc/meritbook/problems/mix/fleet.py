"""A year's fleet as whole machines, which is how outages, `schedule` and `adequacy` see it."""

import math
from dataclasses import dataclass

from meritbook.problems.mix.case import Case, Generator
from meritbook.problems.mix.verify import TOLERANCE, YearAudit
from meritbook.solver.matrix import Floats
from meritbook.words import figure, listing

MAX_MACHINE_SHARE = 0.05  # of the highest peak load, for a candidate that can fail and has no Size
MAX_MACHINES = 10_000


@dataclass(frozen=True, eq=False)
class Machines:
    """The equal machines that make up one generator's MW."""

    unit: Generator
    count: int
    size_mw: float

    @property
    def available_mw(self) -> Floats:
        """What one of them gives in each period, if it works."""
        return self.unit.available * self.size_mw


def machines(audit: YearAudit) -> list[Machines]:
    """Those in service. A group that has partly closed keeps the fewest machines that its MW need."""
    found = []
    for unit, mw in zip(audit.case.generators, audit.generator_mw.tolist(), strict=True):
        if mw > TOLERANCE * audit.case.size_mw:
            count = min(max(1, math.ceil(mw / _largest_mw(audit.case, unit) - 1e-6)), MAX_MACHINES)
            found.append(Machines(unit, count, float(f"{mw / count:.9g}")))
    return found


def machine_notes(case: Case) -> list[str]:
    """Says what size was taken for new machines that can fail, where none is given."""
    new = [unit for unit in case.generators if unit.candidate is not None and unit.outage_rate]
    if names := [unit.name for unit in new if not case.candidates[unit.candidate or 0].size_mw]:
        size_mw = figure(MAX_MACHINE_SHARE * case.size_mw, 0)
        return [f"No Size is given for {listing(names)}, so each counts as machines of at most {size_mw} MW."]
    return []


def _largest_mw(case: Case, unit: Generator) -> float:
    if unit.candidate is None:
        return unit.mw / unit.machines
    size_mw = case.candidates[unit.candidate].size_mw
    return size_mw or (MAX_MACHINE_SHARE * case.size_mw if unit.outage_rate else math.inf)
