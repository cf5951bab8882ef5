"""Checked tables to a `Case`, with the faults that only show across cells."""

from meritbook.problems.maintain.case import Case, Limit, Objective, Unit
from meritbook.problems.maintain.case.limits import read_limits
from meritbook.problems.maintain.case.periods import read_periods
from meritbook.problems.maintain.case.units import read_units
from meritbook.tables.checked import Inputs
from meritbook.tables.questions import LeftOut
from meritbook.words import listing


def prepare(inputs: Inputs) -> Case:
    """The case in these tables. Raises `InputError` with every fault."""
    settings = inputs.settings
    objective = Objective(settings["objective"])
    periods = read_periods(inputs, objective)
    units = read_units(inputs, periods)
    limits = read_limits(inputs, periods)
    inputs.raise_faults()
    if objective is Objective.LEVEL_RESERVE:
        _note_energy_left_out(inputs, units, limits)
        limits = tuple(limit for limit in limits if not limit.measure.on_energy)
    return Case(units, periods, limits, objective, settings["reserve_margin"], settings["currency"])


def _note_energy_left_out(inputs: Inputs, units: tuple[Unit, ...], limits: tuple[Limit, ...]) -> None:
    names = [f'the limit "{limit.name}"' for limit in limits if limit.measure.on_energy]
    names += [f"{unit.name}'s bonus" for unit in units if unit.bonus]
    if not names:
        return
    reason = "The level reserve objective plans no generation"
    inputs.warnings.append(
        f"{reason}, so bonuses and limits on energy are left out: {listing(names, most=20)}."
    )
    inputs.left_out += [
        LeftOut(f'The limit "{limit.name}"', reason, row.cell("limit"))
        for limit, row in zip(limits, inputs["Limits"], strict=True)
        if limit.measure.on_energy
    ]
    inputs.left_out += [
        LeftOut(f"{row.label}'s bonus", reason, row.cell("bonus")) for row in inputs["Units"] if row["bonus"]
    ]
