"""A folder with a CSV file per table, from which an earlier run's tables go and all other files stay.

`summary.csv` lists the run's files with their checksums, so the next run knows them and sees any edit.
"""

import codecs
import csv
import io
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from meritbook.errors import InputError
from meritbook.render.csv_files import SUMMARY_HEADER, csv_bytes, header_of, summary_records
from meritbook.render.files import locked, read_if_present, refuse_unwritable, replace_own_file, write_safely

SUMMARY = "summary.csv"
MAX_WRITE_S = 60  # a table saved longer than this after its summary has been edited
_FILE = "file"
_SUBFOLDER = ("subfolder", "yes")

# Whether a summary that lists no files had a table of this name and header.
IsUnlistedTable = Callable[[str, str], bool]


def write_folder(
    folder: Path, results: Sequence[tuple[dict[str, Any], str]], is_unlisted_table: IsUnlistedTable
) -> list[str]:
    """Write each result with its fingerprint; several get a subfolder each. Returns what to tell the user."""
    files: dict[Path, bytes] = {}
    for result, fingerprint in results:
        home = folder / result["problem"] if len(results) > 1 else folder
        tables = {home / f"{name}.csv": csv_bytes(records) for name, records in result["tables"].items()}
        listed = [(_FILE, _entry(path, content)) for path, content in tables.items()]
        summary = summary_records(result, fingerprint, listed if home == folder else [*listed, _SUBFOLDER])
        files |= {**tables, home / SUMMARY: csv_bytes(summary)}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder / "tables"):
            return _replace_files(folder, files, is_unlisted_table)
    except OSError as error:
        raise InputError(f'The folder "{folder}" could not be written: {error.strerror}.') from error


def _replace_files(folder: Path, files: dict[Path, bytes], is_unlisted_table: IsUnlistedTable) -> list[str]:
    # A subfolder that was itself named with -o holds a run of its own.
    subfolders = [path.parent for path in folder.glob(f"*/{SUMMARY}") if _is_own_subfolder(path.parent)]
    homes = {folder, *subfolders, *(path.parent for path in files)}
    earlier = {path for home in homes for path in _earlier_files(home, is_unlisted_table)}
    # All is checked before anything is written, so that a refusal leaves no mix of two runs.
    for path in sorted({*files, *earlier}):
        refuse_unwritable(path)
        if path not in earlier:
            _refuse_unrelated(path, files[path])
    notes = []
    for path in earlier - files.keys():
        path.unlink()
    for path, content in files.items():
        path.parent.mkdir(exist_ok=True)
        if path in earlier:
            write_safely(path, content)
        else:
            notes += replace_own_file(path, content, lambda present: False)
    for subfolder in subfolders:
        with suppress(OSError):  # it is not empty
            subfolder.rmdir()
    return notes


def _earlier_files(folder: Path, is_unlisted_table: IsUnlistedTable) -> list[Path]:
    """The summary and tables that an earlier run wrote, but for tables that have been edited since."""
    summary = _read_summary(folder)
    if not summary:
        return []
    listed = {value for field, value in summary if field == _FILE}
    listed_names = {entry.rpartition(" ")[0] for entry in listed}

    def is_ours(path: Path) -> bool:
        if listed:
            return path.name in listed_names and _entry(path, path.read_bytes()) in listed
        edited = path.stat().st_mtime > (folder / SUMMARY).stat().st_mtime + MAX_WRITE_S
        header = header_of(path.read_bytes())
        return not edited and header is not None and is_unlisted_table(path.stem, header)

    return [folder / SUMMARY, *filter(is_ours, filter(Path.is_file, folder.glob("*.csv")))]


def _is_own_subfolder(folder: Path) -> bool:
    summary = _read_summary(folder)
    return _SUBFOLDER in summary and summary[0] == ("problem", folder.name) and not folder.is_symlink()


def _read_summary(folder: Path) -> list[tuple[str, ...]]:
    """The fields and values of a summary of ours. Any other file has none."""
    with suppress(OSError, csv.Error):
        content = (folder / SUMMARY).read_bytes()
        if header_of(content) == SUMMARY_HEADER:
            _, *rows = map(tuple, csv.reader(io.StringIO(content.decode("utf-8-sig", "replace"), newline="")))
            if all(len(row) == 2 for row in rows) and [row[0] for row in rows[:2]] == ["problem", "status"]:
                return rows
    return []


def _entry(path: Path, content: bytes) -> str:
    return f"{path.name} {zlib.crc32(content):08x}"


def _refuse_unrelated(path: Path, content: bytes) -> None:
    """The user did not choose this name, so a file that does not even begin like ours is not moved."""
    if path.exists():
        starts = (read_if_present(path)[:200], content[:200])
        headings = {start.split(b",")[0].strip() for start in starts} - {codecs.BOM_UTF8}
        if len(headings) > 1:
            raise InputError(
                f'"{path}" is not an earlier result, and is left as it is. Choose another folder.'
            )
