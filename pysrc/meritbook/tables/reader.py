"""A `Book` of cells as a problem's checked tables."""

from collections.abc import Mapping, Sequence
from functools import cache

from meritbook.collector import collector_paused
from meritbook.errors import Fault
from meritbook.tables.checked import Inputs, Reading, Settings, Table
from meritbook.tables.common import DECIMAL_MARK, MAPPING, SCENARIOS, SETTINGS
from meritbook.tables.declare import Schema, TableSpec
from meritbook.tables.grid import Book
from meritbook.tables.layout.blocks import Block, find_blocks
from meritbook.tables.layout.source import slab_of
from meritbook.tables.layout.vocabulary import Vocabulary, name_rank
from meritbook.tables.mapping.interpreter import LEADING_TABLE, Builder
from meritbook.tables.mapping.rows import Pin, pin_of, read_pins, stranger_fault
from meritbook.tables.matching.choosing import Chooser, OtherSchemas, data_blocks
from meritbook.tables.matching.columns import match_slab
from meritbook.tables.places import span
from meritbook.tables.questions import LeftOut
from meritbook.tables.settings import (
    Entry,
    apply_setting,
    entries,
    find_setting,
    is_remark,
    lists_settings,
    settings_of,
    store,
)
from meritbook.tables.stamp import is_output
from meritbook.tables.values import is_blank
from meritbook.words import listing, suggestion

__all__ = ["apply_setting", "read_inputs"]


@collector_paused()
def read_inputs(
    book: Book,
    schema: Schema,
    overrides: Mapping[str, object] | None = None,
    others: OtherSchemas = tuple,
    answers: Mapping[str, int] | None = None,
) -> Inputs:
    """Read all that the schema declares. Faults are collected in the result, not raised.

    `others` gives the schemas of the problems that may share the workbook. It is called only
    if the book holds something that this schema does not know.
    """
    inputs = Inputs(schema, {spec.name: Table(spec) for spec in schema.tables}, Settings(settings_of(schema)))
    _Reader(book, inputs, cache(lambda: tuple(others()))).read(overrides or {})
    inputs.left_out += [LeftOut(source, reason) for source, reason in book.left_out]
    inputs.warnings += book.notes
    inputs.warnings = list(dict.fromkeys(inputs.warnings))
    return inputs


class _Reader:
    def __init__(self, book: Book, inputs: Inputs, others: OtherSchemas) -> None:
        self._book, self._inputs, self._others = book, inputs, others
        self._builder = Builder(inputs)
        self._vocabulary = Vocabulary(inputs.schema.tables)

    def read(self, overrides: Mapping[str, object]) -> None:
        inputs, blocks = self._inputs, self._search()
        pins = self._read_mapping(blocks)
        if headers := [pin.header for pin in pins if pin.header]:
            self._vocabulary = Vocabulary(inputs.schema.tables, headers)
            blocks = self._search()
        self._read_settings(blocks, pins, overrides)
        if SCENARIOS.name in inputs.tables:
            inputs.tables[SCENARIOS.name] = self._control_table(inputs[SCENARIOS.name].spec, blocks)
        chooser = Chooser(
            data_blocks(self._book, blocks, self._vocabulary, pins), self._vocabulary, pins, self._others
        )
        self._builder.columns.period_names = chooser.period_names()
        # Tables of series need the names that the others hold, and Load's periods.
        for spec in sorted(
            self._vocabulary.specs, key=lambda spec: (bool(spec.series), spec.name != LEADING_TABLE)
        ):
            self._read_table(spec, chooser)
        self._report_leftovers(chooser, pins)

    def _search(self) -> list[Block]:
        sheets = [s for s in self._book.sheets if s.rows and not (s.rows[0] and is_output(s.rows[0][0]))]
        blocks = [block for sheet in sheets for block in find_blocks(sheet, self._vocabulary)]
        for block in blocks:
            if lists_settings(block, self._inputs.settings.declared, self._vocabulary):
                block.control = SETTINGS
                self._inputs.warnings.append(f"{block} is read as Settings.")
        return blocks

    def _control_table(self, spec: TableSpec, blocks: Sequence[Block]) -> Table:
        found = [block for block in blocks if block.control and block.control.name == spec.name]
        for block in found[1:]:
            self._inputs.faults.append(
                Fault(f"There is a {spec.name} table at {found[0]} too. Keep one.", block.corner)
            )
        if not found:
            return Table(spec)
        return self._builder.build([match_slab(spec, slab_of(found[0], self._vocabulary), ())])

    def _read_mapping(self, blocks: Sequence[Block]) -> list[Pin]:
        inputs = self._inputs
        pins, strangers = read_pins(
            self._control_table(MAPPING, blocks), self._book, inputs.schema, inputs.faults
        )
        inputs.readings.clear()
        for row in strangers:
            if not any(pin_of(row, schema) for schema in self._others()):
                inputs.faults.append(stranger_fault(row, inputs.schema))
        return pins

    def _read_settings(
        self, blocks: Sequence[Block], pins: Sequence[Pin], overrides: Mapping[str, object]
    ) -> None:
        inputs, declared = self._inputs, self._inputs.settings.declared
        found: list[Entry] = []
        for block in (block for block in blocks if block.control is SETTINGS):
            rows = [entry for entry in entries(block) if not is_remark(entry, declared)]
            ours = any(name_rank(SETTINGS, text) == 3 for text in (block.sheet.name, *block.titles[:1]))
            found += [
                entry for entry in rows if self._is_ours(entry, ours or block.row(block.top)[0] == "Setting")
            ]
            inputs.readings.append(Reading(SETTINGS.name, "Value", "", span([entry.cell for entry in rows])))
        self._refuse_repeats(found)
        for pin in (pin for pin in pins if pin.spec.name == SETTINGS.name and pin.area):
            if pin.area and pin.column:
                pin.found = True
                found.append(
                    Entry(pin.row["column"], pin.area.row(pin.area.top)[0], pin.area.corner, pin.area.sheet)
                )
        overridden = {m.column for name in overrides if (m := find_setting(name, declared))}
        meanings = [(entry, find_setting(entry.name, declared)) for entry in found]
        for name, value in overrides.items():
            store(inputs, name, value, None)
        for entry, meaning in sorted(
            meanings, key=lambda pair: not pair[1] or pair[1].column != DECIMAL_MARK
        ):
            if not meaning or meaning.column not in overridden:
                store(
                    inputs, entry.name, entry.raw, entry.cell, self._builder.columns.decimal_mark(entry.sheet)
                )

    def _is_ours(self, entry: Entry, strict: bool) -> bool:
        """An unknown name is an error on our own Settings table, unless another problem knows it."""
        if find_setting(entry.name, self._inputs.settings.declared):
            return True
        elsewhere = any(find_setting(entry.name, settings_of(schema)) for schema in self._others())
        if strict and not elsewhere:
            return True
        if not is_blank(entry.raw):
            why = "is a setting of another problem" if elsewhere else "is no setting"
            self._inputs.warnings.append(f'{entry.cell}: "{entry.name}" {why}, so it is not used.')
        return False

    def _refuse_repeats(self, found: list[Entry]) -> None:
        first: dict[str, Entry] = {}
        for entry in list(found):
            meaning = find_setting(entry.name, self._inputs.settings.declared)
            if is_blank(entry.raw):
                found.remove(entry)
            elif meaning and (other := first.setdefault(meaning.column.key, entry)).raw != entry.raw:
                self._inputs.faults.append(
                    Fault(f"{meaning.column.name} is set in {other.cell} too. Keep one.", entry.cell)
                )

    def _read_table(self, spec: TableSpec, chooser: Chooser) -> None:
        inputs, before = self._inputs, len(self._inputs.faults)
        sources = spec.series.named_by if spec.series else ()
        names = [name for table, key in sources for name in inputs[table].values(key) if name is not None]
        if matches := chooser.matches(spec, names, inputs.faults):
            inputs.tables[spec.name] = self._builder.build(matches, names)
            for pin in (bound.pin for match in matches for bound in match.bounds if bound.pin):
                pin.found = True
        if spec.required and not inputs[spec.name] and len(inputs.faults) == before:
            needed = listing([column.header for column in spec.columns if column.required or column.main])
            advice = f"Add one with {needed}, or say on a Mapping sheet where it is."
            inputs.faults.append(Fault(f"There is no {spec.name} table with rows in it. {advice}"))

    def _report_leftovers(self, chooser: Chooser, pins: Sequence[Pin]) -> None:
        inputs = self._inputs
        headers = [strip.header for slab in chooser.slabs for strip in slab.strips]
        for pin in pins:
            if pin.column and not pin.found and not pin.switches_off:
                trouble = f'has no header "{pin.source}".{suggestion(pin.source, headers)}'
                if pin.name and pin.source in headers:
                    trouble = (
                        "has no column "
                        f'"{pin.name}".{suggestion(pin.name, [c.header for c in pin.spec.columns])}'
                    )
                inputs.faults.append(pin.fault(f"{pin.spec.name} {trouble}"))
        unread = []
        for slab in chooser.unread():
            inputs.readings += [Reading("", "", strip.header, span(strip.cells)) for strip in slab.strips]
            unread.append(
                f"{slab} ({listing([strip.header for strip in slab.strips if strip.header], most=5)})"
            )
        if unread:
            inputs.warnings.append(
                f"Not read: {listing(unread, most=20)}. To have a table read, "
                "give its sheet the table's name, or name it on a Mapping sheet."
            )
        if {"start", "end"} & set(inputs.settings.given) and not inputs[LEADING_TABLE]:
            inputs.warnings.append(f"start and end are not used without a {LEADING_TABLE} table.")
