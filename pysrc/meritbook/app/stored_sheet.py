"""The hidden sheet on which a workbook keeps a problem's results: its form, and whether it is stale.

Column A holds a line with the format's number, then compressed JSON in base 64. Workbooks in users'
hands rely on this: give any other form a new number, and keep reading the old one.
"""

import base64
import json
import re
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from meritbook.app.fingerprint import default_texts, setting_texts, table_prints
from meritbook.errors import InputError
from meritbook.results.outcome import Records
from meritbook.results.page import Format, Heading, Page, Table
from meritbook.tables.checked import Inputs, Settings
from meritbook.tables.grid import Book, Sheet
from meritbook.tables.stamp import is_replaceable

FORMAT = 2
CELL_CHARACTERS = 30_000  # Excel's limit is 32,767
MAX_BYTES = 2**29
_HEADING = re.compile(r"Stored results, format (\d+)")
_MARK = "z"  # opens each cell, so that Excel never takes one for a number or a formula

Content = dict[str, Any]
Read = Callable[[Mapping[str, object] | None, Mapping[str, int]], Inputs]  # with these overrides and answers


def packed_page(content: Content) -> Page:
    """The sheet for this content, whose `result` is the JSON result."""
    result = content["result"]
    tables = {name: _by_column(records) for name, records in result["tables"].items()}
    content = content | {"result": result | {"tables": tables}}
    text = json.dumps(content, separators=(",", ":"), default=lambda array: array.tolist())
    packed = base64.b64encode(zlib.compress(text.encode(), 4)).decode()
    rows = [[_MARK + packed[at : at + CELL_CHARACTERS]] for at in range(0, len(packed), CELL_CHARACTERS)]
    table = Table("", [Heading(f"Stored results, format {FORMAT}", Format.TEXT)], rows)
    title = "Meritbook reads its results back from this sheet. Do not edit it."
    return Page(f"Stored {result['problem']}", title, [table], "sheets", hidden=True)


def find_stored(book: Book, problem: str) -> Sheet | None:
    """The sheet of this problem's results, if the book has one."""
    found = [
        sheet
        for sheet in book.sheets
        if sheet.name.startswith(f"Stored {problem}")
        and sheet.rows
        and sheet.rows[0]
        and is_replaceable(sheet.rows[0][0], problem, sheet.name)
    ]
    return found[-1] if found else None


@contextmanager
def unpacked(sheet: Sheet) -> Iterator[Content]:
    """The sheet's content. Anything amiss in it, here or in the block, is reported as damage."""
    try:
        content = _unpack(sheet)
        result = content["result"]
        result["tables"] = {name: _by_row(columns) for name, columns in result["tables"].items()}
        yield content
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, zlib.error) as error:
        raise InputError(
            f'The results kept on the hidden sheet "{sheet.name}" are damaged. Solve again, then export.'
        ) from error


def changes_since(content: Content, read: Read, answers: Mapping[str, int]) -> tuple[list[str], Settings]:
    """What in the book is no longer as it was for these results, and their settings as they now are."""
    answers, overrides = {**content.get("answers", {}), **answers}, content["overrides"]
    inputs = read(None, answers)
    # An override such as `start` decides which rows are read.
    as_run = read(overrides, answers) if overrides else inputs
    then, now = content["table_prints"], table_prints(as_run)
    tables = [f"the {name} table" for name in {**then, **now} if then.get(name) != now.get(name)]
    # After a `--set`, the workbook may hold either the value that was used or its own. A setting that
    # is newer than the results had its default.
    used = default_texts(inputs.settings) | content["settings"]
    settings = [
        f'the setting "{name}"'
        for name, text in setting_texts(inputs.settings).items()
        if text not in (used[name], content["book_settings"].get(name))
    ]
    return tables + settings, as_run.settings


def _unpack(sheet: Sheet) -> Any:
    cells = [row[0] for row in sheet.rows if row and isinstance(row[0], str)]
    headings = [(at, int(found[1])) for at, cell in enumerate(cells) if (found := _HEADING.fullmatch(cell))]
    at, number = headings[0]
    if number > FORMAT:
        raise InputError("These results were stored by a newer Meritbook. Update it, or solve again.")
    packed = base64.b64decode("".join(cell.removeprefix(_MARK) for cell in cells[at + 1 :]), validate=True)
    unzipper = zlib.decompressobj()
    text = unzipper.decompress(packed, MAX_BYTES)
    if not unzipper.eof:
        raise ValueError("cut short, or too large")
    return json.loads(text)


def _by_column(records: Records) -> dict[str, list[Any]]:
    """Far smaller than records, and it compresses better."""
    fields = dict.fromkeys(field for keys in dict.fromkeys(map(tuple, records)) for field in keys)
    return {field: [record.get(field) for record in records] for field in fields}


def _by_row(columns: dict[str, list[Any]]) -> Records:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
