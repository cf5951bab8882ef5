"""The indices that follow from each period's risk, and where in the year and the day it lies."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from meritbook.problems.adequacy.case import Case
from meritbook.problems.common import calendar
from meritbook.problems.common.per_unit import DIGITS, per_unit
from meritbook.problems.common.reliability.outages import OutageTable
from meritbook.problems.common.reliability.risk import Risk
from meritbook.results.outcome import Records
from meritbook.solver.matrix import Floats

MAX_OUTAGE_ROWS = 2000
RAREST_OUTAGE_SHOWN = 1e-10


@dataclass(frozen=True, eq=False)
class Study:
    """All that a finished run knows, for its JSON and its pages."""

    case: Case
    risk: Risk
    table: OutageTable  # with every unit at the most it ever gives

    @property
    def hours(self) -> float:
        return float(self.case.horizon.duration_h.sum())

    @property
    def lole_h(self) -> float:
        return float(self.risk.chance @ self.case.horizon.duration_h)

    @property
    def eens_mwh(self) -> float:
        return float(self.risk.shortfall_mw @ self.case.horizon.duration_h)

    @cached_property
    def lole_d(self) -> float:
        """Where a day's peak load stands twice, the riskier period counts."""
        load_mw, chance = self.case.load_mw, self.risk.chance
        days = calendar.days(self.case.horizon)
        return float(sum(chance[day][load_mw[day] == load_mw[day].max()].max() for day in days))

    @cached_property
    def firm_mw(self) -> float:
        """Negative when there is capacity to spare."""
        return float(self.risk.deficits.firm_mw(np.array([self.case.target_h]))[0])

    @cached_property
    def by_month_and_hour(self) -> Floats:
        """Hours, LOLE and EENS, each by [month, hour of day]."""
        rates = np.ones_like(self.risk.chance), self.risk.chance, self.risk.shortfall_mw
        return calendar.by_month_and_hour(self.case.horizon, *rates)

    def totals_by(self, field: str) -> Records:
        """By `month`, counted from 1, or by `hour` of the day, from 0."""
        monthly = field == "month"
        totals = self.by_month_and_hour.sum(axis=2 if monthly else 1).T.tolist()
        return [
            {field: at, "lole_h": lole_h, "eens_mwh": eens_mwh}
            for at, (hours, lole_h, eens_mwh) in enumerate(totals, start=int(monthly))
            if hours
        ]

    @cached_property
    def outages(self) -> Records:
        """The outage table from the least capacity out. A long one is thinned; each row stays exact."""
        capacity_mw, chance = self.table.capacity_mw, self.table.chance
        whole_mw = sum(supply.units * supply.group().size_mw for supply in self.case.supplies)
        decimals = DIGITS - math.ceil(math.log10(whole_mw or 1.0))
        at_least = np.minimum(np.cumsum(chance), 1.0)
        likely = np.flatnonzero((at_least >= RAREST_OUTAGE_SHOWN) & (at_least - chance < 1 - 1e-10))[::-1]
        return [
            {
                "out_mw": round(whole_mw - float(capacity_mw[level]), decimals) + 0.0,
                "available_mw": per_unit(float(capacity_mw[level]), 1),
                "chance": float(chance[level]),
                "chance_at_least": float(at_least[level]),
            }
            for level in likely[:: -(-len(likely) // MAX_OUTAGE_ROWS)]
        ]
