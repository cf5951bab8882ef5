"""Which units serve when."""

from meritbook.problems.common.pages import enough_digits
from meritbook.problems.expand.case import Case, Unit
from meritbook.problems.expand.results import plan_records
from meritbook.problems.expand.verify.audit import Audit
from meritbook.problems.expand.verify.investment import actions_of
from meritbook.results import colours
from meritbook.results.page import Chart, Format, Heading, Page, Series, Table, Text, Value

_MARKS = {"install": "Build", "extend": "Extend", "decommission": "Close", "retire": "Retire"}
_SERVING = {"Existing": colours.SKY, "Extended": colours.ORANGE, "New": colours.GREEN}


def _layers(case: Case) -> dict[str, list[int]]:
    """Stations in merit order; by technology when there are too many to tell apart."""
    layers: dict[str, list[int]] = {}
    for at in case.merit_order:
        station = case.stations[at]
        layers.setdefault(station.name if len(case.stations) <= 8 else station.technology, []).append(at)
    return layers


def capacity_chart(audit: Audit) -> Chart:
    """Serving capacity by year, against the peak load."""
    case = audit.case
    layers = {
        name: at for name, at in _layers(case).items() if any(unit.station in at for unit in audit.plan)
    }
    series = [*map(Series, colours.assign(layers).values()), Series(colours.INK, "line")]
    names, factors = [*layers, "Peak load"], [1.0]
    if case.reserve_margin is not None:
        names.append("Peak plus margin")
        factors.append(1 + case.reserve_margin)
        series.append(Series(colours.INK, "dashed"))
    rows: list[list[Value]] = []
    for at, year in enumerate(case.years):
        fleet = case.fleet(audit.plan, at)
        held_mw = [sum(case.stations[s].capacity_mw(fleet[s]) for s in layer) for layer in layers.values()]
        rows.append([year.label, *held_mw, *(factor * year.peak_mw for factor in factors)])
    headings = [Heading("Year", Format.PLAIN), *(Heading(name, Format.TENTHS) for name in names)]
    return Chart("Capacity against peak load", Table("Capacity (MW)", headings, rows), series, "Year", "MW")


def timeline_page(audit: Audit) -> Page:
    """A row for each unit, shaded in the years that it serves."""
    case = audit.case
    rows: list[list[Value]] = []
    fills = {}
    for down, unit in enumerate(
        sorted(audit.plan, key=lambda unit: (unit.station, unit.first_year, unit.size))
    ):
        station = case.stations[unit.station]
        marks: list[Value] = [None] * len(case.years)
        for year, name in _events(case, unit):
            marks[year] = _MARKS[name]
        rows.append([station.name, station.region, case.size_of(unit).size_mw, *marks])
        for year in range(unit.first_year, unit.end_year):
            fills[down, 3 + year] = colours.tint(_SERVING[_status(case, unit, year)], 0.6)
    keys = [
        Heading("Station", Format.TEXT),
        Heading("Region", Format.TEXT),
        Heading("Size (MW)", enough_digits(Format.TENTHS, (row[2] for row in rows))),
    ]
    headings = [*keys, *(Heading(str(year.label), Format.TEXT) for year in case.years)]
    note = "One row per unit, shaded in the years it serves: blue existing, orange extended, green new."
    table = Table("", headings, rows, key_columns=3, fills=fills, grid=True)
    return Page("Timeline", "Building and retiring, by year", [Text(note, "note"), table])


def _status(case: Case, unit: Unit, year: int) -> str:
    if unit.existing is None:
        return "New"
    return "Extended" if year > case.existing[unit.existing].last_year else "Existing"


def _events(case: Case, unit: Unit) -> list[tuple[int, str]]:
    events = [(action.year, action.name) for action in actions_of(case, unit)]
    worn_out = unit.existing is None and unit.end_year < len(case.years)
    return events + [(unit.end_year, "retire")] * worn_out


def plan_page(audit: Audit) -> Page:
    """The actions, in a table that can be copied to a Plan sheet."""
    headings = [
        Heading("Year", Format.PLAIN),
        Heading("Station", Format.TEXT),
        Heading("Size (MW)", Format.TENTHS),
        Heading("Action", Format.TEXT),
    ]
    rows = [list(record.values()) for record in plan_records(audit)]
    note = "To cost a variant, copy this table to a sheet named Plan and change it."
    blocks = [Text(note if rows else "Nothing is built, extended or closed.", "note")]
    return Page("Actions", "What to do, and when", [*blocks, Table("", headings, rows)])
