"""Totals, shares and the like as Excel formulas. Each keeps its value, for programs that do not calculate."""

import math
import re
from collections.abc import Sequence

from meritbook.errors import column_letters
from meritbook.results.page import Figure, Format, Table, Value

_COLUMN = re.compile(r"\{(\d+)(?::(all|total))?\}")
_LABEL = re.compile(r"\{([^{}]+)\}")
_NEVER_SUMMED = (Format.TEXT, Format.PLAIN)


def table_formulas(table: Table, first_row: int) -> dict[tuple[int, int], str]:
    """Formulas by row and column of the table's body, whose first row is the sheet's `first_row`.

    The total row follows the body's last.
    """
    count = len(table.rows)
    top, bottom = first_row + 1, first_row + count

    def filled(template: str, down: int) -> str:
        def address(match: re.Match[str]) -> str:
            column = column_letters(int(match[1]))
            spans = {"all": f"{column}${top}:{column}${bottom}", "total": f"{column}${bottom + 1}"}
            return spans.get(match[2], f"{column}{top + down}")

        return "=" + _COLUMN.sub(address, template)

    formulas: dict[tuple[int, int], str] = {}
    for across, heading in enumerate(table.headings):
        if heading.formula:
            numbered = (down for down, row in enumerate(table.rows) if _is_number(row[across]))
            formulas |= {(down, across): filled(heading.formula, down) for down in numbered}
        if count and table.total and _is_number(total := table.total[across]):
            template = heading.total_formula
            is_ratio = "/" in heading.formula and ":total" not in heading.formula
            if not (template or is_ratio or heading.format in _NEVER_SUMMED):
                template = f"SUM({{{across}:all}})" * _adds_up([row[across] for row in table.rows], total)
            if template := template or heading.formula:
                formulas[count, across] = filled(template, count)
    return formulas


def figure_formula(items: Sequence[Figure], at: int, first_row: int, rows: dict[str, int]) -> str | None:
    """The formula of one of a block's figures, if any. `rows` has the row of each label on the sheet."""
    figure = items[at]
    if not _is_number(figure.value):
        return None
    if figure.formula:
        known = all(label in rows for label in _LABEL.findall(figure.formula))
        return "=" + _LABEL.sub(lambda match: f"B{rows[match[1]] + 1}", figure.formula) if known else None
    end = next((after for after in range(at + 1, len(items)) if not items[after].is_part), len(items))
    if figure.is_part or end == at + 1 or not _adds_up([f.value for f in items[at + 1 : end]], figure.value):
        return None
    return f"=SUM(B{first_row + at + 2}:B{first_row + end})"


def _is_number(value: Value) -> bool:
    return isinstance(value, int | float)


def _adds_up(values: Sequence[Value], total: Value) -> bool:
    numbers = [value for value in values if isinstance(value, int | float)]
    rounding = 1e-7 * sum(map(abs, numbers))
    return isinstance(total, int | float) and math.isclose(sum(numbers), total, abs_tol=rounding)
