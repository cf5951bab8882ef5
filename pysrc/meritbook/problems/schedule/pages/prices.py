"""Marginal prices and the cost of each period."""

import numpy as np

from meritbook.problems.common.pages import period_cells, period_heading
from meritbook.problems.schedule.pages.key import by_period, over_time, time_title
from meritbook.problems.schedule.pages.summary import cost_name
from meritbook.problems.schedule.study import Study
from meritbook.results import colours
from meritbook.results.page import Chart, Format, Heading, Page, Series, Table, Text, Value
from meritbook.solver.matrix import Floats
from meritbook.words import priced

MAX_ZONES_CHARTED = 8


def charted_prices(study: Study) -> dict[str, Floats]:
    """Each zone's price by period. Of too many zones to tell apart, the highest, the mean and the lowest."""
    case, price = study.case, study.prices.price
    if not case.lines:
        return {"Marginal price": price[0]}
    if len(case.zones) <= MAX_ZONES_CHARTED:
        return {f"Price in {zone}": row for zone, row in zip(case.zones, price, strict=True)}
    return {
        "Mean price, weighted by load": study.system_price,
        "Highest price": np.fmax.reduce(price),
        "Lowest price": np.fmin.reduce(price),
    }


def price_chart(study: Study) -> Chart:
    """Each zone's marginal price, against the average cost."""
    case = study.case
    served_mwh = (case.load_mw - study.plan.unserved_mw).sum(axis=0) * case.horizon.duration_h
    cost = study.audit.period_cost
    names, prices = zip(*charted_prices(study).items(), strict=True)
    time, rows = over_time(case.horizon, *prices, cost / np.where(served_mwh > 0, served_mwh, np.nan))
    headings = [time, *(Heading(name, Format.HUNDREDTHS) for name in (*names, "Average cost"))]
    shades = colours.assign(names).values() if case.lines else [colours.HEADER]
    series = [*(Series(colour, "line") for colour in shades), Series(colours.MUTED, "dashed")]
    measure = f"{case.currency} per MWh".strip()
    return Chart(
        "Marginal price and average cost",
        Table(f"Price and cost ({measure})", headings, rows),
        series,
        time_title(time),
        measure,
    )


def cost_chart(study: Study) -> Chart:
    """Each period's cost, with starts, stops and what no machine bears shown apart."""
    audit, currency = study.audit, study.case.currency
    shades = {"start_cost": 0.45, "stop_cost": 0.7}
    hues = {"purchases": colours.ORANGE, "sales": colours.GREEN, "penalties": colours.VERMILION}
    apart = [part for part in audit.costs if part.key in shades or not part.by_machine]
    parts = [
        (
            cost_name(part),
            hues.get(part.key) or colours.tint(colours.HEADER, shades.get(part.key, 0.2)),
            part.amounts.sum(axis=0),
        )
        for part in apart
    ]
    parts.insert(0, ("Running cost", colours.HEADER, audit.period_cost - sum(cost for _, _, cost in parts)))
    parts = parts[:1] + [part for part in parts[1:] if part[2].any()]
    headings = [period_heading(study.case.horizon), *(Heading(name) for name, _, _ in parts)]
    table = Table(
        priced("Cost", currency),
        headings,
        by_period(period_cells(study.case.horizon), *(cost for _, _, cost in parts)),
    )
    return Chart(
        "Cost of each period",
        table,
        [Series(colour) for _, colour, _ in parts],
        time_title(headings[0]),
        currency or "Cost",
    )


def prices_page(study: Study, charts: list[Chart]) -> Page:
    """Each price with its range and its marginal unit."""
    case, prices = study.case, study.prices
    by_zone = [
        by_period(
            period_cells(case.horizon),
            case.load_mw[zone],
            prices.price[zone],
            prices.from_mw[zone],
            prices.to_mw[zone],
        )
        for zone in range(len(case.zones))
    ]
    rows: list[list[Value]] = [
        [
            label,
            *([name] if case.lines else []),
            *by_zone[zone][period][1:],
            prices.marginal_unit[zone][period],
        ]
        for period, label in enumerate(period_cells(case.horizon))
        for zone, name in enumerate(case.zones)
    ]
    headings = [
        period_heading(case.horizon),
        *([Heading("Zone", Format.TEXT)] if case.lines else []),
        Heading("Load (MW)"),
        Heading(priced("Marginal price", case.currency, "per MWh"), Format.HUNDREDTHS),
        Heading("Holds from (MW)"),
        Heading("Holds to (MW)"),
        Heading("Marginal unit", Format.TEXT),
    ]
    note = (
        "A price is the cost of one more MWh with the same units running. It holds "
        "while load stays in its range."
    )
    return Page(
        "Prices", "Marginal prices", [Text(note, "note"), *charts, Table("Prices by period", headings, rows)]
    )
