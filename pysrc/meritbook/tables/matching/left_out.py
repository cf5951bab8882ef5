"""What was not read: a note for all of it, and an entry for what looks like a cost, a limit or a table."""

import re
from collections.abc import Sequence

from meritbook.errors import Fault
from meritbook.tables.checked import Reading
from meritbook.tables.declare import TableSpec
from meritbook.tables.headers import mentions, names_lost_capacity, stated_measure
from meritbook.tables.layout.marks import commented_rows
from meritbook.tables.layout.source import SourceColumn, SourceTable, extra_cells
from meritbook.tables.layout.summaries import is_statistic_word, is_summary_word
from meritbook.tables.layout.vocabulary import name_rank
from meritbook.tables.mapping.rows import SeriesNames
from meritbook.tables.matching.choosing import is_outdated
from meritbook.tables.matching.columns import Match
from meritbook.tables.matching.search import Search
from meritbook.tables.measures import parse_measure
from meritbook.tables.places import span
from meritbook.tables.questions import LeftOut
from meritbook.tables.settings import find_setting
from meritbook.tables.values import is_blank, text_of
from meritbook.words import listing, plain, suggestion

_NAMED_IN_MAPPING = "To have it read, name it on a Mapping sheet."


def report_columns(match: Match, names: SeriesNames, search: Search, quiet: bool) -> None:
    """List the unread columns of a table that was read, and of those that it took columns from."""
    spec, inputs, table = match.spec, search.inputs, match.table
    own = [source for source in table.columns if not source.source]
    more = [
        source
        for other in search.locator.catalogue.tables
        if any(other.block is block for block in table.more) and not table.place.startswith("stack")
        for source in other.columns
        if not (spec.series and source is other.columns[0])
    ]
    is_reshaped = table.place.startswith(("pivot", "transpose", "unfold"))
    listed = []
    for source in (*own, *more):
        if source.head in search.locator.used or all(map(is_blank, source.values)):
            continue
        inputs.readings.append(Reading(spec.name, "", source.header, span(source.cells)))
        if fault := _fault_of(source, match, names, search):
            inputs.faults.append(fault)
        elif quiet or source.head in search.asked_about or search.is_dismissed(source) or is_reshaped:
            continue
        elif source not in match.absorbed and (reason := _looks_like(source, spec, search)):
            mapping = search.dismissal(spec, table, [source])
            inputs.left_out.append(
                LeftOut(source.title, f"{reason}. {_NAMED_IN_MAPPING}", source.head, mapping)
            )
        else:
            listed.append(source.title)
    if listed:
        inputs.warnings.append(
            f"Not used in {spec.name}: {listing(listed, most=100)}. "
            "To have a column read, name it on a Mapping sheet."
        )


def _fault_of(source: SourceColumn, match: Match, names: SeriesNames, search: Search) -> Fault | None:
    spec = match.spec
    if not source.holds_figures or source in match.absorbed or source.head in search.asked_about:
        return None
    if fault := extra_cells(match.table, source):
        return fault
    says_how_much = {"available_mw", "machines"} & (match.keys | match.supplied)
    if _is_lost_capacity(source, spec) and not says_how_much and not search.is_dismissed(source):
        text = f'"{source.header}" looks like the capacity that is lost, but Outages needs what is left.'
        cure = "Add a column Available (MW) with what each can still give. A blank there is wholly out."
        return Fault(f"{text} {cure}", source.head)
    needs_a_name = spec.series and len(spec.columns) == 1 and source.parts
    if spec.series and needs_a_name and not (search.meanings(spec, source) or is_summary_word(source.header)):
        name = source.parts[0] if source.made else source.header
        text = f'"{name}" is no name in {spec.series.named_by[0][0]}.{suggestion(name, names)}'
        return Fault(f"{text} Correct it or remove the column.", source.head)
    return None


def _is_lost_capacity(source: SourceColumn, spec: TableSpec) -> bool:
    return spec.name == "Outages" and names_lost_capacity(source.header)


def _looks_like(source: SourceColumn, spec: TableSpec, search: Search) -> str:
    """Why an unread column may matter, or nothing."""
    header = source.header
    if not (source.holds_figures and any(search.numbers(source))) or search.is_known_elsewhere(spec, source):
        return ""
    if _is_lost_capacity(source, spec):
        return "it looks like the capacity that is lost, and Available (MW) is what is left"
    meanings = search.meanings(spec, source)
    names_a_zone = mentions(header, "zones") or mentions(header, "compass")
    if names_a_zone and any(m.column.main for m in meanings) and not _is_mapped(spec, search):
        return "it looks like another zone's load"
    switched_off = {each.column.key for each in search.given_for(spec) if each.column and each.switches_off}
    if any(m.column.ignored or m.column.key in switched_off or m.column.main for m in meanings):
        return ""
    if any(column.ignored and column.money for column in spec.columns) and not meanings:
        # The problem has no use for costs or for limits on running.
        return "it looks like a limit" if mentions(header, "outages") else ""
    measure = parse_measure(stated_measure(header))
    is_per_mwh = bool(re.match(r"(?i)per[ _][km]wh", stated_measure(header)))
    if mentions(header, "fuel_use"):
        return "it looks like part of a cost"
    if (
        mentions(header, "costs")
        or is_per_mwh
        or (measure and measure.money)
        or any(m.column.money for m in meanings)
    ):
        return "it looks like a cost"
    if any(m.column.measure for m in meanings) or (
        mentions(header, "limits") and not mentions(header, "network")
    ):
        return "it looks like a limit"
    return "it looks like a unit's output" if spec.label == "period" and mentions(header, "sources") else ""


def _is_mapped(spec: TableSpec, search: Search) -> bool:
    return any(each.column and each.column.main for each in search.given_for(spec))


def report_tables(unread: Sequence[SourceTable], foreign: Sequence[SourceTable], search: Search) -> None:
    """List the tables of figures that no table of ours took."""
    inputs, listed = search.inputs, []
    for table in foreign:
        if mentions(table.block.sheet.name, "limits"):
            search.leave_out_table(table, "it looks like limits, but is laid out for another problem.")
    for table in unread:
        if (
            not len(table)
            or table.block.sheet.origin
            or not any(source.holds_figures for source in table.columns)
        ):
            continue
        if any(
            source.head in search.locator.used or source.head in search.asked_about
            for source in table.columns
        ):
            continue
        inputs.readings += [Reading("", "", source.header, span(source.cells)) for source in table.columns]
        if reason := _table_looks_like(table, search):
            search.leave_out_table(table, reason)
        else:
            listed.append(f"{table} ({listing([s.header for s in table.columns if s.header], most=5)})")
    if listed:
        inputs.warnings.append(
            f"Not read: {listing(listed, most=20)}. To have a table read, "
            "give its sheet the table's name, or name it on a Mapping sheet."
        )


def _table_looks_like(table: SourceTable, search: Search) -> str:
    vocabulary, headers = search.locator.catalogue.vocabulary, [source.header for source in table.columns]
    titles = (table.block.sheet.name, *table.block.titles[:1])
    named = [spec.name for spec in vocabulary.specs if any(name_rank(spec, text) for text in titles)]
    known = [
        source
        for source in table.columns
        if source.holds_figures and vocabulary.tables_knowing(source.header)
    ]
    known = [source for source in known if not vocabulary.names_rows(source.header)]
    if known and len(commented_rows(table)) == len(table):
        return "its rows are commented out."
    if known and is_outdated(table):
        return f"its name says that it is no longer in use. {_NAMED_IN_MAPPING}"
    units = {plain(row.label) for each in search.inputs.tables.values() if each.spec.unique for row in each}
    units = {name for name in units if not name.isdecimal()}
    if named:
        what = f"a table of {named[0]}"
    elif any(mentions(text, "costs") for text in (*titles, *headers)):
        what = "costs or prices"
    elif known or any(mentions(text, "limits") or mentions(text, "sources") for text in titles):
        what = "part of this problem"
    elif any(plain(text) in units for text in (*headers, *map(text_of, table.columns[0].sample))):
        what = "data on the units"
    elif settings := _names_of_settings(table, search):
        what, headers = "settings, costs or limits", settings
    else:
        return ""
    return f"it looks like {what} ({listing(list(filter(None, headers)), most=5)}). {_NAMED_IN_MAPPING}"


def _names_of_settings(table: SourceTable, search: Search) -> list[str]:
    """The names in a list of names and values that look like a setting, a cost or a limit."""
    first, declared = table.columns[0], search.inputs.settings.declared
    if first.holds_figures or len(table.columns) > 4:
        return []
    return [
        name
        for name in map(text_of, (first.header, *first.sample))
        if name and not is_statistic_word(name)
        if mentions(name, "costs") or mentions(name, "limits") or find_setting(name, declared)
    ]
