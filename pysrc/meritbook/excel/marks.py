"""Struck-through cells and hidden rows of a live sheet, by which analysts take units out of use."""

import logging
import re
from functools import partial
from typing import Any

from meritbook.errors import MeritbookError, column_letters
from meritbook.excel import native
from meritbook.excel.connection import patiently

log = logging.getLogger(__name__)

_MAX_SURE_ADDRESS = 200  # characters: Excel cuts an address short near 255
_MAX_LIST_ROWS = 500  # a list has rows struck through, and a longer table, by period, whole columns
_AREA_ROWS = re.compile(r"\$(\d+)(?::(?:\$[A-Z]+)?\$(\d+))?")


def struck_cells(sheet: Any, rows: list[list[Any]]) -> set[tuple[int, int]]:
    """The filled cells that are struck through. A range that is so in part is split until it is not."""
    found: set[tuple[int, int]] = set()
    pending = [(range(len(rows)), range(max(map(len, rows))))] if rows else []
    while pending:
        downs, acrosses = pending.pop()
        struck = native.read(_area(sheet, downs, acrosses).api, "Font.Strikethrough")
        if struck is True:
            filled = ((down, at) for down in downs for at in acrosses if at < len(rows[down]))
            found.update((down, at) for down, at in filled if rows[down][at] is not None)
        elif struck is False:
            continue
        elif len(acrosses) > 1 and not 1 < len(downs) <= _MAX_LIST_ROWS:
            pending += [(downs, half) for half in _halves(acrosses)]
        elif len(downs) > 1:
            pending += [(half, acrosses) for half in _halves(downs)]
    return found


def hidden_rows(sheet: Any, rows: list[list[Any]]) -> set[int]:
    """The rows, from 0, that a filter or the analyst has hidden."""
    found: set[int] = set()
    # At least two cells wide: asked of one cell, Excel answers for the whole sheet.
    pending, acrosses = [range(len(rows))] if rows else [], range(max([2, *map(len, rows)]))
    while pending:
        downs = pending.pop()
        area = _area(sheet, downs, acrosses)
        try:
            address = patiently(partial(native.visible_address, area))
        except MeritbookError:
            raise
        except Exception as error:  # how Excel says that no cell is visible, or that the sheet is protected
            log.debug("No visible cells: %s", error)
            if area.height == 0:
                found.update(downs)
            elif 1 < len(downs) <= len(rows) <= _MAX_LIST_ROWS:
                pending += [range(down, down + 1) for down in downs]
            continue
        if len(address) > _MAX_SURE_ADDRESS and len(downs) > 1:
            pending += _halves(downs)
            continue
        spans = (range(int(top) - 1, int(bottom or top)) for top, bottom in _AREA_ROWS.findall(address))
        found |= set(downs).difference(*spans)
    return found


def _area(sheet: Any, downs: range, acrosses: range) -> Any:
    left, right = column_letters(acrosses[0]), column_letters(acrosses[-1])
    return sheet.range(f"{left}{downs[0] + 1}:{right}{downs[-1] + 1}")


def _halves(span: range) -> list[range]:
    return [span[: len(span) // 2], span[len(span) // 2 :]]
