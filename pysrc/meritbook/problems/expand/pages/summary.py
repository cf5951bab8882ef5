"""The answer in plain words, the key figures, and cost and risk by year."""

from collections import Counter

from meritbook.problems.common.pages import total_cost_figures
from meritbook.problems.expand.results import Study
from meritbook.problems.expand.verify.audit import Audit
from meritbook.results import colours
from meritbook.results.digits import rounded_money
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
from meritbook.words import counted, figure, listing, priced

KINDS = {
    "install": "New units",
    "extend": "Life extension",
    "decommission": "Early closure",
    "fixed": "Fixed cost",
    "start": "Start-up cost",
    "fuel": "Fuel",
    "downtime": "Downtime penalty",
    "unmet": "Cost of unserved energy",
}
KIND_COLOURS = dict(zip(KINDS, (colours.PALETTE[at] for at in (0, 4, 7, 2, 6, 1, 5, 3)), strict=True))
_TOTAL = "Total cost, discounted"
_MODES = {
    "none": "Units are taken never to fail, except in LOLE and EENS.",
    "station": "Each station's backup units cover its own failures.",
    "system": "Any working unit covers any failure.",
}
_MEANS_NOTE = (
    "Unserved energy is costed on the stations' expected output, so it can be 0 while failures still cause "
    "lost load (LOLE). To plan for that, set reliability to system."
)


def summary_page(study: Study, charts: list[Chart]) -> Page:
    """The first page: what the plan does, what it costs, and how far it is proven."""
    audit, given = study.audit, study.audit.case.given is not None
    proof = "The given Plan is costed, not optimised." if given else study.proof.in_words()
    case, parts = audit.case, {KINDS[kind]: cost for kind, cost in audit.costs.items() if cost}
    details = total_cost_figures(audit.cost, parts, case.currency, _TOTAL)
    details.items.append(Figure("Availability", audit.availability, Format.PERCENT))
    blocks: list[Block] = [
        Text(_lead(audit), "lead"),
        Figures(_figures(study), headline=True),
        charts[0],
        Text(f"{proof} {_MODES[case.mode]}"),
        details,
    ]
    if case.mode == "station":
        blocks.append(Text(_MEANS_NOTE, "note"))
    first, last = (case.shown_year(case.years[at].label) for at in (0, -1))
    period = (
        counted(len(case.years), "year")
        if first == 1
        else " to ".join(map(str, dict.fromkeys((first, last))))
    )
    title = "The given plan, costed" if given else "Least-cost expansion"
    return Page("Expansion", title, [*blocks, *charts[1:]], period=period)


def _built_mw(audit: Audit) -> float:
    return sum(audit.case.size_of(unit).size_mw for unit in audit.plan if unit.existing is None)


def _lead(audit: Audit) -> str:
    case = audit.case
    done = Counter(action.name for action in audit.actions)
    built_mw = _built_mw(audit)
    parts = [
        f"builds {counted(done['install'], 'unit')} ({figure(built_mw)} MW)" if built_mw else "builds nothing"
    ]
    phrases = {"extend": "extends {}", "decommission": "closes {} early", "retire": "retires {}"}
    parts += [phrase.format(done[name]) for name, phrase in phrases.items() if done[name]]
    span = counted(len(case.years), "year")
    return f"Over {span} the plan {listing(parts)}. It costs {rounded_money(audit.cost, case.currency)}."


def _figures(study: Study) -> list[Figure]:
    audit, currency = study.audit, study.audit.case.currency
    figures = [
        Figure(_TOTAL, audit.cost, measure=currency, name="Total cost"),
        Figure("New capacity", _built_mw(audit), measure="MW"),
        Figure("Unserved energy, as costed", audit.unmet_mwh, measure="MWh", name="Unserved energy"),
        Figure(
            "LOLE in the worst year",
            max(year.lole_h for year in audit.years),
            Format.TENTHS,
            "hours",
            "Worst LOLE",
        ),
    ]
    if audit.case.given is None:
        gap = "not proven" if study.proof.gap is None else study.proof.gap
        figures.append(Figure("Optimality gap", gap, Format.FINE_PERCENT))
    return figures


def cost_chart(audit: Audit) -> Chart:
    """Each year's discounted cost, stacked by kind."""
    kinds = [kind for kind, cost in audit.costs.items() if cost]
    headings = [
        Heading("Year", Format.PLAIN),
        *(Heading(KINDS[kind]) for kind in kinds),
        Heading("Total", formula=f"SUM({{1}}:{{{len(kinds)}}})" if kinds else ""),
    ]
    rows: list[list[Value]] = [
        [audit.case.shown_year(year.label), *(each[kind] for kind in kinds), sum(each.values())]
        for year, each in zip(audit.case.years, audit.yearly_costs, strict=True)
    ]
    title = priced("Discounted cost", audit.case.currency)
    table = Table(
        title, headings, rows, ["All", *(audit.costs[kind] for kind in kinds), audit.cost], name="Costs"
    )
    return Chart("Cost by kind", table, [Series(KIND_COLOURS[kind]) for kind in kinds], "Year", title)


def years_page(audit: Audit, tables: list[Table]) -> Page:
    """Each year's margin and risk, with the tables behind the first page's charts."""
    headings = [
        Heading("Year", Format.PLAIN),
        Heading("Capacity (MW)"),
        Heading("Peak load (MW)"),
        Heading("Reserve margin", Format.PERCENT, "{1}/{2}-1"),
        Heading("LOLE (h)", Format.HUNDREDTHS),
        Heading("EENS (MWh)"),
    ]
    rows: list[list[Value]] = [
        [
            *(audit.case.shown_year(year.label), each.capacity_mw, year.peak_mw),
            each.capacity_mw / year.peak_mw - 1 if year.peak_mw else None,
            *(each.lole_h, each.eens_mwh),
        ]
        for year, each in zip(audit.case.years, audit.years, strict=True)
    ]
    note = Text(
        "LOLE and EENS are exact for the whole fleet, with any working unit covering any failure.", "note"
    )
    return Page(
        "Expansion by year",
        "Year by year",
        [note, Table("Adequacy", headings, rows, name="Adequacy"), *tables],
    )
