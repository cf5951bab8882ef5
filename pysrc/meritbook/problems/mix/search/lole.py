"""A year's fleet put through the exact loss-of-load calculation, and the firm MW that it lacks."""

from dataclasses import dataclass

import numpy as np

from meritbook.problems.common.reliability.risk import Supply, assess
from meritbook.problems.mix.fleet import machines
from meritbook.problems.mix.model.capacities import Capacities, FirmFloor
from meritbook.problems.mix.verify import YearAudit
from meritbook.solver.control import Control
from meritbook.solver.matrix import Floats

LEAST_RAISE = 1e-4  # of the system's size; it doubles every other time, so that the raising ends


@dataclass(frozen=True, eq=False)
class YearRisk:
    """A year's expected hours of lost load, period by period."""

    audit: YearAudit
    lost_h: Floats
    lacking_mw: float  # that never fail, to meet the limit

    @property
    def lole_h(self) -> float:
        return float(self.lost_h.sum())

    def floor(self, attempt: int) -> FirmFloor:
        """Asks for the lacking MW. Each generator counts for what it gives when load is likely to be lost."""
        case, capacities = self.audit.case, Capacities(self.audit.case)
        weights, firm_mw = np.zeros(len(capacities)), 0.0
        for at, place in capacities.mw_of.items():
            unit = case.generators[at]
            weights[place] = (1 - unit.outage_rate) * unit.available @ self.lost_h / self.lole_h
            firm_mw += weights[place] * self.audit.generator_mw[at]
        least_mw = LEAST_RAISE * case.size_mw * 2 ** (attempt / 2)
        return FirmFloor(self.audit.at, weights, firm_mw + max(self.lacking_mw, least_mw))


def assess_year(audit: YearAudit, control: Control) -> YearRisk:
    """As `adequacy` does by its exact method: zones are pooled, and stores and markets are left out."""
    case = audit.case
    assert case.lole_limit_h is not None
    supplies = [Supply(each.available_mw, each.unit.outage_rate, each.count) for each in machines(audit)]
    load_mw = case.load_mw.sum(axis=0) * audit.year.load_scale
    risk = assess(supplies, load_mw, case.hours, control)
    lost_h = risk.chance * case.hours
    fails = lost_h.sum() > case.lole_limit_h
    return YearRisk(
        audit, lost_h, float(risk.deficits.firm_mw(np.array([case.lole_limit_h]))[0]) if fails else 0.0
    )
