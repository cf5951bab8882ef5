"""How large an input may be."""

from pathlib import Path

from meritbook.errors import InputError

MOST_FILE_BYTES = 200 * 2**20
MOST_UNPACKED_BYTES = 2**30
MOST_CELLS = 20_000_000
MOST_NAMED_ROWS = 20_000  # units, stores or stations in one table
MOST_ROWS = 1_000_000  # periods, or the rows of any other table


def refuse_large_file(path: Path) -> None:
    if path.stat().st_size > MOST_FILE_BYTES:
        raise InputError(
            f'"{path.name}" is larger than {MOST_FILE_BYTES // 2**20} MB, the most Meritbook reads.'
        )


def refuse_large_package(name: str, unpacked_bytes: int) -> None:
    if unpacked_bytes > MOST_UNPACKED_BYTES:
        raise InputError(
            f'"{name}" unpacks to more than {MOST_UNPACKED_BYTES // 2**20:,} MB, the most Meritbook reads.'
        )


def refuse_many_cells(name: str, cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(
            f'"{name}" has more than {MOST_CELLS:,} cells, the most Meritbook reads. '
            "Copy the input tables to a workbook of their own."
        )
