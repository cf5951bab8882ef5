"""Files and folders as a `Book` of cells."""

from collections.abc import Sequence
from pathlib import Path

from meritbook.collector import collector_paused
from meritbook.errors import InputError
from meritbook.tables.files.matlab import read_case
from meritbook.tables.files.text import read_settings, read_text
from meritbook.tables.formats.folders import case_files
from meritbook.tables.grid import Book
from meritbook.tables.limits import refuse_large_file, refuse_many_cells

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xltm", ".xls", ".xlsb", ".ods")
_ZIP, _COMPOUND_FILE = b"PK", b"\xd0\xcf\x11\xe0"


@collector_paused()
def open_book(paths: Sequence[Path]) -> Book:
    """All sheets of the given workbooks, CSV files and folders of CSV files."""
    if not paths:
        raise InputError("Give a workbook, CSV files or a folder of them.")
    try:
        files = list({file.resolve(): file for path in paths for file in _files_at(path)}.values())
        book = Book(paths[0].resolve().stem, [], files=files)
        for file in files:
            book.stats[file] = file.stat()
            _add(book, _open_file(file))
            refuse_many_cells(file.name, sum(len(row) for sheet in book.sheets for row in sheet.rows))
    except OSError as error:
        hint = " If it is open in Excel, close it." if isinstance(error, PermissionError) else ""
        raise InputError(f'"{error.filename or paths[0]}" cannot be read: {error.strerror}.{hint}') from error
    return book


def _files_at(path: Path) -> list[Path]:
    if not path.is_dir():
        if not path.is_file():
            raise InputError(f'There is no file "{path}".')
        return [path]
    files = [
        f
        for f in sorted(path.iterdir())
        if f.is_file() and f.suffix.lower() in (".csv", ".tsv") and f.name[0] != "."
    ]
    files += [file for file in case_files(path) if file.name[0] != "."]
    if not files and (stage := path / "inputs" / "inputs_p1").is_dir():
        raise InputError(f'"{path}" is a GenX case of several stages. Give one of them, such as "{stage}".')
    if not files:
        raise InputError(f'The folder "{path}" holds no CSV file. For a workbook, give its own name.')
    return files


def _open_file(file: Path) -> Book:
    """Its first bytes tell a file's kind, since exports often carry the wrong extension."""
    suffix = file.suffix.lower()
    is_genx_settings = file.name == "genx_settings.yml"
    if suffix not in (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES, ".m") and not is_genx_settings:
        raise InputError(
            f'"{file.name}" is not a kind of file that Meritbook reads. '
            "Give .xlsx, .xlsm, .xls, .xlsb, .ods or .csv, or a MATPOWER .m case."
        )
    refuse_large_file(file)
    content = file.read_bytes()
    if suffix == ".m":
        return read_case(file, content)
    if is_genx_settings:
        return Book(file.stem, [read_settings(file, content)])
    if content.startswith(_COMPOUND_FILE) or (content.startswith(_ZIP) and content[2:3] < b"\t"):
        from meritbook.tables.files.workbooks import read_workbook

        return read_workbook(file, content)
    if suffix in TEXT_SUFFIXES or (suffix == ".xls" and b"\t" in content[:500] and b"<" not in content[:9]):
        return Book(file.stem, [read_text(file, content)])
    trouble = "is not a workbook, or is damaged" if content else "is empty"
    raise InputError(f'"{file.name}" {trouble}. Open it in Excel and save it as .xlsx.')


def _add(book: Book, more: Book) -> None:
    """Two files may both have a Sheet1; the later one is named after its file."""
    taken = {sheet.name.casefold() for sheet in book.sheets}
    for sheet in more.sheets:
        sheet.file, old = more.name, sheet.name
        while sheet.name.casefold() in taken:
            sheet.name = f"[{more.name}]{sheet.name}"
        for name, place in more.names.items():
            home, _, cells = place.rpartition("!")
            if sheet.name != old and home.strip("'").replace("''", "'") == old:
                more.names[name] = f"{sheet.name}!{cells}"
    book.sheets += more.sheets
    book.names = more.names | book.names
