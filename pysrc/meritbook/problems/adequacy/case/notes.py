"""What the workbook says that the indices do not count, and which way that errs."""

from collections.abc import Iterator

from meritbook.problems.adequacy.case import Case
from meritbook.tables.checked import Inputs, Row
from meritbook.tables.questions import LeftOut
from meritbook.words import listing

_HIGHER = "the true risk may be higher"
_LOWER = "the true risk may be lower"
_NOT_SIMULATED = (
    ("Storage", "min_discharge_mw", _HIGHER),
    ("Storage", "flows_into", _LOWER),
    ("Lines", "loss", _HIGHER),
)


def note_what_is_left_out(inputs: Inputs, case: Case) -> None:
    """Add the warnings, and list the limits and tables that would change the indices."""
    units = inputs["Units"]
    if unrated := [row.label for row in units if not row.has("outage_rate") and not row["derated_rate"]]:
        who = "any unit" if len(unrated) == len(units) else listing(unrated)
        inputs.warnings.append(f"No Outage rate is given for {who}, so that capacity is taken never to fail.")
    inputs.warnings += _of_simulation(inputs, case) if case.sampling else _of_exact_method(inputs)
    if len(inputs["Markets"]):
        inputs.left_out.append(LeftOut("Markets", _LOWER, inputs["Markets"].header_cell))
        inputs.warnings.append(f"Markets is left out, so {_LOWER}. To count an import, list it in Units.")
    if len(inputs["Constraints"]):
        inputs.left_out.append(LeftOut("Constraints", _HIGHER, inputs["Constraints"].header_cell))
    if len(inputs["Commitment"]):
        inputs.warnings.append("Commitment is left out: a unit that is off can still be called on.")
    if parts := [str(year.label) for year in case.years if not year.whole]:
        inputs.warnings.append(
            f"Load has only part of year {listing(parts)}, so the mean year leaves that out."
        )


def _name(row: Row) -> str:
    return f"{row['from']}-{row['to']}" if row.table.spec.name == "Lines" else row.label


def _of_exact_method(inputs: Inputs) -> Iterator[str]:
    if limited := [row for row in inputs["Units"] if row.has("energy_limit_mwh")]:
        inputs.left_out += [
            LeftOut(f"{row.label}'s Energy limit", _HIGHER, row.cell("energy_limit_mwh")) for row in limited
        ]
        names = listing([row.label for row in limited])
        yield f'The Energy limit of {names} is left out, so {_HIGHER}. To count it, set "method" to simulate.'
    if len(inputs["Storage"]):
        inputs.left_out.append(LeftOut("Storage", _LOWER, inputs["Storage"].header_cell))
        yield f'Storage is left out, so {_LOWER}. To count it, set "method" to simulate.'
    if len(inputs["Lines"]):
        inputs.left_out.append(LeftOut("Lines", _HIGHER, inputs["Lines"].header_cell))
        yield (
            f"The zones are pooled as if Lines had no limits, so {_HIGHER}. "
            'To count the limits, set "method" to simulate.'
        )


def _of_simulation(inputs: Inputs, case: Case) -> Iterator[str]:
    for name, key, reason in _NOT_SIMULATED:
        inputs.left_out += [
            LeftOut(f"{_name(row)}'s {row.table.spec.column(key).name}", reason, row.cell(key))
            for row in inputs[name]
            if row.has(key) and row[key]
        ]
    failing = [
        row
        for name in ("Units", "Storage", "Lines")
        for row in inputs[name]
        if 0 < row["outage_rate"] + (row["derated_rate"] if name == "Units" else 0) < 1
    ]
    untimed = [_name(row) for row in failing if not row["repair_h"]]
    if untimed and len(case.horizon) > 1:
        who = "anything that fails" if len(untimed) == len(failing) else listing(untimed)
        yield (
            f"No Repair time is given for {who}, so outages are drawn afresh in each period. "
            "Events then come out shorter and more frequent than they are, and stores last better."
        )
    if case.years and any(row.has("energy_limit_mwh") for row in inputs["Units"]):
        yield "An Energy limit holds over all the years of Load together, not in each."
