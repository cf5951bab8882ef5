"""Columns of a list of units that stand in another table: by fuel, technology or bus, or by row order."""

from collections.abc import Iterator
from dataclasses import replace

from meritbook.tables.headers import is_numeric, mentions, stated_measure, words_of
from meritbook.tables.layout.source import SourceColumn, SourceTable
from meritbook.tables.layout.vocabulary import counts_up, glossary_of
from meritbook.tables.limits import MAX_NAMED_ROWS
from meritbook.tables.mapping.formulas import Evaluator, key_of
from meritbook.tables.mapping.syntax import SourceError, parse_source
from meritbook.tables.matching.choosing import Chooser, is_outdated
from meritbook.tables.matching.columns import Match, holds_times, repeats
from meritbook.tables.matching.search import Search
from meritbook.tables.values import text_of
from meritbook.words import listing


def with_looked_up(match: Match, chooser: Chooser, search: Search) -> Match:
    """The match of the table widened by the columns that other tables hold for its rows."""
    spec, table = match.spec, match.table
    if not table.place:
        return match
    others = [
        other
        for other in chooser.free
        if other.block is not table.block
        and (chooser.best[other] in (None, spec) or other in chooser.unsure)
        and not is_outdated(other)
    ]
    offers = {
        other: columns for other in others if (columns := list(_offered(match, other, chooser, search)))
    }
    # Two tables with the same column leave it in doubt, so both are listed as left out.
    counts = [key for columns in offers.values() for key in {key for _, key in columns}]
    offers = {
        other: found for other, found in offers.items() if all(counts.count(key) == 1 for _, key in found)
    }
    if not offers:
        return match
    added = [
        source for columns in offers.values() for source in dict.fromkeys(source for source, _ in columns)
    ]
    more = [*table.more, *(other.block for other in offers)]
    for other, columns in offers.items():
        if not columns[0][0].source.startswith("lookup"):
            titles = listing(
                [f'"{source.header}"' for source in dict.fromkeys(source for source, _ in columns)]
            )
            search.inputs.warnings.append(f"{spec.name} takes {titles} from {other}, row for row.")
    return chooser.match_as_it_is(spec, replace(table, columns=table.columns + added, more=more))


def _offered(
    match: Match, other: SourceTable, chooser: Chooser, search: Search
) -> Iterator[tuple[SourceColumn, str]]:
    """The other table's columns as further columns of the main one, each with the key that it would fill."""
    locator, table = search.locator, match.table
    keys = _keys(match, other)
    theirs = chooser.match_as_it_is(match.spec, other)
    if keys is None and not _goes_row_for_row(match, theirs, chooser):
        return
    mapped = {b.source: b.column.key for b in theirs.bindings if b.instruction and not b.formula}
    named = {each.column.key for each in search.given_for(match.spec) if each.column}
    references = (reference for each in search.given_for(match.spec) for reference in each.references)
    in_formulas = {source for reference in references for source in other.headed(reference.name)} - set(
        mapped
    )
    candidates = []
    for source in other.columns:
        if (keys and source is keys[1]) or source in in_formulas or search.is_dismissed(source):
            continue
        parts, fills = source.parts, [mapped[source]] if source in mapped else []
        kind = next((b.column.name for b in match.fields.values() if keys and b.source is keys[0]), "")
        if source not in mapped:
            parts, fills = _meaning(match, source, kind)
            if len(other.columns) == 1:  # one file for each attribute, whose name says which
                by_name = _meaning(match, replace(source, parts=(other.block.sheet.name,)), "")
                is_better = set(by_name[1]) > set(fills) and not stated_measure(source.header)
                parts, fills = by_name if is_better else (parts, fills)
            fills = [key for key in fills if key not in named]
        fills = [
            key for key in fills if key not in match.keys or (source in mapped and not _is_stated(match, key))
        ]
        if fills or (source.holds_figures and source.parts and not search.meanings(match.spec, source)):
            candidates.append((source, parts, fills))
    # The table's unknown columns come along with the known, so that they can be asked about.
    for source, parts, fills in candidates if any(fills for _, _, fills in candidates) else ():
        text = locator.foreign(source, other)
        if keys:
            text = f"lookup({locator.operand(keys[0], table)}, {locator.foreign(keys[1], other)}, {text})"
        used = set(locator.used)
        try:
            found = Evaluator(locator, table).column(parse_source(text), len(table))
        except SourceError:
            continue
        finally:
            locator.used = used
        added = replace(found, parts=parts, source=text)
        yield from ((added, key) for key in fills or [str(source.head)])


def _is_stated(match: Match, key: str) -> bool:
    return key in match.fields and match.fields[key].instruction is not None


def _meaning(match: Match, source: SourceColumn, kind: str) -> tuple[tuple[str, ...], list[str]]:
    """In a table of fuels, Price is the Fuel price."""
    glossary = glossary_of(match.spec)
    ways = [source.parts, (f"{kind} {source.header}",)] if source.parts else []
    found = [
        (parts, [m for m in glossary.meanings_of_parts(parts) if m.rank < 2])
        for parts in ways[: 1 + bool(kind)]
    ]
    found = [
        (parts, [m for m in meanings if is_numeric(m.column) and not m.is_per_fuel])
        for parts, meanings in found
    ]
    usable = [(parts, [m for m in meanings if m.conversion(True)]) for parts, meanings in found]
    if kind and "heat_rate_at_max" in match.keys:  # beside a heat rate, a fuel's cost is that of its heat
        usable.reverse()
    parts, meanings = next((pair for pair in (*usable, *found) if pair[1]), (source.parts, []))
    return parts, [meaning.column.key for meaning in meanings if source.holds_figures]


def _keys(match: Match, other: SourceTable) -> tuple[SourceColumn, SourceColumn] | None:
    """A column of the main table, and the one of the other table that lists its values once each."""
    label, zone = match.fields.get(match.spec.label or ""), match.fields.get("zone")
    for theirs in other.columns[:2]:
        if len(other) > MAX_NAMED_ROWS or (counts_up(theirs.sample) and len(other) > 10 * len(match.table)):
            continue
        if (
            len(other.columns) < 2
            or repeats(theirs)
            or holds_times(theirs)
            or mentions(theirs.header, "time")
        ):
            continue
        listed = set(map(key_of, theirs.values)) - {""}
        for ours in match.table.columns:
            if label and ours is label.source:
                continue
            same_header = bool(ours.header) and words_of(ours.header) == words_of(theirs.header)
            is_bus = (zone is not None and ours is zone.source) or mentions(ours.header, "zones")
            if ours.holds_figures and not (is_bus or (same_header and _is_category(ours))):
                continue
            own = set(map(key_of, ours.values)) - {""}
            if not ours.holds_figures:
                if own & listed and (same_header or 2 * len(own & listed) >= len(own)):
                    return ours, theirs
            elif own <= listed and (same_header or mentions(theirs.header, "zones") or own == listed):
                by_order = len(other) == len(match.table) and repeats(ours)
                return None if by_order else (ours, theirs)
    return None


def _is_category(source: SourceColumn) -> bool:
    return repeats(source) and all(text_of(value).isdecimal() for value in source.sample)


def _goes_row_for_row(match: Match, theirs: Match, chooser: Chooser) -> bool:
    """A table as long as the main one, with no names or times of its own to say otherwise."""
    other, first = theirs.table, theirs.table.columns[0]
    if len(other) != len(match.table) or any(
        not source.holds_figures for source in other.columns if source.sample
    ):
        return False
    if any(
        mentions(source.header, "time") and not glossary_of(match.spec).meanings(source.header)
        for source in other.columns[:1]
    ):
        return False
    if match.spec.label in theirs.fields and len(other) > 1 and not counts_up(first.sample):
        return False
    sheet = other.block.sheet.name
    about_units = (
        chooser.naming(match.spec, other) > 0 or mentions(sheet, "costs") or mentions(sheet, "limits")
    )
    return (
        about_units or bool(theirs.applied) or len(other.columns) == 1 or match.spec.label not in match.keys
    )
