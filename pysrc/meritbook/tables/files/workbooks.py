"""A workbook of any format, or the reason why it cannot be opened."""

from pathlib import Path

from meritbook.errors import InputError
from meritbook.tables.files.package import Package
from meritbook.tables.files.xlsx import XlsxReader
from meritbook.tables.grid import Book

_ENCRYPTED_STREAM = "EncryptedPackage".encode("utf-16-le")


def read_workbook(file: Path, content: bytes) -> Book:
    """The cells of a workbook. One that is locked or damaged is an input error."""
    locked = InputError(
        f'"{file.name}" is password-protected. Save a copy without the password, or open it in '
        "Excel and use the Meritbook tab."
    )
    try:
        if content.startswith(b"PK"):
            package = Package(file.name, content)
            if package.workbook.endswith(".xml"):
                return XlsxReader(file.stem, package).book(content)
            if "META-INF/manifest.xml" in package and b"encryption-data" in package.read(
                "META-INF/manifest.xml"
            ):
                raise locked
        elif _ENCRYPTED_STREAM in content:
            raise locked
        from meritbook.tables.files.calamine import read_book

        return read_book(file.stem, content)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # damage shows as anything from a KeyError to a panic in calamine
        if "password" in f"{type(error).__name__} {error}".lower():
            raise locked from error
        raise InputError(
            f'"{file.name}" is damaged, or is not a workbook ({error}). Open it in Excel and save it again.'
        ) from error
