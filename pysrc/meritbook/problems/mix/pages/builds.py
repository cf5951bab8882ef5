"""What is built and closed, and when; and how far from paying the rest are."""

from meritbook.problems.mix.pages.fuels import Fuels, year_chart
from meritbook.problems.mix.study import Study
from meritbook.results.page import Block, Chart, Format, Heading, Page, Table, Text, Value
from meritbook.words import priced

_NAME = Heading("Candidate", Format.TEXT)
MAX_CLOSURES_NAMED = 12  # beyond this they are added up by fuel


def builds_page(study: Study, fuels: Fuels) -> Page:
    """The plan's decisions."""
    blocks: list[Block] = [_changes_chart(study, fuels)]
    built = _built(study)
    blocks.append(built if built.rows else Text("Nothing is built."))
    if study.closures:
        blocks.append(_closed(study))
    if study.break_even:
        how = "In a case this large the share is an estimate, and tends to be low. " * study.is_estimate
        note = f"A little of each was forced into the plan, and the rest was planned again. {how}".strip()
        blocks += [_not_built(study), Text(note, "note")]
    return Page("Builds", "What is built and closed", blocks)


def _changes_chart(study: Study, fuels: Fuels) -> Chart:
    fuel_of = {each.name: each.fuel for each in study.holdings[0]}
    place = {year.year: at for at, year in enumerate(study.case.years)}
    built, closed = ({fuel: [0.0] * len(place) for fuel in fuels.colours} for _ in range(2))
    for row in study.builds:
        built[fuel_of[row["candidate"]]][place[row["year"]]] += row["mw"]
    for row in study.closures:
        closed[fuel_of[row["name"]]][place[row["year"]]] -= row["mw"]
    stacked = {fuel: (fuels.colours[fuel], mw) for fuel, mw in built.items()}
    stacked |= {f"{fuel}, closed": (fuels.colours[fuel], mw) for fuel, mw in closed.items()}
    return year_chart(study, "Built and closed", "MW", dict(stacked))


def _built(study: Study) -> Table:
    """A row for each candidate that is built, and another for a store's MWh."""
    years, rows = study.case.years, list[list[Value]]()
    for each in study.case.candidates:
        for key, measure in (("mw", "MW"), ("mwh", "MWh")):
            amounts = [row[key] for row in study.builds if row["candidate"] == each.name]
            if any(amounts):
                rows.append([each.name, measure, *(amount or None for amount in amounts), sum(amounts)])
    total = Heading("In all", formula=f"SUM({{2}}:{{{len(years) + 1}}})")
    headings = [_NAME, Heading("Measure", Format.TEXT), *(Heading(str(year.year)) for year in years), total]
    return Table("Built", headings, rows, key_columns=2)


def _closed(study: Study) -> Table:
    by_fuel = len(study.closures) > MAX_CLOSURES_NAMED
    names = {each.name: each.fuel if by_fuel else each.name for each in study.holdings[0]}
    sums: dict[tuple[int, str, str], float] = {}
    for row in study.closures:
        key = row["year"], names[row["name"]], row["reason"]
        sums[key] = sums.get(key, 0.0) + row["mw"]
    headings = [
        Heading("Gone by", Format.PLAIN),
        Heading("Fuel" if by_fuel else "Name", Format.TEXT),
        Heading("Why", Format.TEXT),
        Heading("Capacity (MW)"),
    ]
    return Table("Closed", headings, [[*key, mw] for key, mw in sums.items()])


def _not_built(study: Study) -> Table:
    rows: list[list[Value]] = []
    for at, share in sorted(study.break_even.items(), key=lambda item: item[1]):
        each = study.case.candidates[at]
        cost = float(each.build_cost[0] + each.energy_cost[0] * (each.storage_h or 0))
        found: list[Value] = (
            [share, float(f"{cost * (1 - share):.3g}")] if share < 1 else ["would not pay if free", None]
        )
        rows.append([each.name, cost, *found])
    currency = study.case.currency
    headings = [
        _NAME,
        Heading(priced("Build cost", currency, "per MW")),
        Heading("Must be cheaper by", Format.PERCENT),
        Heading(priced("Would be built at", currency, "per MW")),
    ]
    return Table("Not built", headings, rows)
