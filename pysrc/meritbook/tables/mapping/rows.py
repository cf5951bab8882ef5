"""The rows of a Mapping, each resolved to a table or column of ours and to what its Source names."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from meritbook.errors import Cell, Fault
from meritbook.tables.common import NOT_READ, SETTINGS
from meritbook.tables.declare import Column, Schema, TableSpec
from meritbook.tables.grid import Book
from meritbook.tables.headers import Meaning, is_measure, splits, stated_measure
from meritbook.tables.layout.source import SourceColumn
from meritbook.tables.layout.vocabulary import glossary_of, name_rank
from meritbook.tables.mapping.syntax import Call, Node, Reference, SourceError, parse_source, walk
from meritbook.tables.places import Area, find_area, sheet_named
from meritbook.tables.questions import MappingRow
from meritbook.words import plain, suggestion


@dataclass(eq=False)
class Instruction:
    """One row of a Mapping, whether typed, answered, built in or guessed."""

    row: MappingRow
    spec: TableSpec
    column: Column | None  # None for the whole table
    name: str = ""  # of the unit or zone, for one of the table's series
    measure: str = ""  # where the Column cell names another than ours
    cell: Cell | None = None  # of a typed Source
    guessed: bool = False
    header: str = ""  # the Source taken as a header, which outranks taking it as a formula
    sheet: str = ""
    area: Area | None = None
    formula: Node | None = None
    trouble: str = ""  # why it is no formula

    @property
    def source(self) -> str:
        return self.row.source

    @property
    def switches_off(self) -> bool:
        return self.source.casefold() == NOT_READ

    @property
    def references(self) -> list[Reference]:
        return [node for node in walk(self.formula) if isinstance(node, Reference)] if self.formula else []

    def fault(self, text: str) -> Fault:
        return Fault(text, self.cell)


def table_named(name: str, schema: Schema) -> TableSpec | None:
    """The table that a Mapping row's Table cell names. Settings counts as one, with a column for each."""
    specs = (*schema.tables, replace(SETTINGS, columns=schema.settings))
    own = next((spec for spec in specs if spec.name == name), None)
    spec = own or max(specs, key=lambda spec: name_rank(spec, name))
    return spec if name_rank(spec, name) >= 2 else None


def instruction_of(row: MappingRow, spec: TableSpec) -> Instruction | None:
    """None if the table has no such column."""
    if not row.column:
        return Instruction(row, spec, None)
    meanings = [m for m in glossary_of(spec).meanings(row.column) if m.rank == 0 or not spec.series]
    if meanings:
        meaning = min(meanings, key=lambda meaning: (meaning.rank, not meaning.conversion(True)))
        measure = meaning.measure * (meaning.measure != meaning.column.measure)
        return Instruction(row, spec, meaning.column, measure=measure)
    return Instruction(row, spec, spec.series.column, name=row.column) if spec.series else None


def unknown_target(row: MappingRow, schema: Schema, source: Cell | None) -> Fault:
    """The fault of a row that names no table or column of ours. `source` is the cell of its Source."""
    spec = table_named(row.table, schema)
    cell = source and replace(source, column=max(source.column - (1 if spec else 2), 0))
    if spec is None:
        nearest = suggestion(row.table, [spec.name for spec in schema.tables])
        return Fault(f'There is no table "{row.table}".{nearest}', cell)
    nearest = suggestion(row.column, [column.header for column in spec.columns])
    return Fault(f'{row.table} has no column "{row.column}".{nearest}', cell)


def read_source(instruction: Instruction, book: Book) -> Fault | None:
    """Fill in what the Source names: a range, a sheet, a header or a formula."""
    source = instruction.source
    if instruction.switches_off:
        return None
    if area := find_area(book, source):
        instruction.area = area
        is_empty = area.bottom <= area.top or area.right <= area.left
        return instruction.fault(f'"{source}" is empty. Correct it.') if is_empty else None
    home, _, header = source.rpartition("!")
    sheet = sheet_named(book, home if instruction.column else source)
    instruction.sheet = sheet.name if sheet else ""
    if instruction.column:
        instruction.header = " ".join((header if sheet else source).split())
    elif sheet:
        return None
    try:
        node = parse_source(source)
        instruction.formula = None if isinstance(node, Reference) and not node.bracketed else node
    except SourceError as error:
        instruction.trouble = str(error) if re.search(r"[\[*+=]|\w\(", source) else ""
    if instruction.column or isinstance(instruction.formula, Call | Reference):
        return None
    if instruction.trouble:
        return instruction.fault(f'"{source}" cannot be read: {instruction.trouble}.')
    return instruction.fault(f'There is no sheet, range or defined name "{source}".')


def parts_of(instructions: Sequence[Instruction]) -> list[list[Instruction]]:
    """A table's rows by part. Each row for the whole table begins a part; rows before any join the first."""
    parts: list[list[Instruction]] = [[]]
    for instruction in instructions:
        if instruction.column is None and any(other.column is None for other in parts[-1]):
            parts.append([])
        parts[-1].append(instruction)
    return parts


def main_column(spec: TableSpec) -> Column | None:
    """The column that a table by period is about, such as its load."""
    return next((column for column in spec.columns if column.main), None)


def size_column(spec: TableSpec) -> Column | None:
    """The column that holds a unit's capacity, in a list of units."""
    sizes = [column for column in spec.columns if column.required and column.measure == "MW"]
    return sizes[0] if len(sizes) == 1 and spec.unique else None


def meaning_of(source: SourceColumn, spec: TableSpec, column: Column) -> Meaning:
    """What a column's own header says of its measure, once it is known which column of ours it fills."""
    for meaning in glossary_of(spec).meanings_of_parts(source.parts) if source.parts else ():
        if meaning.column is column:
            return meaning
    apart = [text for part in source.parts if is_measure(text := part.strip("()[]"))]
    if apart and (len(source.parts) > 1 or re.fullmatch("(?i)[kmg]wh?", apart[0])):
        return Meaning(column, apart[-1])
    stated = [stated_measure(part) for part in (source.header, *source.parts)]
    return Meaning(column, next(filter(None, stated), ""))


class SeriesNames:
    """The units or zones that may head a column of a table."""

    def __init__(self, spec: TableSpec, names: Collection[str]) -> None:
        self._names = set(names)
        self._measure = spec.series.column.measure if spec.series else ""
        self._alike: dict[str, list[str]] = defaultdict(list)
        for name in self._names:
            self._alike[plain(name)].append(name)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def in_header(self, header: str) -> tuple[str, str]:
        """The name and the measure. A name that is written exactly outranks any that looks alike."""
        bare = header.removesuffix(f" ({self._measure})")
        if bare != header and bare in self._names:
            return bare, self._measure
        if header in self._names or not self._names:
            return header if self._names else "", ""
        last = re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]", header)
        ways = [(header, ""), *([(last[1], last[2])] if last else []), *splits(header)]
        for text, measure in ways:
            alike = [text.strip()] if text.strip() in self._names else self._alike.get(plain(text), [])
            if len(alike) == 1:
                return alike[0], measure
        return "", ""

    def of_column(self, source: SourceColumn) -> tuple[str, str]:
        """The name in any row of a column's header, and the measure in any."""
        if len(source.parts) < 2:
            return self.in_header(source.parts[0]) if source.parts else ("", "")
        for part in reversed(source.parts):
            name, measure = self.in_header(part)
            if name:
                others = (
                    other.strip("()[]") if is_measure(other.strip("()")) else stated_measure(other)
                    for other in source.parts
                    if other != part
                )
                return name, measure or next(filter(None, others), "")
        return "", ""
