"""Zones and lines: prices, flows, congested hours and what congestion costs."""

import numpy as np

from meritbook.problems.common.pages import period_cells, period_heading
from meritbook.problems.schedule.explain.congestion import Binding, line_names, losses_left_out
from meritbook.problems.schedule.pages.key import by_period, chart_over_time
from meritbook.problems.schedule.study import Study
from meritbook.problems.schedule.verify.network import imports_mw
from meritbook.results import colours
from meritbook.results.digits import rounded_money
from meritbook.results.page import Block, Chart, Format, Heading, Page, Series, Table, Text, Value
from meritbook.words import counted, priced

CONGESTED_FILL = colours.tint(colours.ORANGE, 0.4)


def grid_pages(study: Study, charts: list[Chart]) -> list[Page]:
    """The totals of lines and zones, then every period's flows."""
    note = (
        "A line is congested when it is full and the prices at its ends differ. Its rent is the energy it "
        "carries times that difference. Flow counts as positive from the first zone to the second."
    )
    if study.case.n_minus_1:
        note += " A line counts as full if it would be after the loss of another."
    blocks: list[Block] = [Text(_congestion_in_words(study), "lead"), Text(note, "note")]
    if study.case.n_minus_1:
        blocks += _security(study)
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
    saving = rounded_money(cost, study.case.currency)
    return f"{said} With no limits on them the plan would cost about {saving} less."


def flow_chart(study: Study) -> Chart:
    """The most congested lines, if there are too many to tell apart."""
    case, names = study.case, line_names(study.case)
    busiest = np.argsort(-study.congestion.congested.sum(axis=1), kind="stable")
    shown = sorted(busiest[: len(colours.PALETTE) // 2].tolist())
    series = [Series(colour, "line") for colour in colours.PALETTE[: len(shown)]]
    title = "Flow on each line" if len(shown) == len(names) else "Flow on the most congested lines"
    title = f"Flow from {names[0]}" if len(names) == 1 else title
    flows_mw = {names[index]: study.plan.flow_mw[index] for index in shown}
    return chart_over_time(case.horizon, title, "MW", flows_mw, series, Format.TENTHS)


def _security(study: Study) -> list[Block]:
    """The pairs of lines that bind, with their hours."""
    case, names, hours = study.case, line_names(study.case), study.case.horizon.duration_h
    pairs: dict[tuple[int, int], list[Binding]] = {}
    for each in study.congestion.binding:
        pairs.setdefault((each.line, each.lost), []).append(each)
    said = "The plan keeps every line within its Emergency limit after the loss of any one other."
    text = Text(" ".join([said, *losses_left_out(case), *["No line would reach that limit."] * (not pairs)]))
    rows: list[list[Value]] = [
        [
            names[line],
            names[lost],
            max(abs(each.flow_mw) for each in its),
            float(sum(hours[each.period] for each in its)),
            period_cells(case.horizon)[its[0].period],
        ]
        for (line, lost), its in sorted(pairs.items(), key=lambda pair: -len(pair[1]))
    ]
    headings = [
        Heading("Line", Format.TEXT),
        Heading("After the loss of", Format.TEXT),
        Heading("Would carry (MW)"),
        Heading("Binds (h)", Format.TENTHS),
        Heading("First in", period_heading(case.horizon).format),
    ]
    return [text, Table("Contingencies that bind", headings, rows)] if rows else [text]


def _lines(study: Study) -> Table:
    case, hours, congestion = study.case, study.case.horizon.duration_h, study.congestion
    flow_mw = study.plan.flow_mw
    rows = by_period(
        line_names(study.case),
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
    lost_mwh = np.array([line.loss for line in case.lines]) * (abs(flow_mw) @ hours)
    back_mw = [line.limit_back_mw for line in case.lines]
    for at, text, values, is_used in (
        (4, "Lost (MWh)", lost_mwh.tolist(), any(line.loss for line in case.lines)),
        (2, "Limit back (MW)", back_mw, any(line.limit_back_mw != line.limit_mw for line in case.lines)),
    ):
        if is_used:
            headings.insert(at, Heading(text, Format.TENTHS))
            rows = [[*row[:at], value, *row[at:]] for row, value in zip(rows, values, strict=True)]
    return Table("Lines", headings, rows)


def _zones(study: Study) -> Table:
    case, hours = study.case, study.case.horizon.duration_h
    imported_mwh = imports_mw(case, study.plan.flow_mw) @ hours
    rows: list[list[Value]] = []
    for zone, name in enumerate(case.zones):
        price = study.prices.price[zone]
        known = ~np.isnan(price)
        amounts = [case.load_mw[zone] @ hours, imported_mwh[zone], study.plan.unserved_mw[zone] @ hours]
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
    headings = [
        period_heading(study.case.horizon),
        *(Heading(name, Format.TENTHS) for name in line_names(study.case)),
    ]
    fills = {
        (period, line + 1): CONGESTED_FILL
        for line, period in np.argwhere(study.congestion.congested).tolist()
    }
    return Table("", headings, by_period(period_cells(study.case.horizon), study.plan.flow_mw), fills=fills)
