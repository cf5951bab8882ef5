"""Which slabs of a book make up which table."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace

from meritbook.errors import Fault
from meritbook.tables.declare import Schema, TableSpec
from meritbook.tables.grid import Book
from meritbook.tables.headers import names_another_quantity, words_of
from meritbook.tables.layout.blocks import Block, filled
from meritbook.tables.layout.source import SourceColumn, SourceTable, slab_of, unfold
from meritbook.tables.layout.vocabulary import Vocabulary, glossary_of, is_figure, name_rank
from meritbook.tables.mapping.rows import Pin, slab_of_ranges
from meritbook.tables.matching.columns import Match, make_do, match_slab, take_bare_measure
from meritbook.tables.matching.lookups import look_up
from meritbook.tables.places import Area, find_area
from meritbook.tables.values import text_of
from meritbook.words import listing, plain

OtherSchemas = Callable[[], Iterable[Schema]]
_LOCATED = 5


def data_blocks(book: Book, blocks: list[Block], vocabulary: Vocabulary, pins: Sequence[Pin]) -> list[Block]:
    """The blocks found by searching, giving way to the ranges that Mapping or a table's name marks out."""
    marked = [(pin.spec.name, pin.area) for pin in pins if pin.column is None and pin.area]
    for name in book.names:
        named = any(name_rank(spec, name) >= 2 for spec in vocabulary.specs)
        if named and (area := find_area(book, name)) and _is_headed_table(area, vocabulary):
            # A name that was not stretched when rows were added must not cut them off.
            while any(map(is_figure, area.row(area.bottom))):
                area.bottom += 1
            marked.append((name, area))
    for name, area in marked:
        around = [block for block in blocks if block.holds(area.corner) or area.holds(block.corner)]
        if any(block.tidy for block in around) and name in book.names:
            continue
        titles = [name, *(title for block in around for title in block.titles)]
        blocks = [block for block in blocks if not any(block is other for other in around)]
        blocks.append(Block(area.sheet, area.top, area.left, area.bottom, area.right, titles=titles))
        for outer in around:  # what is left may be another table, with no gap between them
            sides = (replace(outer, right=area.left), replace(outer, left=area.right))
            blocks += [replace(side, tidy=False, above=None) for side in sides if side.left < side.right]
    return [block for block in blocks if not block.control]


def _is_headed_table(area: Area, vocabulary: Vocabulary) -> bool:
    return area.bottom - area.top > 1 and vocabulary.count(area.row(area.top)) >= 2


class Chooser:
    """Hands each table its slabs. A slab goes to the table that it suits best."""

    def __init__(
        self, blocks: Sequence[Block], vocabulary: Vocabulary, pins: Sequence[Pin], others: OtherSchemas
    ) -> None:
        self._vocabulary, self._pins, self._others = vocabulary, pins, others
        self.slabs = [slab for block in blocks if (slab := slab_of(block, vocabulary)).strips]
        self._free = [slab for slab in self.slabs if not self._is_foreign(slab)]
        self._leftovers: list[SourceTable] = []
        verdicts = {slab: self._best_spec(slab) for slab in self._free}
        self._best = {slab: spec for slab, (spec, _) in verdicts.items()}
        self._unsure = {slab for slab, (_, sure) in verdicts.items() if not sure}

    def unread(self) -> list[SourceTable]:
        """The slabs of figures that no table took."""
        return [
            slab for slab in self._free if len(slab) and any(strip.holds_figures for strip in slab.strips)
        ]

    def period_names(self) -> set[str]:
        """Week, day or month, where just one of them heads the first column of a table."""
        heads = ({*words_of(slab.strips[0].header)} - {"no", "number"} for slab in self.slabs)
        found = {word for words in heads if len(words) == 1 for word in words} & {"day", "week", "month"}
        return found if len(found) == 1 else set()

    def matches(self, spec: TableSpec, names: Collection[str], faults: list[Fault]) -> list[Match]:
        """The table's main slab first, then any that add rows or columns to it."""
        pins = [pin for pin in self._pins if pin.spec is spec]
        if any(pin.column is None and pin.switches_off for pin in pins):
            return []
        ours = [s for s in self._free if self._best[s] is spec or (spec.series and s in self._unsure)]
        found = [self._match(spec, slab, names) for slab in ours]
        if ranged := slab_of_ranges(pins, self.slabs, faults):
            mains = [self._with_ranges(spec, *ranged, found, names)]
            found = [match for match in found if match.slab.block is not mains[0].slab.block]
        else:
            mains = self._mains(spec, found, names)
        if not mains:
            return []
        chosen = self._assemble(mains, [match for match in found if match not in mains], names, faults)
        if spec.unique and len(chosen) == 1 and not any(pin.switches_off for pin in pins):
            look_up(chosen[0], self._free)
        used = [block for match in chosen for block in (match.slab.block, *match.slab.more)]
        self._free = [slab for slab in self._free if not any(slab.block is block for block in used)]
        self._leftovers += [
            SourceTable(m.slab.block, m.unused) for m in chosen if m.unused and not m.slab.block.tidy
        ]
        return chosen

    def _is_foreign(self, slab: SourceTable) -> bool:
        """Whether it is plainly a table of another problem that shares the workbook."""
        name = slab.block.sheet.name
        if any(name_rank(spec, name) == 3 for spec in self._vocabulary.specs):
            return False
        headers = {strip.header for strip in slab.strips}
        if any(pin.points_at(strip) for pin in self._pins for strip in slab.strips):
            return False
        specs = (spec for schema in self._others() for spec in schema.tables if name_rank(spec, name) == 3)
        return any(
            all(map(glossary_of(spec).is_exact, headers))
            and all(column.header in headers for column in spec.columns if column.required)
            for spec in specs
        )

    def _match(self, spec: TableSpec, slab: SourceTable, names: Collection[str] = ()) -> Match:
        pins = [pin for pin in self._pins if pin.spec is spec]
        if names and not slab.block.tidy:
            slab = slab_of(slab.block, self._vocabulary, names)
        match = match_slab(spec, slab, pins, names)
        main = next((column for column in spec.columns if column.main), None)
        if not main or match.complete:
            return match
        if not self._holds_something_else(spec, slab) and (grid := unfold(slab, main.name, self._vocabulary)):
            return match_slab(spec, grid, pins)
        if not pins and self._naming(spec, slab) > 1:
            take_bare_measure(match, main)
        return match

    def _holds_something_else(self, spec: TableSpec, slab: SourceTable) -> bool:
        """By its title, which outranks a sheet's name: prices may stand below the load."""
        block = slab.block
        if self._naming(spec, slab) == _LOCATED:
            return False
        for text in (*block.titles[:2], block.sheet.name, block.sheet.file):
            if name_rank(spec, text) or names_another_quantity(text):
                return not name_rank(spec, text)
        return False

    def _naming(self, spec: TableSpec, slab: SourceTable) -> int:
        block = slab.block
        if any(pin.spec is spec and pin.locates(block) for pin in self._pins):
            return _LOCATED
        titled = max((name_rank(spec, title) for title in block.titles[:2]), default=0)
        return max(name_rank(spec, block.sheet.name), titled, min(name_rank(spec, block.sheet.file), 2))

    def _best_spec(self, slab: SourceTable) -> tuple[TableSpec | None, bool]:
        """The table that the slab suits best, and whether it holds enough to be that table."""
        if slab.block.tidy:
            return max(self._vocabulary.specs, key=lambda spec: name_rank(spec, slab.block.sheet.name)), True

        def suitability(spec: TableSpec) -> tuple[bool, bool, bool, bool, int, int]:
            match, naming = self._match(spec, slab), self._naming(spec, slab)
            figures = len(match.keys - {spec.label})
            whole = match.complete and (figures > 1 or naming > 0 or (figures > 0 and _has_needs(spec)))
            # Until the names are read, a table of series can be known only by what it is called.
            called = spec.series is not None and naming > 1
            if spec.series and not _has_needs(spec):
                whole = called and bool(match.times)
            return naming == _LOCATED, whole, whole and naming > 1, called, figures + (naming == 3), naming

        scores = {spec: suitability(spec) for spec in self._vocabulary.specs}
        best = max(scores, key=scores.__getitem__, default=None)
        return (best, any(scores[best][:4])) if best and any(scores[best][:5]) else (None, False)

    def _mains(self, spec: TableSpec, found: list[Match], names: Collection[str]) -> list[Match]:
        def standing(match: Match) -> tuple[bool, bool, int]:
            naming = self._naming(spec, match.slab)
            return naming == _LOCATED, any(bound.pin for bound in match.bounds), naming * (naming > 1)

        def stands_alone(match: Match) -> bool:
            if _has_needs(spec):
                return match.complete
            called = any(standing(match)) or self._naming(spec, match.slab) > 0
            if spec.series:
                return called and (bool(match.series) or self._naming(spec, match.slab) > 2)
            return called or len(match.keys - {spec.label}) + bool(match.times) > 1

        whole = [match for match in found if len(match.slab) and stands_alone(match)]
        named = [m for m in found if self._naming(spec, m.slab) > 2 and (m.keys or spec.required)]
        if any(match.slab.block.tidy for match in named) and not any(any(standing(m)[:2]) for m in whole):
            return [match for match in named if len(match.slab)] or whole[: spec.required]
        if not whole and spec.required:
            touching = (self._match_as_it_is(spec, slab, names) for slab in self._leftovers)
            whole = [m for m in touching if m.complete and spec.label in m.keys and not m.unused]
        if whole:
            best = max(map(standing, whole))
            return [match for match in whole if standing(match) == best]
        partial = named or [m for m in found if spec.required and (m.keys - {spec.label} or m.times)]
        if not partial and spec.required:
            timed = (self._match(spec, slab, names) for slab in self._free if self._best[slab] is None)
            partial = [match for match in timed if match.keys]
        partial = sorted((m for m in partial if len(m.slab)), key=lambda match: -len(match.keys))
        guessing = spec.required and len(partial) == 1 and not any(pin.spec is spec for pin in self._pins)
        if guessing and not self._holds_something_else(spec, partial[0].slab):
            make_do(partial[0])
        return partial[:1]

    def _with_ranges(
        self,
        spec: TableSpec,
        slab: SourceTable,
        home: SourceTable | None,
        found: list[Match],
        names: Collection[str],
    ) -> Match:
        """Ranges that stand apart from the rest of their table are put beside it, row for row."""
        match = self._match_as_it_is(spec, slab, names)
        if match.complete and spec.label in match.keys:
            return match
        beside = [m for m in found if m.slab is not home and len(m.slab) == len(slab) and m.keys - match.keys]
        if len(beside) != 1 or (match.complete and not any(bound.pin for bound in beside[0].bounds)):
            return match
        other = beside[0].slab
        return self._match_as_it_is(
            spec, SourceTable(other.block, other.strips + slab.strips, more=[slab.block]), names
        )

    def _match_as_it_is(self, spec: TableSpec, slab: SourceTable, names: Collection[str]) -> Match:
        return match_slab(spec, slab, [pin for pin in self._pins if pin.spec is spec], names)

    def _assemble(
        self, mains: list[Match], rest: list[Match], names: Collection[str], faults: list[Fault]
    ) -> list[Match]:
        spec, first = mains[0].spec, mains[0]
        if spec.unique:
            return mains + [match for match in rest if _describes(match, mains)]
        for other in (*mains[1:], *rest):
            slab = _side_by_side(first, other) or (_one_below_other(first, other) if other in mains else None)
            if slab:
                first = self._match_as_it_is(spec, slab, names)
            elif other in mains:
                faults.append(rivalry(spec, [match.slab for match in mains]))
                first.slab.more += [match.slab.block for match in mains[1:]]
                break
        return [first]


def rivalry(spec: TableSpec, slabs: Sequence[SourceTable]) -> Fault:
    places = listing([str(slab) for slab in slabs], joint="or")
    advice = (
        f"Name one sheet {spec.name}, or choose on a Mapping sheet: "
        f"Table {spec.name}, no Column, and the range as Source."
    )
    return Fault(f"{spec.name} could be {places}. {advice}", slabs[0].block.corner)


def _has_needs(spec: TableSpec) -> bool:
    return any(column.required or column.main for column in spec.columns)


def _labels(match: Match) -> list[str]:
    strips = [b.strip for b in match.times] or [
        b.strip for k, b in match.fields.items() if k == match.spec.label
    ]
    rows = zip(*(strip.values for strip in strips), strict=True)
    return [" ".join(map(text_of, row)) for row in rows if filled(list(row))]


def _describes(part: Match, mains: list[Match]) -> bool:
    """Whether it gives further columns for names that the main table has."""
    labels = [plain(label) for label in _labels(part)]
    known = {plain(label) for main in mains for label in _labels(main)}
    news = part.keys - {part.spec.label}
    clashes = any(news & main.keys for main in mains) and not any(bound.pin for bound in part.bounds)
    return bool(news) and not clashes and 2 * sum(label in known for label in labels) >= len(labels) > 0


def _side_by_side(first: Match, other: Match) -> SourceTable | None:
    news = {*other.fields, *other.series}
    if not news or news & {*first.fields, *first.series} or len(first.slab) != len(other.slab):
        return None
    if not first.times or _labels(first) != _labels(other):
        return None
    added = [strip for strip in other.slab.strips if all(strip is not bound.strip for bound in other.times)]
    return SourceTable(first.slab.block, first.slab.strips + added, more=[*first.slab.more, other.slab.block])


def _one_below_other(first: Match, other: Match) -> SourceTable | None:
    above, below = first.slab.strips, other.slab.strips
    ours, theirs = set(_labels(first)), set(_labels(other))
    if (
        [s.header for s in above] != [s.header for s in below]
        or not ours
        or 2 * len(ours & theirs) >= len(theirs)
    ):
        return None
    strips: list[SourceColumn] = [
        replace(a, values=[*a.values, *b.values], cells=[*a.cells, *b.cells])
        for a, b in zip(above, below, strict=True)
    ]
    return SourceTable(first.slab.block, strips, more=[*first.slab.more, other.slab.block])
