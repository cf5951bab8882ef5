"""A plan's emissions: their limit and their cost."""

from collections.abc import Iterator

import numpy as np

from meritbook.problems.schedule.verify.inspection import PLAN, Breaches, Cost, Inspection
from meritbook.solver.matrix import Floats


def tonnes(seen: Inspection) -> Floats:
    """By machine and period."""
    return seen.by_machine(lambda unit: unit.emissions) * seen.plan.output_mw * seen.hours


def check(seen: Inspection) -> Breaches:
    """Broken from the period in which the limit is passed."""
    if (limit_t := seen.case.emission_limit_t) is not None:
        emitted_t = np.cumsum(tonnes(seen).sum(axis=0))
        yield PLAN, "the emission limit", seen.above(emitted_t, limit_t, float(seen.hours.sum()))


def costs(seen: Inspection) -> Iterator[Cost]:
    """The carbon price on each tonne."""
    yield Cost("carbon_cost", "Carbon", seen.case.carbon_price * tonnes(seen))
