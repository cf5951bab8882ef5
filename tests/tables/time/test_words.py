from datetime import datetime

import pytest

from meritbook.tables.time.timestamps import parse_stamp
from meritbook.tables.time.words import header_words, month_of


@pytest.mark.parametrize(
    "text",
    [
        "1 de agosto de 2031 13:00",
        "viernes, 1 de agosto de 2031, 1:00 p. m.",
        "01-ago-31 13:00",
        "sexta-feira, 1º de agosto de 2031 às 13h00",
        "01/ago/2031 13:00",
        "vendredi 1er août 2031 à 13h",
        "Fr., 1. August 2031 um 13 Uhr",
        "Freitag, 01.08.2031 13:00 Uhr",
        "venerdì 1 agosto 2031 ore 13:00",
        "2031年8月1日 13时",
        "2031年8月1日 下午1:00",
        "２０３１年８月１日（金）１３時００分",
        "Fri, Aug 1, 2031 1:00 PM",
    ],
)
def test_a_moment_in_each_language(text):
    assert parse_stamp(text).only_moment() == datetime(2031, 8, 1, 13)


@pytest.mark.parametrize(
    ("text", "month"),
    [("4 mars 2031", 3), ("Mar 4, 2031", 3), ("4. Mär. 2031", 3), ("4 juil. 2031", 7), ("04-out-31", 10)],
)
def test_short_names_of_months(text, month):
    assert parse_stamp(text).only_moment() == datetime(2031, month, 4)


@pytest.mark.parametrize("text", ["1-GEN-01", "2 Set 10", "4 jui 2031", "Marzahn 2"])
def test_names_that_are_no_dates(text):
    assert parse_stamp(text) is None


def test_months_and_headers():
    assert [month_of(text) for text in ("enero de 2030", "Dez", "Jan-27", "2030-13")] == [
        (2030, 1),
        (None, 12),
        (2027, 1),
        None,
    ]
    assert (
        header_words("Datum bis") == header_words("Fecha fin") == header_words("終了日付") == {"date", "end"}
    )
