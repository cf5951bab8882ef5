"""Laid-out sheets drawn with XlsxWriter."""

import io
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

import xlsxwriter

from meritbook.errors import InputError
from meritbook.render.layout import CellRange, SheetLayout, Style
from meritbook.render.xlsx_charts import native_chart
from meritbook.results import colours
from meritbook.results.page import Format

A4 = 9  # Excel's number for the paper size
CREATED = datetime(2026, 1, 1)  # fixed, so the same input gives the same bytes
FIRST_YEAR = 1904  # the first that every workbook can hold as a date
MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384
MAX_PRINTED_WIDTH = 240  # characters that stay legible across one landscape page
MAX_PRINTED_ROWS = 52  # a sheet with charts and up to this many rows prints on one page


def workbook_bytes(
    sheets: Sequence[SheetLayout], draw_inputs: Callable[[Any], None] | None = None, from_1904: bool = False
) -> bytes:
    """A whole `.xlsx`. `draw_inputs` adds its sheets to the XlsxWriter workbook after these.

    Sheets that are to go into a workbook which counts its dates `from_1904` must count them so too.
    """
    output = io.BytesIO()
    # Users' text stays text: a unit named `=G1` is no formula.
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    options |= {"date_1904": from_1904, "remove_timezone": True}
    with xlsxwriter.Workbook(output, options) as workbook:
        workbook.set_properties({"author": "Meritbook", "created": CREATED})
        formats = _Formats(workbook)
        for sheet in sheets:
            _draw_sheet(workbook, sheet, formats)
        if draw_inputs:
            draw_inputs(workbook)
    return output.getvalue()


class _Formats(dict[Style, Any]):
    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook

    def __missing__(self, style: Style) -> Any:
        properties = {
            "num_format": style.number_format,
            "bold": style.bold,
            "font_size": style.size,
            "font_color": style.colour,
            "align": style.align,
            "indent": style.indent,
            "valign": "top" if style.at_top else "vcenter",
            "text_wrap": style.wrap,
        }
        if style.fill:
            properties["bg_color"] = style.fill
        if style.rule == "below":
            properties |= {"bottom": 1, "bottom_color": colours.RULE}
        elif style.rule == "above":
            properties |= {"top": 1, "top_color": colours.INK}
        self[style] = self._workbook.add_format(properties)
        return self[style]


def _draw_sheet(workbook: Any, layout: SheetLayout, formats: _Formats) -> None:
    if layout.next_row > MAX_ROWS or len(layout.widths) > MAX_COLUMNS:
        raise InputError(f"The {layout.name} sheet is larger than Excel allows. Write CSV files instead.")
    sheet = workbook.add_worksheet(layout.name)
    sheet.hide_gridlines(2)
    sheet.set_tab_color(colours.BLUE)
    for column, width in enumerate(layout.widths):
        sheet.set_column(column, column, width)
    for row, height in layout.heights.items():
        sheet.set_row(row, height)
    for table in layout.tables:  # before the cells, since XlsxWriter writes a table's headers too
        columns = [{"header": header} for header in table.headers]
        options = {"name": table.name, "columns": columns, "style": None}
        sheet.add_table(table.header_row, 0, table.last_row, len(columns) - 1, options)
    for name in layout.names:
        workbook.define_name(name, layout.reference(name))
    for cells in layout.ranges:
        _draw_range(sheet, cells, formats)
    for placed in layout.charts:
        chart = native_chart(workbook, placed)
        chart.set_size({"width": placed.size_px[0], "height": placed.size_px[1]})
        sheet.insert_chart(placed.row, 0, chart, {"description": placed.chart.title, "object_position": 2})
    if layout.frozen:
        sheet.freeze_panes(*layout.frozen)
    if layout.hidden:
        sheet.hide()
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    _set_up_printing(sheet, layout)


def _draw_range(sheet: Any, cells: CellRange, formats: _Formats) -> None:
    plain = [formats[style] for style in cells.styles]
    if cells.span > 1:
        sheet.merge_range(cells.row, cells.column, cells.row, cells.column + cells.span - 1, "", plain[0])
    filled: dict[tuple[int, str], Any] = {}
    for down, values in enumerate(cells.values):
        for across, value in enumerate(values):
            if value is None and cells.sparse:
                continue
            shown = plain[across]
            if fill := cells.fills.get((down, across)):
                if (across, fill) not in filled:
                    style = replace(cells.styles[across], fill=fill, colour=colours.ink_on(fill))
                    filled[across, fill] = formats[style]
                shown = filled[across, fill]
            row, column = cells.row + down, cells.column + across
            if value is None or value == "":
                sheet.write_blank(row, column, None, shown)
            elif isinstance(value, str):
                sheet.write_string(row, column, value, shown)
            elif isinstance(value, datetime):
                if value.year >= FIRST_YEAR:
                    sheet.write_datetime(row, column, value, shown)
                else:
                    sheet.write_string(row, column, Format.DATE_TIME.show(value), shown)
            elif cells.formulas and (down, across) in cells.formulas:
                sheet.write_formula(row, column, cells.formulas[down, across], shown, float(value))
            else:
                sheet.write_number(row, column, value, shown)


def _set_up_printing(sheet: Any, layout: SheetLayout) -> None:
    sheet.set_paper(A4)
    sheet.set_margins(0.5, 0.5, 0.5, 0.7)
    sheet.set_footer("&L&8Meritbook: &A&R&8Page &P of &N")
    width = sum(layout.widths)
    portrait = width < 150 and layout.next_row > 36
    if not portrait:
        sheet.set_landscape()
    one_page = bool(layout.charts) and layout.next_row <= MAX_PRINTED_ROWS * (1.6 if portrait else 1)
    sheet.fit_to_pages(-(-int(width) // MAX_PRINTED_WIDTH), 1 if one_page else 0)
    if layout.frozen:
        rows, columns = layout.frozen
        sheet.repeat_rows(rows - 1)
        if columns and width > MAX_PRINTED_WIDTH:
            sheet.repeat_columns(0, columns - 1)
