"""Tables with time, zone or unit, and value down the rows."""

from typing import NamedTuple

from meritbook.tables.layout.source import SourceColumn, SourceTable
from meritbook.tables.layout.vocabulary import counts_up
from meritbook.tables.matching.columns import Match
from meritbook.tables.matching.search import Search


class LongForm(NamedTuple):
    key: SourceColumn
    values: list[SourceColumn]  # the columns that could be spread
    times: list[SourceColumn]

    def pivoted(self, table: SourceTable, value: SourceColumn, search: Search) -> SourceTable:
        """The table with a column for each key."""
        operands = (search.locator.operand(source, table) for source in (self.key, value, *self.times))
        return search.locator.derive("pivot", table, *operands)


def long_form(match: Match) -> LongForm | None:
    """Found where the periods repeat, and another column tells their rows apart."""
    times, unused = [binding.source for binding in match.times], match.unused
    if not times or not unused or not match.table.place:
        return None
    moments = list(zip(*(source.values for source in times), strict=True))
    if 4 * len(set(moments)) > 3 * len(moments):
        return None
    keys = [
        source
        for source in unused
        if 1 < len(set(source.values)) <= len(moments) / min(len(set(moments)), 1.5)
        and 100 * len(set(zip(moments, source.values, strict=True))) >= 99 * len(moments)
        and len(set(source.values)) * len(set(moments)) <= 2 * len(moments)
    ]
    if not keys:
        return None
    key = min(keys, key=lambda source: source.holds_figures)
    known = [binding.source for binding in (*match.fields.values(), *match.doubted) if binding.column.main]
    others = [s for s in unused if s is not key and s.holds_figures and not counts_up(s.sample[:12])]
    return LongForm(key, known or others, times)
