"""Tells the sheets that Meritbook put in an output workbook from those that the analyst added or edited.

Result sheets carry a stamp. The input's sheets, which an output holds copies of, do not: a hidden sheet
lists a checksum of each one's name and values, which saving the workbook in Excel leaves the same.
"""

import hashlib
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from meritbook.errors import InputError
from meritbook.render.xlsx import CREATED
from meritbook.tables.files.package import Package
from meritbook.tables.files.workbooks import read_workbook
from meritbook.tables.grid import Sheet
from meritbook.tables.stamp import STORED_PREFIX, is_output, is_replaceable, stamp

SHEET_LIST, SHEET_LIST_OWNER = f"{STORED_PREFIX}sheet list", "output"


@dataclass(frozen=True)
class SheetState:
    """A sheet as far as it can be compared between two workbooks."""

    name: str
    checksum: str
    owner: str = ""  # the problem or command whose results it holds


@dataclass
class Update:
    """How an earlier output differs from the one that is to replace it. Each list holds names of sheets."""

    to_copy: list[str]  # the input's, where they are new or different
    to_replace: list[str]  # the output's own of those names
    obsolete: list[str]  # copies of sheets that the input no longer has
    edited: list[str]  # those to replace that may hold the analyst's work
    added: list[str]
    other_owners: list[str]  # problems whose results the input does not hold
    listed: dict[str, str]  # the checksum of each earlier copy that is not replaced


def sheet_states(sheets: Iterable[Sheet], package: Package | None = None) -> list[SheetState]:
    """The state of each sheet but the sheet list. Chart sheets, having no cells, come from the `package`."""
    charts = [Sheet(s.name, []) for s in package.sheets() if s.link.kind != "worksheet"] if package else []
    states = [SheetState(sheet.name, _checksum(sheet), _owner(sheet)) for sheet in (*sheets, *charts)]
    return [state for state in states if state.owner != SHEET_LIST_OWNER]


def plan_update(path: Path, content: bytes, inputs: Sequence[SheetState], owner: str) -> Update | None:
    """Compare the file with the input's sheets. None if it is no output of ours."""
    try:
        sheets = read_workbook(path, content).sheets if content.startswith(b"PK") else []
    except InputError:
        return None
    if not any(sheet.name.startswith(STORED_PREFIX) and _owner(sheet) for sheet in sheets):
        return None
    listed = {row[0] for sheet in sheets if _owner(sheet) == SHEET_LIST_OWNER for row in sheet.rows if row}
    package = Package(path.name, content)
    present = {state.name.casefold(): state for state in sheet_states(sheets, package)}
    drawn = [] if listed else _sheets_as_drawn(package)
    copies = {s for s in present.values() if s.checksum in listed or (s.name in drawn and not s.owner)}

    def must_copy(state: SheetState) -> bool:
        old = present.get(state.name.casefold())
        if old and state.owner and old.owner:
            return old in copies  # else a run wrote it here, after the input's was copied
        return old != state

    to_copy = [state.name for state in inputs if must_copy(state)]
    to_replace = [present[name.casefold()] for name in to_copy if name.casefold() in present]
    input_names = {state.name.casefold() for state in inputs}
    others = [state for state in present.values() if state not in to_replace and state.owner != owner]
    extra = [state for state in others if state.name.casefold() not in input_names]
    return Update(
        to_copy,
        [state.name for state in to_replace],
        obsolete=[state.name for state in extra if state in copies],
        edited=[state.name for state in to_replace if state not in copies and state.owner != owner],
        added=[state.name for state in extra if state not in copies and not state.owner],
        other_owners=sorted({state.owner for state in others if state.owner and state not in copies}),
        listed={state.name: state.checksum for state in others if state in copies},
    )


def draw_sheet_list(workbook: Any, checksums: Collection[str]) -> None:
    """Add the hidden list of copied sheets to an XlsxWriter workbook."""
    sheet = workbook.add_worksheet(SHEET_LIST)
    about = "The next run reads this sheet to tell your own sheets from copies of the input's."
    for row, text in enumerate((stamp(SHEET_LIST_OWNER, SHEET_LIST), about, *sorted(checksums))):
        sheet.write_string(row, 0, text)
    sheet.hide()


def _sheets_as_drawn(package: Package) -> list[str]:
    """The sheets of an output that release 0.1.0 drew whole, with no list, if nobody has saved it since."""
    core, extended = (package.linked("", kind) for kind in ("core-properties", "extended-properties"))
    if not (core and extended) or package.tree(core).findtext("{*}modified") != f"{CREATED.isoformat()}Z":
        return []
    names = [name.text or "" for name in package.tree(extended).iterfind("{*}TitlesOfParts//{*}lpstr")]
    return names if any(name.startswith(STORED_PREFIX) for name in names) else []


def _owner(sheet: Sheet) -> str:
    """Empty for a result sheet that has been renamed, which is the analyst's."""
    first = sheet.rows[0][0] if sheet.rows and sheet.rows[0] else None
    owner = str(first).split()[1].rstrip(":") if is_output(first) else ""
    return owner if is_replaceable(first, owner, sheet.name) else ""


def _checksum(sheet: Sheet) -> str:
    digest = hashlib.sha256(repr(sheet.name).encode())
    for number, row in enumerate(sheet.rows):
        texts = [f"{value:.12g}" if isinstance(value, float | int) else _text(value) for value in row]
        if line := "\t".join(texts).rstrip("\t"):
            digest.update(f"\n{number}:{line}".encode(errors="replace"))
    return f"sha256:{digest.hexdigest()[:16]}"


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return value.isoformat(timespec="seconds")
    return "" if value is None else str(value)
