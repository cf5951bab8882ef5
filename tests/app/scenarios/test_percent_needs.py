"""Scenarios on a reserve whose Need is a share of load."""

import pytest

from meritbook.app.scenarios.changes import read_scenarios
from meritbook.tables.grid import Percent, Sheet
from tests.support import book_of
from tests.tables.reading import LOAD, UNITS, clean, faults, read_book


def changed(set_to, multiply_by):
    book = book_of(Units=UNITS, Load=LOAD, Reserves="Reserve,Need\nSpin,5%")
    header = ["Scenario", "Table", "Row", "Column", "Set to", "Multiply by"]
    book.sheets.append(Sheet("Scenarios", [header, ["A", "Reserves", "Spin", "Need", set_to, multiply_by]]))
    inputs = read_book(book)
    (scenario,) = read_scenarios(inputs, None)
    clean(inputs)
    return scenario.inputs


@pytest.mark.parametrize(
    ("set_to", "multiply_by", "need"), [(Percent(0.08), None, "8%"), (8, None, 8), (None, 1.1, "5.5%")]
)
def test_a_percentage_stays_one(set_to, multiply_by, need):
    assert changed(set_to, multiply_by)["Reserves"].values("need") == [need]


def test_a_factor_cannot_take_it_beyond_the_whole_load():
    assert "between 0% and 100%" in faults(changed(None, 30))
