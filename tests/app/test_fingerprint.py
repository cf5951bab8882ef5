"""A workbook keeps its fingerprint when a release adds settings."""

import pytest

from meritbook import problems
from meritbook.app.fingerprint import fingerprint
from meritbook.app.inputs import read_book
from meritbook.app.stored import stored_reports
from meritbook.tables.grid import Sheet
from meritbook.tables.sources import open_book
from tests.support import ROOT

RELEASED = sorted((ROOT / "tests" / "released").glob("format-*/*.xlsx"))


def fingerprint_of(name, book, settings=None):
    return fingerprint(name, read_book(problems.load(name), book, settings))


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_a_released_workbook_has_the_fingerprint_that_it_stores(path):
    book = open_book([path])
    ((report,), warnings) = stored_reports(book)
    assert (fingerprint_of(report.result["problem"], book), warnings) == (report.fingerprint, [])


def test_a_newer_setting_counts_only_where_it_departs_from_its_default():
    book = open_book([next(path for path in RELEASED if "ghana" in path.stem)])
    usual, same, other = (
        fingerprint_of("schedule", book, {"solver": name}) for name in (None, "highs", "cbc")
    )
    assert usual == same != other
    book.sheets.append(Sheet("More", [["Setting", "Value"], ["solver", "cbc"]]))
    assert 'the setting "solver"' in stored_reports(book)[1][0]
