"""Checks on plants with modes, and what their switches cost."""

from collections.abc import Iterator

import numpy as np

from meritbook.problems.schedule.verify.inspection import Breaches, Cost, Inspection


def check(seen: Inspection) -> Breaches:
    """One mode at a time. `commitment` checks the plant's Min down, as it does any machine's."""
    for rows in seen.case.plants:
        plant = seen.machines[rows[0]].unit.plant
        yield plant, "the rule of one mode at a time", seen.plan.on[list(rows)].sum(axis=0) > 1


def costs(seen: Inspection) -> Iterator[Cost]:
    """The Switch cost of each mode that is entered straight from another."""
    if seen.case.plants:
        amounts = np.array([each.unit.switch_cost * each.switches_in for each in seen.machines])
        yield Cost("switch_cost", "Switches of mode", amounts)
