"""All that a finished `schedule` run knows, for its JSON and its pages."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from meritbook.problems.schedule.case import Case, Plan
from meritbook.problems.schedule.case.constraints import COUNTS
from meritbook.problems.schedule.explain.congestion import Congestion
from meritbook.problems.schedule.explain.holdings import Holdings
from meritbook.problems.schedule.search.all_day import AllDaySet
from meritbook.problems.schedule.search.prices import Prices
from meritbook.problems.schedule.verify import Audit
from meritbook.problems.schedule.verify.constraints import Tally, tallies
from meritbook.problems.schedule.verify.inspection import Inspection
from meritbook.results.outcome import Proof
from meritbook.solver.matrix import Floats


@dataclass(frozen=True, eq=False)
class Study:
    """A verified plan with its prices, its proof and the comparisons that were asked for."""

    case: Case
    plan: Plan
    audit: Audit
    prices: Prices
    proof: Proof
    name: str = "Least-cost schedule"
    optimum: Proof | None = None  # to stand beside a given Commitment or a heuristic's plan
    sets: list[AllDaySet] | None = None
    messages: list[str] = field(default_factory=list)
    congestion_cost: float | None = None  # what the plan would save if lines had no limits
    shedding: list[str] = field(default_factory=list)  # how much load is shed and why, in sentences

    @property
    def noise_mw(self) -> float:
        """Less than this is the solver's rounding."""
        return 1e-6 * self.case.base.mw

    def rounded(self, values: Floats) -> Floats:
        """Without the solver's last-digit noise, whatever the size of the system."""
        base = self.case.base
        return np.round(values, 6 - round(math.log10(min(1, base.mw) * min(1, base.price)))) + 0.0

    @cached_property
    def reserves(self) -> Holdings:
        return Holdings.of(self.case, self.plan)

    @property
    def shortages(self) -> list[str]:
        """A sentence on each reserve product that falls short."""
        return self.reserves.shortages_in_words(self.case) if self.case.reserves else []

    def by_unit(self, by_machine: Floats | NDArray[np.bool_]) -> Floats:
        """The sums of each unit's machines."""
        return np.array([by_machine[rows].sum(axis=0) for rows in self.case.machines], float).reshape(
            -1, self.case.periods
        )

    @cached_property
    def output_mw(self) -> Floats:
        return self.by_unit(self.plan.output_mw)

    @cached_property
    def starts(self) -> Floats:
        """By unit and period. Sun and wind, with no Min and no start cost, come and go unstarted."""
        started = [u.min_mw > 0 or not u.switches_free for u in self.case.units]
        starts: Floats = self.by_unit(self.audit.starts) * np.array(started)[:, None]
        return starts

    @cached_property
    def switches(self) -> tuple[Floats, Floats]:
        """By unit and period: how many switch into it from another mode of their plant, and out of it."""
        if not self.case.plants:
            return np.zeros_like(self.output_mw), np.zeros_like(self.output_mw)
        machines = Inspection(self.case, self.plan).machines
        into, out = np.array([(each.switches_in, each.switches_out) for each in machines]).transpose(1, 0, 2)
        return self.by_unit(into), self.by_unit(out)

    @cached_property
    def congestion(self) -> Congestion:
        return Congestion.of(self.case, self.plan, self.prices.price)

    @cached_property
    def tallies(self) -> list[Tally]:
        """Each constraint over each of its blocks."""
        return list(tallies(Inspection(self.case, self.plan))) if self.case.constraints else []

    def shadow_price(self, tally: Tally) -> float:
        """What one more unit of room would save. For a count, with the commitment kept, only a penalty."""
        constraint = self.case.constraints[tally.constraint]
        if constraint.measure not in COUNTS:
            return float(self.prices.shadow_price[tally.constraint, tally.first])
        hours = float(self.case.horizon.duration_h[tally.first]) if constraint.measure == "running" else 1.0
        return (constraint.penalty or 0.0) * hours if tally.missed else 0.0

    @property
    def congested_h(self) -> float:
        """Hours in which any line is congested."""
        return float(self.congestion.congested.any(axis=0) @ self.case.horizon.duration_h)

    @cached_property
    def unserved_mwh(self) -> float:
        return float(self.plan.unserved_mw.sum(axis=0) @ self.case.horizon.duration_h)

    @cached_property
    def energy_mwh(self) -> float:
        """The load that is served."""
        return float(self.case.load_mw.sum(axis=0) @ self.case.horizon.duration_h) - self.unserved_mwh

    @property
    def cost_per_mwh(self) -> float | None:
        return self.audit.cost / self.energy_mwh if self.energy_mwh > self.noise_mw else None

    @cached_property
    def system_price(self) -> Floats:
        """By period. Across zones, the mean weighted by their loads."""
        weights = np.where(
            np.isnan(self.prices.price), 0, np.maximum(self.case.load_mw, 0) + 1e-12 * self.case.base.mw
        )
        total = weights.sum(axis=0)
        mean: Floats = (np.nan_to_num(self.prices.price) * weights).sum(axis=0) / np.where(
            total > 0, total, np.nan
        )
        return mean

    @property
    def mean_price(self) -> float | None:
        priced = ~np.isnan(self.system_price)
        hours = self.case.horizon.duration_h[priced]
        return float(self.system_price[priced] @ hours / hours.sum()) if priced.any() else None
