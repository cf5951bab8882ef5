"""Every rule checked in plain arithmetic, machine by machine, and the plan's true cost.

This module imports nothing from the model or the solver, so a slip in one cannot hide in the other.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from meritbook.problems.schedule.case import Case, Plan, State, Unit
from meritbook.solver.matrix import Floats

Flags = NDArray[np.bool_]
TOLERANCE_MW = 1e-4
TOLERANCE_H = 1e-7


@dataclass(frozen=True, eq=False)
class Audit:
    """A plan's breaches and its costs. Arrays are by machine and period."""

    breaches: list[str]
    starts: Flags
    fuel_cost: Floats
    variable_cost: Floats
    carbon_cost: Floats
    start_cost: Floats
    stop_cost: Floats  # in the first period off
    emissions_t: Floats
    unserved_cost: Floats  # by period
    level_mwh: Floats  # by store, at each period's end

    @property
    def machine_cost(self) -> Floats:
        return self.fuel_cost + self.variable_cost + self.carbon_cost + self.start_cost + self.stop_cost

    @property
    def cost(self) -> float:
        return float(self.machine_cost.sum() + self.unserved_cost.sum())


def audit(case: Case, plan: Plan) -> Audit:
    hours = case.horizon.duration_h
    breaches: list[str] = []
    starts = np.zeros(plan.on.shape, bool)
    fuel, variable, start_cost, stop_cost, emissions = (np.zeros(plan.on.shape) for _ in range(5))

    def check(subject: str, rules: Iterator[tuple[str, Flags]]) -> None:
        for rule, broken in rules:
            if broken.any():
                first = int(np.nonzero(broken)[-1].min())  # periods are the last axis
                breaches.append(f"{subject} breaks {rule} in {case.horizon.name(first)}.")

    for unit, rows in zip(case.units, case.machines, strict=True):
        running = plan.on[rows].sum(axis=0)
        check(unit.name, iter([("its Commitment", (running != unit.committed) & ~np.isnan(unit.committed))]))
        for row, state, limit_mwh in zip(
            range(rows.start, rows.stop), unit.states, unit.energy_limits_mwh, strict=True
        ):
            on, output = plan.on[row], plan.output_mw[row]
            cyclic = case.cyclic and state.on is None
            held_h = _hours_held_at_each_switch(on, hours, state, cyclic)
            starts[row] = on & (held_h >= 0)
            check(unit.name, _timing_rules(unit, on, held_h, state))
            check(unit.name, _output_rules(unit, on, output, plan.reserve_mw[row], held_h >= 0, cyclic))
            check(
                unit.name,
                _ramp_rules(unit, on & (held_h < 0), output, plan.reserve_mw[row], hours, state, cyclic),
            )
            check(
                unit.name,
                iter([("its Energy limit", _above(np.cumsum(output * hours), limit_mwh, hours.sum()))]),
            )
            on_curve = np.interp(output, [mw for mw, _ in unit.curve], [cost for _, cost in unit.curve])
            fuel[row] = on * hours * (on_curve + unit.quadratic_cost * output**2)
            variable[row] = unit.variable_cost * output * hours
            emissions[row] = unit.emissions * output * hours
            stop_cost[row] = unit.stop_cost * (~on & (held_h >= 0))
            for after_h, cost in unit.start_costs:
                start_cost[row, starts[row] & (held_h >= after_h - TOLERANCE_H)] = cost
    levels = np.zeros(plan.charge_mw.shape)
    for index, store in enumerate(case.stores):
        gain = store.efficiency * plan.charge_mw[index] - plan.discharge_mw[index] + store.inflow_mw
        levels[index] = store.initial_mwh + np.cumsum(hours * (gain - plan.spill_mw[index]))
        check(store.name, _store_rules(case, plan, index, levels[index]))
    check("The plan", _balance_rules(case, plan))
    check("The plan", _reserve_rules(case, plan))
    if case.emission_limit_t is not None:
        emitted = np.cumsum(emissions.sum(axis=0))
        check("The plan", iter([("the emission limit", _above(emitted, case.emission_limit_t, hours.sum()))]))
    unserved = (case.unserved_cost or 0.0) * plan.unserved_mw.sum(axis=0) * hours
    return Audit(
        breaches,
        starts,
        fuel,
        variable,
        case.carbon_price * emissions,
        start_cost,
        stop_cost,
        emissions,
        unserved,
        levels,
    )


def _above(value: ArrayLike, limit: ArrayLike, scale: float = 1.0) -> Flags:
    """Written so that a NaN counts as a breach."""
    return ~np.asarray(np.subtract(value, limit) <= TOLERANCE_MW * max(scale, 1.0))


def _hours_held_at_each_switch(on: Flags, hours: Floats, state: State, cyclic: bool) -> Floats:
    """Where a machine starts or stops, how long it had been off or on. Elsewhere -1."""
    before_first = on[-1] if cyclic else on[0] if state.on is None else state.on
    switches = np.flatnonzero(on != np.concatenate(([before_first], on[:-1])))
    held_h = np.full(len(on), -1.0)
    if len(switches):
        times = (np.cumsum(hours) - hours)[switches]
        previous = times[-1] - hours.sum() if cyclic else -state.hours
        held_h[switches] = [later - earlier for earlier, later in pairwise([previous, *times])]
    return held_h


def _timing_rules(unit: Unit, on: Flags, held_h: Floats, state: State) -> Iterator[tuple[str, Flags]]:
    switched = held_h >= 0
    yield "Min up", switched & ~on & (held_h < unit.min_up_h - TOLERANCE_H)
    yield "Min down", switched & on & (held_h < unit.min_down_h - TOLERANCE_H)
    yield "Must run", ~on & unit.must_run & (unit.available_mw >= unit.min_mw)
    yield "its Stop limit", switched[:1] & ~on[:1] & (not state.can_stop)


def _output_rules(
    unit: Unit, on: Flags, output: Floats, reserve: Floats, switched: Flags, cyclic: bool
) -> Iterator[tuple[str, Flags]]:
    last_of_run = on & np.append(switched[1:], cyclic and switched[0])
    yield "its Min", _above(on * unit.min_mw, output)
    yield "its Floor", _above(unit.floor_mw, output)
    yield "its Max", _above(output + reserve, on * unit.max_mw)
    yield "its Availability", _above(output + reserve, unit.available_mw)
    yield (
        "the rule on who holds reserve",
        _above(0, reserve) | (_above(reserve, 0) & (not unit.holds_reserve)),
    )
    yield "its Start limit", on & switched & _above(output + reserve, unit.start_limit_mw)
    yield "its Stop limit", last_of_run & _above(output + reserve, unit.stop_limit_mw)


def _ramp_rules(
    unit: Unit, stays_on: Flags, output: Floats, reserve: Floats, hours: Floats, state: State, cyclic: bool
) -> Iterator[tuple[str, Flags]]:
    first = output[-1] if cyclic else state.output_mw
    before = np.concatenate(([first or 0.0], output[:-1]))
    bound = np.concatenate((stays_on[:1] & (first is not None), stays_on[1:]))
    yield "Ramp up", bound & _above(output + reserve - before, unit.ramp_up * hours)
    yield "Ramp down", bound & _above(before - output, unit.ramp_down * hours)


def _store_rules(case: Case, plan: Plan, index: int, level: Floats) -> Iterator[tuple[str, Flags]]:
    store, drift = case.stores[index], float(case.horizon.duration_h.sum()) ** 0.5
    charge, discharge, spill = plan.charge_mw[index], plan.discharge_mw[index], plan.spill_mw[index]
    yield "its Charge", _above(charge, store.charge_mw) | _above(0, charge)
    yield "its Discharge", _above(discharge, store.discharge_mw) | _above(0, discharge)
    yield "the rule against charging while discharging", _above(np.minimum(charge, discharge), 0)
    yield "the rule on spill", _above(spill, store.inflow_mw) | _above(0, spill)
    yield "its Energy", _above(level, store.energy_mwh, drift) | _above(0, level, drift)
    yield (
        "its Final level",
        _above(store.final_mwh, level, drift) & (np.arange(case.periods) == case.periods - 1),
    )


def _balance_rules(case: Case, plan: Plan) -> Iterator[tuple[str, Flags]]:
    supply = plan.unserved_mw.copy()
    for unit, rows in zip(case.units, case.machines, strict=True):
        supply[unit.zone] += plan.output_mw[rows].sum(axis=0)
    for store, charge, discharge in zip(case.stores, plan.charge_mw, plan.discharge_mw, strict=True):
        supply[store.zone] += discharge - charge
    for line, flow in zip(case.lines, plan.flow_mw, strict=True):
        supply[line.source] -= flow
        supply[line.target] += flow
        yield (
            f"the Limit from {case.zones[line.source]} to {case.zones[line.target]}",
            _above(abs(flow), line.limit_mw),
        )
    yield "the balance of output and load", _above(abs(supply - case.load_mw), 0)
    sheddable = case.load_mw * (case.unserved_cost is not None)
    yield (
        "the rule on shedding load",
        (_above(plan.unserved_mw, sheddable) | _above(0, plan.unserved_mw)),
    )
    physical = [(index, line, line.reactance) for index, line in enumerate(case.lines) if line.reactance]
    if physical:
        # The flows obey the DC power flow if some angles of the zones give exactly them.
        flow_per_angle = np.zeros((len(physical), len(case.zones)))
        for row, (_, line, reactance) in enumerate(physical):
            flow_per_angle[row, [line.source, line.target]] = 1 / reactance, -1 / reactance
        flows = plan.flow_mw[[index for index, _, _ in physical]]
        angles = np.linalg.lstsq(flow_per_angle, flows, rcond=None)[0]
        yield "the DC power flow", _above(abs(flow_per_angle @ angles - flows), 0)


def _reserve_rules(case: Case, plan: Plan) -> Iterator[tuple[str, Flags]]:
    machines = [unit for unit in case.units for _ in range(unit.count)]
    running_mw = plan.on * np.array([[unit.max_mw] for unit in machines])
    needed = running_mw.max(axis=0) if case.reserve_largest_unit else case.reserve_mw
    yield "the reserve", _above(needed, plan.reserve_mw.sum(axis=0))
    if case.pro_rata:
        sharing_mw = running_mw * np.array([[unit.holds_reserve] for unit in machines])
        share = plan.reserve_mw.sum(axis=0) / np.maximum(sharing_mw.sum(axis=0), TOLERANCE_MW)
        yield "pro rata sharing", _above(abs(plan.reserve_mw - share * sharing_mw), 0)
