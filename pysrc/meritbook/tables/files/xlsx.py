"""An `.xlsx` as a `Book`: its sheets, Excel Tables and defined names."""

import re
from typing import Any

from meritbook.tables.files.marks import hidden_rows, struck_cells, struck_styles
from meritbook.tables.files.package import Package, SheetPart
from meritbook.tables.files.xlsx_cells import CellReader
from meritbook.tables.grid import Book, Sheet
from meritbook.tables.limits import refuse_many_cells
from meritbook.tables.places import column_index
from meritbook.tables.stamp import STORED_PREFIX, is_output

_LARGE_BYTES = 300_000


class XlsxReader:
    """Reads the sheets of one opened workbook."""

    def __init__(self, name: str, package: Package) -> None:
        self._name, self._package = name, package
        self._reader = CellReader(name, package)
        self._cells = 0
        self._struck_styles = struck_styles(package)

    def book(self, content: bytes) -> Book:
        """Every worksheet. Of our own result sheets only the first cell is read."""
        book = Book(self._name, [])
        for name in self._package.tree(self._package.workbook).iterfind("{*}definedNames/{*}definedName"):
            if name.text and not name.attrib["name"].startswith("_xlnm"):
                book.names[name.attrib["name"]] = name.text
        for sheet in self._package.sheets():
            if sheet.link.kind == "worksheet":
                first = self.first_cell(sheet)
                skipped = is_output(first) and not sheet.name.startswith(STORED_PREFIX)
                book.sheets.append(Sheet(sheet.name, [[first]]) if skipped else self._sheet(sheet, content))
                book.names |= self._tables(sheet)
        return book

    def first_cell(self, sheet: SheetPart) -> object:
        """Cell A1, without unpacking the rest."""
        return self._reader.first_cell(sheet.link.part) if sheet.link.kind == "worksheet" else None

    def rows(self, sheet: SheetPart) -> list[list[Any]]:
        """Every value of one sheet, even of a result sheet."""
        return self._reader.rows(self._package.read(sheet.link.part))

    def _tables(self, sheet: SheetPart) -> dict[str, str]:
        links = self._package.links(sheet.link.part)
        tables = [self._package.tree(link.part) for link in links if link.kind == "table"]
        home = sheet.name.replace("'", "''")
        return {table.get("displayName", ""): f"'{home}'!{_without_totals(table)}" for table in tables}

    def _sheet(self, sheet: SheetPart, content: bytes) -> Sheet:
        xml = self._package.read(sheet.link.part)
        ranges = re.findall(rb'mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"', xml[xml.rfind(b"sheetData>") :])
        merged = [
            (int(top) - 1, column_index(left.decode()), int(bottom) - 1, column_index(right.decode()))
            for left, top, right, bottom in ranges
        ]
        rows, struck = self._rows(sheet, xml, content), struck_cells(xml, self._struck_styles)
        return Sheet(sheet.name, rows, merged=merged, hidden_rows=hidden_rows(xml), struck=struck)

    def _rows(self, sheet: SheetPart, xml: bytes, content: bytes) -> list[list[Any]]:
        filled = xml.count(b"</c>") + xml.count(b":c>")
        self._cells += filled
        refuse_many_cells(self._name, self._cells)
        if len(xml) > _LARGE_BYTES:
            if self._is_plain(xml, filled):
                from meritbook.tables.files.calamine import sheet_rows

                return sheet_rows(content, sheet.name)
            xml = _without_empty_rows(xml)
        return self._reader.rows(xml)

    def _is_plain(self, xml: bytes, filled: int) -> bool:
        """Whether the sheet is dense and holds nothing that the faster reader would lose."""
        size = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', xml[:2000])
        if not size or column_index(size[1].decode()) * int(size[2]) > 4 * filled:
            return False
        last_row = re.match(rb'<row r="(\d+)"', xml[xml.rfind(b"<row ") :][:30])
        percents = [b' s="%d"' % style for style in self._reader.percent_styles]
        if not last_row or int(last_row[1]) > int(size[2]) or any(m in xml for m in (b't="e"', *percents)):
            return False
        if len(size[1]) < 3 and re.search(rb'<c r="[A-Z]{3}', xml):
            return False
        valueless = re.search(rb"(?:</f>|<f [^>]*/>)(?!<v>[^<])", xml) if b"<f" in xml else None
        return not valueless and not (self._reader.zero_is_no_value and b"</f>" in xml)


def _without_totals(table: Any) -> str:
    """An Excel Table's range. Its row of totals is no data, whatever its label."""
    totals = int(table.get("totalsRowCount", 0))
    return re.sub(r"\d+$", lambda last: str(int(last[0]) - totals), table.get("ref", ""))


def _without_empty_rows(xml: bytes) -> bytes:
    """Formatting may run down to the last row of the sheet, far past the last value."""
    last, close = max(xml.rfind(b"</c>"), 0), xml.rfind(b"</sheetData>")
    end = xml.find(b"</row>", last)
    if 0 <= end < close:
        xml = xml[: end + len(b"</row>")] + xml[close:]
    if b"<c>" in xml or b"<row>" in xml:
        return xml
    return re.sub(rb"<row [^>]*/>", b"", re.sub(rb'<c r="\w+"(?: s="\d+")?/>', b"", xml))
