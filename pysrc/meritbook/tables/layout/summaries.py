"""Rows that sum up other rows: totals, averages and peaks."""

import math
import re
from collections.abc import Callable, Iterator, Sequence

from meritbook.tables.layout.vocabulary import is_figure
from meritbook.tables.numbers import parse_number

_SUMMARY = re.compile(
    r"(?:.{0,20}[ -])?(?:sub-?)?totals?\b.{0,25}|(?:weighted |simple |fleet )?(?:average|avg|mean)\W*"
    r"|(?:sum|summe|gesamt|totale|totaal|toplam|jumlah|итого|всего"
    r"|合計|合计|总计|總計|総計|总负荷|小计|小計|suma|soma|somme|somma|insgesamt|all units|σ)\W*",
    re.IGNORECASE,
)
_STATISTIC = re.compile(
    r"(?:(?:daily|weekly|annual|system) )?(?:max|min|maximum|minimum|peak|energy|count|median|average|avg"
    r"|mean|load factor|st(?:an)?d(?:ard)?\W*dev(?:iation)?)\b.{0,15}",
    re.IGNORECASE,
)
_WHOLES = frozenset(("system", "fleet", "portfolio", "all", "overall", "combined", "year", "annual"))
_FIRST_ROWS = 200
_MEASURES: dict[str, Callable[[list[float]], float]] = {
    "max": max,
    "maximum": max,
    "min": min,
    "minimum": min,
}


def is_summary_word(value: object) -> bool:
    """Whether a cell labels a row that sums up others, as Total does."""
    return isinstance(value, str) and bool(_SUMMARY.fullmatch(value.strip()))


def is_statistic_word(value: object) -> bool:
    """Below hours or days such a row is no period, though elsewhere Peak may be a name."""
    return is_summary_word(value) or (
        isinstance(value, str) and bool(_STATISTIC.fullmatch(value.strip("* ")))
    )


def names_the_whole(label: str) -> bool:
    """Whether a label has a word that stands for the whole system."""
    return not _WHOLES.isdisjoint(label.casefold().split())


def sums_up(at: int, rows: Sequence[int], columns: Sequence[Sequence[object]], rounded: bool = False) -> bool:
    """Whether row `at` is the sum of `rows` in some column. A typed total may be `rounded`."""
    for values in columns:
        total = _plain_number(values[at])
        if not total or _passed_early(total, rows, values):
            continue
        parts = sum(_plain_number(values[row]) for row in rows)
        if math.isclose(total, parts, rel_tol=1e-2 if rounded else 1e-4):
            return True
    return False


def heads_of_groups(rows: Sequence[int], columns: Sequence[Sequence[object]]) -> Iterator[int]:
    """The rows with fewer figures than those that follow, whose sum they hold."""
    figures = [sum(is_figure(values[row]) for values in columns) for row in rows]
    for at, row in enumerate(rows):
        end = next((n for n in range(at + 1, len(rows)) if figures[n] <= figures[at]), len(rows))
        if end - at > 2 and sums_up(row, rows[at + 1 : end], columns):
            yield row


def is_statistic_of(label: str, at: int, rows: Sequence[int], columns: Sequence[Sequence[object]]) -> bool:
    """Whether a row labelled Maximum or the like holds just that, in every column that it fills."""
    measure = _MEASURES.get(label.casefold().rstrip(".:"))
    filled = [values for values in columns if is_figure(values[at])]
    if not measure or len(rows) < 2 or not filled:
        return False
    return all(
        math.isclose(
            _plain_number(values[at]), measure([_plain_number(values[row]) for row in rows]), rel_tol=1e-2
        )
        for values in filled
    )


def _passed_early(total: float, rows: Sequence[int], values: Sequence[object]) -> bool:
    """Whether the first rows are far past the total and none can take away. Saves parsing a whole year."""
    first = sum(_plain_number(values[row]) for row in rows[:_FIRST_ROWS])
    return first > 2 * total and not any(_may_be_negative(values[row]) for row in rows)


def _may_be_negative(value: object) -> bool:
    if isinstance(value, str):
        return not (value[:1].isdecimal() and value[-1:].isdecimal())
    return isinstance(value, int | float) and value < 0


def _plain_number(value: object) -> float:
    if isinstance(value, str) and is_figure(value) and (written := parse_number(value)):
        return written.with_point or written.with_comma or 0.0
    return value if isinstance(value, int | float) else 0.0
