"""Tables in other shapes as tables with a row for each period: day-by-hour grids, and long form."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from meritbook.errors import Cell
from meritbook.tables.headers import stated_measure
from meritbook.tables.layout.source import SourceColumn, SourceTable, oriented
from meritbook.tables.layout.summaries import is_statistic_word
from meritbook.tables.layout.vocabulary import Vocabulary, counts_up
from meritbook.tables.time.timestamps import parse_stamp
from meritbook.tables.values import is_blank, text_of

PERIODS_OF_A_DAY = (23, 24, 25, 48, 50, 96, 100)


def stack(tables: Sequence[SourceTable]) -> SourceTable:
    """Tables with the same columns, one below the other."""
    columns = [
        replace(same[0], values=[v for c in same for v in c.values], cells=[x for c in same for x in c.cells])
        for same in zip(*(table.columns for table in tables), strict=True)
    ]
    more = [block for table in tables for block in (table.block, *table.more)]
    return SourceTable(tables[0].block, columns, more=more[1:])


def chain(table: SourceTable, columns: Sequence[SourceColumn]) -> SourceTable:
    """Columns one below the other, as one that is headed Value. Each ends at its last filled cell."""
    values, cells = list[Any](), list[Cell]()
    for column in columns:
        size = max((at + 1 for at, value in enumerate(column.values) if not is_blank(value)), default=0)
        values += column.values[:size]
        cells += column.cells[:size]
    first = replace(columns[0], parts=("Value",), values=values, cells=cells, made=True)
    return SourceTable(table.block, [first], more=table.more)


def pivot(
    table: SourceTable, keys: SourceColumn, values: SourceColumn, times: Sequence[SourceColumn]
) -> SourceTable:
    """Long form as a row for each time and a column for each key.

    A time that a key has twice, as when the clocks go back, makes two rows.
    """
    moments = list(zip(*(column.values for column in times), strict=True)) or [()] * len(table)
    seen: Counter[tuple[str, tuple[Any, ...]]] = Counter()
    firsts: dict[tuple[tuple[Any, ...], int], int] = {}
    by_key: dict[str, dict[int, int]] = {}
    for at, (moment, key) in enumerate(zip(moments, map(text_of, keys.values), strict=True)):
        if key:
            first = firsts.setdefault((moment, seen[key, moment]), at)
            seen[key, moment] += 1
            by_key.setdefault(key, {})[first] = at
    rows = list(firsts.values())
    measure = values.header if re.fullmatch("(?i)[kmg]wh?", values.header) else stated_measure(values.header)
    columns = [column.take(rows) for column in times]
    for key, own in by_key.items():
        column = values.take([own.get(first, first) for first in rows])
        column.values = [values.values[own[first]] if first in own else None for first in rows]
        head = keys.cells[next(iter(own.values()))]
        columns.append(
            replace(column, parts=(key, f"({measure})") if measure else (key,), head=head, made=True)
        )
    return SourceTable(table.block, columns, more=table.more)


def unfold(table: SourceTable, header: str, vocabulary: Vocabulary) -> SourceTable | None:
    """A day-by-hour grid as one long table, whose values go under `header`."""
    hours = hour_columns(table.columns)
    if not hours and not table.turned and len(table) >= min(PERIODS_OF_A_DAY):
        days = [column.parts[-1] for column in table.columns[1:] if column.parts]
        if len(days) > 1 and all(is_day(day) for day in days if not is_statistic_word(day)):
            table = oriented(table.block, True, vocabulary)
            hours = hour_columns(table.columns)
    if not hours:
        return None
    before = table.columns[: table.columns.index(hours[0])]
    rows = [
        row
        for row in range(len(table))
        if any(not is_blank(column.values[row]) for column in hours)
        and not (before and is_statistic_word(before[0].values[row]))
    ]
    places = [(row, at) for row in rows for at in range(_hours_in(hours, row))]

    def long(parts: tuple[str, ...], values: list[Any], cells: list[Cell]) -> SourceColumn:
        return SourceColumn(parts, hours[0].head, values, cells, table.block.sheet, made=True)

    cells = [hours[at].cells[row] for row, at in places]
    labels = [hour_label(column) for column in hours]
    columns = [column.take([row for row, _ in places]) for column in before]
    if columns and (len(columns) == 1 or not columns[0].parts):
        columns[0] = replace(columns[0], parts=("Date",), made=True)
    ending = any(re.match("(?i)he|hour ?end", column.parts[-1]) for column in hours)
    columns.append(long(("Hour ending" if ending else "Hour",), [labels[at] for _, at in places], cells))
    columns.append(long((header,), [hours[at].values[row] for row, at in places], cells))
    if len(hours) > 25 and not parse_stamp(labels[0]):
        columns.append(long(("Duration (h)",), [24 / (len(hours) // 24 * 24)] * len(places), cells))
    return SourceTable(table.block, columns, table.turned)


def is_day(text: str) -> bool:
    """Whether this is a date, a day of the week or a day's number."""
    stamp = parse_stamp(text)
    named = re.fullmatch(r"(?i)(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|day ?\d+", text)
    return bool(named or (stamp and stamp.dated))


def _hours_in(hours: list[SourceColumn], row: int) -> int:
    """The columns past a full day are for the one on which the clocks go back."""
    whole_day = max(len(hours) // 24 * 24, 23)
    return whole_day if all(is_blank(column.values[row]) for column in hours[whole_day:]) else len(hours)


def hour_label(column: SourceColumn) -> str:
    """The hour that heads a column, or nothing if its header is no hour."""
    text = column.parts[-1] if column.parts else ""
    numbered = re.fullmatch(r"(?i)(?:h|he|hr|hour|hour ending|p|sp|period|t)?[ _]?(\d{1,3})h?", text)
    stamp = parse_stamp(text)
    return str(int(numbered[1])) if numbered else text if stamp and not stamp.dated else ""


def hour_columns(columns: list[SourceColumn]) -> list[SourceColumn]:
    """The columns that are headed by the periods of one day, if there are such."""
    hours = [column for column in columns if hour_label(column)]
    in_order = counts_up([hour_label(column) for column in hours])
    return hours if len(hours) in PERIODS_OF_A_DAY and in_order else []
