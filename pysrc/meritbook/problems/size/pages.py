"""What the analyst sees of the generating sets that a site should buy."""

from meritbook.problems.common.pages import total_cost_figures, with_enough_digits
from meritbook.problems.size.verify import Audit
from meritbook.results import colours
from meritbook.results.digits import rounded_money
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
_KIND_COLOURS = (colours.HEADER, colours.ORANGE, colours.SKY, colours.VERMILION)
MAX_STATES_SHOWN = 40


def draw_pages(best: Audit, ranking: list[Audit], proof: Proof) -> list[Page]:
    """The best choice beside each type's best, then its years and failure states where it has them."""
    arrays, currency = [best, *(audit for audit in ranking if audit.array != best.array)], best.case.currency
    costs = _cost_table(arrays)
    title = "The best number of sets of each type, cheapest first"
    summary: list[Block] = [
        Text(_lead(arrays), "lead"),
        Figures(_figures(best), headline=True),
        Chart(title, costs, list(map(Series, _KIND_COLOURS)), "", priced("Cost", currency)),
        Text(f"{proof.in_words()} {_one_more(best)}"),
        total_cost_figures(best.cost, {name: best.costs[kind] for kind, name in KINDS.items()}, currency),
    ]
    pages = [
        Page("Sizing", "Least-cost generating sets", summary, period=counted(len(best.case.years), "year")),
        Page("Choices", "The best choice of each type", [costs, _cover_table(arrays)], former_name="Arrays"),
    ]
    if len(best.case.years) > 1:
        pages.append(_years_page(best))
    if best.outages:
        pages.append(
            Page(
                "Failure states",
                f"Failure states of {best.name}",
                [_states_table(best)],
                former_name="Array outages",
            )
        )
    return with_enough_digits(pages)


def _lead(arrays: list[Audit]) -> str:
    best, currency = arrays[0], arrays[0].case.currency
    span = counted(len(best.case.years), "year")
    lead = f"Buy {best.name}, which costs {rounded_money(best.cost, currency)} over {span}."
    if len(arrays) > 1:
        more = rounded_money(arrays[1].cost - best.cost, currency)
        lead += f" Next in the ranking, {arrays[1].name} costs {more} more."
    return lead


def _one_more(best: Audit) -> str:
    if best.break_even is None:
        return "These sets cover the peak even with the largest one out."
    currency, largest = best.case.currency, best.largest
    past = ' It would take a higher "max units".' if sum(best.array) == best.case.max_units else ""
    return (
        f"One more {largest.type} pays once the unavailability cost passes "
        f"{money(best.break_even, currency)} per MW-year; it is "
        f"{money(largest.unavailability_cost, currency)} now.{past}"
    )


def _figures(best: Audit) -> list[Figure]:
    case = best.case
    figures = [
        Figure("Total cost", best.cost, measure=case.currency),
        Figure("Capacity", best.capacity_mw, Format.TENTHS, "MW"),
        Figure("Highest peak load", case.peak_mw, Format.TENTHS, "MW"),
        Figure(
            "Unserved with the largest set out", max(map(best.unserved_mw, case.years)), Format.TENTHS, "MW"
        ),
    ]
    if best.outages:
        figures.append(
            Figure("Chance of falling short at peak", best.chance_short(case.peak_mw), Format.FINE_PERCENT)
        )
    return figures


def _cost_table(arrays: list[Audit]) -> Table:
    headings = [
        Heading("Generating sets", Format.TEXT),
        *map(Heading, KINDS.values()),
        Heading("Total", formula="SUM({1}:{4})"),
        Heading("Above the best", formula="{5}-MIN({5:all})"),
    ]
    rows: list[list[Value]] = [
        [audit.name, *audit.costs.values(), audit.cost, audit.cost - min(each.cost for each in arrays)]
        for audit in arrays
    ]
    return Table(priced("Cost", arrays[0].case.currency), headings, rows, name="Costs")


def _cover_table(arrays: list[Audit]) -> Table:
    case = arrays[0].case
    headings = [
        Heading("Generating sets", Format.TEXT),
        Heading("Capacity (MW)", Format.TENTHS),
        Heading("Unserved, largest set out (MW)", Format.TENTHS),
        Heading(priced("Unavailability cost", case.currency, "per MW-year")),
        Heading("One more set pays above"),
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
        f"Cover of the {figure(year.peak_mw)} MW peak",
        headings[:shown],
        [row[:shown] for row in rows],
        name="Cover",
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
    return Page(
        "Sizing by year", f"{best.name}, year by year", [chart, note, table], former_name="Array by year"
    )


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
