"""Zones and lines: prices, flows, congested hours and what congestion costs."""

import numpy as np

from meritbook.problems.common.pages import period_heading
from meritbook.problems.schedule.pages.key import by_period, short_labels
from meritbook.problems.schedule.study import Study
from meritbook.results import colours
from meritbook.results.page import Block, Chart, Format, Heading, Page, Series, Table, Text, Value
from meritbook.words import counted, money, priced

CONGESTED_FILL = colours.tint(colours.ORANGE, 0.4)


def grid_pages(study: Study, charts: list[Chart]) -> list[Page]:
    """The totals of lines and zones, then every period's flows."""
    note = (
        "A line is congested when it is full and the prices at its ends differ. Its rent is the energy it "
        "carries times that difference. Flow counts as positive from the first zone to the second."
    )
    blocks: list[Block] = [Text(_congestion_in_words(study), "lead"), Text(note, "note")]
    flows: list[Block] = [Text("A shaded cell is a congested line.", "note"), _flows(study)]
    return [
        Page("Grid", "Zones and lines", [*blocks, _lines(study), _zones(study), *charts]),
        Page("Flows", "Flow on each line (MW)", flows, "sheets"),
    ]


def _congestion_in_words(study: Study) -> str:
    hours, cost = study.congested_h, study.congestion_cost
    said = f"Lines are congested for {counted(hours, 'hour')}." if hours else "No line is congested."
    if cost is None or cost < 0.5 * min(study.case.base.money, 1):
        return said
    return f"{said} With no limits on them the plan would cost about {money(cost, study.case.currency)} less."


def flow_chart(study: Study) -> Chart:
    """The most congested lines, if there are too many to tell apart."""
    case, names = study.case, _line_names(study)
    busiest = np.argsort(-study.congestion.congested.sum(axis=1), kind="stable")
    shown = sorted(busiest[: len(colours.PALETTE) // 2].tolist())
    headings = [period_heading(), *(Heading(names[index], Format.TENTHS) for index in shown)]
    table = Table("Flow (MW)", headings, by_period(short_labels(case.horizon), study.plan.flow_mw[shown]))
    series = [Series(colour, "line") for colour in colours.PALETTE[: len(shown)]]
    title = "Flow on each line" if len(shown) == len(names) else "Flow on the most congested lines"
    return Chart(f"Flow from {names[0]}" if len(names) == 1 else title, table, series, "Period", "MW")


def _line_names(study: Study) -> list[str]:
    zones = study.case.zones
    names = [f"{zones[line.source]} to {zones[line.target]}" for line in study.case.lines]
    return [f"{name} (line {at + 1})" if names.count(name) > 1 else name for at, name in enumerate(names)]


def _lines(study: Study) -> Table:
    case, hours, congestion = study.case, study.case.horizon.duration_h, study.congestion
    flow_mw = study.plan.flow_mw
    rows = by_period(
        _line_names(study),
        np.array([line.limit_mw for line in case.lines]),
        np.maximum(flow_mw, 0) @ hours,
        np.maximum(-flow_mw, 0) @ hours,
        congestion.congested @ hours,
        congestion.congested @ hours / hours.sum(),
        congestion.rent.sum(axis=1),
    )
    headings = [
        Heading("Line", Format.TEXT),
        Heading("Limit (MW)", Format.TENTHS),
        Heading("Sent (MWh)"),
        Heading("Sent back (MWh)"),
        Heading("Congested (h)", Format.TENTHS),
        Heading("Share of the time", Format.PERCENT),
        Heading(priced("Congestion rent", case.currency)),
    ]
    return Table("Lines", headings, rows)


def _zones(study: Study) -> Table:
    case, hours = study.case, study.case.horizon.duration_h
    carried_mwh = study.plan.flow_mw @ hours
    rows: list[list[Value]] = []
    for zone, name in enumerate(case.zones):
        price = study.prices.price[zone]
        known = ~np.isnan(price)
        arrives = [(line.target == zone) - (line.source == zone) for line in case.lines]
        amounts = [case.load_mw[zone] @ hours, carried_mwh @ arrives, study.plan.unserved_mw[zone] @ hours]
        if known.any():
            amounts += [
                np.average(price[known], weights=hours[known]),
                price[known].min(),
                price[known].max(),
            ]
        rows.append([name, *map(float, amounts), *[None] * (6 - len(amounts))])
    headings = [
        Heading("Zone", Format.TEXT),
        *(Heading(f"{name} (MWh)") for name in ("Load", "Net imports", "Unserved")),
        *(
            Heading(priced(f"{which} price", case.currency, "per MWh"), Format.HUNDREDTHS)
            for which in ("Mean", "Lowest", "Highest")
        ),
    ]
    return Table("Zones", headings, rows)


def _flows(study: Study) -> Table:
    headings = [period_heading(), *(Heading(name, Format.TENTHS) for name in _line_names(study))]
    fills = {
        (period, line + 1): CONGESTED_FILL
        for line, period in np.argwhere(study.congestion.congested).tolist()
    }
    return Table("", headings, by_period(study.case.horizon.labels, study.plan.flow_mw), fills=fills)
