"""Input tables as editable sheets, with cell notes and drop-downs from their declarations."""

from datetime import datetime
from itertools import zip_longest
from typing import Any

from meritbook.results import colours
from meritbook.tables.checked import Inputs, Settings, Table
from meritbook.tables.common import SETTINGS
from meritbook.tables.declare import Column, Kind
from meritbook.tables.grid import Sheet
from meritbook.words import figure, listing

ROWS_WITH_DROP_DOWNS = 2000


def describe(column: Column) -> str:
    """A column's help with its allowed values and default, for a cell note or the manual."""
    parts = [column.help]
    if column.words:
        choices = [*([] if column.kind is Kind.WORD else [f"a {column.kind.value}"]), *column.words]
        parts.append(f"Write {listing(choices, joint='or')}.")
    if column.required:
        parts.append("Required.")
    elif column.default not in (None, ""):
        parts.append(f"Default: {_default_text(column)}.")
    return " ".join(parts)


def _default_text(column: Column) -> str:
    if isinstance(column.default, bool):
        return "yes" if column.default else "no"
    if isinstance(column.default, int | float):
        share = column.kind is Kind.SHARE and column.default
        return f"{figure(100 * column.default, 4)}%" if share else figure(column.default, 6)
    return str(column.default)


def draw_inputs(workbook: Any, inputs: Inputs, template: bool = False) -> None:
    """Add the tables that have rows, and Settings. A template has every table and column."""
    writer = _SheetWriter(workbook)
    for table in inputs.tables.values():
        if template or len(table):
            writer.draw_table(table, template)
    writer.draw_settings(inputs.settings)


def input_cells(inputs: Inputs) -> list[Sheet]:
    """The values that `draw_inputs` puts in each sheet."""
    sheets = []
    for table in filter(len, inputs.tables.values()):
        columns = [
            [header, *(_cell_value(value, column) for value in values)]
            for header, column, values in _columns(table, template=False)
        ]
        sheets.append(Sheet(table.spec.name, [list(row) for row in zip_longest(*columns)]))
    given, header = inputs.settings.given, [column.header for column in SETTINGS.columns]
    rows = [[each.name, _cell_value(given.get(each.key), each)] for each in inputs.settings.declared]
    return [*sheets, Sheet(SETTINGS.name, [header, *rows])]


def _columns(table: Table, template: bool) -> list[tuple[str, Column, list[Any]]]:
    """Each column's header, declaration and values."""
    spec = table.spec
    columns = [
        (column.header, column, table.fields[column.key].values if column.key in table.fields else [])
        for column in spec.columns
        if template or column.key in table.fields
    ]
    if spec.series:
        each = spec.series.column
        suffix = f" ({each.measure})" if each.measure else ""
        columns += [(name + suffix, each, found.values) for name, found in table.series.items()]
    return columns


def _cell_value(value: object, column: Column) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return value.replace(tzinfo=None)
    if column.kind is Kind.PERIOD and isinstance(value, str) and _is_plain_integer(value):
        return int(value)
    return value


class _SheetWriter:
    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        header = {"bold": True, "text_wrap": True, "align": "center", "valign": "vcenter", "bottom": 1}
        self._header = workbook.add_format(header | {"bg_color": colours.tint(colours.ORANGE, 0.2)})
        self._required = workbook.add_format(header | {"bg_color": colours.tint(colours.ORANGE, 0.5)})
        self._timestamp = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm", "align": "left"})
        self._percent = workbook.add_format({"num_format": "0.0##%"})
        self._text = workbook.add_format({"num_format": "@"})

    def draw_table(self, table: Table, template: bool) -> None:
        spec, columns = table.spec, _columns(table, template)
        sheet = self._add_sheet(spec.name)
        for across, (header, column, values) in enumerate(columns):
            sheet.write_string(0, across, header, self._required if column.required else self._header)
            if column in spec.columns:
                self._note(sheet, 0, across, describe(column) + (f"\n\n{spec.help}" if across == 0 else ""))
            texts = [str(value) for value in values if isinstance(value, str | datetime)]
            width = min(40, max(11, *(len(text) + 2 for text in (*header.split(), *texts))))
            sheet.set_column(
                across,
                across,
                width,
                self._text if column.key == spec.label and column.kind is Kind.TEXT else None,
            )
            for down, value in enumerate(values, start=1):
                self._write(sheet, down, across, value, column)
            self._drop_down(sheet, 1, max(len(table), ROWS_WITH_DROP_DOWNS), across, column)
        sheet.set_row(0, 48 if any(len(header) > 20 for header, _, _ in columns) else 32)
        sheet.freeze_panes(1, 1)
        sheet.fit_to_pages(len(columns) // 18 + 1, 0)

    def draw_settings(self, settings: Settings) -> None:
        sheet = self._add_sheet(SETTINGS.name)
        sheet.write_row(0, 0, [column.header for column in SETTINGS.columns], self._header)
        sheet.set_column(0, 1, 22)
        for down, setting in enumerate(settings.declared, start=1):
            sheet.write_string(down, 0, setting.name)
            self._note(sheet, down, 0, describe(setting))
            self._write(sheet, down, 1, settings.given.get(setting.key), setting)
            self._drop_down(sheet, down, down, 1, setting)
        sheet.freeze_panes(1, 0)

    def _add_sheet(self, name: str) -> Any:
        sheet = self._workbook.add_worksheet(name)
        sheet.set_tab_color(colours.ORANGE)
        sheet.set_landscape()
        sheet.repeat_rows(0)
        return sheet

    def _write(self, sheet: Any, row: int, across: int, value: object, column: Column) -> None:
        value = _cell_value(value, column)
        if isinstance(value, datetime):
            sheet.write_datetime(row, across, value, self._timestamp)
        elif isinstance(value, str):
            sheet.write_string(row, across, value)
        elif value is not None:
            is_share = column.kind is Kind.SHARE and isinstance(value, float) and 0 < abs(value) < 1
            sheet.write_number(row, across, value, self._percent if is_share else None)

    @staticmethod
    def _note(sheet: Any, row: int, across: int, text: str) -> None:
        sheet.write_comment(
            row, across, text, {"width": 280, "height": 40 + 17 * (len(text) // 42), "font_size": 9}
        )

    @staticmethod
    def _drop_down(sheet: Any, first: int, last: int, across: int, column: Column) -> None:
        choices = ["yes", "no"] if column.kind is Kind.YES_NO else list(column.words)
        if choices:
            strict = column.kind in (Kind.WORD, Kind.YES_NO)
            sheet.data_validation(
                first, across, last, across, {"validate": "list", "source": choices, "show_error": strict}
            )


def _is_plain_integer(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 10 and str(int(text)) == text
