"""Rows inside a table that are no data: blanks, totals, notes and repeated headers."""

import math
import re
from collections.abc import Sequence
from typing import Any

from meritbook.tables.declare import Kind, TableSpec
from meritbook.tables.layout.slabs import Strip, is_summary_word
from meritbook.tables.layout.vocabulary import is_figure, is_word, says_no_value
from meritbook.tables.numbers import parse_number
from meritbook.tables.values import is_blank, text_of

_NOTE = re.compile(r"(?is)[*#†(\[¹²³].*|(?:sources?|notes?|n\.?b\.?)\b.*|.*:.*|\S+(?:\s+\S+){3,}")
_STATISTIC = re.compile(
    r"(?i)(?:daily )?(?:max|min|maximum|minimum|peak|energy|count|median|load factor)\b.{0,15}"
)


def data_rows(
    spec: TableSpec, label: Strip | None, others: Sequence[Strip], tidy: bool, warnings: list[str]
) -> list[int]:
    """The rows to read. `label` holds the rows' names or periods."""
    strips = [label, *others] if label else list(others)
    by_period = bool(spec.label) and spec.column(spec.label or "").kind is Kind.PERIOD
    timed = bool(label and by_period and label.holds_figures)
    kept: list[int] = []
    gaps: list[int] = []
    for at, row in enumerate(zip(*(strip.values for strip in strips), strict=True)):
        first = row[0]
        if not (is_blank(first) or is_word(first)):
            kept.append(at)
        elif is_blank(first) and all(is_blank(value) or says_no_value(value) for value in row):
            gaps.append(at)
        elif all(
            strip.parts and text_of(value) in strip.parts for strip, value in zip(strips, row, strict=True)
        ):
            continue
        elif why := _why_no_data(row, at, kept, strips, label is not None, timed, tidy):
            if why != "a note":
                warnings.append(f"{strips[0].cells[at]}: this row is taken for {why}, and left out.")
        else:
            if label and is_summary_word(first):
                warnings.append(
                    f'{label.cells[at]}: "{first}" is no sum of the rows above, so it is read as data.'
                )
            kept.append(at)
    if by_period and not label and kept:
        warnings += [
            f"{strips[0].cells[at]}: this empty row is no period."
            for at in gaps[:20]
            if kept[0] < at < kept[-1]
        ]
        if len(kept) > 4 and _sums_up(kept[-1], kept[:-1], strips):
            warnings.append(f"{strips[0].cells[kept.pop()]}: this row is taken for a total, and left out.")
    return kept


def _why_no_data(
    row: Sequence[Any], at: int, kept: list[int], strips: list[Strip], labelled: bool, timed: bool, tidy: bool
) -> str:
    first, rest = text_of(row[0]), [value for value in row[1:] if not is_blank(value)]
    figures = strips[labelled:]
    if not first:
        if len(rest) == 1 and is_word(rest[0]) and _NOTE.fullmatch(rest[0].strip()):
            return "a note"
        last = not any(not is_blank(value) for value in strips[0].values[at + 1 : at + 3])
        return "a total" if labelled and last and len(kept) > 1 and _sums_up(at, kept, figures) else ""
    if is_summary_word(first) or (timed and _STATISTIC.fullmatch(first)):
        if timed or not labelled or not rest or _is_total(at, kept, figures):
            return "a total"
    elif not rest and _NOTE.fullmatch(first):
        return "a note"
    elif not rest and len(row) > 1 and not tidy and (timed or not any(map(str.isdigit, first))):
        return "a heading" if timed or len(row) > 2 or not labelled else ""
    return ""


def _is_total(at: int, kept: list[int], strips: Sequence[Strip]) -> bool:
    """A unit may be named Total. A real total adds up, or leaves out what every unit has."""
    lacks = any(is_blank(s.values[at]) and not any(is_blank(s.values[row]) for row in kept) for s in strips)
    since_last = [row for offset, row in enumerate(reversed(kept), start=1) if row == at - offset]
    return bool(kept) and (
        lacks or any(len(rows) > 1 and _sums_up(at, rows, strips) for rows in (kept, since_last))
    )


def _sums_up(at: int, rows: Sequence[int], strips: Sequence[Strip]) -> bool:
    for strip in strips:
        total = _plain_number(strip.values[at])
        if total and math.isclose(total, sum(_plain_number(strip.values[row]) for row in rows), rel_tol=1e-4):
            return True
    return False


def _plain_number(value: object) -> float:
    if isinstance(value, str) and is_figure(value) and (written := parse_number(value)):
        return written.with_point or written.with_comma or 0.0
    return value if isinstance(value, int | float) else 0.0
