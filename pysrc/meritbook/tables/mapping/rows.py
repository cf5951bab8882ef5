"""The Mapping sheet: the analyst's word on where our columns are."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from meritbook.errors import Cell, Fault
from meritbook.tables.checked import Row, Table
from meritbook.tables.common import SETTINGS
from meritbook.tables.declare import Column, Schema, TableSpec
from meritbook.tables.grid import Book
from meritbook.tables.headers import is_numeric, splits, stated_measure
from meritbook.tables.layout.blocks import Block
from meritbook.tables.layout.source import SourceColumn, SourceTable
from meritbook.tables.layout.vocabulary import glossary_of, is_figure, is_word, name_rank
from meritbook.tables.places import Area, Line, find_area, sheet_named
from meritbook.tables.values import is_blank, text_of
from meritbook.words import plain, suggestion

NOT_READ = "(none)"


@dataclass(eq=False)
class Pin:
    """One row of Mapping."""

    spec: TableSpec
    row: Row
    column: Column | None  # None for the whole table
    name: str = ""  # of the unit or zone, for one of the table's series
    measure: str = ""  # where the Column cell names another than ours
    header: str = ""
    sheet: str = ""
    area: Area | None = None
    strip: SourceColumn | None = None  # the cells of `area`
    found: bool = False

    @property
    def source(self) -> str:
        return str(self.row["source"])

    @property
    def switches_off(self) -> bool:
        return self.source.casefold() == NOT_READ

    def points_at(self, strip: SourceColumn) -> bool:
        if self.strip or not self.header:
            return self.strip is not None and strip.cells is self.strip.cells
        texts = {plain(" ".join(text.split())) for text in (strip.header, *strip.parts)}
        texts |= {
            plain(name) for name, measure in splits(strip.header) if measure == stated_measure(strip.header)
        }
        return self.sheet in ("", strip.sheet.name) and plain(self.header) in texts

    def locates(self, block: Block) -> bool:
        if self.column is not None:
            return False
        return self.area.holds(block.corner) if self.area else self.sheet == block.sheet.name

    def fault(self, text: str, key: str = "source") -> Fault:
        return Fault(text, self.row.cell(key))


def read_pins(table: Table, book: Book, schema: Schema, faults: list[Fault]) -> tuple[list[Pin], list[Row]]:
    """The rows for this problem, and those that name a table or column it does not have."""
    pins, strangers = [], []
    for row in table:
        if row.has("source") and not row.faulty:
            pin = pin_of(row, schema)
            if pin is None:
                strangers.append(row)
            elif pin.switches_off or _place(pin, book, faults):
                pins.append(pin)
    return pins, strangers


def pin_of(row: Row, schema: Schema) -> Pin | None:
    specs = (*schema.tables, replace(SETTINGS, columns=schema.settings))
    spec = max(specs, key=lambda spec: name_rank(spec, row["table"]))
    if name_rank(spec, row["table"]) < 2:
        return None
    if not row.has("column"):
        return Pin(spec, row, None)
    meanings = [m for m in glossary_of(spec).meanings(row["column"]) if m.rank == 0 or not spec.series]
    if meanings:
        meaning = min(meanings, key=lambda meaning: meaning.rank)
        return Pin(
            spec, row, meaning.column, measure=meaning.measure * (meaning.measure != meaning.column.measure)
        )
    return Pin(spec, row, spec.series.column, name=row["column"]) if spec.series else None


def stranger_fault(row: Row, schema: Schema) -> Fault:
    spec = next((spec for spec in schema.tables if name_rank(spec, row["table"]) >= 2), None)
    if spec is None and plain(row["table"]) != plain(SETTINGS.name):
        nearest = suggestion(row["table"], [spec.name for spec in schema.tables])
        return row.fault("table", f'There is no table "{row["table"]}".{nearest}')
    nearest = suggestion(row["column"], [c.header for c in (spec.columns if spec else schema.settings)])
    return row.fault("column", f'{row["table"]} has no column "{row["column"]}".{nearest}')


def _place(pin: Pin, book: Book, faults: list[Fault]) -> bool:
    home, _, header = pin.source.rpartition("!")
    pin.area, sheet = find_area(book, pin.source), sheet_named(book, home if pin.column else pin.source)
    if pin.area and (pin.area.bottom <= pin.area.top or pin.area.right <= pin.area.left):
        faults.append(pin.fault(f'"{pin.source}" is empty. Correct it.'))
        return False
    if not pin.area:
        pin.sheet = sheet.name if sheet else ""
        pin.header = " ".join((header if sheet else pin.source).split()) if pin.column else ""
        if not (pin.sheet or pin.header):
            faults.append(pin.fault(f'There is no sheet, range or defined name "{pin.source}".'))
    return bool(pin.area or pin.sheet or pin.header)


def slab_of_ranges(
    pins: Sequence[Pin], slabs: Iterable[SourceTable], faults: list[Fault]
) -> tuple[SourceTable, SourceTable | None] | None:
    """The ranges given for one table, with the rest of the table that they lie in, and that table."""
    slabs = list(slabs)
    ranged = [(pin, pin.area) for pin in pins if pin.area and pin.column]
    if not ranged:
        return None
    for pin, area in ranged:
        pin.strip, pin.found = _strip_of(pin, area, slabs), True
    strips = [pin.strip for pin, _ in ranged if pin.strip]
    size = max(len(strip.values) for strip in strips)
    for (pin, area), strip in zip(ranged, strips, strict=True):
        if len(strip.values) != size:
            if area.bottom < len(area.sheet.rows) or not isinstance(strip.cells, Line):
                counts = f"{len(strip.values):,} cells, but another range of {pin.spec.name} has {size:,}"
                faults.append(pin.fault(f'"{pin.source}" has {counts}. Make them the same length.'))
            _pad(strip, size)
    first, area = strips[0], ranged[0][1]
    home = next(
        (slab for slab in slabs if slab.block.holds(first.head) or slab.block.holds(first.cells[0])), None
    )
    if home and isinstance(first.cells, Line) and home.turned == first.cells.turned:
        taken = {(s.sheet.name, s.cells.fixed) for s in strips if isinstance(s.cells, Line)}
        for strip in home.strips:
            if isinstance(strip.cells, Line) and (strip.sheet.name, strip.cells.fixed) not in taken:
                cells = replace(strip.cells, steps=first.cells.steps)
                strips.append(replace(strip, cells=cells, values=[_value_at(area, cell) for cell in cells]))
    strips.sort(key=lambda strip: (strip.head.row, strip.head.column))
    block = home.block if home else Block(area.sheet, area.top, area.left, area.bottom, area.right)
    return SourceTable(block, strips), home


def _pad(strip: SourceColumn, size: int) -> None:
    missing = size - len(strip.values)
    strip.values = [*strip.values, *[None] * missing]
    strip.cells = [*strip.cells, *[strip.head] * missing]


def _value_at(area: Area, cell: Cell) -> object:
    row = area.sheet.rows[cell.row] if cell.row < len(area.sheet.rows) else []
    return row[cell.column] if cell.column < len(row) else None


def _strip_of(pin: Pin, area: Area, slabs: Sequence[SourceTable]) -> SourceColumn:
    """A range may take in its header, or leave it out. A rectangle is read row by row."""
    name, rows, columns = area.sheet.name, range(area.top, area.bottom), range(area.left, area.right)
    cells: Sequence[Cell]
    if len(columns) == 1:
        cells = Line(name, area.left, rows)
    elif len(rows) == 1:
        cells = Line(name, area.top, columns, turned=True)
    else:
        cells = [Cell(name, row, column) for row in rows for column in columns]
    headed_slabs = (slab for slab in slabs if not any(is_figure(strip.header) for strip in slab.strips))
    strips = (strip for slab in headed_slabs for strip in slab.strips)
    for strip in strips:
        line = strip.cells
        if not (
            isinstance(cells, Line) and isinstance(line, Line) and replace(line, steps=cells.steps) == cells
        ):
            continue
        if line.steps and line.steps[0] <= cells.steps[-1] and cells.steps[0] <= line.steps[-1]:
            cells = cells[max(line.steps[0] - cells.steps[0], 0) :]
            return replace(strip, values=[_value_at(area, cell) for cell in cells], cells=cells)
    values = [_value_at(area, cell) for cell in cells]
    headed = len(values) > 1 and is_word(values[0]) and pin.column is not None and is_numeric(pin.column)
    parts = (text_of(values[0]),) if headed and not is_blank(values[0]) else ()
    return SourceColumn(parts, cells[0], values[headed:], cells[headed:], area.sheet)
