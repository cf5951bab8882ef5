"""A run written to a file of the kind that its name asks for."""

from pathlib import Path

from meritbook.errors import InputError
from meritbook.run import Run


def check_output(target: str) -> None:
    """Refuse a name that cannot be written before any time is spent solving."""
    path = Path(target)
    if path.suffix.lower() not in (".xlsx", ".xlsm"):
        raise InputError(f'"{target}" is not a kind of file that Meritbook writes. End it in .xlsx.')
    if not path.parent.is_dir():
        raise InputError(f'There is no folder "{path.parent}" to write "{path.name}" in.')


def write_output(run: Run, target: str) -> None:
    from meritbook.render.workbook import write_workbook

    check_output(target)
    write_workbook(Path(target), run.pages(), run.problem.name, run.book, run.inputs)
