"""What changing fuel prices and variable costs add to a plan's cost."""

from collections.abc import Iterator

import numpy as np

from meritbook.problems.schedule.verify.inspection import Cost, Inspection


def costs(seen: Inspection) -> Iterator[Cost]:
    """The cost of fuel, and the variable cost, above those at the mean figures."""
    fuel, variable = np.zeros(seen.plan.on.shape), np.zeros(seen.plan.on.shape)
    for row, machine in enumerate(seen.machines):
        unit = machine.unit
        if unit.fuel_price_above_mean is not None:
            gj_per_h = np.interp(machine.output_mw, [mw for mw, _ in unit.heat], [gj for _, gj in unit.heat])
            fuel[row] = machine.on * seen.hours * gj_per_h * unit.fuel_price_above_mean
        if unit.variable_cost_above_mean is not None:
            variable[row] = seen.hours * machine.output_mw * unit.variable_cost_above_mean
    yield Cost("fuel_cost", "Fuel and running", fuel)
    yield Cost("variable_cost", "Variable", variable)
