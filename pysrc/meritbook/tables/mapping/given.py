"""The Mapping rows that stand before any guess: typed, answered, and built in for a known format."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from meritbook.errors import Cell, Fault
from meritbook.tables.checked import Inputs
from meritbook.tables.common import NOT_READ, SETTINGS
from meritbook.tables.declare import Schema
from meritbook.tables.grid import Book
from meritbook.tables.headers import words_of
from meritbook.tables.mapping.rows import (
    Instruction,
    instruction_of,
    read_source,
    table_named,
    unknown_target,
)
from meritbook.tables.mapping.syntax import (
    TABLE_FUNCTIONS,
    Call,
    Constant,
    Node,
    Reference,
    SourceError,
    parse_source,
    quoted,
)
from meritbook.tables.places import Area, find_area, sheet_named
from meritbook.tables.questions import MappingRow
from meritbook.tables.settings import Entry, settings_of
from meritbook.tables.time.words import month_number
from meritbook.words import plain

_RESHAPES = re.compile(r"(?i)\b(?:pivot|transpose|unfold|chain)\(")


@dataclass
class Given:
    """What the analyst's own Mapping rows say."""

    instructions: list[Instruction] = field(default_factory=list)
    settings: list[Entry] = field(default_factory=list)
    dismissed: list[str] = field(default_factory=list)  # the analyst's own tables and columns, not to be read
    maybe_theirs: list[tuple[str, Fault]] = field(
        default_factory=list
    )  # a fault unless the book has the name
    areas: list[tuple[str, Area]] = field(default_factory=list)  # ranges that are whole tables
    other_rows: list[MappingRow] = field(default_factory=list)  # for settings and what is dismissed
    overrules_load: bool = False  # the analyst's rows take the load from elsewhere than the known format

    @property
    def headers(self) -> list[str]:
        """The analyst's headers that the rows name, which help to find the tables."""
        # The headers of a reshaped table are values in the book, and would mislead the search.
        reshaped = {
            each.spec.name for each in self.instructions if not each.column and _RESHAPES.search(each.source)
        }
        columns = [each for each in self.instructions if each.column and each.spec.name not in reshaped]
        named = [each.header for each in columns if each.header]
        return named + [reference.name for each in columns for reference in each.references]


def gather(
    rows: Sequence[tuple[MappingRow, Cell | None]],
    built_in: Sequence[MappingRow],
    book: Book,
    inputs: Inputs,
    others: Callable[[], Iterable[Schema]],
) -> Given:
    """Sort the analyst's rows by what they do. Built-in rows fill in what those leave unsaid."""
    given, schema = Given(), _with_all_settings(inputs.schema)
    for row, cell in rows:
        spec = table_named(row.table, schema)
        if spec and not row.column:
            row = _for_this_month(row, cell, book, inputs)
        instruction = instruction_of(row, spec) if spec else None
        if NOT_READ in (row.table.casefold(), row.column.casefold()):
            given.dismissed.append(row.source)
            given.other_rows.append(row)
        elif instruction:
            instruction.cell = cell
            _add(given, instruction, book, inputs)
        elif not any(
            (other := table_named(row.table, _with_all_settings(s))) and instruction_of(row, other)
            for s in others()
        ):
            fault = unknown_target(row, schema, cell)
            if row.source.casefold() != NOT_READ:
                inputs.faults.append(fault)
                continue
            given.dismissed.append(row.column or row.table)
            given.maybe_theirs.append((row.column or row.table, fault))
            given.other_rows.append(row)
    _add_built_in(given, built_in, book, inputs)
    given.instructions = _latest(given.instructions)
    for each in given.instructions:
        places = [each.source] if each.area else _places(each.formula)
        areas = (find_area(book, place) for place in places if each.column is None)
        given.areas += [(each.spec.name, area) for area in areas if area and not area.is_cell]
    return given


def _for_this_month(row: MappingRow, cell: Cell | None, book: Book, inputs: Inputs) -> MappingRow:
    """A row for load_2030_01 holds for load_2030_02, if that is the only sheet of such a name."""
    if sheet_named(book, row.source) or find_area(book, row.source):
        return row
    try:
        places = _places(parse_source(row.source))
    except SourceError:
        places = []
    old = (places or [row.source])[0].rpartition("!")[0] or (places or [row.source])[0]
    alike = [sheet.name for sheet in book.sheets if _undated(sheet.name) == _undated(old) != plain(old)]
    if sheet_named(book, old) or len(alike) != 1 or len(places) > 1:
        return row
    inputs.warnings.append(
        str(Fault(f'There is no sheet "{old}", so "{alike[0]}" is read in its place.', cell))
    )
    source = alike[0] if row.source == old else row.source.replace(quoted(old), quoted(alike[0]))
    return row._replace(source=source)


def _undated(name: str) -> str:
    return "".join(word for word in words_of(name) if not (word.isdecimal() or month_number(word)))


def _with_all_settings(schema: Schema) -> Schema:
    return replace(schema, settings=settings_of(schema))


def _add(given: Given, instruction: Instruction, book: Book, inputs: Inputs) -> None:
    if fault := read_source(instruction, book):
        inputs.faults.append(fault)
    elif instruction.spec.name != SETTINGS.name:
        given.instructions.append(instruction)
        if (
            instruction.switches_off
            and instruction.column
            and instruction.row.column != instruction.column.header
        ):
            given.dismissed.append(instruction.row.column)
    elif instruction.column and not instruction.switches_off:
        area, formula, name = instruction.area, instruction.formula, instruction.row.column
        given.other_rows.append(instruction.row)
        if area:
            given.settings.append(Entry(name, area.row(area.top)[0], area.corner, area.sheet))
        elif isinstance(formula, Constant):
            given.settings.append(Entry(name, formula.value, instruction.cell, None))
        else:
            advice = "Give a cell, a defined name, a number, or a word in quotation marks."
            inputs.faults.append(
                instruction.fault(f'{name} cannot be read from "{instruction.source}". {advice}')
            )


def _add_built_in(given: Given, rows: Sequence[MappingRow], book: Book, inputs: Inputs) -> None:
    own = Given()
    for row in rows:
        if (spec := table_named(row.table, inputs.schema)) and (instruction := instruction_of(row, spec)):
            _add(own, instruction, book, inputs)
    places = {
        plain(place) for each in own.instructions if each.column is None for place in _root_places(each)
    }
    typed = [
        each for each in given.instructions if any(each.spec is other.spec for other in own.instructions)
    ]
    named = {
        plain(place)
        for each in typed
        for place in ([each.sheet] if each.column else _root_places(each))
        if place
    }
    given.overrules_load = bool(named - places) or any(
        each.area or (each.switches_off and not each.column) for each in typed
    )
    if not given.overrules_load:
        said = {each.column for each in typed}
        given.instructions[:0] = [each for each in own.instructions if each.column not in said]


def _places(node: Node | None) -> list[str]:
    """The sheets and ranges from which a function makes a table."""
    if isinstance(node, Call) and node.name in TABLE_FUNCTIONS:
        tables = node.arguments if node.name == "stack" else node.arguments[:1]
        return [place for table in tables for place in _places(table)]
    return [str(node)] if isinstance(node, Reference) else []


def _root_places(instruction: Instruction) -> list[str]:
    return _places(instruction.formula) or [instruction.sheet or instruction.source.replace("'", "")]


def _latest(instructions: Sequence[Instruction]) -> list[Instruction]:
    """A saved answer stands below the row that it corrects, and takes its place.

    That holds for a table's place said again, and for a column said again with the same Source. Rows for
    one place with columns between them are parts of a table, and all stay.
    """
    kept: list[Instruction] = []
    for at, each in enumerate(instructions):
        if each.column is None:
            heads_a_part = any(
                o.spec is each.spec and o.column and o.column.required for o in instructions[at + 1 :]
            )
            same = [
                n
                for n, old in enumerate(kept)
                if old.spec is each.spec and old.column is None and _root_places(old) == _root_places(each)
            ]
            if same and not (heads_a_part and not each.spec.unique and each.spec.label != "period"):
                kept[same[-1]] = each
                continue
        elif each.measure and kept:
            same = [
                n
                for n, old in enumerate(kept)
                if old.column is each.column and not old.measure and old.source == each.source
            ]
            if same:
                kept[same[-1]] = each
                continue
        kept.append(each)
    return kept
