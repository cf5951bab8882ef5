"""The cells of an `.xlsx` sheet, through openpyxl's sheet parser.

`load_workbook` gives a cell's formula or its value but never both, so it cannot tell a blank from a
formula that was never calculated. It also refuses a whole file over a style or rule it does not know.
"""

import io
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cache, cached_property
from typing import IO, Any
from xml.etree.ElementTree import Element, iterparse

from openpyxl.cell.text import Text
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, ROW_TAG, VALUE_TAG, WorkSheetParser
from openpyxl.xml.constants import SHEET_MAIN_NS

from meritbook.tables.files.package import Package
from meritbook.tables.grid import Percent, Unreadable
from meritbook.tables.limits import refuse_many_cells

NEVER_CALCULATED = Unreadable("a formula that was never calculated. Open the workbook in Excel and save it")
_STRICT_NS = "{http://purl.oclc.org/ooxml/spreadsheetml/main}"
_EAST_ASIAN_DATES = dict.fromkeys((*range(27, 37), *range(50, 59)), "yyyy-mm-dd")  # built in, not in openpyxl
_LONGEST_TIME_DAYS = 61  # a smaller number is a time or a duration, and no date in 1900
_LAST_DAY = 2_900_000


class CellReader:
    """Reads values as they were last calculated, with dates and percentages told by their formats."""

    def __init__(self, name: str, package: Package) -> None:
        self._name, self._package = name, package
        options = package.tree(package.workbook).find("{*}workbookPr")
        from_1904 = options is not None and options.get("date1904") in ("1", "true")
        self._epoch = MAC_EPOCH if from_1904 else WINDOWS_EPOCH
        # XlsxWriter's signature: it stores 0 for every formula, and asks Excel to calculate on opening.
        self.zero_is_no_value = b'calcId="124519" fullCalcOnLoad="1"' in package.read(package.workbook)
        self._strings = _SharedStrings(package)

    def first_cell(self, part: str) -> object:
        with self._package.zip.open(part) as xml:
            for _, cells in self._parsed_rows(xml):
                return next((self._value(c, e) for c, e in cells if c["row"] == c["column"] == 1), None)
        return None

    def rows(self, xml: bytes) -> list[list[Any]]:
        rows: list[list[Any]] = []
        formulas: list[tuple[list[Any], int]] = []
        room = 0
        for number, cells in self._parsed_rows(io.BytesIO(xml)):
            row: list[Any] = []
            for cell, element in cells:
                if len(element) and (value := self._value(cell, element)) is not None:
                    row += [None] * (cell["column"] - len(row))
                    row[cell["column"] - 1] = value
                    if self.zero_is_no_value and element.find(FORMULA_TAG) is not None:
                        formulas.append((row, cell["column"] - 1))
            if row:
                room += len(row)
                refuse_many_cells(self._name, max(room, number))
                rows += [[] for _ in range(number - len(rows))]
                rows[number - 1] = row
        if all(row[across] == 0 for row, across in formulas):
            for row, across in formulas:
                row[across] = NEVER_CALCULATED
        return rows

    def _parsed_rows(self, xml: IO[bytes]) -> Iterator[tuple[int, Iterator[tuple[Any, Element]]]]:
        """Each row's number, and its cells as openpyxl reads them beside their elements."""
        parser: Any = WorkSheetParser(xml, self._strings, data_only=True)
        for _, element in iterparse(xml):
            if element.tag in (ROW_TAG, f"{_STRICT_NS}row"):
                number, cells = parser.parse_row(_transitional(element))
                yield number, zip(cells, element, strict=True)
                element.clear()

    def _value(self, cell: dict[str, Any], element: Element) -> object:
        value, kind = cell["value"], cell["data_type"]
        if value is None:
            gave_no_text = kind == "str" and element.find(VALUE_TAG) is not None
            return None if gave_no_text or element.find(FORMULA_TAG) is None else NEVER_CALCULATED
        if kind == "n":
            if cell["style_id"] in self.percent_styles:
                return Percent(value)
            return self._moment(value) if cell["style_id"] in self._date_styles else float(value)
        if kind == "e":
            return Unreadable(f"the error {value}")
        return (_unescaped(value) or None) if isinstance(value, str) else value

    def _moment(self, days: float) -> datetime | timedelta | float:
        if not 0 <= days < _LAST_DAY:
            return float(days)
        moment: Any = from_excel(round(days * 86400) / 86400, self._epoch, days < _LONGEST_TIME_DAYS)
        return moment  # type: ignore[no-any-return]

    @cached_property
    def percent_styles(self) -> set[int]:
        return {style for style, code in enumerate(self._formats) if "%" in _without_literals(code)}

    @cached_property
    def _date_styles(self) -> set[int]:
        return {style for style, code in enumerate(self._formats) if is_date_format(_without_literals(code))}

    @cached_property
    def _formats(self) -> list[str]:
        """Each cell style's number format."""
        part = self._package.linked(self._package.workbook, "styles")
        if not part:
            return []
        styles, codes = self._package.tree(part), BUILTIN_FORMATS | _EAST_ASIAN_DATES
        for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[int(custom.attrib["numFmtId"])] = custom.get("formatCode", "")
        return [codes.get(int(xf.get("numFmtId", 0)), "") for xf in styles.iterfind("{*}cellXfs/{*}xf")]


class _SharedStrings:
    """Each is decoded when a cell asks for it, since most may belong to sheets that are not read here."""

    def __init__(self, package: Package) -> None:
        self._package = package
        self._texts: dict[int, str] = {}

    @cached_property
    def _items(self) -> list[Any]:
        part = self._package.linked(self._package.workbook, "sharedStrings")
        return list(self._package.tree(part)) if part else []

    def __getitem__(self, index: int) -> str:
        if index not in self._texts:
            item = self._items[index]
            plain = item.findtext("{*}t") if len(item) == 1 else None
            self._texts[index] = plain or Text.from_tree(item).content  # type: ignore[union-attr]
        return self._texts[index]


def _transitional(row: Element) -> Element:
    """openpyxl does not know the namespace of Strict Open XML, whose cells are otherwise the same."""
    if row.tag != ROW_TAG:
        for element in row.iter():
            element.tag = element.tag.replace(_STRICT_NS, f"{{{SHEET_MAIN_NS}}}")
    return row


def _unescaped(text: str) -> str:
    """Half a surrogate pair could not be written out again."""
    return (
        unescape(text).encode("utf-16", "surrogatepass").decode("utf-16", "replace") if "_x" in text else text
    )


@cache
def _without_literals(code: str) -> str:
    return re.sub(r'"[^"]*"|[\\_*].', "", code)
