"""The Units table, and the analyst's own Plan for their outages."""

import math
import re
from dataclasses import replace

from meritbook.problems.maintain.case import Periods, Unit
from meritbook.problems.maintain.case.dates import as_typed, period_named
from meritbook.tables.checked import Inputs, Row
from meritbook.words import counted, suggestion


def read_units(inputs: Inputs, periods: Periods) -> tuple[Unit, ...]:
    """One unit for each machine, so a row with a Count gives several."""
    table, given, units = inputs["Units"], _read_plan(inputs, periods), list[Unit]()
    labels = {row.label for row in table}
    for row in table:
        unit = _read_unit(inputs, row, periods)
        units += [replace(unit, name=name, given=given.get(name)) for name in names_of(row)]
        if taken := sorted(labels.intersection(names_of(row)) - {row.label}):
            inputs.faults.append(row.fault("unit", f'another row is named "{taken[0]}". Rename one.'))
    if len(table) and not units:
        inputs.faults.append(next(iter(table)).fault("count", "every Count is 0, so there are no units."))
    return tuple(units)


def names_of(row: Row) -> list[str]:
    """The units that a row of Units stands for."""
    return [row.label] if row["count"] == 1 else [f"{row.label} #{at + 1}" for at in range(row["count"])]


def _read_unit(inputs: Inputs, row: Row, periods: Periods) -> Unit:
    length = int(row["maintenance"])
    earliest = (period_named(inputs, row, "earliest", periods, open_end=-1) if length else None) or 1
    latest = period_named(inputs, row, "latest", periods, open_end=1) if length else None
    if latest and earliest > latest:
        before = f"before Earliest ({as_typed(row, 'earliest')})"
        text = f"Latest is {as_typed(row, 'latest')}, {before}. Correct one of them."
        inputs.faults.append(row.fault("latest", text))
    return Unit(
        name=row.label,
        max_mw=row["max_mw"],
        company=row["company"],
        fuel=row["fuel"],
        availability=row["availability"],
        variable_cost=row["variable_cost"],
        emissions=row["emissions"],
        length=length,
        earliest=earliest - 1,
        latest=min((latest or len(periods)) - 1, len(periods) - length),
        crew=_read_crew(inputs, row, length),
        bonus=row["bonus"],
        bonus_limit_mwh=row["bonus_limit_mwh"] if row.has("bonus_limit_mwh") else math.inf,
        group=row.label,
        outage_rate=row["outage_rate"],
    )


def _read_crew(inputs: Inputs, row: Row, length: int) -> tuple[float, ...]:
    text = str(row["crew"] or 0)
    try:
        # A bare comma is not taken as a separator: 2,5 may be two and a half.
        crew = tuple(map(float, re.split(r",\s+|[\s;]+", text.strip())))
    except ValueError:
        crew = (math.nan,)
    if not all(0 <= number < math.inf for number in crew):
        advice = "Write one number, or one for each period of the outage, such as 10 10 5."
        inputs.faults.append(row.fault("crew", f'Crew is "{text}". {advice}'))
    elif length and len(crew) not in (1, length):
        said = f"Crew has {len(crew)} numbers, and the outage lasts {counted(length, 'period')}."
        inputs.faults.append(row.fault("crew", f"{said} Write one number, or one for each period."))
    return crew * length if len(crew) == 1 else crew[:length]


def _read_plan(inputs: Inputs, periods: Periods) -> dict[str, int]:
    units = {name: row for row in inputs["Units"] for name in names_of(row) or [row.label]}
    given = {}
    for row in inputs["Plan"]:
        if row.faulty or not units:
            continue
        if (unit := units.get(row.label)) is None:
            inputs.faults.append(row.fault("unit", f"Units has no such unit.{suggestion(row.label, units)}"))
        elif not unit["maintenance"] and not unit.faulty:
            text = "its Maintenance (periods) in Units is 0. Give it a length, or remove this row."
            inputs.faults.append(row.fault("unit", text))
        elif (first := period_named(inputs, row, "first", periods)) is None:
            continue
        elif len(periods) and (last := first + unit["maintenance"] - 1) > len(periods):
            text = f"this outage would end in period {last}, and the last is {len(periods)}. Begin it sooner."
            inputs.faults.append(row.fault("first", text))
        else:
            given[row.label] = first - 1
    return given
