"""Checks between tables, once they are read: a fleet and its load are of one order."""

from meritbook.tables.checked import Table
from meritbook.tables.declare import Column
from meritbook.tables.matching.columns import Match
from meritbook.tables.matching.search import Search
from meritbook.tables.questions import Answer
from meritbook.words import figure, listing

_FAR_APART = 200  # a slip of kW or GW for MW gives about 1,000
_PER_HOUR = ("min_up_h", "min_down_h", "ramp_up", "ramp_down")


def compare_with_fleet(match: Match, table: Table, main: Column, search: Search) -> None:
    """Ask for the measure of a load that has none and is a thousand times too large or small."""
    binding, capacity = match.fields.get(main.key), search.fleet_capacity()
    peak = max(filter(None, table.values(main.key)), default=0) if binding and capacity else 0
    if not binding or peak <= 0 or capacity / _FAR_APART < peak < capacity * _FAR_APART:
        return
    said = f"The load peaks at {figure(peak)} MW, and the units have {figure(capacity)} MW."
    measure, factor = ("kW", 1e-3) if peak > capacity else ("GW", 1e3)
    if binding.stated or not binding.lacks_measure or binding.formula or peak * factor > 1.5 * capacity:
        search.inputs.warnings.append(f"{binding.source.head}: {said} Check the measure of each.")
        return
    answers = [
        Answer(
            f"{name} (peak {figure(peak * by)} MW)",
            search.rows_for(match.spec, match.table, [(column, binding.source)]),
        )
        for name, by, column in ((measure, factor, f"{main.name} ({measure})"), ("MW", 1, main.header))
    ]
    search.ask("load measure", f'{said} What is "{binding.source.header}" in?', answers, [binding.source])


def note_hours(units: Match, load: Table, search: Search) -> None:
    """Models count minimum times and ramps in periods, which are not always hours."""
    bare = [b for key, b in units.fields.items() if key in _PER_HOUR and b.lacks_measure and not b.stated]
    lengths = set(load.values("duration_h"))
    if bare and len(lengths) == 1 and lengths != {1} and not bare[0].column.ignored:
        headers = listing(list(dict.fromkeys(f'"{binding.source.header}"' for binding in bare)))
        search.inputs.warnings.append(
            f"{bare[0].source.head}: a period lasts {figure(lengths.pop())} h, and {headers} are read in "
            "hours and MW/h. If they count periods, scale them on a Mapping sheet."
        )
