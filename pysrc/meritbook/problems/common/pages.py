"""Parts of pages that several problems show."""

from meritbook.results.page import Format, Heading


def period_heading() -> Heading:
    return Heading("Period", Format.TEXT)
