"""Checks on each machine's output, and what it costs."""

from collections.abc import Iterator

import numpy as np

from meritbook.problems.schedule.verify.inspection import Breaches, Cost, Inspection


def check(seen: Inspection) -> Breaches:
    """Min and Floor on output; Max, Availability, Start limit and Stop limit on output plus reserve."""
    for machine in seen.machines:
        unit, on, stops = machine.unit, machine.on, machine.stops
        offered_mw = machine.output_mw + machine.reserve_mw
        last_of_run = np.append(stops[1:], machine.cyclic and stops[0])
        yield unit.name, "its Min", seen.above(on * unit.min_mw, machine.output_mw)
        yield unit.name, "its Floor", seen.above(unit.floor_mw * (on | machine.none_out), machine.output_mw)
        yield unit.name, "its Max", seen.above(offered_mw, on * unit.max_mw)
        yield unit.name, "its Availability", seen.above(offered_mw, unit.available_mw)
        yield unit.name, "its Start limit", machine.starts & seen.above(offered_mw, unit.start_limit_mw)
        yield unit.name, "its Stop limit", stops[:1] & (not machine.state.can_stop)
        yield unit.name, "its Stop limit", last_of_run & seen.above(offered_mw, unit.stop_limit_mw)


def costs(seen: Inspection) -> Iterator[Cost]:
    """The curve with its true square, and the variable cost."""
    fuel = np.zeros(seen.plan.on.shape)
    for row, machine in zip(fuel, seen.machines, strict=True):
        unit, mw = machine.unit, machine.output_mw
        on_curve = np.interp(mw, [at for at, _ in unit.curve], [cost for _, cost in unit.curve])
        row[:] = machine.on * seen.hours * (on_curve + unit.quadratic_cost * mw**2)
    yield Cost("fuel_cost", "Fuel and running", fuel)
    per_mwh = seen.by_machine(lambda unit: unit.variable_cost)
    yield Cost("variable_cost", "Variable", per_mwh * seen.plan.output_mw * seen.hours)
