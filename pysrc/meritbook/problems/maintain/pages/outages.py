"""When units are out, and what that leaves in service."""

import math

import numpy as np

from meritbook.problems.common.pages import enough_digits
from meritbook.problems.maintain.case import Case, Firsts
from meritbook.problems.maintain.explain.study import Study
from meritbook.problems.maintain.pages.columns import by_period
from meritbook.results import colours
from meritbook.results.page import Block, Chart, Format, Heading, Page, Series, Table, Text, Value
from meritbook.words import priced

MAX_BARS = 18


def _in_order(firsts: Firsts) -> list[int]:
    return sorted(firsts, key=lambda index: (firsts[index], index))


def gantt_charts(study: Study, optimised: bool = False) -> list[Chart]:
    """In several parts if there are too many bars to label. The optimum's keep the plan's order."""
    case, order = study.case, _in_order(study.plan.firsts)
    title, firsts, colour = "Your outages" if case.has_plan else "Outages", study.plan.firsts, colours.BLUE
    if optimised and study.optimum:
        title, firsts, colour = "Optimised outages", study.optimum.firsts, colours.GREEN
    headings = [
        Heading("Unit", Format.TEXT),
        *(Heading(f"Periods {when}") for when in ("before", "out", "after")),
    ]
    # The blank after each bar makes every chart span the whole horizon.
    series = [Series(colours.WHITE, "hidden bar"), Series(colour, "bar"), Series(colours.WHITE, "hidden bar")]
    charts, parts = [], math.ceil(len(order) / MAX_BARS)
    for part in range(parts):
        name = f"{title} ({part + 1} of {parts})" if parts > 1 else title
        units = order[part * len(order) // parts : (part + 1) * len(order) // parts]
        rows = [_bar(case, index, firsts[index]) for index in units]
        charts.append(Chart(name, Table(name, headings, rows), series, y_title="Periods from the start"))
    return charts


def _bar(case: Case, index: int, first: int) -> list[Value]:
    unit = case.units[index]
    span = f"{first + 1}–{first + unit.length}" if unit.length > 1 else first + 1
    return [f"{unit.name} ({span})", first, unit.length, len(case.periods) - first - unit.length]


def outage_pages(study: Study, unit_colours: dict[int, str]) -> list[Page]:
    """A grid of periods in a workbook; on paper, a table of first and last periods."""
    case, order, title = study.case, _in_order(study.plan.firsts), "When each unit is out"
    note = Text("Each bar is an outage, in the colour that the unit has in the generation stack.", "note")
    blocks: list[Block] = [note] if case.generates else []
    blocks.append(_grid(case, "Your plan" if study.optimum else "", study.plan.firsts, order, unit_colours))
    on_paper: list[Block] = [_dates(study, order)]
    if study.optimum:
        blocks.append(_grid(case, "The optimised plan", study.optimum.firsts, order, unit_colours))
        on_paper += gantt_charts(study, optimised=True)
    return [Page("Maintenance", title, blocks, "sheets"), Page("Maintenance", title, on_paper, "report")]


def _outage(case: Case, firsts: Firsts, index: int) -> list[Value]:
    unit = case.units[index]
    return [unit.name, unit.max_mw, firsts[index] + 1, firsts[index] + unit.length]


def _outage_headings(case: Case) -> list[Heading]:
    shown = enough_digits(Format.WHOLE, (case.units[index].max_mw for index in case.maintained))
    return [Heading("Unit", Format.TEXT), Heading("Max (MW)", shown), Heading("First"), Heading("Last")]


def _grid(case: Case, title: str, firsts: Firsts, order: list[int], unit_colours: dict[int, str]) -> Table:
    periods, headings = len(case.periods), _outage_headings(case)
    keys, lost_mw = len(headings), np.zeros(periods)
    fills = {}
    for row, index in enumerate(order):
        for period in range(firsts[index], firsts[index] + case.units[index].length):
            fills[row, keys + period] = unit_colours[index]
            lost_mw[period] += case.units[index].max_mw
    shown = Format.PLAIN if headings[1].format is Format.WHOLE else headings[1].format
    headings += [Heading(str(period + 1), shown) for period in range(periods)]
    rows = [[*_outage(case, firsts, index), *[None] * periods] for index in order]
    total: list[Value] = ["MW out", None, None, None, *(mw or None for mw in lost_mw.tolist())]
    return Table(title, headings, rows, total, keys, fills, grid=True)


def _dates(study: Study, order: list[int]) -> Table:
    headings = _outage_headings(study.case)
    rows = [_outage(study.case, study.plan.firsts, index) for index in order]
    if study.optimum:
        headings += [Heading("Optimised first"), Heading("Optimised last")]
        for row, index in zip(rows, order, strict=True):
            row += _outage(study.case, study.optimum.firsts, index)[2:]
    return Table("", headings, rows)


def capacity_chart(study: Study) -> Chart:
    """Its table goes on past the series drawn, and is the Capacity page's."""
    case, audit = study.case, study.audit
    drawn = [
        ("In service", audit.capacity_mw, Series(colours.SKY)),
        ("On maintenance", case.fleet_mw - audit.capacity_mw, Series(colours.ORANGE)),
        ("Peak", case.periods.peak_mw, Series(colours.INK, "line")),
    ]
    if case.reserve_margin:
        drawn.append(("Peak and margin", case.required_mw, Series(colours.INK, "dashed")))
    columns = [(Heading(f"{name} (MW)"), mw) for name, mw, _ in drawn]
    columns += [
        (Heading("Reserve (MW)"), study.reserve_mw),
        (Heading("Margin", Format.PERCENT), study.margin),
    ]
    if audit.crew.any():
        shown = Format.WHOLE if (audit.crew == audit.crew.round()).all() else Format.TENTHS
        columns += [
            (Heading("Crew", shown), audit.crew),
            (Heading("Crew limit", shown), case.periods.crew_limit),
        ]
    series = [series for _, _, series in drawn]
    return Chart("Capacity in service against the peak", by_period(case, "", columns), series, "Period", "MW")


def capacity_page(study: Study, chart: Chart) -> Page:
    """The table behind the capacity chart."""
    note = "Reserve is capacity in service less the peak. Margin is the reserve as a share of the peak."
    return Page("Capacity", "Capacity in service", [Text(note, "note"), chart.data])


def periods_page(study: Study) -> Page:
    """The figures that were derived from Load, for the analyst to check."""
    case, periods = study.case, study.case.periods
    columns = [
        (Heading("Duration (h)", Format.TENTHS), periods.duration_h),
        (Heading("Energy (MWh)"), periods.energy_mwh),
        (Heading("Peak (MW)", Format.TENTHS), periods.peak_mw),
    ]
    note = "Figures given in Periods are kept. The rest come from Load."
    if periods.priced:
        columns += [
            (
                Heading(priced("Price at peak", case.currency, "per MWh"), Format.HUNDREDTHS),
                periods.price_at_peak,
            ),
            (
                Heading(priced("Price slope", case.currency, "per MWh per h"), Format.FINE),
                periods.price_slope,
            ),
        ]
        note += " The price line is fitted to each period's prices, in order of falling load."
    return Page(
        "Derived periods", "Periods derived from Load", [Text(note, "note"), by_period(case, "", columns)]
    )
