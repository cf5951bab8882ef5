"""The finder's one product: for each table, the Mapping rows that the interpreter is to read it by."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from meritbook.tables.checked import Inputs, Table
from meritbook.tables.common import NOT_READ
from meritbook.tables.declare import TableSpec
from meritbook.tables.layout.vocabulary import glossary_of
from meritbook.tables.mapping.columns import Binding
from meritbook.tables.mapping.interpreter import Interpreter
from meritbook.tables.mapping.rows import (
    Instruction,
    SeriesNames,
    instruction_of,
    main_column,
    meaning_of,
    read_source,
)
from meritbook.tables.matching.choosing import LOCATED, Chooser
from meritbook.tables.matching.columns import Match
from meritbook.tables.matching.doubts import Doubts
from meritbook.tables.matching.figures import weigh_series, weigh_units
from meritbook.tables.matching.left_out import report_columns, report_tables
from meritbook.tables.matching.load import LoadFinder
from meritbook.tables.matching.long_form import long_form
from meritbook.tables.matching.lookups import with_looked_up
from meritbook.tables.matching.magnitudes import compare_with_fleet, note_hours
from meritbook.tables.matching.per_unit import convert_per_unit
from meritbook.tables.matching.search import Search
from meritbook.tables.matching.unit_rows import check_marked_rows, name_rows
from meritbook.tables.questions import Answer, MappingRow
from meritbook.tables.values import text_of
from meritbook.words import counted, listing


class Proposal(NamedTuple):
    instructions: list[Instruction]  # the given rows, and guesses for what they leave unsaid
    unsettled: set[str]  # the keys of the columns that wait for an answer


class Finder:
    """Guesses what the given rows leave unsaid. Ask for the tables in the order in which they are read."""

    def __init__(self, search: Search, known_sheets: Sequence[str]) -> None:
        self._search, self._locator, self._chooser = search, search.locator, Chooser(search)
        self._known_sheets = known_sheets  # of a known format, which lists what it leaves out itself
        self._taken: list[tuple[Match, SeriesNames]] = []

    def propose(self, spec: TableSpec, names: SeriesNames) -> Proposal:
        """`names` are the units or zones that may head a column of this table."""
        search, chooser, given = self._search, self._chooser, self._search.given_for(spec)
        if any(each.column is None and each.switches_off for each in given):
            chooser.set_aside(spec)
            return Proposal(given, set())
        matches, rivals = chooser.choose(spec, given, names)
        rows = self._shape(spec, matches, rivals, names)
        if rows:
            given = self._with(given, spec, rows)
            matches, rivals = chooser.choose(spec, given, names)
        unsettled = {column.key for column in spec.columns if column.main and rows is None}
        if rivals or (unsettled and matches and long_form(matches[0])):  # not even its rows are known
            chooser.claim([*matches, *rivals])
            return Proposal([], set())
        if not matches or (len(matches) == 1 and self._is_unusable(matches[0], given)):
            return Proposal(given, unsettled)
        chooser.claim(matches)
        if not matches[0].table.block.sheet.origin and not unsettled:
            if spec.unique and len(matches) == 1:
                matches = [with_looked_up(matches[0], chooser, search)]
                chooser.claim(matches)
            unsettled = self._weigh(matches, given)
            if spec.series and main_column(spec) and names and not matches[0].series:
                self._ask_if_one_zone(spec, names)
        for match in matches:
            self._taken.append((match, names))
            search.inputs.faults += match.faults
            if match.table.more and not spec.unique:
                places = listing([str(block) for block in (match.table.block, *match.table.more)])
                search.inputs.warnings.append(f"{spec.name} is put together from {places}.")
        return Proposal(list(self._instructions(matches, given, names)), unsettled)

    def _shape(
        self, spec: TableSpec, matches: list[Match], rivals: list[Match], names: SeriesNames
    ) -> tuple[MappingRow, ...] | None:
        """Rows that say which table is meant and how it is reshaped. None if that had to be asked."""
        main, given = main_column(spec), self._search.given_for(spec)
        if matches and matches[0].table.block.sheet.origin:
            return ()
        if main and not any(each.name or each.column is main for each in given):
            trial = partial(self._trial, spec, names=names)
            rows = LoadFinder(self._search, self._chooser, spec, main, names, trial).settle(matches, rivals)
            if rows != () or not rivals:
                return rows
        if rivals:
            self._ask_which(spec, rivals)
            return None
        return self._spread(matches[0], names) if matches and spec.series and not main else ()

    def review(self) -> None:
        """Call once all the tables are read: compares them, and lists what was not used."""
        for match, _ in self._taken:
            main = main_column(match.spec)
            if main and not match.table.block.sheet.origin:
                load = self._search.inputs[match.spec.name]
                compare_with_fleet(match, load, main, self._search)
                for units in (other for other, _ in self._taken if other.spec.unique):
                    note_hours(units, load, self._search)
        for match, names in self._taken:
            sheet = match.table.block.sheet
            report_columns(match, names, self._search, bool(sheet.origin) or sheet.name in self._known_sheets)
        unread = [table for table in self._chooser.free if table.block.sheet.name not in self._known_sheets]
        report_tables(unread, self._chooser.foreign, self._search)

    def _weigh(self, matches: list[Match], given: list[Instruction]) -> set[str]:
        search, spec = self._search, matches[0].spec
        for match in matches:
            if spec.unique:
                weigh_units(match, search)
                name_rows(match, search)
            weigh_series(match, search)
            convert_per_unit(match, search)
        filled = {key for match in matches for key in match.keys} | {
            each.column.key for each in given if each.column
        }
        has_curves = any(best and best.name == "Curves" for best in self._chooser.best.values())
        has_curves |= any(each.spec.name == "Curves" for each in search.given)
        unsettled: set[str] = set()
        for match in matches:
            doubts = Doubts(match, search, filled)
            doubts.ask_all(match is matches[0], has_curves)
            unsettled |= doubts.unsettled
            if spec.unique:
                check_marked_rows(match, search, len(matches) == 1)
        return unsettled

    def _is_unusable(self, match: Match, given: list[Instruction]) -> bool:
        """An optional table in the analyst's own layout is left out if it lacks a needed column."""
        missing = [column for column in match.missing if not column.main]
        if main_column(match.spec) and not (
            match.complete or given or self._chooser.naming(match.spec, match.table)
        ):
            return True  # times alone do not make a load
        if match.spec.required or given or not missing:
            return False
        glossary = glossary_of(match.spec)
        return not any(glossary.is_exact(source.header) for source in match.table.columns)

    def _spread(self, match: Match, names: SeriesNames) -> tuple[MappingRow, ...]:
        """Time, unit and value down the rows."""
        long = None if match.series else long_form(match)
        if not long or len(long.values) != 1 or not any(text_of(value) in names for value in long.key.sample):
            return ()
        return (
            MappingRow(match.spec.name, "", long.pivoted(match.table, long.values[0], self._search).place),
        )

    def _ask_which(self, spec: TableSpec, rivals: list[Match]) -> None:
        ordered = sorted(rivals, key=lambda match: match.table.block.sheet.name, reverse=spec.unique)
        answers = []
        for match in ordered:
            others = [MappingRow(NOT_READ, "", other.table.place) for other in rivals if other is not match]
            rows = (MappingRow(spec.name, "", match.table.place), *others)
            answers.append(Answer(f"{match.table} ({counted(len(match.table), 'row')})", rows))
        if spec.unique:
            rows = tuple(MappingRow(spec.name, "", match.table.place) for match in rivals)
            answers[4:] = [Answer("All of them, joined by name", rows)]
        places = listing([str(match.table) for match in rivals], joint="or")
        text = f"{spec.name} could be {places}. Which is it?"
        self._search.ask(f"{spec.name} table", text, answers, cell=rivals[0].table.block.corner)

    def _ask_if_one_zone(self, spec: TableSpec, names: SeriesNames) -> None:
        """Lines that were only guessed cannot be used with a load for the whole system."""
        assert spec.series
        name = spec.series.named_by[0][0]
        lines = next((match for match, _ in self._taken if match.spec.name == name), None)
        if lines and not lines.table.block.tidy and self._chooser.naming(lines.spec, lines.table) != LOCATED:
            text = (
                f"{lines.table} looks like {name}, but {spec.name} has no column for any of its zones "
                f"({listing(sorted(names), most=4)}). Add those, or plan without the lines?"
            )
            answer = Answer("Plan as one zone, and leave the lines out", (MappingRow(name, "", NOT_READ),))
            self._search.ask(name, text, [answer], cell=lines.table.block.corner)

    def _trial(self, spec: TableSpec, rows: Sequence[MappingRow], names: SeriesNames) -> Table:
        """The table as it would be read with these rows, to show its size in an answer."""
        inputs, used = self._search.inputs, set(self._locator.used)
        before = self._search.given_for(spec)
        given = self._with(before, spec, rows)
        matches, _ = self._chooser.choose(spec, given, names)
        scratch = Inputs(inputs.schema, dict(inputs.tables), inputs.settings)
        instructions = list(self._instructions(matches, given, names)) if matches else given
        table = Interpreter(scratch, self._locator).read(spec, instructions, names, set())
        self._locator.used = used
        self._chooser.choose(spec, before, names)
        return table

    def _with(
        self, given: list[Instruction], spec: TableSpec, rows: Sequence[MappingRow]
    ) -> list[Instruction]:
        placed = any(not row.column for row in rows)
        return [
            *(self._guess(spec, row) for row in rows),
            *(each for each in given if each.column or not placed),
        ]

    def _guess(
        self, spec: TableSpec, row: MappingRow, name: str = "", like: Instruction | None = None
    ) -> Instruction:
        """A guess is written as text and read back, just as a typed row is."""
        found = (
            Instruction(row, spec, spec.series.column, name)
            if name and spec.series
            else instruction_of(row, spec)
        )
        assert found
        found.guessed, found.cell = (like.guessed, like.cell) if like else (True, None)
        read_source(found, self._locator.catalogue.book)
        return found

    def _instructions(
        self, matches: list[Match], given: list[Instruction], names: SeriesNames
    ) -> Iterator[Instruction]:
        spec = matches[0].spec
        places = {each.source: each for each in given if each.column is None}
        applied = {each for match in matches for each in match.applied}
        bound = {b.instruction for match in matches for b in match.bindings}
        elsewhere = [each for each in given if each.column and each not in applied]
        failed = [each for each in places.values() if not each.sheet and not self._chooser.finds(each)]
        for match in matches:
            if match.table.place:
                yield places.get(match.table.place) or self._guess(
                    spec, MappingRow(spec.name, "", match.table.place)
                )
            overruled = {
                each.column.key for each in elsewhere if each.column and not each.name and match is matches[0]
            }
            series = {binding: name for name, binding in match.series.items()}
            for binding in match.bindings:
                if binding.instruction or binding.column.key not in overruled:
                    yield self._instruction(match, binding, series.get(binding, ""), names)
            yield from (each for each in match.applied if each not in bound)
            if match is matches[0]:
                yield from elsewhere
        yield from failed

    def _instruction(self, match: Match, binding: Binding, name: str, names: SeriesNames) -> Instruction:
        spec, column, own = match.spec, binding.column, binding.instruction
        if own and binding.formula in ("", own.source) and (binding.formula or not binding.source.source):
            return own
        source = binding.formula or self._locator.source_of(binding.source, match.table)
        measure = binding.meaning.measure
        if name:
            target = name
        elif own and own.measure and measure:
            target = own.row.column
        else:
            implied = (
                ""
                if binding.formula or binding.source.source
                else meaning_of(binding.source, spec, column).measure
            )
            is_implied = (
                measure in (implied, column.measure, "")
                or binding.meaning.inverse
                or not binding.meaning.conversion(True)
            )
            target = column.header if is_implied else f"{column.name} ({measure})"
        return self._guess(spec, MappingRow(spec.name, target, source), name, own)
