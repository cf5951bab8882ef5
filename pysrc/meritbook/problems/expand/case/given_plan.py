"""A given Plan table as the years that each unit serves."""

from collections import Counter

from meritbook.problems.expand.case import Existing, Plan, Unit
from meritbook.problems.expand.case.stations import Catalogue
from meritbook.tables.checked import Inputs, Row
from meritbook.words import counted, figure


def read_plan(
    inputs: Inputs, catalogue: Catalogue, existing: tuple[Existing, ...], years: list[int]
) -> Plan | None:
    """Every unit of the Plan table's plan, existing ones included. None if the table has no rows."""
    if not len(inputs["Plan"]) or not years:
        return None
    ends: dict[int, int] = {}
    built: list[Unit] = []
    builds = Counter[int]()
    # An extension or retirement names its unit by the year, so those are matched first.
    rows = [(row, found) for row in inputs["Plan"] if (found := catalogue.find(row))]
    for row, (at, size) in sorted(
        rows, key=lambda each: (each[0]["action"] == "decommission", each[0]["year"])
    ):
        year, station = row["year"] - years[0], catalogue.stations[at]
        if row["year"] not in years:
            inputs.faults.append(row.fault("year", f"Year must be from {years[0]} to {years[-1]}."))
        elif row["action"] == "install":
            built.append(Unit(at, size, year, min(len(years), year + station.lifetime)))
            builds[at] += 1
            if builds[at] > station.max_new_units:
                most = counted(station.max_new_units, "new unit")
                inputs.faults.append(row.fault("action", f"Stations allows it {most}. Raise Max new units."))
        elif (unit := _acted_on(row, Existing(at, size, year - 1), existing, ends)) is not None:
            ends[unit] = len(years) if row["action"] == "extend" else year
        elif not (
            row["action"] == "retire" and any(u[:2] == (at, size) and u.end_year == year for u in built)
        ):
            inputs.faults.append(row.fault("year", _no_such_unit(row)))
    kept = (
        Unit(unit.station, unit.size, 0, ends.get(at, min(len(years), unit.last_year + 1)), at)
        for at, unit in enumerate(existing)
    )
    return (*kept, *built)


def _acted_on(
    row: Row, expired: Existing, existing: tuple[Existing, ...], taken: dict[int, int]
) -> int | None:
    """Of several units that could close early, the one with the least life left does."""
    alike = sorted(
        (unit.last_year, at)
        for at, unit in enumerate(existing)
        if at not in taken and unit[:2] == expired[:2]
    )
    if row["action"] == "decommission":
        return next((at for last_year, at in alike if last_year > expired.last_year >= 0), None)
    return next((at for last_year, at in alike if last_year == expired.last_year), None)


def _no_such_unit(row: Row) -> str:
    rule = (
        "A unit closes early in a year after the first, up to its Last year."
        if row["action"] == "decommission"
        else "That is done in the year after a unit's Last year."
    )
    unit = f"{figure(row['size_mw'])} MW unit"
    return f"no existing {unit} is left to {row['action']} in year {row['year']}. {rule}"
