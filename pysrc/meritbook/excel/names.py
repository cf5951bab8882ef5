"""The defined names and Excel Tables of our results, in an open workbook."""

from collections.abc import Collection, Sequence
from typing import Any

from meritbook.excel.cells import is_rewritten
from meritbook.render.layout import SheetLayout
from meritbook.render.names import PREFIX


def names_in_use(live: Any, own_sheets: Collection[str]) -> tuple[list[str], list[str]]:
    """The defined names that this run may set, and the names and Tables that it must leave alone.

    A name stays with the problem that had it first, unless the analyst has renamed its sheet.
    """
    kept = [sheet for sheet in live.sheets if sheet.name not in own_sheets]
    others = {sheet.name for sheet in kept if is_rewritten(sheet)}
    ours, taken = [], [table.name for sheet in kept for table in sheet.tables]
    for name in live.names:
        text = name.name
        if text.startswith(PREFIX) and "!" not in text and sheet_of(str(name.refers_to)) not in others:
            ours.append(text)
        else:
            taken.append(text)
    return ours, taken


def define_names(live: Any, layouts: Sequence[SheetLayout], earlier: Collection[str]) -> None:
    """Point each name at its figure. One that this run lacks gives #N/A, and never another figure."""
    references = {name: layout.reference(name) for layout in layouts for name in layout.names}
    for name, reference in (dict.fromkeys(earlier, "=NA()") | references).items():
        live.names.add(name, reference)


def name_tables(live: Any, layout: SheetLayout) -> None:
    """Excel may give the copy of a Table another name."""
    wanted = {table.header_row + 1: table.name for table in layout.tables}
    for table in live.sheets(layout.name).tables if wanted else ():
        if table.name != (name := wanted[table.range.row]):
            table.name = name


def sheet_of(reference: str) -> str:
    """The sheet that a reference, or the name of a defined name, begins with. It may be none."""
    return reference.removeprefix("=").rpartition("!")[0].strip("'").replace("''", "'")
