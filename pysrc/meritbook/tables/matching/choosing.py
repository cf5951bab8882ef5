"""Which of a book's found tables make up which table of ours."""

import re
from collections.abc import Sequence
from dataclasses import replace

from meritbook.tables.declare import TableSpec
from meritbook.tables.headers import mentions, names_another_quantity
from meritbook.tables.layout.blocks import Block
from meritbook.tables.layout.marks import commented_rows
from meritbook.tables.layout.reshape import hour_columns, is_day, unfold
from meritbook.tables.layout.source import SourceTable, is_on_its_side
from meritbook.tables.layout.summaries import is_statistic_word
from meritbook.tables.layout.vocabulary import glossary_of, is_word, name_rank
from meritbook.tables.mapping.ranges import Ranges, read_ranges
from meritbook.tables.mapping.rows import Instruction, SeriesNames, main_column, parts_of, size_column
from meritbook.tables.mapping.syntax import SourceError, text_constant
from meritbook.tables.matching.columns import Match, match_table, take_bare_measure
from meritbook.tables.matching.search import Search
from meritbook.tables.time.words import month_number
from meritbook.tables.values import text_of
from meritbook.words import plain

LOCATED = 5  # above every rank of a name: a Mapping row says that the table is here


class Chooser:
    """Hands each table of ours the found tables that suit it best."""

    def __init__(self, search: Search) -> None:
        self._search, self._locator = search, search.locator
        self._vocabulary = search.locator.catalogue.vocabulary
        self._given = {spec.name: search.given_for(spec) for spec in self._vocabulary.specs}
        tables = [table for table in search.locator.catalogue.tables if not search.is_dismissed_table(table)]
        self.foreign = [table for table in tables if self._is_foreign(table)]
        self.free = [table for table in tables if table not in self.foreign]
        self.leftovers: list[SourceTable] = []  # the unread columns of a table that was taken
        verdicts = {table: self._best_spec(table) for table in self.free}
        self.best = {table: spec for table, (spec, _) in verdicts.items()}
        self.unsure = {table for table, (_, sure) in verdicts.items() if not sure}

    def choose(
        self, spec: TableSpec, given: list[Instruction], names: SeriesNames
    ) -> tuple[list[Match], list[Match]]:
        """The main table and any that add to it; and, if it is in doubt, all that could be it."""
        self._given[spec.name] = given
        parts = parts_of(given)
        if len(parts) > 1 and all(len(part) > 1 for part in parts):
            return self._in_parts(spec, parts, names), []
        ours = [t for t in self.free if self.best[t] is spec or (spec.series and t in self.unsure)]
        ours = [table for table in ours if self.best[table] is spec or not spec.only_by_name]
        found = [self.match(spec, table, names) for table in ours]
        placed = [table for each in given if (table := self._placed(each)) is not None]
        try:
            ranges = read_ranges(given, self._locator, [])
        except SourceError:
            return [], []
        if ranges:
            mains = [self._with_ranges(spec, ranges, found, names)]
        else:
            mains = [self.match(spec, table, names) for table in placed] or self._mains(spec, found, names)
        blocks = [block for match in mains for block in (match.table.block, *match.table.more)]
        rest = [match for match in found if not any(match.table.block is block for block in blocks)]
        return self._assemble(mains, rest, names) if mains else ([], [])

    def claim(self, matches: Sequence[Match]) -> None:
        """Keep these tables from being chosen again, but for the columns that they leave unread."""
        used = [block for match in matches for block in (match.table.block, *match.table.more)]
        self.free = [table for table in self.free if not any(table.block is block for block in used)]
        self.leftovers += [
            replace(match.table, columns=unused)
            for match in matches
            if not match.table.block.tidy and (unused := [each for each in match.unused if not each.source])
        ]

    def set_aside(self, spec: TableSpec) -> None:
        """Pass over what would have been this table, since a Mapping row switches it off."""
        self.free = [table for table in self.free if self.best[table] is not spec or table in self.unsure]

    def finds(self, instruction: Instruction) -> bool:
        """Whether a row for a whole table names one."""
        return self._placed(instruction) is not None

    def match(self, spec: TableSpec, table: SourceTable, names: SeriesNames | None = None) -> Match:
        """The table read as `spec`, turned or unfolded if that is what it takes."""
        is_as_found = table in self._locator.catalogue.on_sheet(table.block.sheet.name)
        if names and is_as_found and is_on_its_side(table.block, self._vocabulary, names) != table.turned:
            table = self._locator.derive("transpose", table)
        match = self.match_as_it_is(spec, table, names)
        main = main_column(spec)
        if not main or match.complete:
            return match
        if is_as_found and not self.holds_something_else(spec, table) and self._is_days_by_hours(table):
            return self.match_as_it_is(spec, self._locator.derive("unfold", table, text_constant(main.name)))
        if not self._given[spec.name] and self.naming(spec, table) > 1:
            take_bare_measure(match, main, self._search)
        return match

    def match_as_it_is(
        self,
        spec: TableSpec,
        table: SourceTable,
        names: SeriesNames | None = None,
        ranges: Ranges | None = None,
    ) -> Match:
        """The table read as `spec`, in the shape that it has."""
        given = self._given[spec.name]
        if any(each.column is None for each in given) and self.naming(spec, table) != LOCATED:
            given = [each for each in given if not re.search(r"column\(\s*\d+\s*\)", each.source)]
        return match_table(spec, table, given, self._search, names, ranges.columns if ranges else None)

    def naming(self, spec: TableSpec, table: SourceTable) -> int:
        """How surely a Mapping row, a sheet's name, a title or a file's name says that this is the table."""
        block = table.block
        if any(self._locates(each, block) for each in self._given[spec.name]):
            return LOCATED
        if plain(block.sheet.name) == plain(spec.name):
            return 3  # so that a book in our own layout never loads the spellings
        titled = max((name_rank(spec, title) for title in block.titles[:2]), default=0)
        return max(name_rank(spec, block.sheet.name), titled, min(name_rank(spec, block.sheet.file), 2))

    def holds_something_else(self, spec: TableSpec, table: SourceTable) -> bool:
        """By its title, which outranks a sheet's name: prices may stand below the load."""
        block = table.block
        if self.naming(spec, table) == LOCATED:
            return False
        for text in (*block.titles[:2], block.sheet.name, block.sheet.file):
            if name_rank(spec, text) or names_another_quantity(text):
                return not name_rank(spec, text)
        return False

    def _placed(self, instruction: Instruction) -> SourceTable | None:
        """The table that a row stands for, unless it names a sheet with several."""
        if instruction.column or instruction.switches_off:
            return None
        if instruction.sheet and len(self._locator.catalogue.on_sheet(instruction.sheet)) > 1:
            return None
        try:
            return self._locator.table(instruction.source)
        except SourceError:
            return None

    def _locates(self, instruction: Instruction, block: Block) -> bool:
        if (table := self._placed(instruction)) is not None:
            return any(each.corner == block.corner for each in (table.block, *table.more))
        return instruction.column is None and instruction.sheet == block.sheet.name

    def _in_parts(self, spec: TableSpec, parts: list[list[Instruction]], names: SeriesNames) -> list[Match]:
        """Each row for the whole table has its own rows for columns. One out of place still counts."""
        tables = [self._placed(next(each for each in part if each.column is None)) for part in parts]

        def matched(strays: Sequence[Instruction]) -> list[Match]:
            return [
                match_table(spec, table, list(dict.fromkeys([*part, *strays])), self._search, names)
                for part, table in zip(parts, tables, strict=True)
                if table is not None
            ]

        matches = matched(())
        applied = {each for match in matches for each in match.applied}
        strays = [
            each
            for part in parts
            for each in part
            if each.column and each not in applied and not each.formula
        ]
        return matched(strays) if strays else matches

    def _is_foreign(self, table: SourceTable) -> bool:
        """Whether it is plainly a table of another problem that shares the workbook."""
        name = table.block.sheet.name
        if table.block.tidy or any(name_rank(spec, name) == 3 for spec in self._vocabulary.specs):
            return False
        if any(self._search.headed_by(each, table) for each in self._search.given):
            return False
        headers = {source.header for source in table.columns}
        specs = (
            spec for schema in self._search.others() for spec in schema.tables if name_rank(spec, name) == 3
        )
        return any(
            all(map(glossary_of(spec).is_exact, headers))
            and all(column.header in headers for column in spec.columns if column.required)
            for spec in specs
        )

    def _is_days_by_hours(self, table: SourceTable) -> bool:
        """Rows of zones by hours look the same, and must not be read one after the other."""
        if unfold(table, "", self._vocabulary) is None:
            return False
        hours = hour_columns(table.columns)
        before = table.columns[: table.columns.index(hours[0])] if hours else []
        if not before:
            return True
        labels = [text_of(value) for value in before[0].sample if not is_statistic_word(value)]
        if any(is_day(text_of(value)) for source in before for value in source.sample[:1]):
            return True
        named = [label for label in labels if is_word(label) and not month_number(label)]
        by_day = mentions(before[0].header, "time") or any(mentions(label, "day_kinds") for label in named)
        return by_day or len(labels) == 1 or not (named or mentions(before[0].header, "zones"))

    def _best_spec(self, table: SourceTable) -> tuple[TableSpec | None, bool]:
        """The table of ours that it suits best, and whether it holds enough to be that."""
        if table.block.tidy:
            return next(
                s for s in self._vocabulary.specs if plain(s.name) == plain(table.block.sheet.name)
            ), True

        def suitability(spec: TableSpec) -> tuple[bool, bool, bool, bool, int, int]:
            match, naming = self.match(spec, table), self.naming(spec, table)
            figures = len(match.keys - {spec.label})
            if spec.only_by_name and naming != LOCATED and not (naming and _has_its_shape(match)):
                return False, False, False, False, 0, 0
            whole = match.complete and (figures > 1 or naming > 0 or (figures > 0 and _has_needs(spec)))
            # Until the names are read, a table of series can be known only by what it is called.
            called = spec.series is not None and naming > 1
            if spec.series and not _has_needs(spec):
                whole = called and bool(match.times)
            return naming == LOCATED, whole, whole and naming > 1, called, figures + (naming == 3), naming

        scores = {spec: suitability(spec) for spec in self._vocabulary.specs}
        best = max(scores, key=scores.__getitem__, default=None)
        return (best, any(scores[best][:4])) if best and any(scores[best][:5]) else (None, False)

    def _mains(self, spec: TableSpec, found: list[Match], names: SeriesNames) -> list[Match]:
        def standing(match: Match) -> tuple[bool, bool, bool, int]:
            naming = self.naming(spec, match.table)
            return naming == LOCATED, bool(match.applied), not is_outdated(match.table), naming * (naming > 1)

        def stands_alone(match: Match) -> bool:
            naming = self.naming(spec, match.table)
            if _has_needs(spec):
                return match.complete or (naming > 1 and _lacks_only_names(match))
            called = bool(match.applied) or naming > 0
            if spec.series:
                return called and (bool(match.series) or naming > 2)
            return called or len(match.keys - {spec.label}) + bool(match.times) > 1

        found = [match for match in found if not (spec.unique and _is_commented_out(match.table))]
        whole = [match for match in found if len(match.table) and stands_alone(match)]
        named = [m for m in found if self.naming(spec, m.table) > 2 and (m.keys or spec.required)]
        if any(match.table.block.tidy for match in named) and not any(any(standing(m)[:2]) for m in whole):
            return [match for match in named if len(match.table)] or whole[: spec.required]
        if not whole and spec.required:
            whole = [match for table in self.leftovers if (match := self._beside(spec, table, names))]
        if whole:
            whole = [
                match
                for match in whole
                if match.complete
                or standing(match)
                > max((standing(other) for other in whole if other.complete), default=(False,) * 4)
            ]
            best = max(map(standing, whole))
            return [match for match in whole if standing(match) == best]
        return self._nearest(spec, named, found, names)

    def _beside(self, spec: TableSpec, leftover: SourceTable, names: SeriesNames) -> Match | None:
        """A second table under the header row of one that was already read."""
        match = self.match_as_it_is(spec, leftover, names)
        if not (match.complete and spec.label in match.keys and match.keys - {spec.label}):
            return None
        match.table = self._locator.table(leftover.place) if leftover.place else leftover
        if leftover.rows is not None or any(b.source not in match.table.columns for b in match.bindings):
            return None
        match.absorbed.update(match.unused)
        return match

    def _nearest(
        self, spec: TableSpec, named: list[Match], found: list[Match], names: SeriesNames
    ) -> list[Match]:
        """The best of the tables that lack something."""
        partial = named or [m for m in found if spec.required and (m.keys - {spec.label} or m.times)]
        if not partial and spec.required:
            unclaimed = [self.match(spec, table, names) for table in self.free if self.best[table] is None]
            partial = [m for m in unclaimed if m.keys] or [
                m
                for m in unclaimed
                if self.naming(spec, m.table) and not self.holds_something_else(spec, m.table)
            ]
        partial = sorted(
            (m for m in partial if len(m.table)), key=lambda m: (not _lacks_only_names(m), -len(m.keys))
        )
        main = main_column(spec)
        guessing = main and spec.required and len(partial) == 1 and not self._given[spec.name]
        if guessing and main and partial[0].times and not self.holds_something_else(spec, partial[0].table):
            take_bare_measure(partial[0], main, self._search)
        return partial[:1]

    def _with_ranges(self, spec: TableSpec, ranges: Ranges, found: list[Match], names: SeriesNames) -> Match:
        """Ranges that stand apart from the rest of their table are put beside it, row for row."""
        match = self.match_as_it_is(spec, ranges.table, names, ranges)
        if match.complete and spec.label in match.keys:
            return match
        size = len(ranges.table)
        beside = [
            m for m in found if m.table is not ranges.home and len(m.table) == size and m.keys - match.keys
        ]
        if len(beside) != 1 or (match.complete and not beside[0].applied):
            return match
        other = beside[0].table
        both = replace(other, columns=other.columns + ranges.table.columns, more=[ranges.table.block])
        return self.match_as_it_is(spec, both, names, ranges)

    def _assemble(
        self, mains: list[Match], rest: list[Match], names: SeriesNames
    ) -> tuple[list[Match], list[Match]]:
        spec, first = mains[0].spec, mains[0]
        if spec.unique:
            if self.naming(spec, first.table) != LOCATED and _are_versions(mains):
                return mains[:1], mains
            return mains + [match for match in rest if _describes(match, mains)], []
        stacked = [first.table]
        for other in mains[1:]:
            if _follows(first, other):
                stacked.append(other.table)
                places = [self._locator.argument(table) for table in stacked[1:]]
                first = self.match_as_it_is(spec, self._locator.derive("stack", stacked[0], *places), names)
        if spec.series and not _has_needs(spec):  # another table by unit and period may hold prices
            rest = [match for match in rest if match.applied or self.naming(spec, match.table)]
        for other in (*(match for match in mains if match.table not in stacked), *rest):
            if _is_beside(first, other):
                times = {binding.source for binding in other.times}
                added = [
                    replace(source, source=self._locator.foreign(source, other.table))
                    for source in other.table.columns
                    if source not in times
                ]
                more = [*first.table.more, other.table.block]
                first = self.match_as_it_is(
                    spec, replace(first.table, columns=first.table.columns + added, more=more), names
                )
            elif other in mains:
                return [first], mains
        return [first], []


def is_outdated(table: SourceTable) -> bool:
    """Whether its sheet's name or its title says that it is no longer in use."""
    return any(mentions(text, "outdated") for text in (table.block.sheet.name, *table.block.titles[:1]))


def _is_commented_out(table: SourceTable) -> bool:
    return len(table) > 0 and len(commented_rows(table)) == len(table)


def _has_its_shape(match: Match) -> bool:
    """More than names. A table by period has periods or only figures, unlike a list of prices by fuel."""
    if match.spec.series:
        headed = not match.table.block.bare and all(column.parts for column in match.table.columns)
        return bool(match.times) or (headed and all(column.holds_figures for column in match.table.columns))
    return bool(match.keys - {match.spec.label})


def _has_needs(spec: TableSpec) -> bool:
    return any(column.required or column.main for column in spec.columns)


def _lacks_only_names(match: Match) -> bool:
    return bool(size_column(match.spec)) and [column.key for column in match.missing] == [match.spec.label]


def _are_versions(mains: list[Match]) -> bool:
    """Whether two lists with the same columns share names, yet differ: this year's and last year's."""

    def rows(match: Match) -> set[tuple[str, ...]]:
        columns = (map(text_of, match.fields[key].source.values) for key in sorted(match.fields))
        return set(zip(*columns, strict=True))

    for at, one in enumerate(mains):
        for other in mains[:at]:
            shared = set(one.labels) & set(other.labels)
            if not (one.labels and other.labels):
                return True
            if (
                any(not is_statistic_word(name) for name in shared)
                and one.keys == other.keys
                and rows(one) != rows(other)
            ):
                return True
    return False


def _describes(part: Match, mains: list[Match]) -> bool:
    """Whether it gives further columns for names that the main table has."""
    labels = [plain(label) for label in part.labels]
    known = {plain(label) for main in mains for label in main.labels}
    news = part.keys - {part.spec.label}
    is_mapped = bool(set(part.applied) - {each for main in mains for each in main.applied})
    clashes = any(news & main.keys for main in mains) and not is_mapped
    found = sum(label in known for label in labels)
    # Numbers that are only partly the units' may well be those of their buses.
    enough = found == len(labels) if all(map(str.isdecimal, labels)) else 2 * found >= len(labels)
    return bool(news and labels) and not clashes and enough and not is_outdated(part.table)


def _is_beside(first: Match, other: Match) -> bool:
    news = {*other.fields, *other.series}
    if not news or news & {*first.fields, *first.series} or len(first.table) != len(other.table):
        return False
    return bool(first.times) and first.labels == other.labels


def _follows(first: Match, other: Match) -> bool:
    if [source.header for source in first.table.columns] != [source.header for source in other.table.columns]:
        return False
    ours, theirs = set(first.labels), set(other.labels)
    return bool(ours) and 2 * len(ours & theirs) < len(theirs)
