"""The load downloads of system operators, each read by a Mapping that `downloads.toml` describes."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from meritbook.errors import Cell
from meritbook.tables.grid import Book, Sheet
from meritbook.tables.questions import MAX_ANSWERS, Answer, LeftOut, MappingRow, Question
from meritbook.tables.values import text_of
from meritbook.words import figure, listing, plain

_LOAD = "Load"
_MAX_TITLE_ROWS = 12
# Every download has one of these in a header, so other workbooks need not load the descriptions.
_HINT = re.compile(r"(?i)total ?load|_ept|_mw$|^ercot$|dstflag|settlement_date|\[mwh\]")


@dataclass(frozen=True)
class BuiltIn:
    """How to read one sheet of a download."""

    sheet: str
    rows: list[MappingRow]
    settings: dict[str, str]
    left_out: list[LeftOut]
    question: Question | None = None


@dataclass(frozen=True)
class _Download:
    """A sheet, and the description that its headers fit."""

    sheet: Sheet
    top: int
    headers: tuple[str, ...]
    spec: dict[str, Any]

    def matching(self, *patterns: str) -> list[str]:
        return [h for pattern in patterns for h in self.headers if re.fullmatch(pattern, h, re.IGNORECASE)]

    def cell(self, header: str) -> Cell:
        return Cell(self.sheet.name, self.top, self.headers.index(header))

    def texts(self, header: str) -> list[str]:
        at = self.headers.index(header)
        return [text_of(row[at]) if at < len(row) else "" for row in self.sheet.rows[self.top + 1 :] if row]

    @property
    def periods(self) -> list[str]:
        return self.matching(*self.spec["period"], *self.spec.get("optional", ()))

    @property
    def first_period(self) -> tuple[str, ...]:
        row = next(filter(None, self.sheet.rows[self.top + 1 : self.top + 3]), [])
        return tuple(text_of(value) for h, value in zip(self.headers, row, strict=False) if h in self.periods)

    @property
    def loads(self) -> list[str]:
        """A column that is not yet published holds no figure, and is no choice."""
        found = self.matching(*self.spec["load"])
        filled = [h for h in found if len(found) == 1 or any(text[:1].isdigit() for text in self.texts(h))]
        return filled or found[:1]


def built_in(book: Book) -> list[BuiltIn]:
    """The Mapping of the book's load download, with an entry for each of its sheets. Empty if it has none."""
    found = [download for sheet in book.sheets if (download := _recognise(sheet))]
    # An analyst's own Load outranks a download, and with Lines the zones' columns are wanted.
    others = {plain(sheet.name) for sheet in book.sheets if all(sheet is not d.sheet for d in found)}
    if not found or others & {"load", "lines"}:
        return []
    groups = _consecutive(found)
    answers = [answer for group in groups for answer in _readings(group, len(groups) > 1)]
    first = found[0]
    question, rows = None, list(answers[0].mapping)
    if len(answers) > 1:
        # The load's own row comes last, and only with an answer.
        rows = [row for row in rows[:-1] if all(row in answer.mapping for answer in answers)]
        question = Question(
            "load", "Which is the load?", tuple(answers[:MAX_ANSWERS]), first.cell(first.loads[0])
        )
    return [
        BuiltIn(
            d.sheet.name,
            rows * (d is first),
            d.spec["settings"],
            _left_out(d),
            question if d is first else None,
        )
        for d in found
    ]


@cache
def _specs() -> list[dict[str, Any]]:
    specs: list[dict[str, Any]] = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))[
        "download"
    ]
    return specs


def _recognise(sheet: Sheet) -> _Download | None:
    for top, row in enumerate(sheet.rows[:_MAX_TITLE_ROWS] if not sheet.origin else ()):
        if any(isinstance(value, str) and _HINT.search(value) for value in row):
            for spec in _specs():
                download = _Download(sheet, top, tuple(map(text_of, row)), spec)
                wanted = (*spec.get("needs", ()), *spec["period"], "|".join(spec["load"]))
                if all(map(download.matching, wanted)):
                    return download
    return None


def _consecutive(found: Sequence[_Download]) -> list[list[_Download]]:
    """Files of like headers follow each other, unless they begin together, as forecast and actual do."""
    alike = defaultdict(list)
    for download in found:
        alike[download.headers].append(download)
    groups = []
    for group in alike.values():
        firsts = {download.first_period for download in group}
        groups += [group] if len(firsts) == len(group) else [[download] for download in group]
    return groups


def _readings(group: Sequence[_Download], name_sheet: bool) -> Iterator[Answer]:
    """Each way to take a load from these sheets."""
    first = group[0]
    names = [f"[{download.sheet.name}]" for download in group]
    table = f"stack({', '.join(names)})" if len(names) > 1 else names[0]
    for pattern, text in first.spec.get("only", {}).items():
        for header in first.matching(pattern):
            table = _filtered(table, header, text)
    periods = [MappingRow(_LOAD, "Period", header) for header in first.periods]
    measure = first.spec.get("measure", "MW")
    for area, source in _areas(first, table):
        for header in first.loads:
            where = [part for part in (area, first.sheet.name if name_sheet else "") if part]
            text = f"{header} of {listing(where)}" if where else header + _size(first, header, measure)
            load = MappingRow(_LOAD, f"Load ({measure})", header)
            yield Answer(
                text,
                (MappingRow(_LOAD, "", first.sheet.name if source == names[0] else source), *periods, load),
            )


def _filtered(table: str, header: str, text: str) -> str:
    quoted = text.replace('"', '""')
    return f'filter({table}, [{header}] = "{quoted}")'


def _areas(download: _Download, table: str) -> list[tuple[str, str]]:
    """The choices of area, each with the Source of its table."""
    area = download.spec.get("area", {})
    column = next(iter(download.matching(area.get("column", "(?!)"))), None)
    names = list(dict.fromkeys(filter(None, download.texts(column)))) if column else []
    if not column or len(names) < 2:
        return [("", table)]
    if whole := next((name for name in names if re.fullmatch(area.get("whole", ""), name)), None):
        return [("", _filtered(table, column, whole))]
    # Local time alone would add the repeated autumn hour to itself.
    if utc := download.matching(area.get("sum_by", "(?!)")):
        return [("", f"group({table}, {', '.join(f'[{header}]' for header in (*utc, *download.periods))})")]
    return [(name, _filtered(table, column, name)) for name in names]


def _size(download: _Download, header: str, measure: str) -> str:
    values = [float(text) for text in download.texts(header) if re.fullmatch(r"\d+(\.\d+)?", text)]
    if not values or measure != "MW":
        return ""
    return f" (mean {figure(sum(values) / len(values), 0)} MW, peak {figure(max(values), 0)} MW)"


def _left_out(download: _Download) -> list[LeftOut]:
    return [
        LeftOut(
            f"{download.sheet.name}: {listing(headers, most=20)}",
            reason,
            download.cell(headers[0]),
        )
        for pattern, reason in download.spec.get("left_out", {}).items()
        if (headers := download.matching(pattern))
    ]
