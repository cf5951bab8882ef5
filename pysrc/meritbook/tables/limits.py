"""How large an input may be."""

from pathlib import Path

from meritbook.errors import InputError

MOST_FILE_BYTES = 200 * 2**20


def refuse_large_file(path: Path) -> None:
    if path.stat().st_size > MOST_FILE_BYTES:
        raise InputError(
            f'"{path.name}" is larger than {MOST_FILE_BYTES // 2**20} MB, the most Meritbook reads.'
        )
