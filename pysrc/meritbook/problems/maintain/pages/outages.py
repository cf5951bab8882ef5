"""When units are out: the Gantt chart, the grid of periods and the list of dates."""

import math
from datetime import timedelta

import numpy as np

from meritbook.problems.common.pages import enough_digits
from meritbook.problems.maintain.case import Case, Firsts
from meritbook.problems.maintain.explain.study import Study
from meritbook.problems.maintain.pages.generation import unit_layers
from meritbook.results import colours
from meritbook.results.page import Block, Chart, Format, Heading, Page, Series, Table, Text, Value

MAX_BARS = 36


def _in_order(firsts: Firsts) -> list[int]:
    return sorted(firsts, key=lambda index: (firsts[index], index))


def _span(case: Case, firsts: Firsts, index: int) -> range:
    return range(firsts[index], firsts[index] + case.units[index].length)


def gantt_charts(study: Study, optimised: bool = False) -> list[Chart]:
    """In several parts if there are too many bars to label. The optimum's keep the plan's order."""
    case, order = study.case, _in_order(study.plan.firsts)
    title, firsts = "Your outages" if case.has_plan else "Outages", study.plan.firsts
    if optimised and study.optimum:
        title, firsts = "Optimised outages", study.optimum.firsts
    parts = math.ceil(len(order) / MAX_BARS)
    return [
        _gantt(
            case,
            f"{title} ({part + 1} of {parts})" if parts > 1 else title,
            firsts,
            order[part * len(order) // parts : (part + 1) * len(order) // parts],
        )
        for part in range(parts)
    ]


def _gantt(case: Case, title: str, firsts: Firsts, units: list[int]) -> Chart:
    """The hidden bars before and after each outage make every chart span the whole horizon."""
    edges, layer_of = case.periods.edges, unit_layers(case)
    along = [(edge - edges[0]) / timedelta(days=1) for edge in edges] or list(range(len(case.periods) + 1))
    layers, measure = dict(layer_of[index] for index in units), "Days" if edges else "Periods"
    rows: list[list[Value]] = []
    for index in units:
        span = _span(case, firsts, index)
        begin, end = along[span.start], along[span.stop]
        bars = [end - begin if name == layer_of[index][0] else None for name in layers]
        days = map(Format.DAY.show, _first_and_last(case, span))
        label = f"{case.units[index].name} ({'–'.join(dict.fromkeys(days))})"
        rows.append([label, *edges[:1], begin, *bars, along[-1] - end, *[None] * bool(edges)])
    before = [*(Heading("From", Format.DATE) for _ in edges[:1]), Heading(f"{measure} before")]
    # LibreOffice counts a bar chart's legend entries from the other end, so as many follow as go before.
    after = [Heading(f"{measure} after"), *(Heading("(blank)") for _ in edges[:1])]
    headings = [Heading("Unit", Format.TEXT), *before, *map(Heading, layers), *after]
    hidden = [Series(colours.WHITE, "hidden bar")] * len(before)
    series = [*hidden, *(Series(colour, "bar") for colour in layers.values()), *hidden]
    return Chart(
        title, Table(title, headings, rows), series, y_title="" if edges else "Periods from the start"
    )


def outage_pages(study: Study) -> list[Page]:
    """A grid of periods in a workbook; on paper, only the list of first and last days or periods."""
    case, order, title = study.case, _in_order(study.plan.firsts), "When each unit is out"
    note = Text("Each bar is an outage, in the colour that the unit has in the generation stack.", "note")
    blocks: list[Block] = [note] if case.generates else []
    blocks.append(_grid(case, "Your plan" if study.optimum else "", study.plan.firsts, order))
    on_paper: list[Block] = [_dates(study, order)]
    if study.optimum:
        blocks.append(_grid(case, "The optimised plan", study.optimum.firsts, order))
        on_paper += gantt_charts(study, optimised=True)
    return [Page("Maintenance", title, blocks, "sheets"), Page("Maintenance", title, on_paper, "report")]


def _first_and_last(case: Case, span: range) -> tuple[Value, Value]:
    return case.periods.days(span) if case.periods.edges else (span.start + 1, span.stop)


def _outage(case: Case, firsts: Firsts, index: int) -> list[Value]:
    unit = case.units[index]
    return [unit.name, unit.max_mw, *_first_and_last(case, _span(case, firsts, index))]


def _outage_headings(case: Case) -> list[Heading]:
    shown = enough_digits(Format.WHOLE, (case.units[index].max_mw for index in case.maintained))
    ends = [
        Heading(f"{end} day", Format.DATE) if case.periods.edges else Heading(end)
        for end in ("First", "Last")
    ]
    return [Heading("Unit", Format.TEXT), Heading("Max (MW)", shown), *ends]


def _grid(case: Case, title: str, firsts: Firsts, order: list[int]) -> Table:
    periods, headings, layer_of = len(case.periods), _outage_headings(case), unit_layers(case)
    keys, lost_mw = len(headings), np.zeros(periods)
    fills = {}
    for row, index in enumerate(order):
        for period in _span(case, firsts, index):
            fills[row, keys + period] = layer_of[index][1]
            lost_mw[period] += case.units[index].max_mw
    shown = Format.PLAIN if headings[1].format is Format.WHOLE else headings[1].format
    headings += [
        Heading(Format.DAY.show(start), shown) for start in case.periods.edges[:-1] or range(1, periods + 1)
    ]
    rows = [[*_outage(case, firsts, index), *[None] * periods] for index in order]
    total: list[Value] = ["MW out", None, None, None, *(mw or None for mw in lost_mw.tolist())]
    return Table(title, headings, rows, total, keys, fills, grid=True)


def _dates(study: Study, order: list[int]) -> Table:
    headings = _outage_headings(study.case)
    rows = [_outage(study.case, study.plan.firsts, index) for index in order]
    if study.optimum:
        headings += [Heading(f"Optimised {end.text.lower()}", end.format) for end in headings[2:]]
        for row, index in zip(rows, order, strict=True):
            row += _outage(study.case, study.optimum.firsts, index)[2:]
    return Table("", headings, rows)
