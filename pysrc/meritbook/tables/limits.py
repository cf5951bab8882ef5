"""How large an input may be."""

from pathlib import Path

from meritbook.errors import InputError

MAX_FILE_BYTES = 200 * 2**20
MAX_UNPACKED_BYTES = 2**30
MAX_CELLS = 20_000_000
MAX_NAMED_ROWS = 20_000  # units, stores or stations in one table
MAX_ROWS = 1_000_000  # periods, or the rows of any other table


def refuse_large_file(path: Path) -> None:
    """Raise an input error for a file that is too large to read."""
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(
            f'"{path.name}" is larger than {MAX_FILE_BYTES // 2**20} MB, the most Meritbook reads.'
        )


def refuse_large_package(name: str, unpacked_bytes: int) -> None:
    """Raise an input error for a workbook that would unpack to too much."""
    if unpacked_bytes > MAX_UNPACKED_BYTES:
        raise InputError(
            f'"{name}" unpacks to more than {MAX_UNPACKED_BYTES // 2**20:,} MB, the most Meritbook reads.'
        )


def refuse_many_cells(name: str, cells: int) -> None:
    """Raise an input error for an input with too many cells."""
    if cells > MAX_CELLS:
        raise InputError(
            f'"{name}" has more than {MAX_CELLS:,} cells, the most Meritbook reads. '
            "Copy the input tables to a workbook of their own."
        )
