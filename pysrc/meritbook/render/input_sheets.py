"""Input tables as editable sheets, with cell notes and drop-downs from their declarations."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from itertools import zip_longest
from typing import Any

from meritbook.results import colours
from meritbook.tables.checked import Inputs, Settings, Table
from meritbook.tables.common import SETTINGS
from meritbook.tables.declare import Column, Kind
from meritbook.tables.grid import Sheet
from meritbook.tables.samples import SAMPLE_MARK
from meritbook.words import figure, listing

ROWS_WITH_DROP_DOWNS = 2000
MAX_UNFOLDED_COLUMNS = 8  # a template's wider tables show only the columns that have a sample
SETTINGS_HEADERS = (*(column.header for column in SETTINGS.columns), "Default", "Meaning")
MEANING_WIDTH = 90


@dataclass(frozen=True)
class TemplateTable:
    """How an empty table is first seen. `samples` are by column key, or by the header of a sample series."""

    samples: Mapping[str, object]
    hidden: bool


def describe(column: Column) -> str:
    """A column's help with its allowed values and default, for a cell note or the manual."""
    parts = [_meaning(column)]
    if column.required:
        parts.append("Required.")
    elif column.default not in (None, ""):
        parts.append(f"Default: {_default_text(column)}.")
    return " ".join(parts)


def _meaning(column: Column) -> str:
    choices = [*([] if column.kind is Kind.WORD else [f"a {column.kind.value}"]), *column.words]
    return column.help + (f" Write {listing(choices, joint='or')}." if column.words else "")


def _setting_row(setting: Column, settings: Settings) -> list[object]:
    default = None if setting.default in (None, "") else _default_text(setting)
    measure = f" Measure: {setting.measure}." if setting.measure else ""
    value = _cell_value(settings.given.get(setting.key), setting)
    return [setting.name, value, default, _meaning(setting) + measure]


def _default_text(column: Column) -> str:
    if isinstance(column.default, bool):
        return "yes" if column.default else "no"
    if isinstance(column.default, int | float):
        share = column.kind is Kind.SHARE and column.default
        return f"{figure(100 * column.default, 4)}%" if share else figure(column.default, 6)
    return str(column.default)


def draw_inputs(workbook: Any, inputs: Inputs, template: Mapping[str, TemplateTable] | None = None) -> None:
    """Add the tables that have rows, and Settings. A `template` has every table and column."""
    writer = _SheetWriter(workbook)
    for table in inputs.tables.values():
        if template or len(table):
            writer.draw_table(table, template[table.spec.name] if template else None)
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
    rows = [_setting_row(each, inputs.settings) for each in inputs.settings.declared]
    return [*sheets, Sheet(SETTINGS.name, [list(SETTINGS_HEADERS), *rows])]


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
        self._sample = workbook.add_format({"italic": True, "font_color": colours.MUTED})
        rule = {"valign": "top", "bottom": 1, "bottom_color": colours.RULE}
        self._name = workbook.add_format(rule)
        self._about = workbook.add_format(
            rule | {"text_wrap": True, "font_color": colours.MUTED, "indent": 1}
        )

    def draw_table(self, table: Table, template: TemplateTable | None) -> None:
        spec, columns = table.spec, _columns(table, bool(template))
        sheet, samples = self._add_sheet(spec.name), dict(template.samples if template else {})
        folded = []
        if template and len(columns) > MAX_UNFOLDED_COLUMNS:
            folded = [each for each in columns if not (each[1].key in samples or each[1].required)]
            columns = [*(each for each in columns if each not in folded), *folded]
        for across, (header, column, values) in enumerate(columns):
            sheet.write_string(0, across, header, self._required if column.required else self._header)
            if column in spec.columns:
                self._note(sheet, 0, across, describe(column) + (f"\n\n{spec.help}" if across == 0 else ""))
            texts = [str(value) for value in values if isinstance(value, str | datetime)]
            if (sample := samples.get(column.key, "")) != "":
                texts.append(f"{SAMPLE_MARK}{sample}")
            width = min(40, max(11, *(len(text) + 2 for text in (*header.split(), *texts))))
            shown = self._text if column.key == spec.label and column.kind is Kind.TEXT else None
            is_folded = across >= len(columns) - len(folded)
            sheet.set_column(
                across, across, width, shown, {"level": 1, "hidden": True} if is_folded else None
            )
            if sample != "":
                sheet.write_string(1, across, texts[-1], shown)
            for down, value in enumerate(values, start=1):
                self._write(sheet, down, across, value, column)
            self._drop_down(sheet, 1, max(len(table), ROWS_WITH_DROP_DOWNS), across, column)
        if template:
            self._finish_template(sheet, table, template, len(columns), bool(folded))
        sheet.set_row(0, 48 if any(len(header) > 20 for header, _, _ in columns) else 32)
        sheet.freeze_panes(1, 1)
        sheet.fit_to_pages((len(columns) - len(folded)) // 18 + 1, 0)

    def _finish_template(
        self, sheet: Any, table: Table, template: TemplateTable, width: int, folds: bool
    ) -> None:
        named = [name for name in template.samples if all(name != each.key for each in table.spec.columns)]
        if table.spec.series and named:
            sheet.write_string(0, width, SAMPLE_MARK + named[0], self._header)
            sheet.write_string(1, width, f"{SAMPLE_MARK}{template.samples[named[0]]}")
            sheet.set_column(width, width, 16)
        # A rule, not a cell format, so that what is typed over a sample no longer looks like one.
        is_sample = {"type": "text", "criteria": "begins with", "value": SAMPLE_MARK, "format": self._sample}
        sheet.conditional_format(0, 0, 1, width, is_sample)
        if folds:
            sheet.set_column(width, width, None, None, {"collapsed": True})
        if template.hidden:
            sheet.hide()

    def draw_settings(self, settings: Settings) -> None:
        sheet = self._add_sheet(SETTINGS.name)
        sheet.write_row(0, 0, SETTINGS_HEADERS, self._header)
        for across, width in enumerate((22, 18, 14, MEANING_WIDTH)):
            sheet.set_column(across, across, width)
        sheet.fit_to_pages(1, 0)
        for down, setting in enumerate(settings.declared, start=1):
            name, value, default, meaning = _setting_row(setting, settings)
            sheet.write_string(down, 0, name, self._name)
            sheet.write_blank(down, 1, None, self._name)
            self._write(sheet, down, 1, value, setting)
            sheet.write(down, 2, default, self._about)
            sheet.write_string(down, 3, meaning, self._about)
            sheet.set_row(down, 15 * (1 + len(str(meaning)) // (MEANING_WIDTH - 5)) + 2)
            self._drop_down(sheet, down, down, 1, setting)
        sheet.ignore_errors({"number_stored_as_text": "C1:C200"})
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
