"""Runs a plan through every period of every year in plain arithmetic, and costs it. It uses no model."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from meritbook.problems.mix.case import FIRM_STORAGE_H, Case, Dispatch, Plan, Year
from meritbook.solver.matrix import Floats
from meritbook.words import figure

TOLERANCE = 1e-6  # of the system's size


@dataclass(frozen=True, eq=False)
class YearAudit:
    """One planning year of a plan. Arrays are by generator, store or candidate, as their names say."""

    case: Case
    plan: Plan
    at: int

    @property
    def year(self) -> Year:
        return self.case.years[self.at]

    @property
    def dispatch(self) -> Dispatch:
        return self.plan.dispatch[self.at]

    @cached_property
    def _serving(self) -> Floats:
        """Years of building by candidates: 1 where what was built then serves this year."""
        ages = np.array([[self.year.year - each.year] for each in self.case.years])
        return np.asarray((ages >= 0) & (ages < [each.lifetime for each in self.case.candidates]), float)

    @cached_property
    def candidate_mw(self) -> Floats:
        return np.asarray((self.plan.built_mw * self._serving).sum(axis=0))

    @cached_property
    def generator_mw(self) -> Floats:
        closed_mw = self.plan.closed_mw[self.at]
        return np.array(
            [
                (unit.mw - closed) * unit.in_service[self.at] * self.times(unit.candidate)
                for unit, closed in zip(self.case.generators, closed_mw, strict=True)
            ]
        )

    @cached_property
    def store_mw(self) -> Floats:
        return np.array([store.mw * self.times(store.candidate) for store in self.case.stores])

    @cached_property
    def store_mwh(self) -> Floats:
        built = (self.plan.built_mwh * self._serving).sum(axis=0)
        return np.array(
            [s.energy_mwh if s.candidate is None else built[s.candidate] for s in self.case.stores]
        )

    def times(self, candidate: int | None) -> float:
        """How many there are of an asset as the case describes it: a candidate's MW, or 1."""
        return 1.0 if candidate is None else float(self.candidate_mw[candidate])

    def available_mw(self, generator: int) -> Floats:
        unit = self.case.generators[generator]
        return np.asarray(unit.available * (1 - unit.outage_rate) * self.generator_mw[generator])

    @cached_property
    def output_mwh(self) -> Floats:
        return self.dispatch.output_mw @ self.case.hours

    @cached_property
    def emissions_t(self) -> float:
        return float(self.output_mwh @ [unit.emissions for unit in self.case.generators])

    @cached_property
    def unserved_mwh(self) -> float:
        return float(self.dispatch.unserved_mw.sum(axis=0) @ self.case.hours)

    @cached_property
    def not_renewable_mwh(self) -> float:
        """Output that is not renewable, and purchases."""
        others = self.output_mwh @ [float(not unit.renewable) for unit in self.case.generators]
        return float(others + self.dispatch.bought_mw.sum(axis=0) @ self.case.hours)

    @cached_property
    def firm_mw(self) -> float:
        case, total = self.case, 0.0
        for at, unit in enumerate(case.generators):
            given = unit.firm_share
            total += (
                self.available_mw(at)[case.peak_period] if given is None else given * self.generator_mw[at]
            )
        lasting_mw = np.minimum(self.store_mw, self.store_mwh / FIRM_STORAGE_H)
        return float(total + lasting_mw @ [store.firm_share for store in case.stores])

    @cached_property
    def costs(self) -> dict[str, float]:
        """One year's cost, not discounted, by its parts."""
        case, plan, run, hours = self.case, self.plan, self.dispatch, self.case.hours
        build = fixed = running = trade = 0.0
        for at, each in enumerate(case.candidates):
            spent = plan.built_mw[:, at] * each.build_cost + plan.built_mwh[:, at] * each.energy_cost
            build += float(spent @ self._serving[:, at]) * annuity(case.discount_rate, each.lifetime)
            fixed += each.fixed_cost * self.candidate_mw[at]
        for unit, mw, output_mw in zip(case.generators, self.generator_mw, run.output_mw, strict=True):
            fixed += unit.fixed_cost * mw
            cost_per_mwh = unit.variable_cost + unit.fuel_cost * unit.fuel_trend[self.at]
            running += float(cost_per_mwh * output_mw @ hours)
        running += float(run.discharge_mw @ hours @ [store.cycle_cost for store in case.stores])
        for market, bought, sold in zip(case.markets, run.bought_mw, run.sold_mw, strict=True):
            trade += float((market.price * (bought - sold) + market.fee * (bought + sold)) @ hours)
        return {
            "build": float(build),
            "fixed": float(fixed),
            "running": float(running),
            "carbon": self.emissions_t * self.year.carbon_price,
            "trade": float(trade),
            "unserved": self.unserved_mwh * case.unserved_cost,
        }

    @property
    def cost(self) -> float:
        return sum(self.costs.values())

    @property
    def discounting(self) -> float:
        """The sum of the discount factors of the calendar years that this one stands for."""
        ahead = self.year.year - self.case.years[0].year
        return sum(1 / (1 + self.case.discount_rate) ** (ahead + more) for more in range(self.year.span))

    def breaches(self) -> Iterator[str]:
        """Each rule of this year that the plan breaks."""
        for checks in (self._balance(), self._generators(), self._stores(), self._trade(), self._totals()):
            for rule, excess_mw in checks:
                excess = np.nan_to_num(np.atleast_1d(excess_mw), nan=math.inf)
                if excess[worst := int(excess.argmax())] > TOLERANCE * self.case.size_mw:
                    when = f", {self.case.horizon.name(worst)}" if np.ndim(excess_mw) else ""
                    yield f"{self.year.year}{when}: {rule} is broken by {figure(excess[worst], 6)}."

    def _balance(self) -> Iterator[tuple[str, Floats]]:
        case, run = self.case, self.dispatch
        load_mw = case.load_mw * self.year.load_scale
        net_mw = run.unserved_mw - load_mw
        np.add.at(net_mw, [unit.zone for unit in case.generators], run.output_mw)
        np.add.at(net_mw, [store.zone for store in case.stores], run.discharge_mw - run.charge_mw)
        np.add.at(net_mw, [market.zone for market in case.markets], run.bought_mw - run.sold_mw)
        for line, sent, back in zip(case.lines, run.sent_mw, run.sent_back_mw, strict=True):
            net_mw[line.start] += back * (1 - line.loss) - sent
            net_mw[line.end] += sent * (1 - line.loss) - back
        for at, zone in enumerate(case.zones):
            yield f"the balance of {zone or 'the system'}", np.abs(net_mw[at])
            yield "the limit on unserved load", _outside(run.unserved_mw[at], 0, np.maximum(load_mw[at], 0))

    def _generators(self) -> Iterator[tuple[str, Floats | float]]:
        duration_h = self.case.horizon.duration_h
        for at, (unit, output_mw) in enumerate(
            zip(self.case.generators, self.dispatch.output_mw, strict=True)
        ):
            least_mw = unit.floor * (1 - unit.outage_rate) * self.generator_mw[at]
            yield f"the range of {unit.name}", _outside(output_mw, least_mw, self.available_mw(at))
            yield (
                f"the Energy limit of {unit.name}",
                (output_mw @ duration_h - unit.energy_limit_mwh) / duration_h.sum(),
            )

    def _stores(self) -> Iterator[tuple[str, Floats]]:
        stores, run, duration_h = self.case.stores, self.dispatch, self.case.horizon.duration_h
        drawn_mw = (
            run.discharge_mw / np.array([s.discharge_efficiency for s in stores])[:, None] + run.spill_mw
        )
        for at, store in enumerate(stores):
            times, level = self.times(store.candidate), run.level_mwh[at]
            fed_mw = sum(
                s.water_yield * mw for s, mw in zip(stores, drawn_mw, strict=True) if s.flows_into == at
            )
            gain_mw = store.inflow_mw + fed_mw + store.efficiency * run.charge_mw[at] - drawn_mw[at]
            kept_mwh = np.roll(level, 1) * (1 - store.loss_per_h) ** duration_h
            error_mw = np.abs(kept_mwh + gain_mw * duration_h - level) / np.maximum(duration_h, 1)
            least_mw, most_mw = (
                np.minimum(store.min_discharge_mw, store.discharge_mw),
                store.discharge_mw * times,
            )
            yield f"the energy balance of {store.name}", error_mw
            yield f"the level of {store.name}", _outside(level, store.min_level_mwh, self.store_mwh[at])
            yield f"the Charge of {store.name}", _outside(run.charge_mw[at], 0, store.charge_mw * times)
            yield f"the Discharge of {store.name}", _outside(run.discharge_mw[at], least_mw, most_mw)
            yield f"the spill of {store.name}", _outside(run.spill_mw[at], 0, math.inf if store.spills else 0)

    def _trade(self) -> Iterator[tuple[str, Floats]]:
        case, run = self.case, self.dispatch
        for line, sent, back in zip(case.lines, run.sent_mw, run.sent_back_mw, strict=True):
            times = self.times(line.candidate)
            yield f"the Limit of {line.name}", _outside(sent, 0, line.limit_mw * times)
            yield f"the Limit back of {line.name}", _outside(back, 0, line.limit_back_mw * times)
        for market, bought, sold in zip(case.markets, run.bought_mw, run.sold_mw, strict=True):
            yield f"the Buy limit of {market.name}", _outside(bought, 0, market.buy_mw)
            yield f"the Sell limit of {market.name}", _outside(sold, 0, market.sell_mw)

    def _totals(self) -> Iterator[tuple[str, float]]:
        """A year's total is judged by its average over the hours."""
        case, year, hours = self.case, self.year, self.case.hours.sum()
        if year.emission_limit_t is not None:
            yield "the Emission limit", (self.emissions_t - year.emission_limit_t) / hours
        if year.renewable_share is not None:
            most_mwh = (1 - year.renewable_share) * case.energy_mwh(self.at)
            yield "the Renewable share", (self.not_renewable_mwh - most_mwh) / hours
        if year.reserve_margin is not None:
            yield "the Reserve margin", (1 + year.reserve_margin) * case.peak_mw(self.at) - self.firm_mw


@dataclass(frozen=True, eq=False)
class Audit:
    """A whole plan, checked and costed."""

    case: Case
    plan: Plan

    @cached_property
    def years(self) -> list[YearAudit]:
        return [YearAudit(self.case, self.plan, at) for at in range(len(self.case.years))]

    @property
    def cost(self) -> float:
        """Its present cost."""
        return sum(year.cost * year.discounting for year in self.years)

    def breaches(self) -> Iterator[str]:
        """Each rule that the plan breaks."""
        for rule, excess in self._building():
            if not np.max(excess) <= TOLERANCE * self.case.size_mw:
                yield f"{rule} is broken by {figure(float(np.max(excess)), 6)}."
        for year in self.years:
            yield from year.breaches()

    def _building(self) -> Iterator[tuple[str, Floats]]:
        case, plan = self.case, self.plan
        for each, mw, mwh in zip(case.candidates, plan.built_mw.T, plan.built_mwh.T, strict=True):
            most_mw = [each.max_a_year_mw * y.span if y.year >= each.earliest else 0.0 for y in case.years]
            yield f"The Earliest or Max a year of {each.name}", _outside(mw, 0, np.array(most_mw))
            yield f"The Max new of {each.name}", mw.sum() - each.max_new_mw
            if each.size_mw:
                yield f"The Size of {each.name}", np.abs(mw - each.size_mw * np.rint(mw / each.size_mw))
            is_chosen = each.is_store and each.storage_h is None
            yield (
                f"The Storage (h) of {each.name}",
                -mwh if is_chosen else np.abs(mwh - mw * (each.storage_h or 0)),
            )
        for unit, closed_mw in zip(case.generators, plan.closed_mw.T, strict=True):
            before_mw = np.concatenate(([0.0], closed_mw[:-1]))
            yield f"The May close of {unit.name}", _outside(closed_mw, before_mw, unit.mw * unit.may_close)


def annuity(rate: float, lifetime: float) -> float:
    """The yearly payment for 1 of build cost."""
    return float(rate / (1 - (1 + rate) ** -lifetime)) if abs(rate) > 1e-9 else 1 / lifetime


def _outside(values: Floats, low: Floats | float, high: Floats | float) -> Floats:
    return np.asarray(np.maximum(low - values, values - high))
