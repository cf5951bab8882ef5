"""Which of a slab's strips fills which of a table's columns."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from meritbook.errors import Fault
from meritbook.tables.declare import Column, Kind, TableSpec
from meritbook.tables.headers import Meaning, is_measure, is_numeric, splits, stated_measure, words_of
from meritbook.tables.layout.source import SourceColumn, SourceTable
from meritbook.tables.layout.vocabulary import counts_up, glossary_of
from meritbook.tables.mapping.rows import Pin
from meritbook.tables.time.clocks import hour_ranges
from meritbook.tables.time.timestamps import parse_stamp
from meritbook.tables.values import text_of
from meritbook.words import listing, plain

_CORNER_WORDS = {"", "parameter", "parameters", "item", "attribute", "property", "field", "data", "index"}


@dataclass
class Bound:
    """A strip and what it means."""

    strip: SourceColumn
    meaning: Meaning
    pin: Pin | None = None

    @property
    def column(self) -> Column:
        return self.meaning.column


@dataclass(eq=False)
class Match:
    spec: TableSpec
    slab: SourceTable
    fields: dict[str, Bound] = field(default_factory=dict)
    series: dict[str, Bound] = field(default_factory=dict)
    times: list[Bound] = field(default_factory=list)  # a date, an hour and the like, which make the period
    doubts: list[Fault] = field(default_factory=list)
    doubted: set[str] = field(default_factory=set)  # keys of the columns that the doubts are about
    absorbed: list[SourceColumn] = field(default_factory=list)  # those that a strip of ours was made from
    left_over: list[SourceColumn] = field(default_factory=list)  # of a slab in which a column was looked up

    @property
    def bounds(self) -> list[Bound]:
        return [*self.times, *self.fields.values(), *self.series.values()]

    @property
    def keys(self) -> set[str]:
        return {bound.column.key for bound in (*self.times, *self.fields.values())} | self.doubted

    @property
    def unused(self) -> list[SourceColumn]:
        used = {id(bound.strip) for bound in self.bounds} | set(map(id, self.absorbed))
        return [strip for strip in self.slab.strips if id(strip) not in used]

    @property
    def complete(self) -> bool:
        """Whether it holds all that the table cannot do without."""
        needed = {column.key for column in self.spec.columns if column.required or column.main}
        return needed <= self.keys or (bool(self.series) and not any(c.required for c in self.spec.columns))


def match_slab(spec: TableSpec, slab: SourceTable, pins: Sequence[Pin], names: Collection[str] = ()) -> Match:
    """`names` are the units or zones that may head a column of this table."""
    match = Match(spec, slab)
    closed = {pin.column.key for pin in pins if pin.column and pin.switches_off and not pin.name}
    for pin in pins:
        _apply_pin(match, pin, names)
    closed |= match.keys
    candidates: dict[str, list[Bound]] = defaultdict(list)
    shared: list[list[Bound]] = []
    finder = _NameFinder(spec, names)
    silenced = {finder.name_of(pin.name)[0] or pin.name for pin in pins if pin.name and pin.switches_off}
    for strip in match.unused:
        meanings = glossary_of(spec).meanings_of_parts(strip.parts) if strip.parts else []
        meanings = [meaning for meaning in meanings if not meaning.is_per_fuel]
        name, measure = finder.name_of_strip(strip)
        is_label = strip is slab.strips[0] and any(meaning.column.kind is Kind.PERIOD for meaning in meanings)
        if (name or strip.header) in silenced:
            match.doubted.add(strip.header)
        elif name and spec.series and not is_label:
            _add_series(match, name, Bound(strip, Meaning(spec.series.column, measure, 0)))
        else:
            bounds = [Bound(strip, m) for m in _fitting(meanings, strip, slab) if m.column.key not in closed]
            if len(bounds) > 1 and not all(bound.meaning.joint for bound in bounds):
                shared.append(bounds)
            else:
                for bound in bounds:
                    candidates[bound.column.key].append(bound)
    for bounds in shared:
        _settle_shared(match, bounds, candidates, closed)
    for bounds in candidates.values():
        _choose(match, bounds)
    _take_unheaded_label(match, closed)
    return match


def _apply_pin(match: Match, pin: Pin, names: Collection[str]) -> None:
    strips = [strip for strip in match.slab.strips if pin.points_at(strip)]
    strips = [strip for strip in strips if strip.header == pin.header] or strips
    if not strips or pin.column is None or pin.switches_off:
        return
    strip, column = strips[0], pin.column
    if any(other.values != strip.values for other in strips):
        places = listing([str(other.head) for other in strips])
        match.doubts.append(pin.fault(f'"{pin.source}" heads more than one column: {places}. Give a range.'))
    known = [m for m in glossary_of(match.spec).meanings_of_parts(strip.parts or ("",)) if m.column == column]
    apart = [part for part in strip.parts if len(strip.parts) > 1 and is_measure(part.strip("()[]"))]
    measure = (
        known[0].measure if known else apart[-1].strip("()[]") if apart else stated_measure(strip.header)
    )
    meaning = Meaning(column, pin.measure or measure, 0, inverse=bool(known) and known[0].inverse)
    if pin.name:
        name, measure = _NameFinder(match.spec, names).name_of(pin.name)
        if name:
            other = measure if measure != column.measure else ""
            match.series[name] = Bound(strip, replace(meaning, measure=other or meaning.measure), pin)
    elif column.kind is Kind.PERIOD:
        match.times.append(Bound(strip, meaning, pin))
    elif column.key in match.fields and match.fields[column.key].strip is not strip:
        match.doubts.append(pin.fault(f"{column.header} is mapped twice. Remove one row."))
    else:
        match.fields[column.key] = Bound(strip, meaning, pin)


class _NameFinder:
    def __init__(self, spec: TableSpec, names: Collection[str]) -> None:
        self._names = set(names)
        self._measure = spec.series.column.measure if spec.series else ""
        self._alike: dict[str, list[str]] = defaultdict(list)
        for name in self._names:
            self._alike[plain(name)].append(name)

    def name_of(self, header: str) -> tuple[str, str]:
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

    def name_of_strip(self, strip: SourceColumn) -> tuple[str, str]:
        if len(strip.parts) < 2:
            return self.name_of(strip.parts[0]) if strip.parts else ("", "")
        for part in reversed(strip.parts):
            name, measure = self.name_of(part)
            if name:
                others = (
                    p.strip("()[]") if is_measure(p.strip("()")) else stated_measure(p)
                    for p in strip.parts
                    if p != part
                )
                return name, measure or next(filter(None, others), "")
        return "", ""


def _add_series(match: Match, name: str, bound: Bound) -> None:
    if name not in match.series:
        match.series[name] = bound
    elif not match.series[name].pin:
        text = f"{name} has two columns, {match.series[name].strip.title} and this one. Remove one."
        match.doubts.append(Fault(text, bound.strip.head))


def _fitting(meanings: list[Meaning], strip: SourceColumn, slab: SourceTable) -> list[Meaning]:
    """Narrow down a spelling that several columns share, by its measure and by what stands below it."""
    if len(meanings) < 2:
        return meanings
    fits = {meaning.column.key: meaning.conversion(True) for meaning in meanings}
    if meanings[0].measure:
        sure = [
            m for m in meanings if (how := fits[m.column.key]) and not how.assumed and is_numeric(m.column)
        ]
        meanings = sure or [m for m in meanings if fits[m.column.key]] or meanings[:1]
    counts = strip.holds_figures and strip is not slab.strips[0]
    meanings = [m for m in meanings if is_numeric(m.column) == counts] or meanings
    best = min(meaning.rank for meaning in meanings)
    return [meaning for meaning in meanings if meaning.rank == best]


def _settle_shared(
    match: Match, bounds: list[Bound], candidates: dict[str, list[Bound]], closed: set[str]
) -> None:
    present = {*candidates, *closed}
    free = [bound for bound in bounds if bound.column.key not in present]
    free = [b for b in free if b.column.beside in present] or [b for b in free if not b.column.beside] or free
    if len(free) == 1 or not free:
        chosen = (free or bounds)[0]
        candidates[chosen.column.key].append(chosen)
        return
    strip, choices = bounds[0].strip, listing([bound.column.header for bound in free], joint="or")
    match.doubted |= {bound.column.key for bound in free}
    advice = (
        "Put its measure in the header, or say which on a Mapping sheet: "
        f"{match.spec.name}, the column, {strip.header}."
    )
    match.doubts.append(Fault(f'"{strip.header}" could be {choices}. {advice}', strip.head))


def _choose(match: Match, bounds: list[Bound]) -> None:
    column = bounds[0].column
    if column.kind is Kind.PERIOD:
        match.times += bounds
        return
    if column.key == "duration_h" and hour_ranges(bounds[0].strip.sample[:3], bounds[0].strip.header):
        match.times.append(Bound(bounds[0].strip, Meaning(match.spec.column(match.spec.label or ""))))
        return
    if column.key == "duration_h" and bounds[0].meaning.rank and counts_up(bounds[0].strip.sample[:12]):
        return  # Hours that run 1, 2, 3 number the periods
    if is_numeric(column):
        bounds = [
            b for b in bounds if b.meaning.conversion(True) and (b.strip.holds_figures or not b.strip.sample)
        ] or bounds
        bounds = [b for b in bounds if b.strip.sample] or bounds
        bounds = [b for b in bounds if not (b.meaning.joint or b.meaning.inverse)] or bounds
        ours = [
            b for b in bounds if b.strip.header == column.header or (b.meaning.rank == 0 and not column.main)
        ]
        bounds = ours or bounds
    elif len(bounds) > 1:
        names_rows = match.spec.unique and column.key == match.spec.label
        if names_rows and _take_two_part_names(match, bounds):
            return
        bounds.sort(key=lambda b: (names_rows and _repeats(b.strip), b.strip.holds_figures, b.meaning.rank))
        bounds = [b for b in bounds if b.strip.header == bounds[0].strip.header]
    if all(bound.strip.values == bounds[0].strip.values for bound in bounds):
        match.fields[column.key] = bounds[0]
        return
    match.doubted.add(column.key)
    choices = listing([bound.strip.title for bound in bounds], joint="or")
    row = f"Table {match.spec.name}, Column {column.header}, and its header or range as Source"
    match.doubts.append(
        Fault(f"{column.header} could be {choices}. Choose on a Mapping sheet: {row}.", bounds[0].strip.head)
    )


def _take_two_part_names(match: Match, bounds: list[Bound]) -> bool:
    """Station and Unit, where neither tells the rows apart. A station may stand by its first unit only."""
    if len(bounds) != 2:
        return False
    outer, inner = (bound.strip for bound in bounds)
    if not _repeats(inner) or not inner.sample:
        return False
    names, station = [], ""
    for first, second in zip(map(text_of, outer.values), map(text_of, inner.values), strict=True):
        station = first or station
        names.append(f"{station} {second}".strip() if second else first)
    both = replace(inner, parts=(f"{outer.header} and {inner.header}",), values=names, made=True)
    stands_alone = not _repeats(outer) and all(map(text_of, outer.values[: len(inner.sample)]))
    if _repeats(both) or stands_alone:
        return False
    match.fields[bounds[0].column.key] = Bound(both, bounds[0].meaning)
    match.absorbed += [outer, inner]
    return True


def take_bare_measure(match: Match, main: Column) -> None:
    """On a sheet or under a title that names the table, `MW` alone heads its main column."""
    meanings = {strip: Meaning(main, strip.header.strip("()[]"), 2) for strip in match.unused if strip.header}
    bounds = [Bound(s, m) for s, m in meanings.items() if m.measure[1:2] in "Ww" and m.conversion(True)]
    if bounds:
        _choose(match, bounds)


def make_do(match: Match) -> None:
    """For the only slab that could be a needed table: `MW` is its main column, and Type names its rows."""
    spec, first = match.spec, match.slab.strips[0]
    main = next((column for column in spec.columns if column.main), None)
    if main and match.times and not match.complete:
        take_bare_measure(match, main)
    is_text = any(bound.strip is first and bound.column.kind is Kind.TEXT for bound in match.fields.values())
    no_other = all(strip.holds_figures for strip in match.unused)
    if (
        spec.unique
        and spec.label
        and spec.label not in match.keys
        and is_text
        and no_other
        and not _repeats(first)
    ):
        match.fields[spec.label] = Bound(first, Meaning(spec.column(spec.label), rank=2))


def _repeats(strip: SourceColumn) -> bool:
    texts = [text for text in map(text_of, strip.values) if text]
    return len(set(texts)) < len(texts) or not texts


def _take_unheaded_label(match: Match, closed: set[str]) -> None:
    """Names under an empty corner cell, or timestamps under any header."""
    key, unused = match.spec.label, match.unused
    if not key or key in closed | match.keys or not unused or not (match.bounds or match.doubted):
        return
    column, first = match.spec.column(key), match.slab.strips[0]
    in_corner = first in unused and (match.slab.turned or "".join(words_of(first.header)) in _CORNER_WORDS)
    if column.kind is Kind.PERIOD:
        timed = [s for s in unused if s.sample and all(map(parse_stamp, s.sample[:10]))]
        match.times += [Bound(strip, Meaning(column)) for strip in timed or [first] * in_corner]
    elif in_corner:
        match.fields[key] = Bound(first, Meaning(column))
