"""Sources that are ranges, as the columns of one table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from meritbook.errors import Fault
from meritbook.tables.headers import is_numeric
from meritbook.tables.layout.blocks import Block
from meritbook.tables.layout.catalogue import on_cells
from meritbook.tables.layout.reshape import hour_label, is_day
from meritbook.tables.layout.source import SourceColumn, SourceTable
from meritbook.tables.layout.vocabulary import is_word
from meritbook.tables.mapping.formulas import Evaluator
from meritbook.tables.mapping.locator import Locator
from meritbook.tables.mapping.rows import Instruction
from meritbook.tables.places import Area, Line


class Ranges(NamedTuple):
    """The cell ranges that Mapping rows name, put together as one table."""

    table: SourceTable  # the ranges, and the same rows of the table that they lie in
    home: SourceTable | None  # that table
    columns: dict[Instruction, SourceColumn]


def read_ranges(instructions: Sequence[Instruction], locator: Locator, faults: list[Fault]) -> Ranges | None:
    """The ranges that these rows give for columns, if they give any."""
    areas = {each: each.area for each in instructions if each.area and each.column}
    if not areas:
        return None
    ranged = {each: _column_of(each, area, locator) for each, area in areas.items()}
    size = max(len(column.values) for column in ranged.values())
    for each, column in ranged.items():
        if missing := size - len(column.values):
            if areas[each].bottom < len(column.sheet.rows) or not isinstance(column.cells, Line):
                counts = f"{len(column.values):,} cells, but another range of {each.spec.name} has {size:,}"
                faults.append(each.fault(f'"{each.source}" has {counts}. Make them the same length.'))
            column.values = [*column.values, *[None] * missing]
            column.cells = [*column.cells, *[column.head] * missing]
    columns = list(ranged.values())
    first, area = columns[0].cells, next(iter(areas.values()))
    home = locator.catalogue.home_of(area)
    if home and isinstance(first, Line) and home.turned == first.turned:
        for column in home.columns:
            if isinstance(column.cells, Line):
                cells = replace(column.cells, steps=first.steps)
                if not any(taken.holds(cells[-1]) for taken in areas.values()):
                    columns.append(on_cells(column, cells))
    columns.sort(key=lambda column: (column.head.row, column.head.column))
    block = home.block if home else Block(area.sheet, area.top, area.left, area.bottom, area.right)
    return Ranges(SourceTable(block, columns), home, ranged)


def _column_of(instruction: Instruction, area: Area, locator: Locator) -> SourceColumn:
    """A rectangle is days by hours, or hours by days, or else zones that add up."""
    assert instruction.column
    columns = locator.catalogue.columns_in(area, is_numeric(instruction.column))
    locator.used.update(column.head for column in columns)
    if len(columns) == 1:
        return columns[0]
    size = min(len(column.values) for column in columns)
    columns = [column.take(range(len(column.values) - size, len(column.values))) for column in columns]
    home = locator.catalogue.home_of(area)
    if all(column.parts and is_day(column.parts[-1]) for column in columns):
        places = [(column, at) for column in columns for at in range(size)]
    elif home and not home.turned and _are_zones(columns, home):
        return Evaluator(locator, SourceTable(home.block, columns)).add_up(columns)
    else:
        places = [(column, at) for at in range(size) for column in columns]
    values, cells = [c.values[at] for c, at in places], [c.cells[at] for c, at in places]
    return SourceColumn((), cells[0], values, cells, area.sheet)


def _are_zones(columns: Sequence[SourceColumn], home: SourceTable) -> bool:
    if all(is_word(column.header) and not hour_label(column) for column in columns):
        return True
    by_hour = home.columns[0].header.casefold() in ("hour", "period", "time", "t")
    return by_hour and len(columns) < 23
