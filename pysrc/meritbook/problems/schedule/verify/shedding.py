"""The check on unserved load, and its cost."""

from collections.abc import Iterator

import numpy as np

from meritbook.problems.schedule.verify.inspection import PLAN, Breaches, Cost, Inspection


def check(seen: Inspection) -> Breaches:
    """None without an unserved cost, and never more than a zone's load."""
    sheddable_mw = np.maximum(seen.case.load_mw, 0) * (seen.case.unserved_cost is not None)
    shed_mw = seen.plan.unserved_mw
    yield PLAN, "the rule on shedding load", seen.above(shed_mw, sheddable_mw) | seen.above(0, shed_mw)


def costs(seen: Inspection) -> Iterator[Cost]:
    """The unserved cost on each MWh, by zone."""
    amounts = (seen.case.unserved_cost or 0.0) * seen.plan.unserved_mw * seen.hours
    yield Cost("unserved_cost", "Unserved load", amounts, by_machine=False)
