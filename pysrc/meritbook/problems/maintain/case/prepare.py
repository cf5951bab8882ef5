"""Checked tables to a `Case`, with the faults that only show across cells."""

from meritbook.problems.maintain.case import Case, Objective
from meritbook.problems.maintain.case.limits import read_limits
from meritbook.problems.maintain.case.periods import read_periods
from meritbook.problems.maintain.case.units import read_units
from meritbook.tables.checked import Inputs
from meritbook.words import listing


def prepare(inputs: Inputs) -> Case:
    """The case in these tables. Raises `InputError` with every fault."""
    settings = inputs.settings
    objective = Objective(settings["objective"])
    periods = read_periods(inputs, objective)
    units = read_units(inputs, len(periods))
    limits = read_limits(inputs, len(periods))
    inputs.raise_faults()
    if objective is Objective.LEVEL_RESERVE:
        left_out = [f'the limit "{limit.name}"' for limit in limits if limit.measure.on_energy]
        left_out += [f"{unit.name}'s bonus" for unit in units if unit.bonus]
        limits = tuple(limit for limit in limits if not limit.measure.on_energy)
        if left_out:
            inputs.warnings.append(
                "The level reserve objective plans no generation, so bonuses and limits on energy are "
                f"left out: {listing(left_out, most=20)}."
            )
    return Case(units, periods, limits, objective, settings["reserve_margin"], settings["currency"])
