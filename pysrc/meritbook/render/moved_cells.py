"""Finds the analyst's formulas that a run leaves pointing at something else on a result sheet.

A cell's meaning is the label of its row and the header of its column. Files and open workbooks share this.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from meritbook.errors import column_letters
from meritbook.render.layout import CellRange, SheetLayout, Style, lay_out
from meritbook.results import colours
from meritbook.results.page import Block, Format, Heading, Page, Table, Text, Value
from meritbook.tables.places import column_index
from meritbook.words import counted, listing

SHEET = "Moved cells"
MAX_LISTED = 1000
Rows = Sequence[Sequence[Any]]
_CORNER = r"\$?(?:[A-Z]{1,3}\$?\d*|\d+)"
_REFERENCE = re.compile(rf"(?:'((?:[^']|'')+)'|(?<![\w.\]])([\w.]+))!({_CORNER}(?::{_CORNER})?)(?![\w(])")
_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_TABLE_PART = re.compile(r"(?<![\w.\]])([A-Za-z_][\w.]*)(\[(?:'.|[^][']|\[(?:'.|[^]['])*\])*\])")
_HEADERS = ("Your formula", "Points at", "Which was", "Which is now", "Look now at")


class Formula(NamedTuple):
    """One of the analyst's formulas, and where it stands: `Board!B2`, or words for a chart or a name."""

    place: str
    text: str


def sheets_read(formulas: Iterable[Formula], sheets: Iterable[str]) -> list[str]:
    """Those of the last run's sheets whose rows `flag_moved_cells` needs."""
    named = {sheet.casefold() for formula in formulas for sheet, _ in _references(formula.text)}
    return [name for name in sheets if name.casefold() in named or (named and name.startswith(SHEET))]


def flag_moved_cells(
    layouts: list[SheetLayout],
    formulas: Sequence[Formula],
    old_sheets: Mapping[str, Rows],
    old_tables: Iterable[str],
    owner: str,
    taken: Iterable[str] = (),
) -> list[str]:
    """Add to the layouts a sheet that lists such formulas, if there are any. Returns a warning of it.

    `old_sheets` has the rows, from A1, of the `sheets_read`. `old_tables` names the last run's Excel Tables.
    """
    new_sheets = {layout.name.casefold(): layout for layout in layouts}
    pairs = {
        name.casefold(): (_Meanings(rows), _Meanings(_rows_of(new_sheets.get(name.casefold()))))
        for name, rows in old_sheets.items()
    }
    # A formula stays on the list until it is changed, or its row is deleted.
    listed = (row for name, rows in old_sheets.items() if name.startswith(SHEET) for row in rows)
    earlier = {tuple(row[:2]): [*row, None, None, None][:5] for row in listed}
    found: dict[tuple[str, str], list[Value]] = {}
    for place, text in formulas:
        for sheet, cells in _references(text):
            key = place, f"{sheet}!{cells}"
            if key in earlier:
                found[key] = earlier[key]
            elif sheet.casefold() in pairs and (change := _change(*pairs[sheet.casefold()], cells, text)):
                found[key] = [*key, *change]
    lost_tables = _keep_table_columns(layouts, formulas, old_tables, found)
    if not found:
        return []
    layouts[:] = [layout for layout in layouts if not layout.name.startswith(SHEET)]
    listing_sheet = _listing(list(found.values()), lost_tables, owner, [*taken, *(s.name for s in layouts)])
    layouts.append(listing_sheet)
    places = list(dict.fromkeys(place for place, _ in found))
    warning = (
        f"Check {counted(len(places), 'formula')} of yours ({listing(places, 3)}): the result cells have "
        f'moved. See the sheet "{listing_sheet.name}".'
    )
    _flag(layouts[0], warning)
    return [warning]


def _references(formula: str) -> Iterator[tuple[str, str]]:
    """Each sheet and range. Text in quotes counts too, for INDIRECT."""
    for match in _REFERENCE.finditer(formula):
        if ":" in match[3] or re.fullmatch(r"\$?[A-Z]+\$?\d+", match[3]):
            yield match[2] or match[1].replace("''", "'"), match[3].replace("$", "")


def _rows_of(layout: SheetLayout | None) -> Rows:
    rows: list[Sequence[Value]] = [()] * (layout.next_row if layout else 0)
    for cells in layout.ranges if layout else ():
        if cells.column == 0:
            rows[cells.row : cells.row + len(cells.values)] = cells.values
    return rows


class _Meanings:
    """What each cell of a sheet is, from its values alone."""

    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self.header_of: list[int | None] = []
        header, in_block = None, False
        for at, row in enumerate(rows):
            filled = [value for value in row if value not in (None, "")]
            if not filled:
                header, in_block = None, False
            elif not in_block and len(filled) > 1:
                header, in_block = at if all(isinstance(value, str) for value in filled) else None, True
            self.header_of.append(header)
        self.width = max(map(len, rows), default=0)

    def value(self, row: int, column: int) -> Any:
        cells = self.rows[row] if row < len(self.rows) else ()
        return cells[column] if column < len(cells) and cells[column] != "" else None

    def of(self, row: int, column: int) -> tuple[str, str]:
        """The row's label and the column's header. A time counts from its table's first, whatever the day."""
        top = self.header_of[row] if row < len(self.rows) else None
        label = self.value(row, 0)
        if top is None:
            is_figure = any(isinstance(self.value(row, at), int | float) for at in (1, 2))
            if self.value(row, column) is None and not (is_figure and column == 1):
                return "", ""
            return (_text(label), "") if is_figure else ("a line of text", "")
        header = _text(self.value(top, column))
        if not header or row == top:
            return "the header" * bool(header), header
        moment, first = _moment(label), _moment(self.value(top + 1, 0))
        if moment and first:
            return f"{(moment - first).total_seconds() / 3600:g} h from the start", header
        return _text(label), header

    def headers_in(self, column: int) -> set[str]:
        return {_text(self.value(top, column)) for top in set(self.header_of) if top is not None}

    def find(self, meaning: tuple[str, str]) -> str | None:
        """The first cell that has this meaning."""
        for row, top in enumerate(self.header_of):
            if self.of(row, 0)[0] == meaning[0]:
                for column in (1,) if top is None else range(len(self.rows[top])):
                    if self.of(row, column) == meaning:
                        return f"{column_letters(column)}{row + 1}"
        return None


def _change(old: _Meanings, new: _Meanings, cells: str, formula: str) -> list[Value] | None:
    """What the range was, what it is, and where the old thing is now. None if it means the same."""
    corners = [re.findall(r"([A-Z]*)(\d*)", corner)[0] for corner in cells.split(":")]
    (left, top), (right, bottom) = corners[0], corners[-1]
    columns = range(
        column_index(left or "A"), min(column_index(right or "XFD") + 1, max(old.width, new.width))
    )
    if not top:  # whole columns, which a formula sums or looks a label up in
        for column in columns:
            if (was := old.headers_in(column)) != (now := new.headers_in(column)):
                return [listing(sorted(was)) or "empty", listing(sorted(now)) or "empty", None]
        then, labels = (
            {_text(meanings.value(at, 0)) for at in range(len(meanings.rows))} for meanings in (old, new)
        )
        lost = [text for text in map(_text, _QUOTED.findall(formula)) if text in then - labels]
        return [f"with a row for {lost[0]}", "without it", None] if lost else None
    first, last = int(top) - 1, min(int(bottom or top), max(len(old.rows), len(new.rows))) - 1
    rows = range(first, last + 1)
    # The ends are enough for a long range, since periods keep their order.
    for row in rows if len(rows) <= 400 else (*rows[:200], *rows[-200:]):
        for column in columns:
            if (before := old.of(row, column)) != (after := new.of(row, column)):
                return [_in_words(before), _in_words(after), new.find(before) if any(before) else None]
    grown = (
        last > first and columns and _ends_table(old, last, columns[0]) > _ends_table(new, last, columns[0])
    )
    return ["the table to its last row", "only a part of it", None] if grown else None


def _ends_table(meanings: _Meanings, row: int, column: int) -> bool:
    is_inside = row < len(meanings.rows) and meanings.header_of[row] is not None
    return is_inside and meanings.of(row + 1, column)[0] in ("", "Total", "All", "MWh", "Running")


def _keep_table_columns(
    layouts: Sequence[SheetLayout],
    formulas: Sequence[Formula],
    old_tables: Iterable[str],
    found: dict[tuple[str, str], list[Value]],
) -> dict[str, list[str]]:
    """Excel drops a formula that names a Table's column which is gone, so such a column stays, empty.

    Returns the columns in use of each Table that is gone altogether.
    """
    ours = {name.casefold(): name for name in old_tables}
    tables = {table.name.casefold(): (layout, table) for layout in layouts for table in layout.tables}
    lost: dict[str, list[str]] = {}
    kept: set[tuple[str, str]] = set()
    for place, text in formulas:
        for name, part in _TABLE_PART.findall(text):
            if (key := name.casefold()) not in ours:
                continue
            inner = re.findall(r"\[((?:'.|[^]['])*)\]", part)
            columns = [re.sub("'(.)", r"\1", each) for each in inner if each and not each.startswith("#")]
            if key not in tables:
                lost[ours[key]] = list(dict.fromkeys([*lost.get(ours[key], []), *columns]))
                found[place, name] = [place, name, "a table of results", "empty: this run has none", None]
                continue
            layout, table = tables[key]
            for column in columns:
                if column.casefold() not in map(str.casefold, table.headers):
                    cells = CellRange(table.header_row, len(table.headers), [[column]], [Style(bold=True)])
                    layout.ranges.append(cells)
                    table.headers.append(column)
                    kept.add((key, column))
                if (key, column) in kept:
                    target = f"{name}[{column}]"
                    found[place, target] = [place, target, column, "empty: this run has none", None]
    return lost


def _listing(
    rows: list[list[Value]], lost_tables: dict[str, list[str]], owner: str, taken: Sequence[str]
) -> SheetLayout:
    advice = (
        "These formulas of yours point at result cells that now hold something else. Point each at the right "
        "cell, or delete its row here if it is right as it is. A name such as Meritbook_TotalCost, or a "
        "column of an Excel Table, always finds its figure."
    )
    blocks: list[Block] = [
        Text(advice),
        Table("", [Heading(h, Format.TEXT) for h in _HEADERS], rows[:MAX_LISTED]),
    ]
    for name, columns in lost_tables.items():
        headings = [Heading(column) for column in columns or ["Empty"]]
        blocks.append(Table(name, headings, [[None] * len(headings)]))
    (layout,) = lay_out([Page(SHEET, "Formulas to check", blocks)], owner, taken)
    del layout.tables[0]
    for table, name in zip(layout.tables, lost_tables, strict=True):
        table.name = name
    return layout


def _flag(summary: SheetLayout, warning: str) -> None:
    """In the first empty row, so that the warning moves no cell itself."""
    used = {cells.row + down for cells in summary.ranges for down in range(len(cells.values))}
    row = next(row for row in range(summary.next_row + 1) if row not in used)
    summary.ranges.append(CellRange(row, 0, [[warning]], [Style(bold=True, colour=colours.VERMILION)]))


def _moment(value: object) -> datetime | None:
    """Release 0.1.0 wrote times as text."""
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d \d\d:\d\d", value):
        try:
            return datetime.fromisoformat(value)
        except ValueError:
            return None
    return value.replace(tzinfo=None) if isinstance(value, datetime) else None


def _text(value: object) -> str:
    return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value).strip()


def _in_words(meaning: tuple[str, str]) -> str:
    return ", ".join(filter(None, meaning)) or "empty"
