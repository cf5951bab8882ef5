"""The Outages table: units, stores and lines that are out or derated for a span of time."""

import re
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from meritbook.errors import Fault
from meritbook.problems.common.horizon import Horizon
from meritbook.problems.common.naming import FROM, TO, find_name, names_in, periods_between, units_by
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs, Row
from meritbook.tables.declare import Column, Kind, TableSpec
from meritbook.words import counted, listing, plain, suggestion

Key = TypeVar("Key")
_REMARK = re.compile(
    r"(?i)\b(reason|cause|note|comment|remark|description|type|status|id|ref|fuel|owner)s?\b"
)
_SIZE = re.compile(r"(?i)\b[kmg]w\b|%|capacity|derat|unavail|reduc")

OUTAGES = TableSpec(
    "Outages",
    "One row for each outage or derating. One that stops a running unit in period 1 is a trip.",
    (
        Column(
            "unit",
            "Unit",
            help="A unit, a plant with modes, a store, or a line written as North-South.",
            kind=Kind.TEXT,
            required=True,
            spellings=("Equipment", "Element"),
        ),
        FROM,
        TO,
        Column(
            "available_mw",
            "Available",
            "MW",
            "The most that each machine, the store or the line can still give.",
            default=0.0,
            low=0,
            spellings=("Available capacity", "Avail", "Avail cap", "Remaining capacity", "Derated to"),
        ),
        Column(
            "machines",
            "Machines",
            help="How many of a group are out. Rows that overlap add up. Blank is all of them.",
            kind=Kind.WHOLE,
            low=0,
            spellings=("Machines out", "Units out", "Number out", "Circuits", "Circuits out"),
        ),
    ),
    label="unit",
    spellings=("Outage", "Planned outages", "Outage plan", "Outage schedule", "Deratings", "Derates"),
    only_by_name=True,
)


@dataclass
class Outages:
    """Arrays by period, only for what has an outage within the horizon. No limit is infinity."""

    unit_mw: dict[str, Floats] = field(default_factory=dict)  # the most that each machine gives
    machines_out: dict[str, Floats] = field(default_factory=dict)  # at most the unit's Count
    store_mw: dict[str, Floats] = field(default_factory=dict)  # on charge and on discharge
    line_mw: dict[int, Floats] = field(default_factory=dict)  # by row of Lines, from 0


def read_outages(inputs: Inputs, horizon: Horizon) -> Outages:
    """The limits that the table sets. Its faults are added to `inputs`."""
    outages = Outages()
    if not inputs[OUTAGES.name]:
        return outages
    _refuse_unread_columns(inputs)
    counts = {row.label: row["count"] for row in inputs["Units"] if row.label}
    stores, plants = names_in(inputs, "Storage"), units_by(inputs, "mode_of")
    circuits_out: dict[int, Floats] = {}
    for row in inputs[OUTAGES.name]:
        if row.faulty:
            continue
        during = periods_between(row, horizon, inputs)
        known, circuits = [*counts, *stores, *plants], _circuits(row["unit"], inputs)
        name = find_name(row["unit"], known) if row["unit"] in known or not circuits else None
        if name is None and not circuits:
            lines = [f"{line['from']}-{line['to']}" for line in inputs.tables.get("Lines", ())]
            hint = suggestion(row["unit"], [*known, *lines])
            inputs.faults.append(row.fault("unit", f"there is no such unit, store or line.{hint}"))
        elif name is None:
            _take_lines(row, during, circuits, outages, circuits_out, inputs)
        elif name in stores:
            if _machines(row, 1, inputs) != 0:
                _limit(outages.store_mw, name, row["available_mw"], during)
        else:
            for unit in dict.fromkeys([*plants.get(name, ()), *[name] * (name in counts)]):
                _take_unit(row, during, unit, counts[unit], outages, inputs)
    return outages


def _refuse_unread_columns(inputs: Inputs) -> None:
    """A blank means wholly out, for all time. A column that was not understood must not pass for one."""
    table = inputs[OUTAGES.name]
    for reading in inputs.readings:
        if reading.table != OUTAGES.name or reading.column or _REMARK.search(reading.header):
            continue
        wanted = [column.header for column in (FROM, TO) if column.key not in table.fields]
        if _SIZE.search(reading.header):
            wanted = [] if {"available_mw", "machines"} & table.fields.keys() else ["Available (MW)"]
        if wanted:
            trouble = (
                f'Outages has no column {listing(wanted, joint="or")}, and "{reading.header}" is not read.'
            )
            cure = "Rename it if it means that. Otherwise add the missing column, which may stay blank."
            inputs.faults.append(Fault(f"{trouble} {cure}", table.header_cell))


def _machines(row: Row, count: int, inputs: Inputs) -> int | None:
    """How many are wholly out, or None if the row's Available holds for them all."""
    machines: int | None = row["machines"]
    if machines is None or (machines == count and row["available_mw"]):
        return None
    if machines > count > 0:
        trouble = f"Machines is {machines}, but it has only {counted(count, 'machine')}. Lower it."
        inputs.faults.append(row.fault("machines", trouble))
    elif machines and row["available_mw"] and count:
        trouble = (
            "Machines takes whole machines out, and Available derates them all. Keep one, or give the "
            "derated machines a row of their own in Units."
        )
        inputs.faults.append(row.fault("available_mw", trouble))
    return machines


def _limit(limits: dict[Key, Floats], key: Key, mw: float, during: NDArray[np.bool_]) -> None:
    if during.any():
        limits[key] = np.minimum(limits.get(key, np.inf), np.where(during, mw, np.inf))


def _take_unit(
    row: Row, during: NDArray[np.bool_], name: str, count: int, outages: Outages, inputs: Inputs
) -> None:
    machines = _machines(row, count, inputs)
    if machines is None:
        _limit(outages.unit_mw, name, row["available_mw"], during)
    elif machines and during.any():
        out = outages.machines_out.get(name, 0.0) + machines * during
        if machines <= count < out.max():
            note = f"with the rows that it overlaps, more than its {counted(count, 'machine')} would be out."
            inputs.warnings.append(str(row.fault("machines", note)))
        outages.machines_out[name] = np.minimum(out, count)


def _circuits(text: str, inputs: Inputs) -> list[Row]:
    """The rows of Lines between the two zones that a text names, either way round."""
    cuts = re.finditer(r"[-–—]|\sto\s", text)
    pairs = [{plain(text[: cut.start()]), plain(text[cut.end() :])} for cut in cuts]
    return [row for row in inputs.tables.get("Lines", ()) if {plain(row["from"]), plain(row["to"])} in pairs]


def _take_lines(
    row: Row,
    during: NDArray[np.bool_],
    circuits: list[Row],
    outages: Outages,
    circuits_out: dict[int, Floats],
    inputs: Inputs,
) -> None:
    """Parallel circuits share a name, so Machines counts them as it does a group's machines."""
    machines = _machines(row, len(circuits), inputs)
    if machines is None:
        for line in circuits:
            _limit(outages.line_mw, line.index, row["available_mw"], during)
        return
    figures = {
        tuple(line[key] for key in line.table.fields if key not in ("from", "to")) for line in circuits
    }
    if 0 < machines < len(circuits) and len(figures) > 1:
        trouble = "its circuits differ, so Machines does not say which is out. Give Available (MW) instead."
        inputs.faults.append(row.fault("machines", trouble))
    first = circuits[0].index
    out = circuits_out[first] = circuits_out.get(first, 0.0) + machines * during.astype(float)
    for nth, line in enumerate(circuits):
        _limit(outages.line_mw, line.index, 0.0, out > nth)
