"""A column that is kept in a table of its own, by kind and not by name: a price for each fuel."""

from collections.abc import Iterable
from dataclasses import replace

from meritbook.tables.declare import Kind
from meritbook.tables.layout.merged import spread
from meritbook.tables.layout.source import SourceColumn, SourceTable
from meritbook.tables.layout.vocabulary import glossary_of
from meritbook.tables.matching.columns import Bound, Match
from meritbook.tables.values import text_of
from meritbook.words import plain


def look_up(match: Match, slabs: Iterable[SourceTable]) -> None:
    """Fill a missing column named after a text column, as Fuel price is, if just one slab can."""
    slabs, glossary = [slab for slab in slabs if slab is not match.slab], glossary_of(match.spec)
    for key in [bound for bound in match.fields.values() if bound.column.kind is Kind.TEXT]:
        name = key.column.name
        wanted = [c for c in match.spec.columns if c.name.startswith(f"{name} ") and c.key not in match.keys]
        found = [
            (slab, strip, meaning)
            for slab in (slabs if wanted else ())
            if _is_keyed_by(slab, key, match)
            for strip in slab.strips[1:]
            for meaning in glossary.meanings(strip.header) or glossary.meanings(f"{name} {strip.header}")
            if meaning.column in wanted and meaning.rank == 0
        ]
        if len(found) == 1:
            slab, strip, meaning = found[0]
            match.fields[meaning.column.key] = Bound(
                _by_kind(spread(key.strip)[0], slab.strips[0], strip), meaning
            )
            match.slab.more.append(slab.block)
            match.left_over += [other for other in slab.strips[1:] if other is not strip]


def _is_keyed_by(slab: SourceTable, key: Bound, match: Match) -> bool:
    first = slab.strips[0]
    kinds = [plain(text) for text in map(text_of, first.values) if text]
    headed = any(meaning.column is key.column for meaning in glossary_of(match.spec).meanings(first.header))
    used = {plain(text_of(value)) for value in key.strip.values}
    return headed and len(set(kinds)) == len(kinds) and not used.isdisjoint(kinds)


def _by_kind(kinds: SourceColumn, keys: SourceColumn, values: SourceColumn) -> SourceColumn:
    rows = {plain(text): at for at, text in enumerate(map(text_of, keys.values)) if text}
    places = [rows.get(plain(text_of(kind))) for kind in kinds.values]
    return replace(
        values,
        values=[None if at is None else values.values[at] for at in places],
        cells=[own if at is None else values.cells[at] for own, at in zip(kinds.cells, places, strict=True)],
        made=True,
    )
