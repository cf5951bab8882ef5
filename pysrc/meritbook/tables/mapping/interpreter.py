"""The one reader of tables: the rows of a Mapping in, a checked table out.

It reads a guessed, an answered, a typed and a built-in Mapping alike. They differ only in the notes given.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from meritbook.errors import Fault
from meritbook.tables.checked import Field, Inputs, Reading, Row, Table
from meritbook.tables.declare import Kind, TableSpec
from meritbook.tables.headers import Meaning, stated_measure
from meritbook.tables.layout.margins import data_rows
from meritbook.tables.layout.merged import spread
from meritbook.tables.layout.source import SourceColumn, SourceTable
from meritbook.tables.layout.summaries import is_summary_word
from meritbook.tables.limits import MAX_NAMED_ROWS, MAX_ROWS
from meritbook.tables.mapping.columns import Binding, ColumnReader
from meritbook.tables.mapping.context import surrounding_text, take_measures_from_neighbours
from meritbook.tables.mapping.formulas import Evaluator, is_single
from meritbook.tables.mapping.joining import append, check_required, check_unique, join
from meritbook.tables.mapping.locator import Locator
from meritbook.tables.mapping.ranges import read_ranges
from meritbook.tables.mapping.rows import Instruction, SeriesNames, meaning_of, parts_of, size_column
from meritbook.tables.mapping.syntax import Call, Constant, Node, Reference, SourceError, walk
from meritbook.tables.places import span
from meritbook.tables.time.periods import Periods, read_periods
from meritbook.tables.time.sequence import Sequencer
from meritbook.tables.values import text_of
from meritbook.words import listing, suggestion

_CAPACITY = Call("capacity", ())
_UNCONVERTED = re.compile(r"(?i)\b[kg]w|/[kg]w|btu|%")


@dataclass
class _Part:
    """One place from which a table takes rows or columns."""

    spec: TableSpec
    found: SourceTable
    plain: dict[Instruction, SourceColumn] = field(default_factory=dict)  # read as they stand
    formulas: dict[Instruction, Node] = field(default_factory=dict)
    failed: set[str] = field(default_factory=set)  # keys of columns whose Source is faulty

    @property
    def instructions(self) -> list[Instruction]:
        return [*self.plain, *self.formulas]


class _Targets(NamedTuple):
    """A part's rows by what they fill."""

    times: list[Instruction]
    fields: dict[str, list[Instruction]]  # by key
    after_max: dict[str, list[Instruction]]  # fields whose formula needs the table's own Max
    series: dict[str, list[Instruction]]  # by name


def _targets(part: _Part, names: SeriesNames) -> _Targets:
    targets = _Targets([], {}, {}, {})
    for each in part.instructions:
        assert each.column
        if each.name:
            targets.series.setdefault(names.in_header(each.name)[0], []).append(each)
        elif each.column.kind is Kind.PERIOD:
            targets.times.append(each)
        else:
            targets.fields.setdefault(each.column.key, []).append(each)
    for key, rows in list(targets.fields.items()):
        if any(_needs_capacity(part.formulas.get(each)) for each in rows):
            targets.after_max[key] = targets.fields.pop(key)
    return targets


class Interpreter:
    """Reads one run's tables. Give it Load before the other tables by period."""

    def __init__(self, inputs: Inputs, locator: Locator) -> None:
        self._inputs, self._locator = inputs, locator
        self._columns = ColumnReader(inputs, locator.catalogue)
        self._sequencer = Sequencer(inputs)
        self._sizes: dict[int, dict[str, Any]] = {}

    def read(
        self, spec: TableSpec, instructions: Sequence[Instruction], names: SeriesNames, unsettled: set[str]
    ) -> Table:
        """`unsettled` are the keys of columns that an open question is about."""
        table, unsettled = Table(spec), set(unsettled)
        first: SourceTable | None = None
        for rows in parts_of([each for each in instructions if not each.switches_off]):
            if (part := self._locate(spec, rows, names)) is None:
                continue
            read = self._read_part(part, names, table)
            check_unique(read, self._inputs)
            unsettled |= part.failed
            if first is None:
                table, first = read, part.found
            elif spec.unique:
                join(table, read, first, part.found, self._inputs)
            else:
                append(table, read, self._inputs)
        if first is not None:
            spare = [column.header for column in first.columns if column.head not in self._locator.used]
            check_required(table, unsettled, spare, self._inputs)
        return table

    def _locate(self, spec: TableSpec, rows: Sequence[Instruction], names: SeriesNames) -> _Part | None:
        place, found = next((each for each in rows if each.column is None), None), None
        try:
            found = self._locator.table(place.source) if place else None
            ranges = read_ranges(rows, self._locator, self._inputs.faults)
        except SourceError as error:
            self._refuse(place or rows[0], error)
            return None
        if ranges and (found is None or found.block is ranges.table.block):
            filtered = found and found.full_size == len(ranges.table) and found.rows
            found = ranges.table.take(filtered) if filtered else ranges.table
            taken = dict(zip(ranges.table.columns, found.columns, strict=True))
            ranges.columns.update({each: taken[column] for each, column in ranges.columns.items()})
        elif ranges and found is not None:
            if len(found) != len(ranges.table):
                counts = (
                    f"{len(found):,} rows, but the ranges given for {spec.name} have {len(ranges.table):,}"
                )
                self._refuse(place or rows[0], SourceError(f"it has {counts}"))
                return None
            found = SourceTable(found.block, found.columns + ranges.table.columns, more=[ranges.table.block])
        if found is None or not found.columns:
            return None
        part = _Part(spec, found, dict(ranges.columns) if ranges else {})
        for each in rows:
            if each.column and not each.area:
                self._resolve(each, part)
        for each in part.instructions:
            if each.name and not names.in_header(each.name)[0]:
                nearest = suggestion(each.name, [*names, *(column.header for column in spec.columns)])
                self._inputs.faults.append(each.fault(f'{spec.name} has no column "{each.name}".{nearest}'))
                part.plain.pop(each, None)
                part.formulas.pop(each, None)
        return part

    def _resolve(self, instruction: Instruction, part: _Part) -> None:
        header = Reference(instruction.header, instruction.sheet, bracketed=True)
        is_header = any(self._locator.own_columns(header, part.found))
        node = header if is_header or not instruction.formula else instruction.formula
        try:
            if not is_header and instruction.trouble:
                raise SourceError(instruction.trouble)
            if isinstance(node, Reference) or (isinstance(node, Call) and node.name == "column"):
                column, *more = self._locator.columns(node, part.found, use=False)
                if not more and any(column is own for own in self._locator.own_columns(node, part.found)):
                    part.plain[instruction] = column
                    return
            part.formulas[instruction] = node
        except SourceError as error:
            self._refuse(instruction, error, part)

    def _refuse(self, instruction: Instruction, error: SourceError, part: _Part | None = None) -> None:
        text = f'{instruction.spec.name} cannot be read from "{instruction.source}": {error}'
        self._inputs.faults.append(instruction.fault(text if text.endswith("?") else f"{text}."))
        if part and instruction.column:
            part.failed.add(instruction.column.key)

    def _read_part(self, part: _Part, names: SeriesNames, earlier: Table) -> Table:
        spec, inputs = part.spec, self._inputs
        table = Table(spec, header_cell=part.found.columns[0].head)
        most = MAX_NAMED_ROWS if spec.unique else MAX_ROWS
        if len(part.found) > most:
            text = f"{spec.name} has {len(part.found):,} rows. Meritbook reads at most {most:,}."
            inputs.faults.append(Fault(text, table.header_cell))
            return table
        data = part.found.take(self._data_rows(part))
        taken = dict(zip(part.found.columns, data.columns, strict=True))
        part.plain = {each: taken[column] for each, column in part.plain.items()}
        summed = part.formulas and not part.plain and all(map(is_single, part.formulas.values()))
        size = min(len(data), 1) if summed else len(data)

        def bind(rows: list[Instruction], name: str = "") -> Binding | None:
            evaluator = Evaluator(self._locator, data, lambda: self._capacity(table, earlier, name))
            return self._bind(part, rows, names, evaluator, size)

        targets = _targets(part, names)
        times = [found for each in targets.times if (found := bind([each]))]
        fields = {key: found for key, rows in targets.fields.items() if (found := bind(rows))}
        series = {name: found for name, rows in targets.series.items() if (found := bind(rows, name))}
        kept, hours = self._arrange(table, data, size, times, [*fields.values(), *series.values()])
        texts = surrounding_text(part.found, self._locator.used)
        take_measures_from_neighbours(fields, data, texts, inputs)

        def read(binding: Binding, name: str = "") -> Field:
            filled = self._filled(spec, binding, kept)
            return self._columns.read(table, filled, texts, lambda at: Row(table, at).label, name)

        # Names go into the others' messages, and durations into the conversion of energies.
        for key in sorted(fields, key=lambda key: (key != spec.label, key != "duration_h")):
            column = table.fields[key] = read(fields[key])
            if key == "duration_h" and hours:
                column.values = [
                    h if given is None else given for given, h in zip(column.values, hours, strict=True)
                ]
        for key, rows in targets.after_max.items():
            if binding := bind(rows):
                table.fields[key] = read(binding)
        table.series = {name: read(binding, name) for name, binding in series.items()}
        return table

    def _bind(
        self, part: _Part, rows: list[Instruction], names: SeriesNames, evaluator: Evaluator, size: int
    ) -> Binding | None:
        """The values of one column of ours. Several rows for a load add up."""
        first, column = rows[0], rows[0].column
        assert column
        sources: dict[object, SourceColumn] = {}
        for each in rows:
            try:
                if each in part.plain:
                    sources[part.plain[each].head] = part.plain[each]
                else:
                    sources[part.formulas[each]] = evaluator.column(part.formulas[each], size)
                if len(sources) > 1 and not column.main and not (each.name and column.key == "load_mw"):
                    raise SourceError(
                        f"{each.name or column.header} is mapped twice. Remove one row, or use sum()"
                    )
                if each is rows[-1]:
                    found = list(sources.values())
                    source = evaluator.add_up(found) if len(found) > 1 else found[0]
            except SourceError as error:
                self._refuse(each, error, part)
                return None
        if column.kind is not Kind.PERIOD:
            self._locator.used.update(part.plain[each].head for each in rows if each in part.plain)
        meaning = meaning_of(source, part.spec, column)
        if first.name:
            own = names.of_column(source)
            said = names.in_header(first.name)[1]
            measure = said if said not in ("", column.measure) else own[1] if own[0] else meaning.measure
            meaning = Meaning(column, measure)
        formula = part.formulas.get(first)
        measure = first.measure or (column.measure if _needs_capacity(formula) else meaning.measure)
        loose = meaning.rank == 2 and first.guessed and formula is None
        if formula is not None and not first.guessed and not first.measure:
            self._note_unconverted(first, formula, part)
        return Binding(source, replace(meaning, measure=measure, rank=2 if loose else 0), first)

    def _note_unconverted(self, instruction: Instruction, formula: Node, part: _Part) -> None:
        nodes = list(walk(formula))
        if any(isinstance(node, Constant) for node in nodes) or not re.search(r"[*/×÷]", instruction.source):
            return
        operands = self._locator.own_columns(formula, part.found)
        odd = [column.title for column in operands if _UNCONVERTED.search(stated_measure(column.header))]
        if odd and instruction.column and not any(isinstance(n, Call) and n.name == "lookup" for n in nodes):
            note = (
                f"The formula takes {listing(odd)} as written, and gives {instruction.column.header}. "
                "If its result is in another measure, put that in the Column cell."
            )
            self._inputs.warnings.append(str(instruction.fault(note)))

    def _capacity(self, table: Table, earlier: Table, name: str) -> list[Any]:
        """Max in MW: of the unit that a series is for, or of each row's unit."""
        sizes = size_column(table.spec)
        if sizes and table.has(sizes.key):
            return table.values(sizes.key)
        units = self._inputs[table.spec.series.named_by[0][0]] if name and table.spec.series else earlier
        if not (sizes := size_column(units.spec)) or not len(units):
            raise SourceError("capacity() needs the units' Max, which is not known")
        if id(units) not in self._sizes or units is earlier:
            self._sizes[id(units)] = {row.label: row[sizes.key] for row in units}
        return [
            self._sizes[id(units)].get(each)
            for each in ([name] if name else table.values(table.spec.label or ""))
        ]

    def _arrange(
        self, table: Table, data: SourceTable, size: int, times: list[Binding], figures: list[Binding]
    ) -> tuple[list[int], list[float] | None]:
        """The rows in time order from start to end, and their durations. Fills in the table's periods."""
        spec, rows = table.spec, list(range(size))
        periods = hours = None
        if times and rows:
            sources = [_whole_numbers(b.source) if len(times) > 1 else b.source for b in times]
            periods = read_periods(sources, self._inputs, self._sequencer.load)
            self._note_periods(spec, times, periods)
        if rows and spec.label == "period":
            given = any(binding.column.key == "duration_h" and binding.source.sample for binding in figures)
            values = [binding.source.values for binding in figures]
            cells = data.columns[0].cells[:size]
            rows, periods, hours = self._sequencer.arrange(spec, rows, periods, values, cells, given)
        table.size = len(rows)
        if periods and spec.label:
            table.fields[spec.label] = Field(periods.labels, periods.cells)
            if hours:
                table.fields["duration_h"] = Field(hours, periods.cells)
        return rows, hours

    def _note_periods(self, spec: TableSpec, times: list[Binding], periods: Periods) -> None:
        heads = [(source.head, source.parts) for source in periods.columns]
        note = "marks the end of each period" if periods.ending else ""
        for binding in times:
            source = binding.source
            if (source.head, source.parts) in heads:
                self._locator.used.add(source.head)
                self._inputs.readings.append(
                    Reading(spec.name, binding.column.header, source.header, span(source.cells), note)
                )

    def _filled(self, spec: TableSpec, binding: Binding, rows: list[int]) -> Binding:
        """Its rows of data. A capacity merged over several units may be their sum, so it is not spread."""
        source, column = binding.source, binding.column
        if len(rows) != len(source.values) or rows != list(range(len(rows))):
            source = source.take(rows)
        if not (spec.unique and column.required and (column.measure == "MW" or column.key == spec.label)):
            source, merged = spread(source)
            if merged:
                places = listing([source.cells[at].address for at in merged])
                self._inputs.warnings.append(
                    f'{source.head}: "{source.header}" has merged cells, whose value is read in {places} too.'
                )
        return replace(binding, source=source)

    def _data_rows(self, part: _Part) -> list[int]:
        spec, found = part.spec, part.found
        labels: list[SourceColumn] = []
        others: list[SourceColumn] = []
        for each in part.instructions:
            own = (
                [part.plain[each]]
                if each in part.plain
                else self._locator.own_columns(part.formulas[each], found)
            )
            is_label = each.column is not None and each.column.key == spec.label
            (labels if is_label else others).extend(own)
        if spec.unique and len(labels) > 1:  # a station and a unit's number, of which only one is a name
            labels = [Evaluator(self._locator, found).joined(labels)]
        label = labels[0] if labels else None
        others = [column for column in dict.fromkeys([*labels[1:], *others]) if column is not label]
        taken = {label, *others}
        unused = [column for column in found.columns if column not in taken]
        keys = {each.column.key for each in part.instructions if each.column}
        needed = {column.key for column in spec.columns if column.required or column.main}
        if not others or (needed - keys and not spec.series):
            others += unused
        if label is None and found.columns[0] in unused:
            totals = _rows_with(is_summary_word, found.columns[:1])
        else:  # a day's total, with the word in place of an hour
            totals = _rows_with(is_summary_word, [column for column in labels[1:] if column.holds_figures])
        rows = data_rows(spec, label, others, unused, found.block.tidy, self._inputs.warnings)
        return [at for at in rows if at not in totals] if totals else rows


def _whole_numbers(source: SourceColumn) -> SourceColumn:
    """Data frames write the hour 1 as 1.0."""
    if not all(isinstance(value, str) and re.fullmatch(r"\d+\.0", value) for value in source.sample):
        return source
    return replace(source, values=[text_of(value).removesuffix(".0") for value in source.values])


def _rows_with(test: Callable[[object], bool], columns: Sequence[SourceColumn]) -> set[int]:
    return {at for column in columns for at, value in enumerate(column.values) if test(value)}


def _needs_capacity(formula: Node | None) -> bool:
    return formula is not None and _CAPACITY in walk(formula)
