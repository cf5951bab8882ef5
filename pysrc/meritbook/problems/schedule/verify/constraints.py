"""The Constraints table: what each row adds up to in a plan, and what it misses by."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from meritbook.problems.schedule.case import COUNTS, IN_EACH_PERIOD
from meritbook.problems.schedule.verify.inspection import PLAN, Breaches, Cost, Inspection, Machine
from meritbook.solver.matrix import Floats

TOLERANCE_COUNT = 1e-6
TOLERANCES_PER_HOUR = {"fuel": 20.0}  # a MWh takes up to about so many GJ


class Tally(NamedTuple):
    """One constraint over one of its blocks."""

    constraint: int
    first: int
    last: int
    value: float
    low: float
    high: float
    missed: float  # 0 within the tolerance


def amounts(seen: Inspection) -> Floats:
    """By constraint and period: what it would add up there."""
    case, plan, hours = seen.case, seen.plan, seen.hours
    sums = np.zeros((len(case.constraints), case.periods))
    for machine in seen.machines:
        for at in machine.unit.counted_in:
            sums[at] += _of_machine(machine, case.constraints[at].measure, hours)
    net_mw = (*(plan.discharge_mw - plan.charge_mw), *plan.bought_mw)
    lists = [store.counted_in for store in case.stores] + [market.counted_in for market in case.markets]
    for counted_in, mw in zip(lists, net_mw, strict=True):
        for at in counted_in:
            sums[at] += mw if case.constraints[at].measure == "output" else np.maximum(mw, 0) * hours
    return sums


def _of_machine(machine: Machine, measure: str, hours: Floats) -> Floats:
    unit, mw, on = machine.unit, machine.output_mw, machine.on.astype(float)
    if measure == "fuel":
        outputs_mw, heats = zip(*(unit.heat or ((0.0, 0.0),)), strict=True)
        burnt: Floats = on * hours * np.interp(mw, outputs_mw, heats)
        return burnt
    by_measure: dict[str, Floats] = {
        "energy": mw * hours,
        "emissions": unit.emissions * mw * hours,
        "starts": machine.starts.astype(float),
        "hours": on * hours,
        "output": mw,
        "running": on,
    }
    return by_measure[measure]


def tallies(seen: Inspection) -> Iterator[Tally]:
    """Every block of every constraint, in order."""
    for at, (constraint, by_period) in enumerate(zip(seen.case.constraints, amounts(seen), strict=True)):
        for periods in constraint.blocks:
            value, (low, high) = float(by_period[periods].sum()), constraint.limits(periods)
            scale = max(1.0, float(seen.hours[periods].sum())) * TOLERANCES_PER_HOUR.get(
                constraint.measure, 1
            )
            tolerance = TOLERANCE_COUNT if constraint.measure in COUNTS else seen.tolerance_mw * scale
            # A NaN counts as missing it.
            missed = 0.0 if low - tolerance <= value <= high + tolerance else max(low - value, value - high)
            yield Tally(at, int(periods[0]), int(periods[-1]), value, low, high, missed)


def check(seen: Inspection) -> Breaches:
    """Each hard constraint, broken in the first period of a block."""
    for tally in tallies(seen):
        constraint = seen.case.constraints[tally.constraint]
        if tally.missed and constraint.penalty is None:
            yield PLAN, f"the constraint {constraint.name}", np.arange(seen.case.periods) == tally.first


def costs(seen: Inspection) -> Iterator[Cost]:
    """Penalties, each in the last period of its block, and the worth of the room that a window uses up."""
    constraints = seen.case.constraints
    if not constraints:
        return
    penalties = np.zeros((len(constraints), seen.case.periods))
    for at, _, last, value, low, high, _ in tallies(seen):
        hours = seen.hours[last] if constraints[at].measure in IN_EACH_PERIOD else 1.0
        missed = max(0.0, low - value) + max(0.0, value - high)
        penalties[at, last] = (constraints[at].penalty or 0.0) * missed * hours
    yield Cost("penalties", "Penalties", penalties, by_machine=False)
    if (values := np.array([each.value for each in constraints])).any():
        yield Cost("allowance_cost", "Room used", values * amounts(seen), by_machine=False)
