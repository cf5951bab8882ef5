"""A stretch of a case as a case of its own, and the pieces of plan that come back."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import NDArray

from meritbook.problems.common.horizon import Horizon
from meritbook.problems.schedule.case import Case, Plan, State, Unit
from meritbook.problems.schedule.prices import Prices
from meritbook.solver.matrix import Floats

BY_PERIOD = ("available_mw", "floor_mw", "start_limit_mw", "stop_limit_mw", "committed")
PLAN_FIELDS = tuple(field.name for field in fields(Plan))
PRICE_FIGURES = ("price", "from_mw", "to_mw", "stored_value")
NOISE_MW = 1e-6


@dataclass(frozen=True, eq=False)
class Piece:
    """The plan and prices of some periods in a row."""

    plan: Plan
    prices: Prices

    def __len__(self) -> int:
        return int(self.plan.on.shape[1])

    def part(self, first: int, last: int) -> "Piece":
        plan = Plan(**{name: getattr(self.plan, name)[:, first:last].copy() for name in PLAN_FIELDS})
        figures = {name: getattr(self.prices, name)[:, first:last].copy() for name in PRICE_FIGURES}
        names = [zone[first:last] for zone in self.prices.marginal_unit]
        return Piece(plan, Prices(marginal_unit=names, **figures))


def join(pieces: Sequence[Piece]) -> Piece:
    plan = Plan(**{name: np.hstack([getattr(p.plan, name) for p in pieces]) for name in PLAN_FIELDS})
    figures = {name: np.hstack([getattr(p.prices, name) for p in pieces]) for name in PRICE_FIGURES}
    zones = zip(*(piece.prices.marginal_unit for piece in pieces), strict=True)
    names = [[name for part in zone for name in part] for zone in zones]
    return Piece(plan, Prices(marginal_unit=names, **figures))


@dataclass(frozen=True, eq=False)
class Stock:
    """What can be carried through time. A limit that is not set is infinite."""

    energy_mwh: Floats  # by machine
    emissions_t: float
    level_mwh: Floats  # by store


@dataclass(frozen=True, eq=False)
class Position:
    """All that the periods before `period` leave to the rest."""

    period: int
    states: tuple[State, ...]  # by machine
    left: Stock

    @classmethod
    def at_start(cls, case: Case) -> "Position":
        left = Stock(
            np.array([limit for unit in case.units for limit in unit.energy_limits_mwh], float),
            np.inf if case.emission_limit_t is None else case.emission_limit_t,
            np.array([store.initial_mwh for store in case.stores], float),
        )
        return cls(0, tuple(state for unit in case.units for state in unit.states), left)

    def after(self, case: Case, plan: Plan) -> "Position":
        span = slice(self.period, self.period + plan.on.shape[1])
        hours, units = case.horizon.duration_h[span], units_by_machine(case)
        states = tuple(
            _state_after(before, on, output, reserve, hours, float(unit.stop_limit_mw[span][-1]))
            for unit, before, on, output, reserve in zip(
                units, self.states, plan.on, plan.output_mw, plan.reserve_mw, strict=True
            )
        )
        given_mwh = plan.output_mw @ hours
        left = Stock(
            self.left.energy_mwh - given_mwh,
            self.left.emissions_t - float(given_mwh @ [unit.emissions for unit in units]),
            self.left.level_mwh + level_changes(case, plan, self.period).sum(axis=1),
        )
        return Position(span.stop, states, left)


def units_by_machine(case: Case) -> list[Unit]:
    return [unit for unit in case.units for _ in range(unit.count)]


def level_changes(case: Case, plan: Plan, first: int) -> Floats:
    """MWh by store and period, for a plan that begins at period `first`."""
    span = slice(first, first + plan.on.shape[1])
    gain_mw = -plan.discharge_mw - plan.spill_mw
    for index, store in enumerate(case.stores):
        gain_mw[index] += store.efficiency * plan.charge_mw[index] + store.inflow_mw[span]
    changes: Floats = gain_mw * case.horizon.duration_h[span]
    return changes


def _state_after(
    before: State, on: NDArray[np.bool_], output: Floats, reserve: Floats, hours: Floats, stop_mw: float
) -> State:
    otherwise = np.flatnonzero(on != on[-1])
    if len(otherwise):
        held_h = float(hours[otherwise[-1] + 1 :].sum())
    else:
        held_h = float(hours.sum()) + (before.hours if before.on in (None, on[-1]) else 0.0)
    if not on[-1]:
        return State(False, held_h)
    return State(True, held_h, float(output[-1]), bool(output[-1] + reserve[-1] <= stop_mw + NOISE_MW))


@dataclass(frozen=True, eq=False)
class Stretch(Horizon):
    """Names its periods as the whole horizon does."""

    first: int = 0
    stride: int = 1

    def name(self, period: int) -> str:
        label, number = self.labels[period], str(self.first + self.stride * period + 1)
        return f"period {number}" + ("" if label == number else f" ({label})")


def take(case: Case, periods: slice | NDArray[np.intp]) -> Case:
    """These periods of a case, with its states, limits and levels as they were."""
    horizon = case.horizon
    chosen = np.arange(case.periods)[periods].tolist()
    first = chosen[0] + (horizon.first if isinstance(horizon, Stretch) else 0)
    labels = tuple(horizon.labels[period] for period in chosen)
    return replace(
        case,
        horizon=Stretch(labels, horizon.duration_h[periods], first=first),
        units=tuple(
            replace(u, **{name: getattr(u, name)[periods] for name in BY_PERIOD}) for u in case.units
        ),
        load_mw=case.load_mw[:, periods],
        reserve_mw=case.reserve_mw[periods],
        stores=tuple(replace(store, inflow_mw=store.inflow_mw[periods]) for store in case.stores),
        cyclic=False,
    )


def cut(case: Case, start: Position, last: int, kept: Stock) -> Case:
    """The periods from `start` up to `last`, which must leave `kept` to those after them."""
    case = take(case, slice(start.period, last))
    energy_mwh = np.maximum(start.left.energy_mwh - kept.energy_mwh, 0).tolist()
    units = (
        replace(unit, states=start.states[rows], energy_limits_mwh=tuple(energy_mwh[rows]))
        for unit, rows in zip(case.units, case.machines, strict=True)
    )
    stores = (
        replace(store, initial_mwh=min(max(level, 0.0), store.energy_mwh), final_mwh=final)
        for store, level, final in zip(
            case.stores, start.left.level_mwh.tolist(), kept.level_mwh.tolist(), strict=True
        )
    )
    limit_t = None if case.emission_limit_t is None else max(0.0, start.left.emissions_t - kept.emissions_t)
    return replace(case, units=tuple(units), stores=tuple(stores), emission_limit_t=limit_t)


def without_history(case: Case) -> Case:
    """A relaxation, whatever comes before and after: free states, no limits and bottomless stores."""
    hours = float(case.horizon.duration_h.sum())
    units = (
        replace(unit, states=(State(),) * unit.count, energy_limits_mwh=(np.inf,) * unit.count)
        for unit in case.units
    )
    stores = []
    for store in case.stores:
        deep_mwh = hours * (store.charge_mw + store.discharge_mw)
        stores.append(replace(store, energy_mwh=2 * deep_mwh, initial_mwh=deep_mwh, final_mwh=0.0))
    return replace(case, units=tuple(units), stores=tuple(stores), emission_limit_t=None)
