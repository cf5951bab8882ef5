"""The state that crosses the boundary between two windows."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from meritbook.problems.schedule.case import Case, Plan, State, Unit
from meritbook.problems.schedule.verify.constraints import amounts
from meritbook.problems.schedule.verify.inspection import Inspection
from meritbook.solver.matrix import Floats

TOLERANCE_MW = 1e-6  # per unit


@dataclass(frozen=True, eq=False)
class Inventory:
    """What can be carried through time. A limit that is not set is infinite."""

    energy_mwh: Floats  # by machine
    emissions_t: float
    level_mwh: Floats  # by store
    # By constraint: how much of the Min, and of the Max, of a block that goes on falls to its later periods.
    later: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True, eq=False)
class Boundary:
    """All that the periods before `period` leave to the rest."""

    period: int
    states: tuple[State, ...]  # by machine
    left: Inventory
    counted: tuple[float, ...] = ()  # by constraint: the sum so far of the block that `period` is in
    in_transit_mw: tuple[Floats, ...] = ()  # by store and period from here on: water on its way down to it

    @classmethod
    def at_start(cls, case: Case) -> "Boundary":
        """The state before period 1."""
        left = Inventory(
            np.array([limit for unit in case.units for limit in unit.energy_limits_mwh], float),
            np.inf if case.emission_limit_t is None else case.emission_limit_t,
            np.array([store.initial_mwh for store in case.stores], float),
        )
        return cls(0, tuple(state for unit in case.units for state in unit.states), left)

    def after(self, case: Case, plan: Plan) -> "Boundary":
        """The state after a plan that begins here."""
        span = slice(self.period, self.period + plan.on.shape[1])
        hours, units = case.horizon.duration_h[span], units_by_machine(case)
        slack_mw = TOLERANCE_MW * case.base.mw
        states = tuple(
            _state_after(before, on, output, reserve, hours, float(unit.stop_limit_mw[span][-1]) + slack_mw)
            for unit, before, on, output, reserve in zip(
                units, self.states, plan.on, plan.output_mw, plan.reserve_mw, strict=True
            )
        )
        given_mwh, (levels_mwh, in_transit_mw) = plan.output_mw @ hours, self.run_stores(case, plan)
        left = Inventory(
            self.left.energy_mwh - given_mwh,
            self.left.emissions_t - float(given_mwh @ [unit.emissions for unit in units]),
            levels_mwh[:, -1],
        )
        return Boundary(span.stop, states, left, self._counted_after(case, plan, span), in_transit_mw)

    def run_stores(self, case: Case, plan: Plan) -> tuple[Floats, tuple[Floats, ...]]:
        """The levels under a plan that begins here, and the water that is on its way when it ends."""
        periods, hours = plan.on.shape[1], case.horizon.duration_h[self.period :]
        arriving_mw = np.zeros((len(case.stores), len(hours)))
        for row, mw in zip(arriving_mw, self.in_transit_mw, strict=False):
            row[: len(mw)] = mw[: len(row)]
        times_h, levels_mwh = np.append(0.0, np.cumsum(hours)), own_flows_mw(case, plan, self.period)
        for store, discharge_mw, spill_mw in zip(case.stores, plan.discharge_mw, plan.spill_mw, strict=True):
            if store.flows_into is not None:
                let_go_mwh = np.cumsum(
                    hours[:periods] * (discharge_mw / store.discharge_efficiency + spill_mw)
                )
                come_mwh = np.interp(
                    times_h - store.delay_h, times_h[: periods + 1], np.append(0.0, let_go_mwh)
                )
                arriving_mw[store.flows_into] += store.water_yield * np.maximum(np.diff(come_mwh), 0) / hours
        levels_mwh = (levels_mwh + arriving_mw[:, :periods]) * hours[:periods]
        for store, level_mwh, row in zip(case.stores, self.left.level_mwh, levels_mwh, strict=True):
            for period, kept in enumerate((1 - store.loss_per_h) ** hours[:periods]):
                row[period] = level_mwh = kept * level_mwh + row[period]
        return levels_mwh, tuple(np.trim_zeros(row[periods:], "b").copy() for row in arriving_mw)

    def _counted_after(self, case: Case, plan: Plan, span: slice) -> tuple[float, ...]:
        if span.stop == case.periods or not any(each.spans_periods for each in case.constraints):
            return ()
        part = case.take(span)
        units = (
            replace(unit, states=self.states[rows])
            for unit, rows in zip(part.units, case.machines, strict=True)
        )
        by_period, counted = amounts(Inspection(replace(part, units=tuple(units)), plan)), []
        before = self.counted or (0.0,) * len(case.constraints)
        for constraint, its, so_far in zip(case.constraints, by_period, before, strict=True):
            goes_on = (constraint.block[span] == constraint.block[span.stop]) & (constraint.length[span] > 1)
            counted.append(float(its[goes_on].sum() + so_far * goes_on[0]))
        return tuple(counted)


def units_by_machine(case: Case) -> list[Unit]:
    """The unit of each row of a plan."""
    return [unit for unit in case.units for _ in range(unit.count)]


def own_flows_mw(case: Case, plan: Plan, first: int) -> Floats:
    """Efficiency x charge - discharge / Discharge efficiency + inflow - spill, for a plan from `first` on"""
    span, gain_mw = slice(first, first + plan.on.shape[1]), -plan.spill_mw
    for index, store in enumerate(case.stores):
        gain_mw[index] += store.efficiency * plan.charge_mw[index] + store.inflow_mw[span]
        gain_mw[index] -= plan.discharge_mw[index] / store.discharge_efficiency
    return gain_mw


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
    return State(True, held_h, float(output[-1]), bool(output[-1] + reserve[-1] <= stop_mw))
