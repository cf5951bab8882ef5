"""The analyst's own formulas, and how those that name our Excel Tables survive a run.

Clearing a sheet deletes its Tables, and Excel then turns every reference to them into #REF!.
So such formulas are written again, word for word, once the new Tables stand.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any

from meritbook.errors import InputError, column_letters
from meritbook.excel import native
from meritbook.excel.cells import is_rewritten, used_area
from meritbook.excel.connection import Step, is_busy
from meritbook.excel.names import sheet_of
from meritbook.render.moved_cells import Formula
from meritbook.render.names import PREFIX


@dataclass(frozen=True, order=True)
class CellFormula:
    """A formula in English, and its cell. Rows and columns count from 0."""

    sheet: str
    column: int
    row: int
    text: str

    @property
    def address(self) -> str:
        return f"{column_letters(self.column)}{self.row + 1}"


def analyst_formulas(live: Any) -> list[CellFormula]:
    """Every formula outside our result sheets, column by column."""
    found = []
    for sheet in live.sheets:
        if not is_rewritten(sheet):
            name, area = sheet.name, used_area(sheet)
            cells = [
                CellFormula(name, across, down, text)
                for down, row in enumerate(area.formula)
                for across, text in enumerate(row)
                if isinstance(text, str) and text.startswith("=")
            ]
            values = area.raw_value if cells else ()
            found += [cell for cell in cells if values[cell.row][cell.column] != cell.text]  # or it is text
    return sorted(found)


def all_references(live: Any, in_cells: Sequence[CellFormula]) -> list[Formula]:
    """The analyst's formulas, with those of their defined names and charts, for `flag_moved_cells`."""
    found = [Formula(f"{cell.sheet}!{cell.address}", cell.text) for cell in in_cells]
    ours = [sheet.name for sheet in live.sheets if is_rewritten(sheet)]
    for name in live.names:
        # Excel keeps print titles and filters as names of their sheet, spelt in the user's language.
        text = name.name.rpartition("!")[2]
        if not text.startswith(PREFIX) and sheet_of(name.name) not in ours:
            found.append(Formula(f"the name {text}", str(name.refers_to)))
    for sheet in live.sheets:
        for chart in sheet.charts if sheet.name not in ours else ():
            try:
                texts = [native.read(series.api, "Formula") for series in chart.series]
            except Exception as error:  # newer kinds of chart, such as a waterfall, give no formula
                if is_busy(error):
                    raise
                continue
            found += [Formula(f"a chart on {sheet.name}", text) for text in texts]
    return found


def table_references(live: Any, formulas: Sequence[CellFormula], tables: Collection[str]) -> list[Step]:
    """The steps that write again each formula and defined name which mentions one of these Tables.

    They are tried here and now, so that a formula which could not be put back is never broken.
    """
    if not tables:
        return []
    mentions = re.compile(rf"(?<![\w.])(?:{'|'.join(map(re.escape, tables))})(?![\w.])", re.IGNORECASE).search
    steps: list[Step] = [
        partial(setattr, name, "refers_to", text)
        for name in live.names
        if mentions(text := str(name.refers_to))
    ]
    for run in _runs([formula for formula in formulas if mentions(formula.text)]):
        try:
            for step in _rewrites(live.sheets(run[0].sheet), run):
                step()
                steps.append(step)
        except Exception as error:
            if is_busy(error):
                raise
            raise InputError(
                f'The formula in {run[0].address} of "{run[0].sheet}" reads a table of results, and would '
                "be lost. Unprotect that sheet, or shorten the formula if it is an array formula."
            ) from error
    return steps


def _runs(formulas: Sequence[CellFormula]) -> Iterator[list[CellFormula]]:
    """Cells that stand one below another, since a column of them takes no more calls than one does."""
    for _, run in groupby(enumerate(formulas), lambda at: (at[1].sheet, at[1].column, at[1].row - at[0])):
        yield [formula for _, formula in run]


def _rewrites(sheet: Any, run: Sequence[CellFormula]) -> Iterator[Step]:
    cells = sheet.range(f"{run[0].address}:{run[-1].address}")
    has_array = cells.has_array
    if has_array is False:
        try:
            spelling, texts = "formula2", cells.formula2  # which leaves a formula free to spill
        except Exception as error:  # Excel 2019 and earlier
            if is_busy(error):
                raise
            spelling, texts = "formula", cells.formula
        yield partial(setattr, cells, spelling, texts)
    elif len(run) == 1:
        yield partial(setattr, sheet.range(native.array_address(cells)), "formula_array", run[0].text)
    else:
        for half in (run[: len(run) // 2], run[len(run) // 2 :]):
            yield from _rewrites(sheet, half)
