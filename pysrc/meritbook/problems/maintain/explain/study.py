"""A verified plan with all that is worked out from it, shared by the JSON result and the pages."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from meritbook.problems.maintain.case import Case, Firsts, Plan
from meritbook.problems.maintain.explain.risk import period_risk
from meritbook.problems.maintain.verify import Audit
from meritbook.results.outcome import Proof, Records
from meritbook.solver.matrix import Floats


def known(value: float) -> float | None:
    """A figure for JSON or a sheet: None where there is none."""
    return float(value) + 0.0 if np.isfinite(value) else None


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best plan found with the analyst's Plan set aside."""

    firsts: Firsts
    audit: Audit
    proof: Proof


@dataclass(frozen=True, eq=False)
class Study:
    """All that a finished run knows."""

    case: Case
    plan: Plan
    audit: Audit
    proof: Proof
    shadow_prices: list[Floats]
    optimum: Optimum | None = None

    @property
    def gain(self) -> float | None:
        """How much better the optimum is than the analyst's Plan."""
        if self.optimum is None:
            return None
        return self.case.sign * (self.audit.objective - self.optimum.audit.objective) + 0.0

    @property
    def reserve_mw(self) -> Floats:
        return self.audit.capacity_mw - self.case.periods.peak_mw

    @property
    def margin(self) -> Floats:
        peak_mw = self.case.periods.peak_mw
        return self.reserve_mw / np.where(peak_mw > 0, peak_mw, np.nan)

    @cached_property
    def risk(self) -> tuple[Floats, Floats] | None:
        """With outage rates: each period's highest chance of lost load, and its LOLE."""
        return period_risk(self.case, self.audit.out) if self.case.has_outage_rates else None

    @cached_property
    def budget(self) -> dict[str, Floats]:
        """By unit. Penalties belong to limits and not to units, so profit is before them."""
        audit = self.audit
        return {
            "energy_mwh": self.plan.energy_mwh.sum(axis=1),
            "revenue": audit.revenue,
            "bonus": audit.bonus,
            "fuel": audit.fuel_cost,
            "emissions_t": audit.emissions_t,
            "profit": audit.revenue + audit.bonus - audit.fuel_cost,
        }

    def budget_of(self, units: list[int] | slice) -> dict[str, float | None]:
        """The budget of these units together."""
        return {name: known(by_unit[units].sum()) for name, by_unit in self.budget.items()}

    @cached_property
    def companies(self) -> dict[str, list[int]]:
        companies: dict[str, list[int]] = {}
        for index, unit in enumerate(self.case.units):
            companies.setdefault(unit.company, []).append(index)
        return companies

    @cached_property
    def limits(self) -> Records:
        """A limit that holds in each period shows its tightest, and the gain from easing it in all."""
        records = []
        for index, (limit, use) in enumerate(zip(self.case.limits, self.audit.uses, strict=True)):
            prices = self.shadow_prices[index]
            record = self.limit_over(index, int(np.nan_to_num(use.slack, nan=np.inf).argmin()))
            record["shadow_price"] = None if np.isnan(prices).all() else float(np.nansum(prices))
            span = {"from": limit.spans[0].start + 1, "to": limit.spans[-1].stop}
            records.append({**record, "measure": str(limit.measure), **span, "penalty_paid": use.penalty})
        return records

    def limit_over(self, index: int, span: int) -> dict[str, Any]:
        """One limit's use over one of its spans."""
        limit, use = self.case.limits[index], self.audit.uses[index]
        value, slack = use.values[span], use.slack[span]
        return {
            "limit": limit.name,
            "value": known(value),
            "min": known(limit.low),
            "max": known(limit.high),
            "slack": known(slack),
            "shadow_price": known(self.shadow_prices[index][span]),
        }
