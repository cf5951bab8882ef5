"""Which figures are the load: one column, the total of several, their sum, or a sum down a list of buses."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, zip_longest
from typing import NamedTuple

from meritbook.tables.checked import Table
from meritbook.tables.common import NOT_READ
from meritbook.tables.declare import Column, TableSpec
from meritbook.tables.headers import mentions, names_another_quantity, stated_measure, words_of
from meritbook.tables.layout.reshape import PERIODS_OF_A_DAY, hour_label, is_day
from meritbook.tables.layout.source import SourceColumn, SourceTable
from meritbook.tables.layout.summaries import is_summary_word
from meritbook.tables.layout.vocabulary import counts_up, is_word
from meritbook.tables.mapping.rows import SeriesNames, meaning_of
from meritbook.tables.mapping.syntax import constant
from meritbook.tables.matching.choosing import Chooser, is_outdated
from meritbook.tables.matching.columns import Match, holds_times, repeats
from meritbook.tables.matching.long_form import long_form
from meritbook.tables.matching.search import Search
from meritbook.tables.questions import MAX_ANSWERS, Answer, MappingRow
from meritbook.tables.spellings import word_list
from meritbook.tables.time.timestamps import parse_stamp
from meritbook.tables.time.words import month_number
from meritbook.tables.values import text_of
from meritbook.words import counted, figure, listing, plain

_ROWS_COMPARED = 200
_LEAST_SHARE_OF_FLEET = 0.2  # a peak below this share of the capacity is not of its order
_MAX_VALUE_COLUMNS = 3


class Option(NamedTuple):
    """One way to read the load. It is `sure` if nothing in its table speaks for another."""

    text: str
    rows: tuple[MappingRow, ...]
    sure: bool = False
    self_evident: bool = False  # even on a sheet whose name says nothing


class LoadFinder:
    """Settles where the main column of a table by period is, or asks."""

    def __init__(
        self,
        search: Search,
        chooser: Chooser,
        spec: TableSpec,
        main: Column,
        names: SeriesNames,
        trial: Callable[[Sequence[MappingRow]], Table],
    ) -> None:
        self._search, self._chooser, self._locator = search, chooser, search.locator
        self._spec, self._main, self._names, self._trial = spec, main, names, trial
        self._capacity = search.fleet_capacity()
        self._hours: dict[MappingRow, list[float]] = {}

    def settle(self, matches: list[Match], rivals: list[Match]) -> tuple[MappingRow, ...] | None:
        """Rows to add to the guess, which may be none. None if a question was asked."""
        first = matches[0] if matches else None
        if first and first.complete and not rivals:
            options = self._options(first)
            if not options or (options[0].sure and not options[0].rows):
                return ()
            if options[0].sure:
                return self._take(options[0])
            self._ask(options, first.table, False)
            return None
        found = rivals or self._candidates(first)
        by_table = {match: options for match in found if (options := self._options(match, bool(rivals)))}
        if not by_table:
            return ()
        (match, options), *others = by_table.items()
        named = self._chooser.naming(self._spec, match.table) > 0
        if not others and options[0].sure and (named or options[0].self_evident):
            return self._take(options[0])
        if others:
            lists = sorted(
                by_table.items(),
                key=lambda pair: (not pair[1][0].sure, not pair[0].times, -len(pair[0].table)),
            )
            titled = ([o._replace(text=f"{o.text} in {m.table}") for o in options] for m, options in lists)
            options = list(filter(None, chain.from_iterable(zip_longest(*titled))))
        self._ask(options, match.table, bool(others))
        return None

    def _candidates(self, chosen: Match | None) -> list[Match]:
        """The tables that are called a load, or else all that could be one."""
        chooser, spec = self._chooser, self._spec
        if chosen and (not spec.required or chooser.naming(spec, chosen.table) > 2):
            return [chosen]
        tables = [
            t for t in chooser.free if spec.required and len(t) and not chooser.holds_something_else(spec, t)
        ]
        tables = [t for t in tables if chooser.best[t] in (None, spec) or t in chooser.unsure]
        tables = [table for table in tables if not is_outdated(table)] or tables
        named = [table for table in tables if chooser.naming(spec, table)]
        matches = [chooser.match(spec, table, self._names) for table in named or tables]
        return [match for match in matches if named or self._times(match)]

    def _take(self, option: Option) -> tuple[MappingRow, ...]:
        self._search.inputs.warnings.append(f"{self._main.header} is read as {option.text}.")
        return option.rows

    def _ask(self, options: Sequence[Option], table: SourceTable, among_tables: bool) -> None:
        """An answer names its sheet only if it must, so that it also holds for next month's file."""
        answers = []
        for option in options[:MAX_ANSWERS]:
            place, *rest = option.rows
            by_header = len(rest) == 1 and "column(" not in rest[0].source and not among_tables
            is_implied = by_header and place.source == table.block.sheet.name and self._is_alone(table)
            answers.append(Answer(f"{option.text}{self._size_of(option.rows)}", option.rows[is_implied:]))
        name = self._main.name.casefold()
        self._search.ask(name, f"Which is the {name}?", answers, table.columns, table.block.corner)

    def _is_alone(self, table: SourceTable) -> bool:
        """Whether no other table has these headers, along its top or down its side."""
        catalogue, match = self._locator.catalogue, self._chooser.match_as_it_is(self._spec, table)
        headers = {source.header for source in set(table.columns) - set(self._times(match))}
        sides = (
            text_of(v) for other in catalogue.tables for source in other.columns[:2] for v in source.sample
        )
        return all(catalogue.uses_of(header) == 1 for header in headers) and headers.isdisjoint(
            filter(is_word, sides)
        )

    def _size_of(self, rows: Sequence[MappingRow]) -> str:
        """Working out the periods takes longest, so that is done once for each table."""
        if self._main.name.casefold() in self._search.answers_at_hand:
            return ""
        hours = self._hours.get(rows[0])
        untimed = [*rows, MappingRow(self._spec.name, "Period", NOT_READ)]
        table = self._trial(untimed) if hours and set(hours) == {1} and len(rows) == 2 else None
        if table is None or len(table) != len(hours or ()):
            table = self._trial(rows)
            self._hours[rows[0]] = table.values("duration_h")
        columns = [found.values for found in table.series.values()] or [table.values(self._main.key)]
        loads = [sum(filter(None, row)) for row in zip(*columns, strict=True)]
        if not any(loads):
            return ""
        energy = sum(load * hours for load, hours in zip(loads, table.values("duration_h"), strict=True))
        return f" ({counted(len(loads), 'period')}, {figure(energy, 0)} MWh, peak {figure(max(loads), 0)} MW)"

    def _option(
        self, table: SourceTable, text: str, source: SourceColumn | str | None, *flags: bool
    ) -> Option:
        rows = self._search.rows_for(self._spec, table, [(self._main, source)] if source else [])
        place = [MappingRow(self._spec.name, "", table.place)] if table.place else []
        return Option(text, tuple(dict.fromkeys([*place, *rows])), *flags)

    def _options(self, match: Match, explicit: bool = False, zones: bool = False) -> list[Option]:
        """With `explicit`, even a plain reading has rows. With `zones`, the columns are known to be zones."""
        table = match.table
        if not zones and (reshaped := list(self._reshaped(match))):
            return reshaped
        known = [b.source for b in (*match.fields.values(), *match.doubted) if b.column is self._main]
        if match.series:
            if explicit and all(
                max(self._search.numbers(b.source), default=0) <= 1 for b in match.series.values()
            ):
                return []  # the zones' shares of the load
            return [self._option(table, "a column for each zone", None, True)] if explicit or zones else []
        spare = [s for s in match.unused if s.holds_figures] if zones else self._figure_columns(match)
        spare = [source for source in spare if not (zones and table.turned and source is table.columns[0])]
        if not known and not spare:
            return []
        if not (zones or self._times(match)) and (by_bus := self._by_bus(match, known or spare, bool(known))):
            return by_bus
        if len(known) == 1 and not zones:
            spare = [s for s in spare if _is_part(s, known[0], match.fields[self._main.key].meaning.rank)]
            if not spare:
                option = self._option(table, _title(known[0]), known[0], True)
                return [option if explicit else option._replace(rows=())]
            known += spare
        return self._among(table, known or spare, [*known, *spare], zones, bool(known))

    def _reshaped(self, match: Match) -> Iterator[Option]:
        table, chooser = match.table, self._chooser
        long = long_form(match)
        if long and (len(long.values) > _MAX_VALUE_COLUMNS or mentions(long.key.header, "not_zones")):
            key = self._locator.operand(long.key, table)
            for value in list(dict.fromkeys(map(text_of, long.key.sample)))[:MAX_ANSWERS]:
                some = self._locator.derive("filter", table, f"{key} = {constant(value)}")
                for option in self._options(chooser.match_as_it_is(self._spec, some, self._names), True)[:1]:
                    yield Option(f"{option.text}, where {long.key.header} is {value}", option.rows)
        elif long:
            by_zone = mentions(long.key.header, "zones")
            for source in long.values:
                wide = chooser.match_as_it_is(
                    self._spec, long.pivoted(table, source, self._search), self._names
                )
                for option in self._options(wide, zones=True):
                    sure = option.sure and len(long.values) == 1 and (by_zone or bool(wide.series))
                    yield option._replace(sure=sure, self_evident=sure and match.complete)
        elif not match.complete and table.place and _is_zones_by_periods(table):
            turned = self._locator.derive("transpose", table)
            period = MappingRow(self._spec.name, "Period", "column(1)")
            for option in self._options(chooser.match_as_it_is(self._spec, turned, self._names), zones=True):
                yield option._replace(rows=(*option.rows, period), self_evident=False)

    def _times(self, match: Match) -> list[SourceColumn]:
        found = [
            binding.source for binding in match.times if binding.source.header or holds_times(binding.source)
        ]
        return found or [source for source in match.unused if holds_times(source)]

    def _figure_columns(self, match: Match) -> list[SourceColumn]:
        """The unread columns that could hold a load."""
        found = []
        zone_words = Counter(word for source in match.unused for word in _zone_words(source))
        units = self._unit_names()
        for source in match.unused:
            header, first = source.header, source is match.table.columns[0]
            if not source.holds_figures or holds_times(source) or names_another_quantity(header):
                continue
            numbers = self._search.numbers(source)
            is_key = _is_key(source, zone_words, numbers)
            numbers_the_rows = is_key or (first and len(numbers) > 1 and counts_up(source.sample[:12]))
            if numbers and not numbers_the_rows and plain(header) not in units:
                found.append(source)
        large = [
            source
            for source in found
            if max(self._search.numbers(source)) > 1 or not any(self._search.numbers(source))
        ]
        is_per_unit = len(found) > 2 and sum(max(self._search.numbers(source)) for source in found) > 2
        has_figures = any(any(self._search.numbers(source)) for source in large)
        small_fleet = self._capacity < 20
        return found if (small_fleet and (is_per_unit or not has_figures)) else large if has_figures else []

    def _unit_names(self) -> set[str]:
        units = self._search.inputs.tables.get("Units")
        names = units.values("unit") if units and units.has("unit") else []
        return {plain(name) for name in names if name and not name.isdecimal()}

    def _by_bus(self, match: Match, columns: list[SourceColumn], known: bool) -> list[Option]:
        """Rows keyed by bus are one period. So may be unlabelled rows whose sum suits the fleet."""
        table, locator = match.table, self._locator
        loads = set(columns)
        keys = [
            s
            for s in match.unused
            if s not in loads and mentions(s.header, "zones") and len(set(s.values)) > 1
        ]
        keys = [
            s for s in keys if not (table.turned and s is table.columns[0] and len(table) in PERIODS_OF_A_DAY)
        ]
        key = next((source for source in keys if not repeats(source)), keys[0] if keys else None)
        if len(table) < 2 or (
            key is None and not (len(columns) == 1 and self._suits_as_one_period(columns[0]))
        ):
            return []
        sure = key is not None and known and len(columns) == 1 and not repeats(key)
        options = []
        for source in columns:
            value = locator.operand(source, table)
            if (
                key is not None
                and table.place
                and not repeats(key)
                and any(text_of(v) in self._names for v in key.values)
            ):
                wide = locator.derive("pivot", table, locator.operand(key, table), value)
                options.append(self._option(wide, f"{_title(source)} by bus, in one period", None, sure))
            else:
                text = f"one period, the sum of {_title(source)} over its {len(table):,} rows"
                options.append(self._option(table, text, f"total({value})", sure))
        return options + [self._option(table, f"{_title(s)}, a period in each row", s) for s in columns]

    def _suits_as_one_period(self, source: SourceColumn) -> bool:
        capacity = 0 if source.header == self._main.header else self._capacity
        loads = self._search.numbers(source) if capacity else []
        if not loads or not max(loads) < _LEAST_SHARE_OF_FLEET * capacity < sum(loads) <= 1.1 * capacity:
            return False
        tables = self._locator.catalogue.tables
        return 0 in loads or any(mentions(each.header, "zones") for table in tables for each in table.columns)

    def _among(
        self,
        table: SourceTable,
        columns: list[SourceColumn],
        every: list[SourceColumn],
        zones: bool,
        known: bool,
    ) -> list[Option]:
        capacity = self._capacity
        if len(columns) == 1:
            in_mw = bool(re.search("(?i)[kmg]w", stated_measure(columns[0].header)))
            fits = in_mw or self._is_of_the_fleets_order(columns[0])
            return [self._option(table, _title(columns[0]), columns[0], fits)]
        every = list(filter(set(every).__contains__, table.columns))
        total = self._total_among(every)
        parts = [s for s in columns if s is not total and not any(map(is_summary_word, s.parts))]
        outputs = {source for source in columns if not zones and mentions(source.header, "sources")}
        likeliest = sorted(columns, key=lambda s: (s in outputs, not self._is_of_the_fleets_order(s)))
        singles = [
            self._option(table, _title(source), source)
            for source in likeliest[:MAX_ANSWERS]
            if source is not total
        ]
        versions = _are_versions(parts)
        if total is not None and not versions:
            text = f"{_title(total)}, the total of the columns beside it"
            return [self._option(table, text, total, True, len(every) > 3), *singles]
        measures = {meaning_of(source, self._spec, self._main).conversion(True) for source in parts}
        if len(parts) < 2 or versions or len(measures) > 1:
            return singles + ([self._option(table, _title(total), total)] if total else [])
        if table.place and all(_is_span_of_time(source.header) for source in parts):
            operands = (self._locator.operand(source, table) for source in parts)
            chained = self._locator.derive("chain", table, *operands)
            text = f"{listing([_title(source) for source in parts], most=3)}, one after the other"
            return [self._option(chained, text, chained.columns[0]), *singles]
        peak = max(map(math.fsum, zip(*map(self._search.numbers, parts), strict=False)), default=0)
        evidence = _zone_evidence(parts)
        sure = zones or evidence == 2 or (evidence == 1 and peak <= capacity)
        text = f"the sum of {listing([_title(source) for source in parts], most=4)}"
        summed = self._option(table, text, self._sum_of(parts, table), sure, sure and known)
        plausible = not outputs.intersection(parts) and (not capacity or peak <= 1.2 * capacity)
        return [summed, *singles] if sure or plausible else [*singles[:4], summed]

    def _is_of_the_fleets_order(self, source: SourceColumn) -> bool:
        capacity, peak = self._capacity, max(self._search.numbers(source), default=0)
        return not capacity or _LEAST_SHARE_OF_FLEET * capacity / 2 <= peak <= 2 * capacity

    def _sum_of(self, parts: list[SourceColumn], table: SourceTable) -> str:
        first = table.columns.index(parts[0])
        if len(parts) > 4 and table.columns[first : first + len(parts)] == parts:
            ends = [self._locator.operand(source, table) for source in (parts[0], parts[-1])]
            if all(end.startswith("[") for end in ends):
                return f"sum({':'.join(ends)})"
        return f"sum({', '.join(self._locator.operand(source, table) for source in parts)})"

    def _total_among(self, columns: list[SourceColumn]) -> SourceColumn | None:
        """The largest column, if it is the sum of its neighbours."""
        figures = self._locator.catalogue.figures
        rows = [[v if isinstance(v, float) else 0.0 for v in figures(s)[:_ROWS_COMPARED]] for s in columns]
        sums = list(map(math.fsum, rows))
        at = sums.index(max(sums))
        # Among many zones one may equal its two neighbours by chance.
        least = 2 if any(map(is_summary_word, columns[at].parts)) else max(2, 0.8 * (len(columns) - 1))
        for side in (
            range(at - 1, -1, -1),
            range(at + 1, len(rows)),
            [n for n in range(len(rows)) if n != at],
        ):
            running = 0.0
            for count, other in enumerate(side, start=1):
                running += sums[other]
                if count >= least and sums[other] < running and math.isclose(running, sums[at], rel_tol=2e-3):
                    added = map(math.fsum, zip(*(rows[n] for n in side[:count]), strict=True))
                    if all(math.isclose(a, b, rel_tol=5e-3) for a, b in zip(added, rows[at], strict=True)):
                        return columns[at]
        return None


def _title(source: SourceColumn) -> str:
    return source.header or f"the column at {source.head}"


def _are_versions(columns: Sequence[SourceColumn]) -> bool:
    """Whether the headers differ by a word such as forecast or net."""
    return len({frozenset(words_of(source.header)) & word_list("versions") for source in columns}) > 1


def _zone_words(source: SourceColumn) -> frozenset[str]:
    return word_list("zones").intersection(words_of(source.header))


def _is_key(source: SourceColumn, uses: Counter[str], numbers: Sequence[float]) -> bool:
    """Bus or Area heads the numbers of zones, but Zone A beside Zone B, or z1, heads a load."""
    is_alone = max((uses[word] for word in _zone_words(source)), default=0) == 1
    bare = not (stated_measure(source.header) or re.search(r"\d", source.header))
    return is_alone and bare and all(map(float.is_integer, numbers))


def _is_span_of_time(header: str) -> bool:
    return (
        is_day(header) or bool(month_number(header)) or bool(re.fullmatch(r"(?i)(week|month)\W*\d+", header))
    )


def _is_part(source: SourceColumn, load: SourceColumn, rank: int) -> bool:
    """Whether an unread column may be another zone, beside a load whose own header names one."""

    def names_a_zone(column: SourceColumn) -> bool:
        return mentions(column.header, "zones") or mentions(column.header, "compass")

    alike = bool(
        set(words_of(source.header)) & set(words_of(load.header)) - set(words_of(stated_measure(load.header)))
    )
    return (
        rank == 2
        and not is_summary_word(load.header)
        and (
            (names_a_zone(load) and (alike or names_a_zone(source)))
            or (alike and bool(re.search(r"\d", source.header)))
        )
    )


def _zone_evidence(columns: Sequence[SourceColumn]) -> int:
    """2 if the headers name zones, 1 if they differ only by a number, else 0."""
    words = [set(words_of(source.header)) for source in columns]
    if not all(words):
        return 0
    common = set.intersection(*words)
    own = set.union(*words) - common
    numbers = {word for word in own if word.isdecimal() or len(word) == 1}
    if any(re.fullmatch(r"(19|20)\d\d", word) for word in numbers) or common & word_list("not_zones"):
        return 0
    if own <= word_list("compass") or (own == numbers and common & word_list("zones")):
        return 2
    return int(own == numbers)


def _is_zones_by_periods(table: SourceTable) -> bool:
    """A row for each zone or bus, and a column for each period."""
    first, *rest = table.columns
    heads = [hour_label(source) or source.header for source in rest if not is_summary_word(source.header)]
    if len(heads) < 2 or mentions(first.header, "time") or holds_times(first) or not counts_up(heads):
        return False
    by_clock = all(map(parse_stamp, heads)) or not first.holds_figures
    return by_clock or mentions(first.header, "zones")
