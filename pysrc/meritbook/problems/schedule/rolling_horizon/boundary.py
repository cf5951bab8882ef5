"""The state that crosses the boundary between two windows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from meritbook.problems.schedule.case import Case, Plan, State, Unit
from meritbook.solver.matrix import Floats

TOLERANCE_MW = 1e-6  # per unit


@dataclass(frozen=True, eq=False)
class Inventory:
    """What can be carried through time. A limit that is not set is infinite."""

    energy_mwh: Floats  # by machine
    emissions_t: float
    level_mwh: Floats  # by store


@dataclass(frozen=True, eq=False)
class Boundary:
    """All that the periods before `period` leave to the rest."""

    period: int
    states: tuple[State, ...]  # by machine
    left: Inventory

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
        given_mwh = plan.output_mw @ hours
        left = Inventory(
            self.left.energy_mwh - given_mwh,
            self.left.emissions_t - float(given_mwh @ [unit.emissions for unit in units]),
            self.left.level_mwh + level_changes(case, plan, self.period).sum(axis=1),
        )
        return Boundary(span.stop, states, left)


def units_by_machine(case: Case) -> list[Unit]:
    """The unit of each row of a plan."""
    return [unit for unit in case.units for _ in range(unit.count)]


def level_changes(case: Case, plan: Plan, first: int) -> Floats:
    """duration x (Efficiency x charge - discharge + inflow - spill), for a plan that begins at `first`"""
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
    return State(True, held_h, float(output[-1]), bool(output[-1] + reserve[-1] <= stop_mw))
