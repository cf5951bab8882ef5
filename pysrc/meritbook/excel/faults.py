"""Why there is no plan: the faults on one sheet, with a link to each cell, and the questions on another."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from meritbook.app.review import review_of_error
from meritbook.errors import Fault, InputError, MeritbookError
from meritbook.excel.review import show_review
from meritbook.excel.sheets import delete_own_sheets, show_pages
from meritbook.render.layout import LINE_PT, SheetLayout
from meritbook.render.links import link_format, write_link
from meritbook.results import colours
from meritbook.results.fault_groups import grouped_faults
from meritbook.results.page import Format, Heading, Page, Table, Text
from meritbook.words import counted

OWNER = "faults"
MESSAGE_WIDTH = 100  # characters


def show_refusal(live: Any, problem: str, error: MeritbookError) -> None:
    """Say why a solve gave no plan. Open questions come to the front."""
    review = review_of_error(error)
    faults = error.faults if isinstance(error, InputError) else [Fault(text) for text in error.messages]
    faults = review.other_faults(faults)
    leads = {
        "invalid": f"The input has {counted(len(faults), 'fault')}. Click a cell's name to go to it.",
        "infeasible": "No plan obeys all the rules.",
        "no_plan": "The run stopped before it had a plan.",
    }
    note = Text("Any result sheets in this workbook are from an earlier run.")
    texts = [Text(leads[error.status], "lead"), *review.blocks(most=None), note]
    show_faults(live, f"{problem.title()}: no plan", texts, faults)
    show_review(live, review, problem.title(), bool(faults))


def show_faults(live: Any, title: str, texts: Sequence[Text], faults: Sequence[Fault]) -> None:
    """List the faults on the Faults sheet. With none, there is no sheet."""
    if not faults:
        clear_faults(live)
        return
    faults = grouped_faults(faults)
    headings = [Heading("Cell", Format.TEXT), Heading("What is wrong", Format.TEXT)]
    table = Table("", headings, [[str(fault.cell or ""), fault.text] for fault in faults], key_columns=0)
    show_pages(live, [Page("Faults", title, [*texts, table])], OWNER, partial(_draw_links, table, faults))


def clear_faults(live: Any) -> None:
    """Take away an earlier run's Faults sheet."""
    delete_own_sheets(live, OWNER)


def _draw_links(table: Table, faults: Sequence[Fault], workbook: Any, layouts: Sequence[SheetLayout]) -> None:
    sheet, link = workbook.get_worksheet_by_name(layouts[0].name), link_format(workbook)
    rule = {"bottom": 1, "bottom_color": colours.RULE}
    wrapped = workbook.add_format(rule | {"valign": "top", "font_color": colours.INK, "text_wrap": True})
    sheet.set_column(1, 1, MESSAGE_WIDTH)
    for row, fault in enumerate(faults, start=layouts[0].header_rows[table] + 1):
        if fault.cell:
            write_link(sheet, row, 0, fault.cell, link)
        sheet.write_string(row, 1, fault.text, wrapped)
        sheet.set_row(row, min(409, LINE_PT * (1 + len(fault.text) // MESSAGE_WIDTH) + 3))
