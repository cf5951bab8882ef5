"""Matched slabs as one checked table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from meritbook.errors import Cell, Fault
from meritbook.tables.checked import Field, Inputs, Reading, Row, Table, label_text
from meritbook.tables.declare import TableSpec
from meritbook.tables.layout.margins import data_rows
from meritbook.tables.layout.merged import spread
from meritbook.tables.layout.source import MEASURE_HEADERS, SourceColumn
from meritbook.tables.layout.summaries import is_summary_word
from meritbook.tables.layout.vocabulary import CONTROL_TABLES, glossary_of, is_word, says_no_value
from meritbook.tables.limits import MOST_NAMED_ROWS, MOST_ROWS
from meritbook.tables.mapping.columns import ColumnReader, measure_in_titles
from meritbook.tables.mapping.joining import join
from meritbook.tables.matching.choosing import rivalry
from meritbook.tables.matching.columns import Bound, Match
from meritbook.tables.matching.figures import check_against_sizes, share_measures
from meritbook.tables.places import span
from meritbook.tables.time import timeline
from meritbook.tables.time.periods import Periods, read_periods
from meritbook.tables.values import is_blank, text_of
from meritbook.words import listing, plain, suggestion

LEADING_TABLE = "Load"  # `start` and `end` name its periods, and the other tables by period follow it


class _Lead(NamedTuple):
    periods: Periods  # before the cut
    kept: range


class Builder:
    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self.columns = ColumnReader(inputs)
        self._lead: _Lead | None = None

    def build(self, matches: Sequence[Match], names: Sequence[str] = ()) -> Table:
        table, *parts = [self._read(match) for match in matches]
        spec = table.spec
        for part in (table, *parts):
            self._check_unique(part)
        for match, part in zip(matches[1:], parts, strict=True):
            if not join(table, part, match, self._inputs):
                self._inputs.faults.append(rivalry(spec, [matches[0].slab, match.slab]))
        for match in matches:
            self._inputs.faults += match.doubts
            self._list_unused(match, names)
        self._check_required(table, matches)
        if any(match.doubts for match in matches):
            table.faulty_rows.update(range(len(table)))
            for key in {key for match in matches for key in match.doubted} & {
                c.key for c in spec.columns if c.main
            }:
                table.fields[key] = Field([None] * len(table), [table.header_cell] * len(table))
        return table

    def _read(self, match: Match) -> Table:
        spec, block = match.spec, match.slab.block
        table = Table(spec, header_cell=match.slab.strips[0].head)
        most = MOST_NAMED_ROWS if spec.unique else MOST_ROWS
        if len(match.slab) > most:
            text = f"{spec.name} has {len(match.slab):,} rows. Meritbook reads at most {most:,}."
            self._inputs.faults.append(Fault(text, table.header_cell))
            return table
        rows = self._data_rows(match)
        periods = hours = None
        if match.times and rows:
            periods = read_periods(
                [_rows_of(b.strip, rows) for b in match.times],
                self._inputs,
                self._lead.periods if self._lead else None,
            )
            self._note_periods(match, periods)
        if rows and spec.label == "period":
            rows, periods, hours = self._sequence(match, rows, periods)
        table.size = len(rows)
        if periods and spec.label:
            table.fields[spec.label] = Field(periods.labels, periods.cells)
            if hours:
                table.fields["duration_h"] = Field(hours, periods.cells)
        titles = [*block.titles, block.sheet.name, *_footnotes(match), *_measures_in_a_column(match)]
        titled = {
            key
            for key, bound in match.fields.items()
            if not block.tidy and measure_in_titles(bound, titles, True)
        }
        share_measures(match, self._inputs, titled)

        def label(at: int) -> str:
            return Row(table, at).label

        # Names go into the others' messages, and durations into the conversion of energies.
        for key, bound in sorted(
            match.fields.items(), key=lambda item: (item[0] != spec.label, item[0] != "duration_h")
        ):
            found = self.columns.read(table, self._filled(spec, bound, rows), titles, label)
            if key == "duration_h" and hours:
                found.values = [
                    spaced if given is None else given
                    for given, spaced in zip(found.values, hours, strict=True)
                ]
            table.fields[key] = found
        for name, bound in match.series.items():
            table.series[name] = self.columns.read(
                table, self._filled(spec, bound, rows), titles, label, name
            )
        check_against_sizes(match, table, self._inputs)
        return table

    def _filled(self, spec: TableSpec, bound: Bound, rows: list[int]) -> Bound:
        """Its rows of data. A capacity merged over several units may be their sum, so it is not spread."""
        strip, column = _rows_of(bound.strip, rows), bound.column
        if not (spec.unique and column.required and (column.measure == "MW" or column.key == spec.label)):
            strip, merged = spread(strip)
            if merged:
                places = listing([strip.cells[at].address for at in merged])
                self._inputs.warnings.append(
                    f'{strip.head}: "{strip.header}" has merged cells, whose value is read in {places} too.'
                )
        return replace(bound, strip=strip)

    def _data_rows(self, match: Match) -> list[int]:
        spec, strips = match.spec, list(dict.fromkeys(bound.strip for bound in match.bounds))
        if spec in CONTROL_TABLES:
            return [at for at in range(len(match.slab)) if any(not is_blank(s.values[at]) for s in strips)]
        named = match.times[0] if match.times else match.fields.get(spec.label or "")
        label = named.strip if named else None
        others = [strip for strip in strips if strip is not label]
        others = [strip for strip in others if strip in match.slab.strips]
        if not others or match.doubts or not match.complete:
            others += match.unused
        if label is None and spec.label == "period" and match.slab.strips[0] in match.unused:
            totals = {at for at, value in enumerate(match.slab.strips[0].values) if is_summary_word(value)}
        else:  # a day's total, with the word in place of an hour
            later = (b.strip for b in match.times[1:] if b.strip.holds_figures)
            totals = {
                at for strip in later for at, value in enumerate(strip.values) if is_summary_word(value)
            }
        rows = data_rows(spec, label, others, match.unused, match.slab.block.tidy, self._inputs.warnings)
        return [at for at in rows if at not in totals] if totals else rows

    def _note_periods(self, match: Match, periods: Periods) -> None:
        heads = [(strip.head, strip.parts) for strip in periods.strips]
        match.times = [bound for bound in match.times if (bound.strip.head, bound.strip.parts) in heads]
        note = "marks the end of each period" if periods.ending else ""
        for bound in match.times:
            strip = bound.strip
            source = (
                bound.pin.source if bound.pin else "" if any(s.made for s in periods.strips) else strip.header
            )
            self._inputs.readings.append(
                Reading(match.spec.name, bound.column.header, strip.header, span(strip.cells), note, source)
            )

    def _sequence(
        self, match: Match, rows: list[int], periods: Periods | None
    ) -> tuple[list[int], Periods | None, list[float] | None]:
        """The rows in time order from start to end, with their periods and durations."""
        inputs, spec = self._inputs, match.spec
        cutting = bool({"start", "end"} & set(inputs.settings.given))
        if periods is None:
            if not cutting:
                return rows, None, None
            numbers = [str(number) for number in range(1, len(rows) + 1)]
            periods = Periods(numbers, _rows_of(match.slab.strips[0], rows).cells, [])

        def keep(kept: Sequence[int]) -> tuple[list[int], Periods]:
            assert periods is not None
            return [rows[at] for at in kept], periods.take(kept)

        if skipped := self._skipped(match, rows, periods):
            rows, periods = keep([at for at in range(len(rows)) if at not in skipped])
        if order := timeline.time_order(periods):
            inputs.warnings.append(
                f"{periods.cells[0]}: {spec.name}'s rows are not in time order, so they are sorted."
            )
            rows, periods = keep(order)
        if all(column.key != "duration_h" for column in spec.columns):
            if cutting and self._lead:
                rows, periods = keep(_following(periods, self._lead))
            return rows, periods if match.times else None, None
        kept = range(len(rows))
        if spec.name == LEADING_TABLE and rows:
            kept = timeline.cut(periods, inputs)
            self._lead = _Lead(periods, kept)
        hours, faults, notes = timeline.durations(periods)
        if "duration_h" in match.fields and match.fields["duration_h"].strip.sample:
            faults, notes = (
                {at: text for at, text in faults.items() if "twice" in text and not _has_offsets(periods)},
                {},
            )
        elif spec.name == LEADING_TABLE and match.times and (note := timeline.length_note(periods, hours)):
            inputs.warnings.append(note)
        timeline.report(periods, faults, notes, kept, inputs)
        if len(kept) < len(rows):
            rows, periods = keep(kept)
        return rows, periods, hours[kept.start : kept.stop] if hours else None

    def _skipped(self, match: Match, rows: list[int], periods: Periods) -> set[int]:
        strips = [b.strip for b in (*match.fields.values(), *match.series.values())] or match.unused
        if not periods.dated or not strips:
            return set()
        empty = [all(is_blank(s.values[at]) or says_no_value(s.values[at]) for s in strips) for at in rows]
        return set(timeline.skipped_by_the_clocks(periods, empty))

    def _check_unique(self, table: Table) -> None:
        seen: dict[str, Cell | None] = {}
        for row in table if table.spec.unique and table.spec.label else ():
            key = table.spec.label or ""
            if row.label in seen:
                self._inputs.faults.append(
                    row.fault(key, f"this name stands twice, here and in {seen[row.label]}. Rename one.")
                )
            elif row.label:
                seen[row.label] = row.cell(key)

    def _list_unused(self, match: Match, names: Sequence[str]) -> None:
        spec, inputs = match.spec, self._inputs
        if match.slab.more and not match.doubts:
            places = listing([str(block) for block in (match.slab.block, *match.slab.more)])
            inputs.warnings.append(f"{spec.name} is put together from {places}.")
        listed = []
        for strip in (
            strip for strip in match.unused + match.left_over if not all(map(is_blank, strip.values))
        ):
            inputs.readings.append(Reading(spec.name, "", strip.header, span(strip.cells)))
            only_series = spec.series is not None and len(spec.columns) == 1
            if (
                not strip.parts
                and strip.sheet.separator == ","
                and strip is match.slab.strips[-1]
                and strip.holds_figures
            ):
                cell = next(
                    c for c, value in zip(strip.cells, strip.values, strict=True) if not is_blank(value)
                )
                text = (
                    "This row has more cells than the header. "
                    "Put quotation marks round numbers and names with commas."
                )
                inputs.faults.append(Fault(text, cell))
            elif (
                only_series
                and spec.series
                and strip.holds_figures
                and strip.parts
                and _needs_a_name(strip, match)
            ):
                text = (
                    f'"{strip.header}" is no name in '
                    f"{spec.series.named_by[0][0]}.{suggestion(strip.header, names)}"
                )
                inputs.faults.append(Fault(f"{text} Correct it or remove the column.", strip.head))
            elif spec not in CONTROL_TABLES:
                listed.append(strip.title)
        if listed:
            inputs.warnings.append(
                f"Not used in {spec.name}: {listing(listed, most=100)}. "
                "To have a column read, name it on a Mapping sheet."
            )

    def _check_required(self, table: Table, matches: Sequence[Match]) -> None:
        spec, doubted = table.spec, {key for match in matches for key in match.doubted}
        for column in spec.columns if len(table) else ():
            found = table.fields.get(column.key)
            if found and column.required:
                for at in (
                    at
                    for at, value in enumerate(found.values)
                    if value is None and at not in table.faulty_rows
                ):
                    self._inputs.faults.append(
                        Row(table, at).fault(column.key, f"{column.header} is blank. Fill it in.")
                    )
                    table.faulty_rows.add(at)
        for column in spec.columns if len(table) else ():
            needed = column.required or (column.main and not table.series)
            if needed and column.key not in table.fields and column.key not in doubted:
                spare = listing(
                    [f'"{s.header}"' for match in matches for s in match.unused if s.header], most=20
                )
                advice = f"Its headers {spare} were not understood" if spare else "If it stands elsewhere"
                text = (
                    f"{spec.name} needs a column {column.header}. "
                    f"{advice}: say where it is on a Mapping sheet."
                )
                self._inputs.faults.append(
                    Fault(f"{text} `meritbook check` fills one in.", table.header_cell)
                )
                table.faulty_rows.update(range(len(table)))
                if column.main:
                    table.fields[column.key] = Field([None] * len(table), [table.header_cell] * len(table))


def _needs_a_name(strip: SourceColumn, match: Match) -> bool:
    is_time = glossary_of(match.spec).meanings(strip.header)
    return not (is_time or is_summary_word(strip.header) or strip.header in match.doubted)


def _has_offsets(periods: Periods) -> bool:
    return any(stamp.offset is not None for stamp in periods.stamps)


def _rows_of(strip: SourceColumn, rows: Sequence[int]) -> SourceColumn:
    whole = len(rows) == len(strip.values) and rows == list(range(len(rows)))
    return strip if whole else strip.take(rows)


def _footnotes(match: Match) -> list[str]:
    texts = [text_of(value) for value in match.slab.strips[0].values[-4:] if is_word(value)]
    return [text for text in texts if " in " in text or text.casefold().startswith(("*", "note", "unit:"))]


def _measures_in_a_column(match: Match) -> list[str]:
    """Exports repeat the measure in every row, under Unit."""
    said = [set(map(text_of, s.values)) - {""} for s in match.unused if plain(s.header) in MEASURE_HEADERS]
    return [measures.pop() for measures in said if len(measures) == 1]


def _following(periods: Periods, lead: _Lead) -> list[int]:
    """The rows of another table that fall between start and end: by label, else by position."""
    everything = [label_text(label) for label in lead.periods.labels]
    labels = [label_text(label) for label in periods.labels]
    if labels == everything or (len(labels) == len(everything) and not set(labels) & set(everything)):
        return list(lead.kept)
    if periods.dated and lead.periods.dated:
        first, last = lead.periods.labels[lead.kept[0]], lead.periods.labels[lead.kept[-1]]
        return [at for at, label in enumerate(periods.labels) if first <= label <= last]
    outside = set(everything) - set(everything[lead.kept.start : lead.kept.stop])
    return [at for at, label in enumerate(labels) if label not in outside]
