from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from meritbook.problems.common.tables import UNITS
from meritbook.tables.declare import Column
from meritbook.tables.grid import Book, Sheet, Unreadable
from meritbook.tables.headers import Glossary
from meritbook.tables.time.timestamps import parse_stamp
from meritbook.tables.values import BadValue, parse
from tests.tables.reading import read_book

NUMBER = Column("x", "X")
NOISE = st.text() | st.text("0123456789.,-+:/ e%$()'TtzMWh²", max_size=24)


@given(
    st.integers(-(10**11), 10**11),
    st.sampled_from([(",", "."), (".", ","), (" ", ","), ("\u202f", ","), ("'", "."), ("", ".")]),
    st.sampled_from(["{}", "${}", "{} €", "EUR {}", " {} "]),
)
def test_a_written_number_reads_back(cents, marks, dress):
    text = f"{cents / 100:,.2f}".translate({ord(","): marks[0], ord("."): marks[1]})
    assert parse(dress.format(text), NUMBER) == cents / 100


@pytest.mark.parametrize(
    "text", ["1,2,3", "1.2.3", "12 34", "1-2", "nan", "inf", "1e999", "1_0", "5 apples", "G1"]
)
def test_what_is_no_number_is_refused(text):
    with pytest.raises(BadValue):
        parse(text, NUMBER)


@given(NOISE, st.sampled_from(UNITS.columns))
def test_any_text_is_a_value_or_a_bad_value(text, column):
    try:
        value = parse(text, column)
    except BadValue as error:
        assert column.header in str(error)
    else:
        assert (value is None) == (not text.strip())


@given(
    st.datetimes(datetime(1971, 1, 1), datetime(2060, 1, 1)),
    st.sampled_from(
        ["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M", "%d %b %Y %I:%M %p", "%B %d, %Y %H:%M", "%Y/%m/%d %H:%M"]
    ),
)
def test_a_written_timestamp_reads_back(moment, pattern):
    assert parse_stamp(moment.strftime(pattern)).only_moment() == moment.replace(second=0, microsecond=0)


@given(NOISE)
def test_a_timestamp_has_a_date_or_a_time(text):
    stamp = parse_stamp(text)
    assert stamp is None or stamp.dated or stamp.clock is not None


@given(
    st.sampled_from(UNITS.columns),
    st.sampled_from([str.upper, str.lower, str.title]),
    st.sampled_from(" _-.\n"),
)
def test_a_header_is_known_in_any_case_and_punctuation(column, case, gap):
    header = case(column.name).replace(" ", gap) + (f" [{column.measure}]" if column.measure else "")
    assert column in [meaning.column for meaning in Glossary(UNITS.name, UNITS.columns).meanings(header)]


_WORDS = "Unit,Pmax,Max (MW),Load,Period,Hour,Date,MW,%,Total,Setting,Value,"
_WORDS += "Table,Column,Source,Units,1,2,3,G,00:00,01/02/2030,S!A1:B3"
CELLS = st.sampled_from(
    [None, None, None, 1.0, 2, True, datetime(2030, 1, 1), Unreadable("x"), *_WORDS.split(",")]
)
ROWS = st.lists(st.lists(CELLS | CELLS | NOISE, max_size=5), max_size=7)


@given(st.dictionaries(st.sampled_from(["S", "Units", "Load", "Availability", "Settings", "Mapping"]), ROWS))
def test_any_cells_give_whole_tables_or_faults(sheets):
    inputs = read_book(Book("any", [Sheet(name, rows) for name, rows in sheets.items()]))
    assert inputs.faults or (len(inputs["Units"]) and len(inputs["Load"]))
    for table in inputs.tables.values():
        assert all(len(found.values) == len(found.cells) == len(table) for found in table.fields.values())
