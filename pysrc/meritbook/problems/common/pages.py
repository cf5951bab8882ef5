"""Parts of pages that several problems show."""

from collections.abc import Iterable
from dataclasses import replace

from meritbook.results.page import Chart, Figures, Format, Heading, Page, Table, Value

_DECIMALS = {Format.WHOLE: 0, Format.TENTHS: 1, Format.HUNDREDTHS: 2, Format.FINE: 4}


def period_heading() -> Heading:
    """The first column of a table that has a row for each period."""
    return Heading("Period", Format.TEXT)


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
    numbers = [abs(value) for value in values if isinstance(value, float)]
    for finer, decimals in _DECIMALS.items():
        if decimals >= _DECIMALS[shown] and (
            max(numbers, default=0) >= 10 ** (1 - decimals)
            or all(round(number, decimals) == round(number, 4) for number in numbers)
        ):
            return finer
    return shown
