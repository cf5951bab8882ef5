"""Why there is no plan, on a sheet, with a link to each cell at fault."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from meritbook.errors import Cell, Fault, InputError, MeritbookError
from meritbook.excel.cells import quoted
from meritbook.excel.sheets import own_sheets, show_pages
from meritbook.render.layout import LINE_PT, SheetLayout
from meritbook.results import colours
from meritbook.results.page import Format, Heading, Page, Table, Text
from meritbook.words import counted

OWNER = "faults"
MESSAGE_WIDTH = 100  # characters


def show_refusal(live: Any, problem: str, error: MeritbookError) -> None:
    faults = error.faults if isinstance(error, InputError) else [Fault(text) for text in error.messages]
    leads = {
        "invalid": f"The input has {counted(len(faults), 'fault')}. Click a cell's name to go to it.",
        "infeasible": "No plan obeys all the rules.",
        "no_plan": "The run stopped before it had a plan.",
    }
    note = "Any result sheets in this workbook are from an earlier run."
    show_faults(live, f"{problem.title()}: no plan", [Text(leads[error.status], "lead"), Text(note)], faults)


def show_faults(live: Any, title: str, texts: Sequence[Text], faults: Sequence[Fault]) -> None:
    headings = [Heading("Cell", Format.TEXT), Heading("What is wrong", Format.TEXT)]
    table = Table("", headings, [[str(fault.cell or ""), fault.text] for fault in faults], key_columns=0)
    show_pages(live, [Page("Faults", title, [*texts, table])], OWNER, partial(_draw_links, table, faults))


def clear_faults(live: Any) -> None:
    for name in own_sheets(live, OWNER):
        live.sheets(name).delete()


def _draw_links(table: Table, faults: Sequence[Fault], workbook: Any, layouts: Sequence[SheetLayout]) -> None:
    sheet = workbook.get_worksheet_by_name(layouts[0].name)
    shared = {"valign": "top", "bottom": 1, "bottom_color": colours.RULE}
    link = workbook.add_format(shared | {"font_color": colours.BLUE, "underline": 1})
    wrapped = workbook.add_format(shared | {"font_color": colours.INK, "text_wrap": True})
    sheet.set_column(1, 1, MESSAGE_WIDTH)
    for row, fault in enumerate(faults, start=layouts[0].header_rows[table] + 1):
        if fault.cell:
            sheet.write_formula(row, 0, _hyperlink(fault.cell), link, str(fault.cell))
        sheet.write_string(row, 1, fault.text, wrapped)
        sheet.set_row(row, min(409, LINE_PT * (1 + len(fault.text) // MESSAGE_WIDTH) + 3))


def _hyperlink(cell: Cell) -> str:
    """A formula, since a stored link would keep pointing into the scratch workbook."""
    target, label = (text.replace('"', '""') for text in (f"#{quoted(cell.sheet)}!{cell.address}", str(cell)))
    return f'=HYPERLINK("{target}","{label}")'
