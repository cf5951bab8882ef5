"""Which of a found table's columns fills which of ours, by their headers."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from meritbook.errors import Fault
from meritbook.tables.declare import Column, Kind, TableSpec
from meritbook.tables.headers import Meaning, is_numeric, words_of
from meritbook.tables.layout.source import SourceColumn, SourceTable
from meritbook.tables.layout.vocabulary import counts_up, glossary_of
from meritbook.tables.mapping.columns import Binding
from meritbook.tables.mapping.rows import Instruction, SeriesNames, meaning_of
from meritbook.tables.mapping.syntax import Call, Reference
from meritbook.tables.matching.search import Search
from meritbook.tables.spellings import word_list
from meritbook.tables.time.clocks import hour_ranges
from meritbook.tables.time.timestamps import parse_stamp
from meritbook.tables.time.words import names_a_time
from meritbook.tables.values import text_of

_CORNER_WORDS = {"", "parameter", "parameters", "item", "attribute", "property", "field", "data", "index"}


@dataclass(eq=False)
class Match:
    """One way to read a found table as a table of ours."""

    spec: TableSpec
    table: SourceTable
    fields: dict[str, Binding] = field(default_factory=dict)
    series: dict[str, Binding] = field(default_factory=dict)
    times: list[Binding] = field(default_factory=list)  # a date, an hour and the like, which make the period
    rivals: dict[str, list[Binding]] = field(default_factory=dict)  # several of theirs for one of ours
    shared: list[list[Binding]] = field(default_factory=list)  # one of theirs for several of ours
    closed: set[str] = field(default_factory=set)  # keys for which nothing is guessed
    supplied: set[str] = field(default_factory=set)  # keys that a given row fills from elsewhere
    absorbed: set[SourceColumn] = field(default_factory=set)  # read by a formula, or set aside
    applied: list[Instruction] = field(default_factory=list)  # the given rows whose Source is here
    feeds: dict[SourceColumn, list[Column]] = field(default_factory=dict)  # what given rows use each for
    faults: list[Fault] = field(default_factory=list)

    @property
    def bindings(self) -> list[Binding]:
        return [*self.times, *self.fields.values(), *self.series.values()]

    @property
    def doubted(self) -> list[Binding]:
        return [binding for bindings in (*self.rivals.values(), *self.shared) for binding in bindings]

    @property
    def keys(self) -> set[str]:
        return {binding.column.key for binding in (*self.times, *self.fields.values(), *self.doubted)}

    @property
    def unused(self) -> list[SourceColumn]:
        used = {binding.source for binding in (*self.bindings, *self.doubted)} | self.absorbed
        return [source for source in self.table.columns if source not in used]

    @property
    def missing(self) -> list[Column]:
        """What the table cannot do without, and does not have."""
        has = self.keys | self.supplied
        return [
            c for c in self.spec.columns if c.key not in has and (c.required or (c.main and not self.series))
        ]

    @property
    def complete(self) -> bool:
        return not self.missing

    @property
    def labels(self) -> list[str]:
        """The names or periods of its rows."""
        label = self.fields.get(self.spec.label or "")
        sources = [binding.source for binding in self.times or ([label] if label else [])]
        texts = (" ".join(map(text_of, row)) for row in zip(*(s.values for s in sources), strict=True))
        return [text for text in texts if text.strip()]


def match_table(
    spec: TableSpec,
    table: SourceTable,
    given: Sequence[Instruction],
    search: Search,
    names: SeriesNames | None = None,
    ranged: dict[Instruction, SourceColumn] | None = None,
) -> Match:
    """Apply the given rows, and guess the rest. `names` are the units or zones that may head a column."""
    match, names = Match(spec, table), names or SeriesNames(spec, ())
    for instruction in given:
        _apply(match, instruction, search, names, ranged or {})
    match.closed |= match.keys | match.supplied
    silenced = {
        names.in_header(each.name)[0] or each.name for each in given if each.name and each.switches_off
    }
    candidates: dict[str, list[Binding]] = defaultdict(list)
    shared: list[list[Binding]] = []
    operands, match.absorbed = match.absorbed, set()
    for source in match.unused:
        meanings = glossary_of(spec).meanings_of_parts(source.parts) if source.parts else []
        meanings = [meaning for meaning in meanings if not meaning.is_per_fuel]
        name, measure = names.of_column(source) if names else ("", "")
        is_label = source is table.columns[0] and any(m.column.kind is Kind.PERIOD for m in meanings)
        if source in operands:  # a cost that a formula has used must not count again
            meanings, name = [m for m in meanings if _describes_the_unit(m.column)], ""
        if (name or source.header) in silenced or search.is_dismissed(source):
            operands.add(source)
        elif name and spec.series and not is_label:
            _add_series(match, name, Binding(source, Meaning(spec.series.column, measure, 0)))
        else:
            fitting = _fitting(meanings, source, table)
            bindings = [Binding(source, m) for m in fitting if m.column.key not in match.closed]
            if len(bindings) > 1 and not all(binding.meaning.joint for binding in bindings):
                shared.append(bindings)
            else:
                for binding in bindings:
                    candidates[binding.column.key].append(binding)
    match.absorbed = operands
    for bindings in shared:
        _settle_shared(match, bindings, candidates)
    for bindings in candidates.values():
        _choose(match, bindings, search)
    _take_under_own_headers(match, search)
    _take_unheaded_label(match)
    return match


def _take_under_own_headers(match: Match, search: Search) -> None:
    """A column that a given row uses for another of ours still fills the one that its header names."""
    taken = match.closed | match.keys
    candidates: dict[str, list[Binding]] = defaultdict(list)
    for source, targets in match.feeds.items():
        meanings = [meaning for meaning in search.meanings(match.spec, source) if not meaning.is_per_fuel]
        if match.spec.series or search.is_dismissed(source) or any(m.column in targets for m in meanings):
            continue
        meanings = _fitting(meanings, source, match.table)
        if len(meanings) > 1 and not all(meaning.joint for meaning in meanings):
            continue
        for meaning in meanings:
            column = meaning.column
            sure = meaning.rank < 2 and is_numeric(column) and meaning.conversion(True)
            if words_of(source.header) == ("initial",):  # hours or MW, and the given row says which
                sure = False
            if column.key.startswith("fuel_price") and not taken & {"heat_rate_at_min", "heat_rate_at_max"}:
                sure = False  # there is nothing else for it to price
            if sure and column.key not in taken and not any(_counts_twice(column, each) for each in targets):
                candidates[column.key].append(Binding(source, meaning))
    for bindings in candidates.values():
        _choose(match, bindings, search)


def _counts_twice(own: Column, target: Column) -> bool:
    """Whether `target` already holds `own`. A cold or warm start is paid instead of a hot one."""
    if own.kind is Kind.SHARE and target.key == "max_mw":  # the unit would be derated twice
        return True
    if own.key in ("start_cost", "hot_start_cost") and target.key in ("cold_start_cost", "warm_start_cost"):
        return False
    return _cost_of(own) == _cost_of(target) != ""


def _cost_of(column: Column) -> str:
    """What a cost or a use of fuel is paid for. Nothing for any other column."""
    words = column.key.split("_")
    if not (column.money or {"heat", "fuel"} & set(words)):
        return ""
    return next((word for word in words if word in ("start", "stop", "switch")), "running")


def _describes_the_unit(column: Column) -> bool:
    return column.required or not is_numeric(column) or column.key in ("count", "min_mw")


def _apply(
    match: Match,
    instruction: Instruction,
    search: Search,
    names: SeriesNames,
    ranged: dict[Instruction, SourceColumn],
) -> None:
    column, formula = instruction.column, instruction.formula
    if column is None:
        return
    if instruction.switches_off:
        match.closed |= set() if instruction.name else {column.key}
        return
    sources = [ranged[instruction]] if instruction in ranged else search.headed_by(instruction, match.table)
    if is_formula := bool(not sources and formula):
        sources = search.operands(instruction, match.table)
    if not sources:
        local = instruction.area or any(not each.sheet for each in instruction.references)
        if (
            formula
            and not local
            and not instruction.name
            and (match.spec.unique or not instruction.references)
        ):
            match.supplied.add(column.key)
        return
    match.applied.append(instruction)
    for source in sources:
        match.feeds.setdefault(source, []).append(column)
    is_one_column = isinstance(formula, Reference) or (isinstance(formula, Call) and formula.name == "column")
    is_formula = is_formula and not is_one_column
    meaning = replace(meaning_of(sources[0], match.spec, column), rank=0)
    binding = Binding(
        sources[0], replace(meaning, measure=instruction.measure or meaning.measure), instruction
    )
    if is_formula:
        binding.source, binding.formula = replace(sources[0]), instruction.source
    if is_formula or column.key in match.fields:
        match.absorbed.update(sources)
    if instruction.name:
        if name := names.in_header(instruction.name)[0]:
            match.series[name] = binding
    elif column.kind is Kind.PERIOD:
        match.times.append(binding)
    else:
        match.fields.setdefault(column.key, binding)


def _add_series(match: Match, name: str, binding: Binding) -> None:
    if name not in match.series:
        match.series[name] = binding
    elif not match.series[name].instruction:
        text = f"{name} has two columns, {match.series[name].source.title} and this one. Remove one."
        match.faults.append(Fault(text, binding.source.head))


def _fitting(meanings: list[Meaning], source: SourceColumn, table: SourceTable) -> list[Meaning]:
    """Narrow down a spelling that several columns share, by its measure and by what stands below it."""
    if len(meanings) < 2:
        return meanings
    fits = {meaning.column.key: meaning.conversion(True) for meaning in meanings}
    if meanings[0].measure:
        sure = [
            m for m in meanings if (how := fits[m.column.key]) and not how.assumed and is_numeric(m.column)
        ]
        terms = {meaning.column.key for meaning in meanings} == {"cost_constant", "cost_quadratic"}
        meanings = (
            sure
            or [m for m in meanings if fits[m.column.key]]
            or meanings[: 2 if terms or meanings[0].joint else 1]
        )
    counts = source.holds_figures and source is not table.columns[0]
    meanings = [m for m in meanings if is_numeric(m.column) == counts] or meanings
    best = min(meaning.rank for meaning in meanings)
    return [meaning for meaning in meanings if meaning.rank == best]


def _settle_shared(match: Match, bindings: list[Binding], candidates: dict[str, list[Binding]]) -> None:
    usable = (key for key, found in candidates.items() if any(b.meaning.conversion(True) for b in found))
    present = {*usable, *match.closed}
    free = [binding for binding in bindings if binding.column.key not in present]
    free = [b for b in free if b.column.beside in present] or [b for b in free if not b.column.beside] or free
    if len(free) > 1:
        match.shared.append(free)
    else:
        chosen = (free or bindings)[0]
        candidates[chosen.column.key].append(chosen)


def _choose(match: Match, bindings: list[Binding], search: Search) -> None:
    column, first = bindings[0].column, bindings[0].source
    if column.kind is Kind.PERIOD:
        match.times += bindings
        return
    if column.key == "duration_h":
        numbers_the_periods = bindings[0].meaning.rank and _counts_periods(first)
        if hour_ranges(first.sample[:3], first.header) or numbers_the_periods:
            match.times.append(Binding(first, Meaning(match.spec.column(match.spec.label or ""))))
            return
    if is_numeric(column):
        bindings = _likeliest(bindings, column)
    elif len(bindings) > 1:
        names_rows = match.spec.unique and column.key == match.spec.label
        if names_rows and _take_two_part_names(match, bindings, search):
            return
        bindings.sort(
            key=lambda b: (names_rows and repeats(b.source), b.source.holds_figures, b.meaning.rank)
        )
        bindings = [b for b in bindings if b.source.header == bindings[0].source.header]
    if all(binding.source.values == bindings[0].source.values for binding in bindings):
        match.fields[column.key] = bindings[0]
    else:
        match.rivals[column.key] = bindings


def _counts_periods(source: SourceColumn) -> bool:
    """1, 2, 3, or with each number once for every zone or scenario."""
    numbers = [number for number, _ in groupby(map(text_of, source.values[:5000])) if number]
    return counts_up(source.sample[:12]) or (
        len(numbers) > 3 and numbers[0] in "01" and counts_up(numbers[:12])
    )


def _likeliest(bindings: list[Binding], column: Column) -> list[Binding]:
    usable = [
        b for b in bindings if b.meaning.conversion(True) and (b.source.holds_figures or not b.source.sample)
    ]
    bindings = usable or bindings
    bindings = [b for b in bindings if b.source.sample] or bindings
    bindings = [b for b in bindings if not (b.meaning.joint or b.meaning.inverse)] or bindings
    ours = [
        b for b in bindings if b.source.header == column.header or (b.meaning.rank == 0 and not column.main)
    ]
    return ours or bindings


def _take_two_part_names(match: Match, bindings: list[Binding], search: Search) -> bool:
    """Station and Unit, where neither tells the rows apart. A station may stand by its first unit only."""
    if len(bindings) != 2:
        return False
    outer, inner = (binding.source for binding in bindings)
    if not repeats(inner) or not inner.sample:
        return False
    names, station = [], ""
    for first, second in zip(map(text_of, outer.values), map(text_of, inner.values), strict=True):
        station = first or station
        names.append(f"{station} {second}".strip() if second else first)
    both = replace(inner, values=names)
    stands_alone = not repeats(outer) and all(map(text_of, outer.values[: len(inner.sample)]))
    if repeats(both) or stands_alone:
        return False
    station, unit = (search.locator.operand(source, match.table) for source in (outer, inner))
    formula = f"join(filldown({station}), {unit})"
    match.fields[bindings[0].column.key] = Binding(both, bindings[0].meaning, formula=formula)
    match.absorbed |= {outer, inner}
    return True


def take_bare_measure(match: Match, main: Column, search: Search) -> None:
    """On a sheet or under a title that names the table, `MW` alone heads its main column."""
    meanings = {each: Meaning(main, each.header.strip("()[]"), 2) for each in match.unused if each.header}
    bindings = [Binding(s, m) for s, m in meanings.items() if m.measure[1:2] in "Ww" and m.conversion(True)]
    if bindings:
        _choose(match, bindings, search)


def repeats(source: SourceColumn) -> bool:
    """Whether the column cannot name its rows, as it is empty or has a text twice."""
    texts = [text for text in map(text_of, source.values) if text]
    return len(set(texts)) < len(texts) or not texts


def _take_unheaded_label(match: Match) -> None:
    """Names under an empty corner cell, or timestamps under any header."""
    key, unused = match.spec.label, match.unused
    if not key or key in match.closed or not unused:
        return
    column, first = match.spec.column(key), match.table.columns[0]
    if column.kind is Kind.PERIOD:
        ends = (
            s for s in unused if names_a_time(s.header) or set(words_of(s.header)) & word_list("period_ends")
        )
        match.times += [Binding(source, Meaning(column)) for source in ends if holds_times(source)]
    if key in match.keys or not (match.bindings or match.doubted or match.absorbed):
        return
    in_corner = first in unused and (match.table.turned or "".join(words_of(first.header)) in _CORNER_WORDS)
    if column.kind is Kind.PERIOD:
        timed = [source for source in unused if holds_times(source)]
        match.times += [Binding(source, Meaning(column)) for source in timed or [first] * in_corner]
    elif in_corner and (first.parts or not first.holds_figures or not repeats(first)):
        match.fields[key] = Binding(first, Meaning(column))


def holds_times(source: SourceColumn) -> bool:
    """Whether the column begins with dates or clock times."""
    return bool(source.sample) and all(map(parse_stamp, source.sample[:10]))
