"""The Lines table."""

from meritbook.problems.schedule.case import Line
from meritbook.tables.checked import Inputs


def read_lines(inputs: Inputs, zones: tuple[str, ...]) -> tuple[Line, ...]:
    """Each row as a line between two of these zones."""
    rows = [row for row in inputs["Lines"] if not row.faulty]
    for row in rows:
        if row["from"] == row["to"]:
            inputs.faults.append(row.fault("to", "a line cannot end where it begins. Name another zone."))
        if row["reactance"] == 0:
            cure = "Give its true value, or leave it blank for a line that carries what is asked of it."
            inputs.faults.append(row.fault("reactance", f"Reactance is 0. {cure}"))
    return tuple(
        Line(zones.index(row["from"]), zones.index(row["to"]), row["limit_mw"], row["reactance"])
        for row in rows
    )
