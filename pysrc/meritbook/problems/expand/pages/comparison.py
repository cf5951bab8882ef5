"""The plan that ignores failures, what it really costs, and the plan made for them."""

from meritbook.problems.expand.pages.summary import KIND_COLOURS, KINDS
from meritbook.problems.expand.results import CASES, Study, plan_records
from meritbook.results.digits import rounded_money
from meritbook.results.page import Block, Chart, Format, Heading, Page, Series, Table, Text, Value
from meritbook.words import figure, percent, priced


def comparison_page(study: Study) -> Page:
    """Cases A, B and C side by side."""
    audits = {f"{letter}: {CASES[letter]}": each.audit for letter, each in study.comparison.items()}
    kinds = [kind for kind in KINDS if any(audit.costs[kind] for audit in audits.values())]
    title, case = priced("Discounted cost", study.audit.case.currency), Heading("Case", Format.TEXT)
    costs = Table(
        title,
        [case, *(Heading(KINDS[kind]) for kind in kinds), Heading("Total")],
        [[name, *(audit.costs[kind] for kind in kinds), audit.cost] for name, audit in audits.items()],
    )
    figures = [
        Heading("Availability", Format.PERCENT),
        Heading("Unserved energy (MWh)"),
        Heading("Worst LOLE (h)", Format.TENTHS),
    ]
    rows: list[list[Value]] = [
        [name, audit.cost, audit.availability, audit.unmet_mwh, max(year.lole_h for year in audit.years)]
        for name, audit in audits.items()
    ]
    note = "A's availability and unserved energy are what that plan assumes. LOLE always counts failures."
    blocks: list[Block] = [
        Text(_lead(study), "lead"),
        Table("", [case, Heading(title), *figures], rows),
        Text(note, "note"),
        Chart("Cost by kind", costs, [Series(KIND_COLOURS[kind]) for kind in kinds], "", title),
        _transposed(costs),
        _plans(study),
    ]
    return Page("Comparison", "What planning for failures is worth", blocks)


def _transposed(costs: Table) -> Table:
    """A column for each case, which fits an upright page."""
    names, *kinds, total = zip(*costs.rows, strict=True)
    headings = [Heading("Kind", Format.TEXT), *(Heading(str(name)) for name in names)]
    rows: list[list[Value]] = [
        [heading.text, *row] for heading, row in zip(costs.headings[1:], kinds, strict=False)
    ]
    return Table(costs.title, headings, rows, ["Total", *total])


def _lead(study: Study) -> str:
    ideal, real, planned = (each.audit for each in study.comparison.values())
    currency, saving = ideal.case.currency, real.cost - planned.cost
    lead = (
        f"The plan that ignores failures promises {rounded_money(ideal.cost, currency)} and really costs "
        f"{rounded_money(real.cost, currency)}."
    )
    if real.shortfalls:
        return (
            f"{lead} It breaks the LOLE limit, which takes {rounded_money(planned.cost, currency)} to meet."
        )
    if saving <= 1e-7 * real.cost:
        return f"{lead} Planning for them found nothing cheaper."
    return (
        f"{lead} Planning for them saves {rounded_money(saving, currency)} ({percent(saving / real.cost)})."
    )


def _plans(study: Study) -> Table:
    """Each action that either plan takes, and the years in which it does."""
    years: dict[str, tuple[list[str], list[str]]] = {}
    for side, letter in enumerate("AC"):
        for row in plan_records(study.comparison[letter].audit):
            action = f"{row['station']}: {row['action']} {figure(row['size_mw'])} MW"
            years.setdefault(action, ([], []))[side].append(str(study.audit.case.shown_year(row["year"])))
    headings = [Heading(name, Format.TEXT) for name in ("Action", "Years in A and B", "Years in C")]
    return Table(
        "The two plans", headings, [[action, *map(", ".join, both)] for action, both in sorted(years.items())]
    )
