"""Parts of pages that several problems show."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime, time, timedelta

from meritbook.problems.common.horizon import Horizon
from meritbook.results.page import Chart, Figure, Figures, Format, Heading, Page, Table, Value
from meritbook.words import counted

_DECIMALS = {Format.WHOLE: 0, Format.TENTHS: 1, Format.HUNDREDTHS: 2, Format.FINE: 4}


def period_heading(horizon: Horizon | None = None) -> Heading:
    """The first column of a table whose rows begin with the horizon's `period_cells`."""
    if horizon is None or not horizon.starts:
        return Heading("Period", Format.TEXT)
    whole_days = len(horizon) > 1 and all(start.time() == time() for start in horizon.starts)
    return Heading("Period", Format.DATE if whole_days else Format.DATE_TIME)


def period_cells(horizon: Horizon) -> list[Value]:
    """Each period as a cell holds it: a date and time if it has one, a number if it is one, or its label."""
    if horizon.starts:
        return list(horizon.starts)
    numbered = all(
        label.isascii() and label.isdigit() and len(label) < 10 and label == str(int(label))
        for label in horizon.labels
    )
    return [int(label) if numbered else label for label in horizon.labels]


def period_covered(horizon: Horizon) -> str:
    """The horizon in words, for `Page.period`."""
    if not len(horizon):
        return ""
    if not horizon.starts:
        ends = " to ".join(dict.fromkeys((horizon.labels[0], horizon.labels[-1])))
        hours = counted(float(horizon.duration_h.sum()), "hour")
        return f"{hours} ({'periods' if len(horizon) > 1 else 'period'} {ends})"
    first, end = horizon.starts[0], horizon.starts[-1] + timedelta(hours=float(horizon.duration_h[-1]))
    if first.time() == end.time() == time():
        return " to ".join(dict.fromkeys(map(Format.DATE.show, (first, end - timedelta(days=1)))))
    return f"{_day_and_time(first)} to {_day_and_time(end)}"


def total_cost_figures(
    total: float, parts: Mapping[str, float], currency: str, label: str = "Total cost"
) -> Figures:
    """A cost with its parts beneath it."""
    return Figures(
        [
            Figure(label, total, measure=currency, name="Total cost"),
            *(Figure(f"    {name}", cost, measure=currency) for name, cost in parts.items()),
        ]
    )


def _day_and_time(moment: datetime) -> str:
    return f"{Format.DATE.show(moment)} {Format.TIME.show(moment)}"


def with_enough_digits(pages: list[Page]) -> list[Page]:
    """These pages, changed to show more decimals wherever a system of a few kW would read as zeros."""
    for block in (block for page in pages for block in page.blocks):
        table = block.data if isinstance(block, Chart) else block
        if isinstance(block, Figures):
            for figure in block.items:
                figure.format = enough_digits(figure.format, [figure.value])
        elif isinstance(table, Table) and not table.grid:
            table.headings = [
                replace(heading, format=enough_digits(heading.format, (row[at] for row in table.rows)))
                for at, heading in enumerate(table.headings)
            ]
    return pages


def enough_digits(shown: Format, values: Iterable[Value]) -> Format:
    """The first format from `shown` on that gives the largest value two digits, or shows all there is."""
    if shown not in _DECIMALS:
        return shown
    numbers = []
    for value in values:
        if isinstance(value, float):
            if abs(value) >= 10 ** (1 - _DECIMALS[shown]):
                return shown
            numbers.append(abs(value))
    for finer, decimals in _DECIMALS.items():
        if decimals >= _DECIMALS[shown] and (
            max(numbers, default=0) >= 10 ** (1 - decimals)
            or all(round(number, decimals) == round(number, 4) for number in numbers)
        ):
            return finer
    return shown
