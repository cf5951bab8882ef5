"""A `Book` of cells as a problem's checked tables: the finder proposes a Mapping, the interpreter reads."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache

from meritbook.collector import collector_paused
from meritbook.errors import Cell, Fault
from meritbook.tables.checked import Inputs, Settings, Table
from meritbook.tables.common import NOT_READ, SCENARIOS, SETTINGS
from meritbook.tables.control import mapping_rows, read_control_table
from meritbook.tables.declare import Schema, Series, TableSpec
from meritbook.tables.formats import translate
from meritbook.tables.formats.downloads import BuiltIn, built_in
from meritbook.tables.formats.origins import relocate
from meritbook.tables.grid import Book
from meritbook.tables.layout.blocks import Block, find_blocks
from meritbook.tables.layout.catalogue import Catalogue
from meritbook.tables.layout.vocabulary import Vocabulary
from meritbook.tables.mapping.given import Given, gather
from meritbook.tables.mapping.interpreter import Interpreter
from meritbook.tables.mapping.locator import Locator
from meritbook.tables.mapping.rows import SeriesNames
from meritbook.tables.matching.finder import Finder
from meritbook.tables.matching.search import OtherSchemas, Search
from meritbook.tables.places import sheet_named
from meritbook.tables.questions import LeftOut, MappingRow
from meritbook.tables.samples import without_samples
from meritbook.tables.settings import apply_setting, lists_settings, read_settings, settings_of
from meritbook.tables.slips import note_slips
from meritbook.tables.stamp import is_output
from meritbook.tables.time.sequence import LEADING_TABLE
from meritbook.words import listing, plain

__all__ = ["apply_setting", "read_inputs"]


@collector_paused()
def read_inputs(
    book: Book,
    schema: Schema,
    overrides: Mapping[str, object] | None = None,
    others: OtherSchemas = tuple,
    answers: Mapping[str, int] | None = None,
) -> Inputs:
    """Read all that the schema declares. Faults and questions are collected in the result, not raised.

    `others` gives the schemas of the problems that may share the workbook. It is called only if the book
    holds something that this schema does not know. `answers` picks an answer, from 1, by question id.
    """
    for_planning = any(spec.name == "Candidates" for spec in schema.tables)
    book, schemas = translate(without_samples(book), for_planning), cache(lambda: tuple(others()))
    waiting, answered, ids = dict(answers or {}), list[MappingRow](), list[str]()
    while True:  # an answer may change what is asked next
        inputs = Inputs(
            schema, {spec.name: Table(spec) for spec in schema.tables}, Settings(settings_of(schema))
        )
        inputs.answered, inputs.answered_ids = answered, ids
        _Reader(book, inputs, schemas).read(overrides or {}, answered, waiting)
        if (eased := _without_needless_tables(inputs)) != schema:
            schema = eased
            continue
        question = next((question for question in inputs.questions if question.id in waiting), None)
        if question is None:
            break
        number = waiting.pop(question.id)
        ids.append(question.id)
        if not 1 <= number <= len(question.answers):
            inputs.faults.append(
                Fault(f"{question.id} has answers 1 to {len(question.answers)}, and no {number}.")
            )
            break
        answered += question.answers[number - 1].mapping
    inputs.faults = list(dict.fromkeys([*(question.fault for question in inputs.questions), *inputs.faults]))
    inputs.warnings = list(dict.fromkeys([*book.notes, *inputs.warnings, *map(str, inputs.left_out)]))
    relocate(inputs, book)
    return inputs


def _without_needless_tables(inputs: Inputs) -> Schema:
    """The schema, in which a table that was not found is no longer required if its stand-in was."""
    schema = inputs.schema
    needless = {name for name, other in schema.stand_ins if inputs[other] and not inputs[name]}
    if not needless:
        return schema
    specs = (replace(spec, required=False) if spec.name in needless else spec for spec in schema.tables)
    return replace(schema, tables=tuple(specs))


def _series_names(series: Series, inputs: Inputs) -> list[str]:
    needed = dict(series.only_with)
    return [
        row[key]
        for table, key in series.named_by
        for row in inputs[table]
        if row[key] and row.has(needed.get(table, key))
    ]


class _Reader:
    def __init__(self, book: Book, inputs: Inputs, others: OtherSchemas) -> None:
        self._book, self._inputs, self._others = book, inputs, others
        self._vocabulary = Vocabulary(inputs.schema.tables)

    def read(
        self, overrides: Mapping[str, object], answered: Sequence[MappingRow], waiting: Collection[str]
    ) -> None:
        inputs, book, blocks = self._inputs, self._book, self._search()
        plain_catalogue = Catalogue(replace(book, names={}), (), self._vocabulary, (), inputs.settings.given)
        rows = [*mapping_rows(blocks, plain_catalogue, inputs), *((row, None) for row in answered)]
        known = built_in(book) if LEADING_TABLE in inputs.tables else []
        given = gather(rows, [row for each in known for row in each.rows], book, inputs, self._others)
        if given.overrules_load:
            known = []
        if given.headers:
            self._vocabulary = Vocabulary(inputs.schema.tables, given.headers)
            blocks = self._search()
        read_settings(inputs, blocks, given.settings, overrides, self._others, plain_catalogue.decimal_mark)
        self._read_scenarios(blocks, plain_catalogue)
        catalogue = Catalogue(book, blocks, self._vocabulary, given.areas, inputs.settings.given)
        search = Search(
            inputs, Locator(catalogue), given.instructions, given.dismissed, self._others, waiting
        )
        for row, fault in given.maybe_theirs:
            if not (search.columns_named(row) or sheet_named(book, row)):
                inputs.faults.append(fault)
        finder, interpreter = (
            Finder(search, [each.sheet for each in known]),
            Interpreter(inputs, search.locator),
        )
        # Tables of series need the names that the others hold, and Load's periods.
        order = sorted(
            self._vocabulary.specs,
            key=lambda spec: (bool(spec.series), spec.name != LEADING_TABLE, spec.name != inputs.leading),
        )
        for spec in order:
            with self._conventions(known if spec.name == LEADING_TABLE else [], given):
                self._read_table(spec, finder, interpreter, bool(known) and spec.name == LEADING_TABLE)
        finder.review()
        for table in (inputs[spec.name] for spec in order):
            if table.header_cell and not self._is_translated(table.header_cell):
                note_slips(table, inputs)
        theirs = [LeftOut(source, reason) for source, reason in book.left_out]
        for item in (*theirs, *(item for each in known for item in each.left_out)):
            if plain(item.source) not in map(plain, given.dismissed):
                inputs.left_out.append(replace(item, mapping=(MappingRow(NOT_READ, "", item.source),)))
        inputs.mapping += given.other_rows
        if {"start", "end"} & set(inputs.settings.given) and not inputs[inputs.leading]:
            inputs.warnings.append(f"start and end are not used without a {LEADING_TABLE} table.")

    @contextmanager
    def _conventions(self, known: Sequence[BuiltIn], given: Given) -> Iterator[None]:
        """A download's own question, and its way of writing dates and numbers, while its table is read."""
        settings = self._inputs.settings.given
        own = {key: word for each in known for key, word in each.settings.items() if key not in settings}
        if not any(each.column and each.column.main for each in given.instructions):
            self._inputs.questions += [each.question for each in known if each.question]
        settings.update(own)
        yield
        for key in own:
            del settings[key]

    def _search(self) -> list[Block]:
        sheets = [s for s in self._book.sheets if s.rows and not (s.rows[0] and is_output(s.rows[0][0]))]
        blocks = [block for sheet in sheets for block in find_blocks(sheet, self._vocabulary)]
        for block in blocks:
            if lists_settings(block, self._inputs.settings.declared, self._vocabulary):
                block.control = SETTINGS
                self._inputs.warnings.append(f"{block} is read as Settings.")
        return blocks

    def _read_scenarios(self, blocks: Sequence[Block], catalogue: Catalogue) -> None:
        inputs = self._inputs
        found = [block for block in blocks if block.control is SCENARIOS and SCENARIOS.name in inputs.tables]
        for block in found[1:]:
            inputs.faults.append(
                Fault(f"There is a {SCENARIOS.name} table at {found[0]} too. Keep one.", block.corner)
            )
        if found:
            inputs.tables[SCENARIOS.name] = read_control_table(
                inputs[SCENARIOS.name].spec, found[0], catalogue, inputs
            )

    def _read_table(
        self, spec: TableSpec, finder: Finder, interpreter: Interpreter, is_download: bool
    ) -> None:
        inputs = self._inputs
        before = len(inputs.faults), len(inputs.questions)
        names = SeriesNames(spec, _series_names(spec.series, inputs) if spec.series else [])
        if is_download and any(question.id == "load" for question in inputs.questions):
            return
        instructions, unsettled = finder.propose(spec, names)
        inputs.mapping += [each.row for each in instructions]
        table = inputs.tables[spec.name] = interpreter.read(spec, instructions, names, unsettled)
        if spec.required and not table and before == (len(inputs.faults), len(inputs.questions)):
            needed = listing([column.header for column in spec.columns if column.required or column.main])
            advice = f"Add one with {needed}, or say on a Mapping sheet where it is."
            inputs.faults.append(Fault(f"There is no {spec.name} table with rows in it. {advice}"))

    def _is_translated(self, cell: Cell) -> bool:
        return any(sheet.origin and sheet.name == cell.sheet for sheet in self._book.sheets)
