"""The JSON result's tables as tidy CSV files: one row per record, one column per field."""

import csv
import io
from pathlib import Path
from typing import Any

from meritbook.errors import InputError
from meritbook.render.files import write_safely

Records = list[dict[str, Any]]
# Excel runs a cell that starts with one of these as a formula, even when it is quoted.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_main_table(path: Path, result: dict[str, Any], fingerprint: str) -> None:
    """The result's first table that has rows, else its summary."""
    main = next((records for records in result["tables"].values() if records), None)
    write_safely(path, _csv_bytes(main or _summary(result, fingerprint)))


def write_folder(folder: Path, result: dict[str, Any], fingerprint: str) -> None:
    tables = {"summary": _summary(result, fingerprint), **result["tables"]}
    files = {folder / f"{name}.csv": _csv_bytes(records) for name, records in tables.items()}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in files.items():
            _refuse_to_replace_others(path, content)
    except OSError as error:
        raise InputError(f'The folder "{folder}" could not be written: {error.strerror}.') from error
    for path, content in files.items():
        write_safely(path, content)


def _refuse_to_replace_others(path: Path, content: bytes) -> None:
    """The user did not choose this name, so only an earlier result, known by its first heading, gives way."""
    if path.exists():
        with path.open("rb") as file:
            headings = {start.split(b",")[0].strip() for start in (file.read(200), content[:200])}
        if len(headings - {_csv_bytes([])}) > 1:
            raise InputError(
                f'"{path}" is not an earlier result, and is left as it is. Choose another folder.'
            )


def _summary(result: dict[str, Any], fingerprint: str) -> Records:
    fields = [
        *((name, result[name]) for name in ("problem", "status", "objective", "bound", "gap")),
        *result["summary"].items(),
        ("fingerprint", fingerprint),
        *(("message", message) for message in result["messages"]),
    ]
    return [{"field": name, "value": value} for name, value in fields]


def _csv_bytes(records: Records) -> bytes:
    fields = list(dict.fromkeys(field for keys in dict.fromkeys(map(tuple, records)) for field in keys))
    text = io.StringIO()
    writer = csv.writer(text)
    if fields:
        writer.writerow(map(_cell, fields))
    writer.writerows([_cell(record.get(field)) for field in fields] for record in records)
    return text.getvalue().encode("utf-8-sig", "replace")  # the mark tells Excel the encoding


def _cell(value: object) -> object:
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value
