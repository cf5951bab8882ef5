"""The year's budget by company and unit, and what each limit costs."""

import numpy as np

from meritbook.problems.maintain.case import Measure
from meritbook.problems.maintain.explain.study import Study
from meritbook.problems.maintain.pages.columns import by_period
from meritbook.results import colours
from meritbook.results.page import Block, Format, Heading, Page, Table, Text, Value
from meritbook.words import money, priced

# How a limit's figures are shown: their measure, and the factor on them. A share shows in points.
_SHOWN = {
    Measure.ENERGY: ("MWh", 1),
    Measure.HOURS: ("h", 1),
    Measure.SHARE: ("% of Energy", 100),
    Measure.EMISSIONS: ("t", 1),
    Measure.CAPACITY: ("MW", 1),
    Measure.OUTAGES: ("units out", 1),
}


def budget_page(study: Study) -> Page:
    """Energy and money by company and by unit, before penalties."""
    case = study.case
    names = {
        "energy_mwh": "Energy (MWh)",
        "revenue": priced("Revenue", case.currency),
        "bonus": priced("Bonus", case.currency),
        "fuel": priced("Fuel", case.currency),
        "emissions_t": "Emissions (t)",
        "profit": priced("Profit before penalties" if study.audit.penalties else "Profit", case.currency),
    }
    left_out = set() if case.periods.priced else {"revenue", "profit"}
    left_out |= {key for key in ("bonus", "emissions_t") if not study.budget[key].any()}
    keys = [key for key in names if key not in left_out]

    def table(title: str, first: str, groups: list[tuple[str, list[int]]]) -> Table:
        def line(name: str, units: list[int] | slice) -> list[Value]:
            return [name, *map(study.budget_of(units).get, keys)]

        headings = [Heading(first, Format.TEXT), *(Heading(names[key]) for key in keys)]
        if "profit" in keys:
            gains = "+".join(f"{{{1 + keys.index(key)}}}" for key in ("revenue", "bonus") if key in keys)
            headings[-1].formula = f"{gains}-{{{1 + keys.index('fuel')}}}"
        return Table(title, headings, [line(*group) for group in groups], line("Total", slice(None)))

    note = "Fuel is Variable cost x energy."
    if study.audit.penalties:
        penalties = money(study.audit.penalties, case.currency)
        note += f" Penalties of {penalties} belong to no one unit, and are not in these tables."
    blocks: list[Block] = [Text(note, "note")]
    if any(study.companies):
        groups = [(name or "No company", units) for name, units in study.companies.items()]
        blocks.append(table("By company", "Company", groups))
    blocks.append(table("By unit", "Unit", [(unit.name, [index]) for index, unit in enumerate(case.units)]))
    return Page("Budget", "The year's budget", blocks)


def limit_pages(study: Study) -> list[Page]:
    """What each limit allows, what the plan uses of it, and what easing it would gain."""
    case = study.case
    rows: list[list[Value]] = []
    fills = {}
    for limit, record in zip(case.limits, study.limits, strict=True):
        measure, factor = _SHOWN[limit.measure]
        span = f"{'each of ' if len(limit.spans) > 1 else ''}{record['from']} to {record['to']}"
        figures = [
            None if record[key] is None else record[key] * factor for key in ("min", "max", "value", "slack")
        ]
        price = None if record["shadow_price"] is None else record["shadow_price"] / factor
        if record["slack"] is not None and record["slack"] <= 0:
            fills[len(rows), 6] = colours.tint(colours.VERMILION if record["slack"] else colours.ORANGE, 0.4)
        periods = span if record["from"] < record["to"] else str(record["to"])
        if case.periods.edges:
            days = map(Format.DATE.show, case.periods.days(range(record["from"] - 1, record["to"])))
            periods = f"{'each from ' if len(limit.spans) > 1 else ''}{' to '.join(days)}"
        rows.append([limit.name, measure, periods, *figures, price, record["penalty_paid"] or None])
    headings = [
        *(Heading(name, Format.TEXT) for name in ("Limit", "Measure", "Periods")),
        *(Heading(name, Format.TENTHS) for name in ("Min", "Max", "Use", "Slack")),
        Heading("Shadow price", Format.HUNDREDTHS),
        Heading("Penalty paid"),
    ]
    notes = [
        "A shadow price is what the objective gains when the limit is eased by one unit of its measure, "
        "with the outages where they are. Limits on capacity and outages gain only by moving an outage, so "
        "theirs is blank unless a penalty is paid.",
        "Orange is a limit that binds, red one that is missed. A limit on each period shows its tightest "
        "period, and the gain from easing it in all of them.",
    ]
    table = Table("", headings, rows, fills=fills)
    page = Page(
        "Limit use", "Each limit's use, slack and shadow price", [*(Text(n, "note") for n in notes), table]
    )
    return [page, *_limits_by_period(study)]


def _limits_by_period(study: Study) -> list[Page]:
    case, columns = study.case, []
    for limit, use, prices in zip(case.limits, study.audit.uses, study.shadow_prices, strict=True):
        if len(limit.spans) > 1:
            measure, factor = _SHOWN[limit.measure]
            around = (limit.spans[0].start, len(case.periods) - limit.spans[-1].stop)
            shown = [(Heading(f"{limit.name} ({measure})", Format.TENTHS), use.values * factor)]
            if limit.measure.on_energy:
                shown.append((Heading(f"{limit.name}: shadow price", Format.HUNDREDTHS), prices / factor))
            columns += [
                (heading, np.pad(values, around, constant_values=np.nan)) for heading, values in shown
            ]
    title = "Limits that hold in each period"
    return [Page("Limits by period", title, [by_period(case, "", columns)], "sheets")] if columns else []
