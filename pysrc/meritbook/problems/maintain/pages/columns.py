"""Tables with a row for each period."""

from collections.abc import Sequence

from meritbook.problems.common.pages import period_heading
from meritbook.problems.maintain.case import Case
from meritbook.problems.maintain.explain.study import known
from meritbook.results.page import Heading, Table, Value
from meritbook.solver.matrix import Floats


def by_period(
    case: Case, title: str, columns: Sequence[tuple[Heading, Floats]], summed: bool = False
) -> Table:
    """These columns beside the periods' labels, with a total if they are `summed`."""
    headings = [period_heading(), *(heading for heading, _ in columns)]
    rows: list[list[Value]] = [
        [label, *(known(values[period]) for _, values in columns)]
        for period, label in enumerate(case.periods.labels)
    ]
    total: list[Value] = ["Total", *(known(values.sum()) for _, values in columns)]
    return Table(title, headings, rows, total if summed else None)
