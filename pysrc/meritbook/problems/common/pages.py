"""Parts of pages that several problems show."""

from meritbook.results.page import Format, Heading


def period_heading() -> Heading:
    """The first column of a table that has a row for each period."""
    return Heading("Period", Format.TEXT)
