"""The cells of an `.xlsx` sheet, read from its XML.

openpyxl's `load_workbook` gives a cell's formula or its value but never both, so it cannot tell a blank from
a formula that was never calculated. It refuses a whole file over a style or rule that it does not know,
and importing it takes a fifth of a small run.
"""

import io
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cache, cached_property
from typing import IO, Any
from xml.etree.ElementTree import Element, iterparse

from meritbook.tables.files.package import Package
from meritbook.tables.grid import Percent, Unreadable
from meritbook.tables.limits import refuse_many_cells
from meritbook.tables.places import column_index

NEVER_CALCULATED = Unreadable("a formula that was never calculated. Open the workbook in Excel and save it")
# The built-in number formats that matter here: ECMA-376 part 1, 18.8.30.
_BUILT_IN = dict.fromkeys((9, 10), "0%") | dict.fromkeys(
    (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)), "yyyy-mm-dd"
)
_LONGEST_TIME_DAYS = 61  # a smaller number is a time or a duration, and no date in 1900
_LAST_DAY = 2_900_000


class CellReader:
    """Reads values as they were last calculated, with dates and percentages told by their formats."""

    def __init__(self, name: str, package: Package) -> None:
        self._name, self._package = name, package
        options = package.tree(package.workbook).find("{*}workbookPr")
        from_1904 = options is not None and options.get("date1904") in ("1", "true")
        self._epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
        # XlsxWriter's signature: it stores 0 for every formula, and asks Excel to calculate on opening.
        self.zero_is_no_value = b'calcId="124519" fullCalcOnLoad="1"' in package.read(package.workbook)

    def first_cell(self, part: str) -> object:
        with self._package.zip.open(part) as xml:
            for number, cells in _rows_of(xml):
                return next((self._value(cell) for column, cell in cells if number == column == 1), None)
        return None

    def rows(self, xml: bytes) -> list[list[Any]]:
        rows: list[list[Any]] = []
        formulas: list[tuple[list[Any], int]] = []
        room = 0
        for number, cells in _rows_of(io.BytesIO(xml)):
            row: list[Any] = []
            for column, cell in cells:
                if len(cell) and (value := self._value(cell)) is not None:
                    row += [None] * (column - len(row))
                    row[column - 1] = value
                    if self.zero_is_no_value and _child(cell, "f") is not None:
                        formulas.append((row, column - 1))
            if row:
                room += len(row)
                refuse_many_cells(self._name, max(room, number))
                rows += [[] for _ in range(number - len(rows))]
                rows[number - 1] = row
        if all(row[across] == 0 for row, across in formulas):
            for row, across in formulas:
                row[across] = NEVER_CALCULATED
        return rows

    def _value(self, cell: Element) -> object:
        kind = cell.get("t", "n")
        stored = _child(cell, "is" if kind == "inlineStr" else "v")
        if stored is not None and kind == "inlineStr":
            return _unescaped(_text_of(stored)) or None
        if stored is None or not stored.text:
            gave_no_text = kind == "str" and stored is not None
            return None if gave_no_text or _child(cell, "f") is None else NEVER_CALCULATED
        match kind:
            case "n":
                return self._number(float(stored.text), int(cell.get("s") or 0))
            case "s":
                return _unescaped(_text_of(self._strings[int(stored.text)])) or None
            case "b":
                return bool(int(stored.text))
            case "e":
                return Unreadable(f"the error {stored.text}")
            case "d":
                from openpyxl.utils.datetime import from_ISO8601

                return from_ISO8601(stored.text)
        return _unescaped(stored.text)

    def _number(self, number: float, style: int) -> datetime | timedelta | float:
        if style in self.percent_styles:
            return Percent(number)
        if style not in self._date_styles or not 0 <= number < _LAST_DAY:
            return number
        elapsed = timedelta(seconds=round(number * 86400))
        return elapsed if number < _LONGEST_TIME_DAYS else self._epoch + elapsed

    @cached_property
    def _strings(self) -> list[Element]:
        """Each is decoded only when a cell asks for it, since most may belong to sheets that are not read."""
        part = self._package.linked(self._package.workbook, "sharedStrings")
        return list(self._package.tree(part)) if part else []

    @cached_property
    def percent_styles(self) -> set[int]:
        return {style for style, code in enumerate(self._formats) if "%" in _without_literals(code)}

    @cached_property
    def _date_styles(self) -> set[int]:
        return {style for style, code in enumerate(self._formats) if _is_date_format(_without_literals(code))}

    @cached_property
    def _formats(self) -> list[str]:
        """Each cell style's number format."""
        part = self._package.linked(self._package.workbook, "styles")
        if not part:
            return []
        styles, codes = self._package.tree(part), dict(_BUILT_IN)
        for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[int(custom.attrib["numFmtId"])] = custom.get("formatCode", "")
        return [codes.get(int(xf.get("numFmtId", 0)), "") for xf in styles.iterfind("{*}cellXfs/{*}xf")]


def _rows_of(xml: IO[bytes]) -> Iterator[tuple[int, Iterator[tuple[int, Element]]]]:
    """Each row's number and its cells, counted from 1. One with no number follows the one before it."""
    number = 0
    for _, element in iterparse(xml):
        # Strict Open XML has another namespace, and otherwise the same cells.
        if element.tag.endswith("main}row"):
            number = int(float(element.get("r", number + 1)))
            yield number, _cells_of(element)
            element.clear()


def _cells_of(row: Element) -> Iterator[tuple[int, Element]]:
    column = 0
    for cell in row:
        address = cell.get("r")
        column = _column_number(address.rstrip("0123456789")) if address else column + 1
        if cell.tag.endswith("}c"):
            yield column, cell


@cache
def _column_number(letters: str) -> int:
    return column_index(letters.upper()) + 1


def _child(cell: Element, name: str) -> Element | None:
    return cell.find(cell.tag[:-1] + name)


def _text_of(item: Element) -> str:
    """Plain text, or runs of rich text, without the phonetic guide that Japanese text may have."""
    runs = (item, *(child for child in item if child.tag.endswith("}r")))
    return "".join(child.text or "" for run in runs for child in run if child.tag.endswith("}t"))


def _unescaped(text: str) -> str:
    """`_x000D_` stands for that character. Half a surrogate pair could not be written out again."""
    if "_x" not in text:
        return text
    text = re.sub(r"_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _is_date_format(code: str) -> bool:
    """By its first section, less its colours, locales and conditions. `[h]` counts elapsed hours."""
    return bool(re.search(r"(?i)[dmhys]", re.sub(r"\[(?!(?:hh?|mm?|ss?)\])[^\]]*\]", "", code.split(";")[0])))


@cache
def _without_literals(code: str) -> str:
    return re.sub(r'"[^"]*"|[\\_*].', "", code)
