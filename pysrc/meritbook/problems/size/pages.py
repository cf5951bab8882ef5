"""What the analyst sees of a site's generator array."""

from meritbook.problems.common.pages import with_enough_digits
from meritbook.problems.size.verify import Audit
from meritbook.results import colours
from meritbook.results.outcome import Proof
from meritbook.results.page import (
    Block,
    Chart,
    Figure,
    Figures,
    Format,
    Heading,
    Page,
    Series,
    Table,
    Text,
    Value,
)
from meritbook.words import counted, figure, money, priced

KINDS = {"investment": "Investment", "fuel": "Fuel", "om": "O&M", "unavailability": "Unavailability"}
MAX_STATES_SHOWN = 40


def draw_pages(best: Audit, ranking: list[Audit], proof: Proof) -> list[Page]:
    """The best array beside each type's best, then its years and failure states where it has them."""
    arrays = [best, *(audit for audit in ranking if audit.array != best.array)]
    costs = _cost_table(arrays)
    series = [Series(colour) for colour in colours.assign(KINDS).values()]
    chart = Chart(
        "Each type's best array, cheapest first", costs, series, "", priced("Cost", best.case.currency)
    )
    summary: list[Block] = [Text(_lead(arrays), "lead"), Text(proof.in_words()), Text(_one_more(best))]
    pages = [
        Page("Sizing", "Least-cost generator array", [*summary, Figures(_figures(best)), chart]),
        Page("Arrays", "Each type's best array", [costs, _cover_table(arrays)]),
    ]
    if len(best.case.years) > 1:
        pages.append(_years_page(best))
    if best.outages:
        pages.append(Page("Array outages", f"Failure states of {best.name}", [_states_table(best)]))
    return with_enough_digits(pages)


def _lead(arrays: list[Audit]) -> str:
    best, currency = arrays[0], arrays[0].case.currency
    span = counted(len(best.case.years), "year")
    lead = f"Buy {best.name}, which costs {money(best.cost, currency)} over {span}."
    if len(arrays) > 1:
        more = money(arrays[1].cost - best.cost, currency)
        lead += f" Next in the ranking, {arrays[1].name} costs {more} more."
    return lead


def _one_more(best: Audit) -> str:
    if best.break_even is None:
        return "The array covers the peak even with its largest unit out."
    currency, largest = best.case.currency, best.largest
    past = " It would take a higher max units." if sum(best.array) == best.case.max_units else ""
    return (
        f"One more {largest.type} pays once the unavailability cost passes "
        f"{money(best.break_even, currency)} per MW-year; it is "
        f"{money(largest.unavailability_cost, currency)} now.{past}"
    )


def _figures(best: Audit) -> list[Figure]:
    case = best.case
    figures = [
        Figure("Total cost", best.cost, measure=case.currency),
        *(Figure(f"    {name}", best.costs[kind], measure=case.currency) for kind, name in KINDS.items()),
        Figure("Capacity", best.capacity_mw, Format.TENTHS, "MW"),
        Figure("Highest peak load", case.peak_mw, Format.TENTHS, "MW"),
        Figure(
            "Unserved with the largest unit out", max(map(best.unserved_mw, case.years)), Format.TENTHS, "MW"
        ),
    ]
    if best.outages:
        figures.append(
            Figure("Chance of falling short at peak", best.chance_short(case.peak_mw), Format.FINE_PERCENT)
        )
    return figures


def _cost_table(arrays: list[Audit]) -> Table:
    headings = [Heading("Array", Format.TEXT), *map(Heading, (*KINDS.values(), "Total", "Above the best"))]
    rows: list[list[Value]] = [
        [audit.name, *audit.costs.values(), audit.cost, audit.cost - arrays[0].cost] for audit in arrays
    ]
    return Table(priced("Cost", arrays[0].case.currency), headings, rows)


def _cover_table(arrays: list[Audit]) -> Table:
    case = arrays[0].case
    headings = [
        Heading("Array", Format.TEXT),
        Heading("Capacity (MW)", Format.TENTHS),
        Heading("Unserved, largest unit out (MW)", Format.TENTHS),
        Heading(priced("Unavailability cost", case.currency, "per MW-year")),
        Heading("One more unit pays above"),
        Heading("Chance short at peak", Format.FINE_PERCENT),
        Heading("Chance short at average", Format.FINE_PERCENT),
    ]
    year = max(case.years, key=lambda each: each.peak_mw)
    rows: list[list[Value]] = [
        [
            audit.name,
            audit.capacity_mw,
            audit.unserved_mw(year),
            audit.largest.unavailability_cost,
            "never" if audit.break_even is None else audit.break_even,
            audit.chance_short(year.peak_mw),
            audit.chance_short(year.average_mw),
        ]
        for audit in arrays
    ]
    shown = None if any(audit.outages for audit in arrays) else -2
    return Table(
        f"Cover of the {figure(year.peak_mw)} MW peak", headings[:shown], [row[:shown] for row in rows]
    )


def _years_page(best: Audit) -> Page:
    loads = ("Average load", "Peak load", "Capacity", "With the largest out")
    headings = [
        Heading("Year", Format.PLAIN),
        *(Heading(f"{name} (MW)", Format.TENTHS) for name in loads),
        *(Heading(priced(name, best.case.currency)) for name in list(KINDS.values())[1:]),
        Heading("Chance short at peak", Format.FINE_PERCENT),
    ]
    rows: list[list[Value]] = [
        [
            *(number, year.average_mw, year.peak_mw, best.capacity_mw, best.firm_mw),
            *best.costs_in(year).values(),
            best.chance_short(year.peak_mw),
        ]
        for number, year in enumerate(best.case.years, start=1)
    ]
    shown = None if best.outages else -1
    table = Table("", headings[:shown], [row[:shown] for row in rows])
    lines = [Series(colours.SKY, "line"), Series(colours.INK, "line"), Series(colours.GREEN, "line")]
    chart = Chart("Load against capacity", table, [*lines, Series(colours.VERMILION, "dashed")], "Year", "MW")
    note = Text("Costs are escalated and discounted to year 1.", "note")
    return Page("Array by year", f"{best.name}, year by year", [chart, note, table])


def _states_table(best: Audit) -> Table:
    assert best.outages
    headings = [
        Heading("Out (MW)", Format.TENTHS),
        Heading("Working (MW)", Format.TENTHS),
        Heading("Chance", Format.FINE_PERCENT),
        Heading("Short of the highest peak (MW)", Format.TENTHS),
    ]
    states = zip(best.outages.chance.tolist(), best.outages.capacity_mw.tolist(), strict=True)
    likeliest = sorted(states, reverse=True)[:MAX_STATES_SHOWN]
    rows = sorted(
        [
            round(1 - working_mw / best.capacity_mw, 14) * best.capacity_mw,
            working_mw,
            chance,
            max(0.0, best.case.peak_mw - working_mw),
        ]
        for chance, working_mw in likeliest
    )
    return Table("" if len(rows) == len(best.outages.chance) else "The likeliest states", headings, rows)
