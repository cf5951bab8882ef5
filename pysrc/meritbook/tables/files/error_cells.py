"""The error cells of an `.xls` or `.ods`, which python-calamine gives as blanks."""

import io
import struct
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

ErrorCell = tuple[int, int, int, str]  # sheet's position, row, column, error

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_FORMULA, _END, _SHEET, _BOOLEAN_OR_ERROR = 0x06, 0x0A, 0x85, 0x205
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_MOST_REPEATS = 1000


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
                    for repeat in range(min(rows * columns, _MOST_REPEATS)):
                        yield (
                            sheet,
                            down + repeat // columns,
                            across + repeat % columns,
                            "".join(cell.itertext()),
                        )
                across += columns
            down += rows
