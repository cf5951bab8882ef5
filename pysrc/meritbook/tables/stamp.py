"""The line in cell A1 by which Meritbook knows the sheets that it wrote.

It holds the sheet's own name, so a copy that the analyst renames is theirs to keep: it is still
never read as input, and it is never replaced. Workbooks in users' hands rely on this wording.
"""

import re

STORED_PREFIX = "Stored "  # begins the names of the only result sheets that are ever read back
_STAMP = re.compile(r'Meritbook (\w+): sheet "(.+)" is rewritten on each run')


def stamp(owner: str, sheet_name: str) -> str:
    """`owner` is the problem or command that writes the sheet."""
    return f'Meritbook {owner}: sheet "{sheet_name}" is rewritten on each run'


def is_output(first_cell: object) -> bool:
    """Whether a sheet that begins with this cell was written by Meritbook."""
    return isinstance(first_cell, str) and _STAMP.fullmatch(first_cell) is not None


def is_replaceable(first_cell: object, owner: str, sheet_name: str) -> bool:
    """Whether this problem wrote the sheet under this name, so that its next run may replace it."""
    return first_cell == stamp(owner, sheet_name)
