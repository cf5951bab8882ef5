"""The Lines table."""

import numpy as np

from meritbook.problems.common.horizon import Horizon
from meritbook.problems.schedule.case import Line
from meritbook.tables.checked import Inputs, Row
from meritbook.words import figure


def read_lines(inputs: Inputs, horizon: Horizon, zones: tuple[str, ...]) -> tuple[Line, ...]:
    """Each row as a line between two of these zones."""
    rows = [row for row in inputs["Lines"] if not row.faulty]
    for row in rows:
        _check(row, inputs)
    if inputs.settings["security"] == "n-1" and not any(row["reactance"] for row in rows):
        inputs.warnings.append("security is n-1, but no line has a Reactance, so it changes nothing.")
    return tuple(
        Line(
            source=zones.index(row["from"]),
            target=zones.index(row["to"]),
            limit_mw=row["limit_mw"],
            reactance=row["reactance"],
            limit_back_mw=row["limit_back_mw" if row.has("limit_back_mw") else "limit_mw"],
            available_mw=np.full(len(horizon), np.inf),
            loss=row["loss"],
            emergency_limit_mw=row["emergency_limit_mw"],
        )
        for row in rows
    )


def _check(row: Row, inputs: Inputs) -> None:
    if row["from"] == row["to"]:
        inputs.faults.append(row.fault("to", "a line cannot end where it begins. Name another zone."))
    if row["reactance"] == 0:
        cure = "Give its true value, or leave it blank for a line that carries what is asked of it."
        inputs.faults.append(row.fault("reactance", f"Reactance is 0. {cure}"))
    if row["loss"] and row["reactance"]:
        trouble = "the DC power flow has no losses, so a line cannot have a Loss and a Reactance. Clear one."
        inputs.faults.append(row.fault("loss", trouble))
    if row["loss"] == 1:
        inputs.faults.append(row.fault("loss", "with a Loss of 1 nothing arrives. Write 1% as 1% or 0.01."))
    emergency_mw = row["emergency_limit_mw"]
    if inputs.settings["security"] == "n-1" and emergency_mw is not None and emergency_mw < row["limit_mw"]:
        note = f"its Emergency limit of {figure(emergency_mw)} MW is below its Limit. It is used as given."
        inputs.warnings.append(str(row.fault("emergency_limit_mw", note)))
