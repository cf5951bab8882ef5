"""What the starts and stops of a plan cost."""

from collections.abc import Iterator

import numpy as np

from meritbook.problems.schedule.verify.inspection import TOLERANCE_H, Cost, Inspection


def costs(seen: Inspection) -> Iterator[Cost]:
    """Each start by the hours that its machine had been off, and each stop in the first period off."""
    starting = np.zeros(seen.plan.on.shape)
    for row, machine in zip(starting, seen.machines, strict=True):
        for after_h, cost in machine.unit.start_costs:
            row[machine.starts & (machine.held_h >= after_h - TOLERANCE_H)] = cost
    yield Cost("start_cost", "Starts", starting)
    yield Cost(
        "stop_cost",
        "Stops",
        np.reshape([each.unit.stop_cost * each.stops for each in seen.machines], starting.shape),
    )
