"""Tables with a row for each period."""

from collections.abc import Sequence

from meritbook.problems.maintain.case import Case
from meritbook.problems.maintain.explain.study import known
from meritbook.results.page import Format, Heading, Table, Value
from meritbook.solver.matrix import Floats


def period_column(case: Case) -> tuple[Heading, list[Value]]:
    """Each period's first day if it has one, or else its label."""
    if case.periods.edges:
        return Heading("Period from", Format.DATE), list(case.periods.edges[:-1])
    return Heading("Period", Format.TEXT), _labels(case)


def x_title(case: Case) -> str:
    """For a chart by period. Dates speak for themselves."""
    return "" if case.periods.edges else "Period"


def by_period(
    case: Case, title: str, columns: Sequence[tuple[Heading, Floats]], summed: bool = False
) -> Table:
    """These columns beside the periods, with a total if they are `summed`. Labels follow any dates."""
    first, cells = period_column(case)
    headings = [first, *(heading for heading, _ in columns)]
    rows: list[list[Value]] = [
        [cell, *(known(values[period]) for _, values in columns)] for period, cell in enumerate(cells)
    ]
    total: list[Value] = ["Total", *(known(values.sum()) for _, values in columns)]
    if case.periods.edges and case.periods.labels[0] != f"{cells[0]:%Y-%m-%d}":
        headings.append(Heading("Period", Format.TEXT))
        for row, label in zip([*rows, total], [*_labels(case), None], strict=True):
            row.append(label)
    return Table(title, headings, rows, total if summed else None)


def _labels(case: Case) -> list[Value]:
    return [at if label == str(at) else label for at, label in enumerate(case.periods.labels, start=1)]
