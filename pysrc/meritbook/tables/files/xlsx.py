"""The cells of an `.xlsx`, with what general readers lose: errors, formulas with no value, percentages."""

import io
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cache, cached_property
from typing import Any
from xml.etree import ElementTree

from meritbook.tables.files.package import Package, SheetPart
from meritbook.tables.grid import Book, Percent, Sheet, Unreadable
from meritbook.tables.limits import refuse_many_cells
from meritbook.tables.places import column_index
from meritbook.tables.stamp import STORED_PREFIX, is_output

NEVER_CALCULATED = Unreadable("a formula that was never calculated. Open the workbook in Excel and save it")
_LARGE_BYTES = 300_000
_BUILT_IN_FORMATS = {
    **dict.fromkeys((9, 10), "percent"),
    **dict.fromkeys((*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59)), "date"),
}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general', re.IGNORECASE)
_EMPTY_ROWS = re.compile(rb"<row [^>]*/>")
_EMPTY_CELLS = re.compile(rb'<c r="\w+"(?: s="\d+")?/>')
_column = cache(column_index)


class XlsxReader:
    def __init__(self, name: str, package: Package) -> None:
        self._name, self._package = name, package
        self._workbook = package.tree(package.workbook)
        options = self._workbook.find("{*}workbookPr")
        from_1904 = options is not None and options.get("date1904") in ("1", "true")
        self._epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
        # XlsxWriter's signature: it stores 0 for every formula, and asks Excel to calculate on opening.
        self._zero_is_no_value = b'calcId="124519" fullCalcOnLoad="1"' in package.read(package.workbook)
        self._cells = 0

    def book(self, content: bytes) -> Book:
        book = Book(self._name, [])
        for name in self._workbook.iterfind("{*}definedNames/{*}definedName"):
            if name.text and not name.attrib["name"].startswith("_xlnm"):
                book.names[name.attrib["name"]] = name.text
        for sheet in self._package.sheets():
            if sheet.link.kind == "worksheet":
                first = self.first_cell(sheet)
                skipped = is_output(first) and not sheet.name.startswith(STORED_PREFIX)
                book.sheets.append(Sheet(sheet.name, [[first]] if skipped else self._rows(sheet, content)))
                book.names |= self._tables(sheet)
        return book

    def first_cell(self, sheet: SheetPart) -> object:
        """Cell A1, without unpacking the rest."""
        if sheet.link.kind != "worksheet":
            return None
        with self._package.zip.open(sheet.link.part) as part:
            for _, element in ElementTree.iterparse(part):
                if element.tag.endswith("}row"):
                    break
                if element.tag.endswith("}c"):
                    return self._value(element, element.tag[:-1]) if element.get("r", "A1") == "A1" else None
        return None

    def _tables(self, sheet: SheetPart) -> dict[str, str]:
        links = self._package.links(sheet.link.part)
        tables = [self._package.tree(link.part) for link in links if link.kind == "table"]
        home = sheet.name.replace("'", "''")
        return {table.get("displayName", ""): f"'{home}'!{table.get('ref')}" for table in tables}

    def _rows(self, sheet: SheetPart, content: bytes) -> list[list[Any]]:
        xml = self._package.read(sheet.link.part)
        filled = xml.count(b"</c>") + xml.count(b":c>")
        self._cells += filled
        refuse_many_cells(self._name, self._cells)
        if len(xml) > _LARGE_BYTES:
            if self._is_plain(xml, filled):
                from meritbook.tables.files.calamine import sheet_rows

                return sheet_rows(content, sheet.name)
            xml = _without_empty_rows(xml)
        return self._parse(xml)

    def _is_plain(self, xml: bytes, filled: int) -> bool:
        """Whether the sheet is dense and holds nothing that the faster reader would lose."""
        size = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', xml[:2000])
        if not size or _column(size[1].decode()) * int(size[2]) > 4 * filled:
            return False
        last_row = re.match(rb'<row r="(\d+)"', xml[xml.rfind(b"<row ") :][:30])
        percents = [b' s="%d"' % int(style) for style, kind in self._formats.items() if kind == "percent"]
        if not last_row or int(last_row[1]) > int(size[2]) or any(m in xml for m in (b't="e"', *percents)):
            return False
        if len(size[1]) < 3 and re.search(rb'<c r="[A-Z]{3}', xml):
            return False
        valueless = re.search(rb"(?:</f>|<f [^>]*/>)(?!<v>[^<])", xml) if b"<f" in xml else None
        return not valueless and not (self._zero_is_no_value and b"</f>" in xml)

    def _parse(self, xml: bytes) -> list[list[Any]]:
        rows: list[list[Any]] = []
        formulas: list[tuple[list[Any], int]] = []
        at = room = 0
        for element in _row_elements(xml):
            space = element.tag[:-3]
            at = int(element.get("r", at + 1))
            row: list[Any] = []
            across = -1
            for cell in element:
                place = cell.get("r")
                across = _column(place.rstrip("0123456789")) if place else across + 1
                if len(cell) and (value := self._value(cell, space)) is not None:
                    row += [None] * (across + 1 - len(row))
                    row[across] = value
                    if self._zero_is_no_value and cell.find(f"{space}f") is not None:
                        formulas.append((row, across))
            if row:
                room += len(row)
                refuse_many_cells(self._name, max(room, at))
                rows += [[] for _ in range(at - len(rows))]
                rows[at - 1] = row
        if all(row[across] == 0 for row, across in formulas):
            for row, across in formulas:
                row[across] = NEVER_CALCULATED
        return rows

    def _value(self, cell: ElementTree.Element, space: str) -> object:
        kind, text = cell.get("t", "n"), cell.findtext(f"{space}v")
        if kind == "inlineStr":
            return _string(cell.find(f"{space}is")) or None
        if not text:
            gave_no_text = kind == "str" and text is not None
            return None if gave_no_text or cell.find(f"{space}f") is None else NEVER_CALCULATED
        if kind == "n":
            number, shown = float(text), self._formats.get(cell.get("s", "0"))
            return (
                number if shown is None else Percent(number) if shown == "percent" else self._moment(number)
            )
        if kind == "s":
            return self._strings[int(text)] or None
        if kind == "e":
            return Unreadable(f"the error {text}")
        return text in ("1", "true") if kind == "b" else _unescape(text)

    def _moment(self, days: float) -> object:
        if not 0 <= days < 2_900_000:
            return days
        passed = timedelta(seconds=round(days * 86400))
        return passed if days < 61 else self._epoch + passed

    @cached_property
    def _strings(self) -> list[str]:
        part = self._package.linked(self._package.workbook, "sharedStrings")
        return [_string(item) for item in self._package.tree(part)] if part else []

    @cached_property
    def _formats(self) -> dict[str, str]:
        """The styles that show a number as a date or a percentage."""
        part = self._package.linked(self._package.workbook, "styles")
        if not part:
            return {}
        styles, kinds = self._package.tree(part), dict(_BUILT_IN_FORMATS)
        for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
            code = _LITERALS.sub("", custom.get("formatCode", "")).lower()
            kind = "percent" if "%" in code else "date" if re.search("[dmyhs]", code) else ""
            kinds[int(custom.attrib["numFmtId"])] = kind
        shown = (kinds.get(int(style.get("numFmtId", 0))) for style in styles.iterfind("{*}cellXfs/{*}xf"))
        return {str(index): kind for index, kind in enumerate(shown) if kind}


def _without_empty_rows(xml: bytes) -> bytes:
    """Formatting may run down to the last row of the sheet, far past the last value."""
    last, close = max(xml.rfind(b"</c>"), 0), xml.rfind(b"</sheetData>")
    end = xml.find(b"</row>", last)
    if 0 <= end < close:
        xml = xml[: end + len(b"</row>")] + xml[close:]
    return xml if b"<c>" in xml or b"<row>" in xml else _EMPTY_ROWS.sub(b"", _EMPTY_CELLS.sub(b"", xml))


def _row_elements(xml: bytes) -> Iterator[ElementTree.Element]:
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}row"):
            yield element
            element.clear()


def _string(item: ElementTree.Element | None) -> str:
    """Plain or rich text, without its phonetic guide."""
    if item is None:
        return ""
    return _unescape("".join(t.text or "" for t in (*item.findall("{*}t"), *item.findall("{*}r/{*}t"))))


def _unescape(text: str) -> str:
    return re.sub("_x(00[0-9A-Fa-f]{2})_", lambda code: chr(int(code[1], 16)), text) if "_x" in text else text
