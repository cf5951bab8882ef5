"""The input of `mix` as typed data, and its plan.

A candidate stands among the generators, stores or lines as one MW of itself, and `candidate` says which.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from meritbook.problems.common.horizon import Horizon
from meritbook.problems.common.markets import Offer
from meritbook.solver.matrix import Floats, Mask

FIRM_STORAGE_H = 4.0  # a store is firm for the MW that it can keep up this long


@dataclass(frozen=True)
class Year:
    """One row of Years, which stands for `span` calendar years."""

    year: int
    span: int = 1
    load_scale: float = 1.0
    carbon_price: float = 0.0
    emission_limit_t: float | None = None
    renewable_share: float | None = None
    reserve_margin: float | None = None


@dataclass(frozen=True, eq=False)
class Generator:
    """A row of Units, with all its machines, or a candidate that generates."""

    name: str
    fuel: str
    zone: int
    mw: float
    available: Floats  # share of its MW by period, before Outage rate
    floor: Floats  # likewise
    outage_rate: float
    variable_cost: Floats  # per MWh by period: all that a fuel trend leaves as it is
    fuel_cost: Floats  # per MWh by period
    fuel_trend: Floats  # by year
    emissions: float  # t/MWh
    renewable: bool
    firm_share: float | None
    in_service: Mask  # by year
    energy_limit_mwh: float = math.inf  # over the horizon
    fixed_cost: float = 0.0  # per MW-year; a candidate has its own
    may_close: bool = False
    machines: int = 1
    candidate: int | None = None


@dataclass(frozen=True, eq=False)
class Store:
    """A row of Storage, or a candidate that stores."""

    name: str
    fuel: str
    zone: int
    mw: float
    charge_mw: Floats  # the most, by period
    discharge_mw: Floats
    energy_mwh: float  # 0 for a candidate, whose MWh are in the plan
    efficiency: float
    inflow_mw: Floats
    discharge_efficiency: float = 1.0
    loss_per_h: float = 0.0
    cycle_cost: float = 0.0
    min_level_mwh: float = 0.0
    min_discharge_mw: float = 0.0
    flows_into: int | None = None
    water_yield: float = 1.0
    spills: bool = False  # only one that is fed by an inflow or by another store
    firm_share: float = 1.0
    candidate: int | None = None


@dataclass(frozen=True, eq=False)
class Line:
    """A row of Lines, or a candidate that joins two zones."""

    name: str
    start: int
    end: int
    limit_mw: Floats  # on what is sent, by period
    limit_back_mw: Floats
    loss: float = 0.0
    candidate: int | None = None


@dataclass(frozen=True, eq=False)
class Candidate:
    """What it costs to build something, and how much of it may be built."""

    name: str
    fuel: str
    build_cost: Floats  # per MW, by the year in which it is built
    energy_cost: Floats  # per MWh, likewise
    lifetime: float
    fixed_cost: float  # per MW-year
    size_mw: float | None
    earliest: float
    max_new_mw: float
    max_a_year_mw: float
    is_store: bool
    storage_h: float | None  # None where the MWh are chosen, or for what is no store


@dataclass(frozen=True, eq=False)
class Case:
    """A system, one year's shapes, the planning years and what may be built."""

    horizon: Horizon
    year_scale: float  # takes the horizon to a whole year
    zones: tuple[str, ...]
    load_mw: Floats  # zones by periods, before Load scale
    years: tuple[Year, ...]
    generators: tuple[Generator, ...]
    stores: tuple[Store, ...]
    lines: tuple[Line, ...]
    markets: tuple[Offer, ...]
    candidates: tuple[Candidate, ...]
    unserved_cost: float
    discount_rate: float = 0.0
    lole_limit_h: float | None = None
    fleet_of: int | None = None  # a place in `years`
    gap_is_set: bool = False
    currency: str = ""

    @cached_property
    def hours(self) -> Floats:
        """The hours of a year that each period stands for."""
        return self.horizon.duration_h * self.year_scale

    @cached_property
    def peak_period(self) -> int:
        """The first period of highest load."""
        total_mw = self.load_mw.sum(axis=0)
        # Zones that add up to the same load may differ in the last digit.
        return int(np.argmax(total_mw >= total_mw.max() - 1e-12 * np.abs(total_mw).max()))

    @cached_property
    def size_mw(self) -> float:
        """The system's order of size, by which tolerances go."""
        peak_mw = np.abs(self.load_mw).sum(axis=0).max() * max(year.load_scale for year in self.years)
        limits = [mw for each in self.candidates for mw in (each.max_new_mw, each.max_a_year_mw)]
        limits += [mw for market in self.markets for mw in (market.buy_mw, market.sell_mw)]
        assets: list[Generator | Store] = [*self.generators, *self.stores]
        limits += [each.mw for each in assets if each.candidate is None]
        return float(peak_mw or max((mw for mw in limits if 0 < mw < math.inf), default=1.0))

    @cached_property
    def usual_price(self) -> float:
        """The order of size of its costs per MWh."""
        prices = [float(np.abs(each.variable_cost + each.fuel_cost).mean()) for each in self.generators]
        prices += [float(np.abs(market.price).mean()) for market in self.markets]
        prices += [each.build_cost[0] / each.lifetime / self.hours.sum() for each in self.candidates]
        return float(np.median([price for price in prices if price > 0] or [self.unserved_cost or 1.0]))

    def peak_mw(self, year: int) -> float:
        """The highest load of all zones together, in a year given by its place."""
        return float(self.load_mw[:, self.peak_period].sum()) * self.years[year].load_scale

    def energy_mwh(self, year: int) -> float:
        """A year's load."""
        return float(self.load_mw.sum(axis=0) @ self.hours) * self.years[year].load_scale


@dataclass(frozen=True, eq=False)
class Dispatch:
    """One year's operation. Each array has a row for each thing of its kind, and a column for each period."""

    output_mw: Floats
    charge_mw: Floats
    discharge_mw: Floats
    spill_mw: Floats
    level_mwh: Floats  # at the period's end
    sent_mw: Floats
    sent_back_mw: Floats
    bought_mw: Floats
    sold_mw: Floats
    unserved_mw: Floats


@dataclass(frozen=True, eq=False)
class Plan:
    """What is built and kept, with a row for each year, and how it all runs."""

    built_mw: Floats  # by candidate
    built_mwh: Floats
    closed_mw: Floats  # by generator: all that has closed early by then
    dispatch: tuple[Dispatch, ...]
