"""A verified plan with all that is said of it, worked out once for the JSON result and every page."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from meritbook.problems.mix.case import Case
from meritbook.problems.mix.verify import TOLERANCE, Audit, YearAudit
from meritbook.results.outcome import Proof, Records


@dataclass(frozen=True)
class Holding:
    """One generator, store, new line or market in one year."""

    name: str
    kind: str  # generator, store, line or market
    fuel: str  # its Fuel, or else its name
    mw: float
    energy_mwh: float  # output, discharge, what is sent either way, or purchases less sales
    curtailed_mwh: float = 0.0


@dataclass(frozen=True, eq=False)
class Study:
    """Lists have an item for each planning year."""

    audit: Audit
    proof: Proof
    carbon_prices: list[float | None]
    lole_h: list[float]  # empty without a lole limit
    break_even: dict[int, float]  # by candidate
    is_estimate: bool  # of the carbon prices and the break-even shares

    @property
    def case(self) -> Case:
        return self.audit.case

    @cached_property
    def holdings(self) -> list[list[Holding]]:
        return [self._holdings(year) for year in self.audit.years]

    def clean(self, amount: float, hours: float = 1.0) -> float:
        """MW, or MWh over these hours, without a solver's rounding."""
        return 0.0 if abs(amount) <= 1e-3 * TOLERANCE * self.case.size_mw * hours else float(f"{amount:.12g}")

    @cached_property
    def cost_per_mwh(self) -> float | None:
        """Present cost over the load, discounted likewise."""
        energy_mwh = sum(self.case.energy_mwh(year.at) * year.discounting for year in self.audit.years)
        return self.audit.cost / energy_mwh if energy_mwh > 0 else None

    @cached_property
    def years(self) -> Records:
        return [self._year(year) for year in self.audit.years]

    @cached_property
    def builds(self) -> Records:
        plan = self.audit.plan
        return [
            {"year": year.year, "candidate": each.name, "mw": self.clean(mw), "mwh": self.clean(mwh)}
            for year, mws, mwhs in zip(self.case.years, plan.built_mw, plan.built_mwh, strict=True)
            for each, mw, mwh in zip(self.case.candidates, mws, mwhs, strict=True)
        ]

    @cached_property
    def closures(self) -> Records:
        """What is in service in one planning year and gone in the next, or closes before it would serve."""
        case, plan, found = self.case, self.audit.plan, list[tuple[int, str, float, str]]()
        for at, (year, audit) in enumerate(zip(case.years, self.audit.years, strict=True)):
            before = self.audit.years[at - 1] if at else None
            for place, unit in enumerate(case.generators):
                early_mw = plan.closed_mw[at, place] - (plan.closed_mw[at - 1, place] if at else 0.0)
                found.append((year.year, unit.name, early_mw, "closed early"))
                if before and unit.candidate is None and not unit.in_service[at]:
                    found.append((year.year, unit.name, before.generator_mw[place], "past its Last year"))
            for place, each in enumerate(case.candidates if before else ()):
                assert before
                ended_mw = before.candidate_mw[place] + plan.built_mw[at, place] - audit.candidate_mw[place]
                found.append((year.year, each.name, ended_mw, "end of its Lifetime"))
        return [
            {"year": year, "name": name, "mw": self.clean(mw), "reason": reason}
            for year, name, mw, reason in found
            if self.clean(mw) > 0
        ]

    def summary(self) -> dict[str, Any]:
        """The `summary` of the JSON result."""
        spans = [year.span for year in self.case.years]
        return {
            "cost_per_mwh": self.cost_per_mwh,
            "built_mw": self.clean(self.audit.plan.built_mw.sum()),
            "emissions_t": float(np.dot(spans, [year["emissions_t"] for year in self.years])),
            "unserved_mwh": float(np.dot(spans, [year["unserved_mwh"] for year in self.years])),
        }

    def tables(self) -> dict[str, Records]:
        """The `tables` of the JSON result."""
        capacity = [
            {"year": year.year, "name": each.name, "mw": each.mw}
            | {"energy_mwh": each.energy_mwh, "curtailed_mwh": each.curtailed_mwh}
            for year, holdings in zip(self.case.years, self.holdings, strict=True)
            for each in holdings
            if each.kind != "market"
        ]
        not_built = [
            {"candidate": self.case.candidates[at].name, "cheaper_by": share}
            for at, share in self.break_even.items()
        ]
        return {
            "builds": self.builds,
            "capacity": capacity,
            "years": self.years,
            "closures": self.closures,
            "not_built": not_built,
        }

    def _year(self, audit: YearAudit) -> dict[str, Any]:
        load_mwh, hours = self.case.energy_mwh(audit.at), self.case.hours.sum()
        limit_t = audit.year.emission_limit_t
        return {
            "year": audit.year.year,
            "cost": audit.cost,
            "cost_per_mwh": audit.cost / load_mwh if load_mwh > 0 else None,
            "emissions_t": self.clean(audit.emissions_t, hours),
            "renewable_share": max(0.0, 1 - audit.not_renewable_mwh / load_mwh) if load_mwh > 0 else None,
            "unserved_mwh": self.clean(audit.unserved_mwh),
            "carbon_shadow_price": 0.0 if limit_t is None else self.carbon_prices[audit.at],
            "firm_mw": self.clean(audit.firm_mw),
        } | ({"lole_h": self.lole_h[audit.at]} if self.lole_h else {})

    def _holdings(self, audit: YearAudit) -> list[Holding]:
        case, run, hours, found = self.case, audit.dispatch, self.case.hours, []

        def add(name: str, kind: str, fuel: str, mw: float, mwh: float, curtailed_mwh: float = 0.0) -> None:
            energies = (self.clean(each, hours.sum()) for each in (mwh, curtailed_mwh))
            found.append(Holding(name, kind, fuel or name, self.clean(mw), *energies))

        for at, unit in enumerate(case.generators):
            # Only what cannot be kept for later is curtailed: not fuel, and not water behind an Energy limit.
            is_free = not (unit.variable_cost + unit.fuel_cost > 0).any() and np.ptp(unit.available) > 0
            is_variable = (unit.renewable or is_free) and not unit.fuel_cost.any()
            unused_mwh = float(audit.available_mw(at) @ hours)
            if audit.generator_mw[at]:
                unused_mwh = min(unused_mwh, unit.energy_limit_mwh * case.year_scale)
            unused_mwh = max(0.0, unused_mwh - audit.output_mwh[at]) * is_variable
            add(unit.name, "generator", unit.fuel, audit.generator_mw[at], audit.output_mwh[at], unused_mwh)
        for store, mw, discharge_mw in zip(case.stores, audit.store_mw, run.discharge_mw, strict=True):
            add(store.name, "store", store.fuel, mw, discharge_mw @ hours)
        for line, sent_mw in zip(case.lines, run.sent_mw + run.sent_back_mw, strict=True):
            if line.candidate is not None:
                add(line.name, "line", "Lines", audit.times(line.candidate), sent_mw @ hours)
        for market, net_mw in zip(case.markets, run.bought_mw - run.sold_mw, strict=True):
            add(market.name, "market", "Net purchases", 0.0, net_mw @ hours)
        return found
