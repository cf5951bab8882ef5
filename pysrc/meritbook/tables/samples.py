"""The sample cells of a template, which show what to type and are never read as data."""

from dataclasses import replace

from meritbook.tables.grid import Book, Sheet

# Its space is a no-break one, which nobody types. Workbooks in users' hands rely on this mark.
SAMPLE_MARK = "e.g.\u00a0"


def without_samples(book: Book) -> Book:
    """The book with every sample cell blank, wherever sorting or new rows have moved it."""
    sheets = list(map(_without_samples, book.sheets))
    return (
        book
        if all(new is old for new, old in zip(sheets, book.sheets, strict=True))
        else replace(book, sheets=sheets)
    )


def _without_samples(sheet: Sheet) -> Sheet:
    # Far down a long table, a sample row is one that was pushed there whole, so its first cell shows it.
    marked = [at for at, row in enumerate(sheet.rows) if any(map(_is_sample, row if at < 200 else row[:1]))]
    if not marked:
        return sheet
    rows = list(sheet.rows)
    for at in marked:
        rows[at] = [None if _is_sample(value) else value for value in rows[at]]
    return replace(sheet, rows=rows)


def _is_sample(value: object) -> bool:
    return type(value) is str and value.startswith(SAMPLE_MARK)
