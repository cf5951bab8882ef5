"""The error cells of an `.xls`, `.xlsb` or `.ods`, which python-calamine gives as blanks."""

import io
import struct
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from meritbook.tables.files.package import Package

ErrorCell = tuple[int, int, int, str]  # sheet's position, row, column, error

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_FORMULA, _END, _SHEET, _BOOLEAN_OR_ERROR = 0x06, 0x0A, 0x85, 0x205
_B_ROW, _B_ERROR, _B_ERROR_FORMULA, _B_SHEET = 0, 3, 11, 156
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_MAX_REPEATS = 1000


def in_xls(content: bytes) -> Iterator[ErrorCell]:
    import olefile  # type: ignore[import-untyped]

    with olefile.OleFileIO(io.BytesIO(content)) as file:
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    starts = [int.from_bytes(body[:4], "little") for kind, body in _records(stream, 0) if kind == _SHEET]
    for sheet, start in enumerate(starts):
        for kind, body in _records(stream, start):
            if kind == _FORMULA and body[12:14] == b"\xff\xff" and body[6] == 2:
                code = body[8]
            elif kind == _BOOLEAN_OR_ERROR and body[7]:
                code = body[6]
            else:
                continue
            row, column = struct.unpack_from("<HH", body)
            yield sheet, row, column, _ERRORS.get(code, "#N/A")


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind == _END:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def in_xlsb(content: bytes) -> Iterator[ErrorCell]:
    package = Package("", content)
    parts = {link.id: link.part for link in package.links(package.workbook)}
    entries = (body for kind, body in _binary_records(package.read(package.workbook)) if kind == _B_SHEET)
    for sheet, entry in enumerate(entries):
        part = parts.get(entry[12 : 12 + 2 * int.from_bytes(entry[8:12], "little")].decode("utf-16-le"))
        row = 0
        for kind, body in _binary_records(package.read(part) if part else b""):
            if kind == _B_ROW:
                row = int.from_bytes(body[:4], "little")
            elif kind in (_B_ERROR, _B_ERROR_FORMULA):
                yield sheet, row, int.from_bytes(body[:4], "little"), _ERRORS.get(body[8], "#N/A")


def _binary_records(stream: bytes) -> Iterator[tuple[int, bytes]]:
    """A record's kind and size are written seven bits to a byte."""
    at = 0
    while at < len(stream):
        head = []
        for _ in range(2):
            number = shift = 0
            while stream[at] & 0x80:
                number, shift, at = number | (stream[at] & 0x7F) << shift, shift + 7, at + 1
            head.append(number | stream[at] << shift)
            at += 1
        yield head[0], stream[at : at + head[1]]
        at += head[1]


def in_ods(content: bytes) -> Iterator[ErrorCell]:
    xml = zipfile.ZipFile(io.BytesIO(content)).read("content.xml")
    if b'value-type="error"' not in xml:
        return
    for sheet, table in enumerate(ElementTree.fromstring(xml).iter(f"{_TABLE}table")):
        down = 0
        for row in table.iter(f"{_TABLE}table-row"):
            across, rows = 0, int(row.get(f"{_TABLE}number-rows-repeated", 1))
            for cell in row:
                columns = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                if cell.get(_VALUE_TYPE) == "error":
                    for repeat in range(min(rows * columns, _MAX_REPEATS)):
                        yield (
                            sheet,
                            down + repeat // columns,
                            across + repeat % columns,
                            "".join(cell.itertext()),
                        )
                across += columns
            down += rows
