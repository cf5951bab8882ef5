"""The JSON result's tables as CSV files: one row per record, one column per field."""

import codecs
import csv
import io
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from meritbook.render.files import replace_own_file
from meritbook.results.outcome import Records

SUMMARY_HEADER = "field,value"
# Excel runs a cell that starts with one of these as a formula, even when it is quoted.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_main_table(
    path: Path, result: dict[str, Any], fingerprint: str, is_known_header: Callable[[str], bool]
) -> list[str]:
    """Write the result's first table that has rows, else its summary. Returns what to tell the user."""
    main = next((records for records in result["tables"].values() if records), None)
    content = csv_bytes(main or summary_records(result, fingerprint))

    def is_ours(present: bytes) -> bool:
        header = header_of(present)
        return header is not None and (header == header_of(content) or is_known_header(header))

    return replace_own_file(path, content, is_ours)


def summary_records(
    result: dict[str, Any], fingerprint: str, more: Sequence[tuple[str, str]] = ()
) -> Records:
    """The result's status, figures and messages as a table of fields and values, followed by `more`."""
    fields = [
        *((name, result[name]) for name in ("problem", "status", "objective", "bound", "gap")),
        *result["summary"].items(),
        ("fingerprint", fingerprint),
        *(("message", message) for message in result["messages"]),
        *more,
    ]
    return [{"field": name, "value": value} for name, value in fields]


def csv_bytes(records: Records) -> bytes:
    """A CSV file that Excel opens with its text intact."""
    fields = list(dict.fromkeys(field for keys in dict.fromkeys(map(tuple, records)) for field in keys))
    text = io.StringIO()
    writer = csv.writer(text)
    if fields:
        writer.writerow(map(_cell, fields))
    writer.writerows([_cell(record.get(field)) for field in fields] for record in records)
    return text.getvalue().encode("utf-8-sig", "replace")  # the mark tells Excel the encoding


def header_of(content: bytes) -> str | None:
    """The first line of a file that has the byte order mark and line ends of `csv_bytes`, else None."""
    if not content.startswith(codecs.BOM_UTF8) or not content.endswith((codecs.BOM_UTF8, b"\r\n")):
        return None
    return content.partition(b"\r\n")[0].decode("utf-8-sig", "replace")


def _cell(value: object) -> object:
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value
