from types import SimpleNamespace

import pytest

from meritbook.excel import cells
from meritbook.excel.number_formats import shows_time
from meritbook.tables.grid import Unreadable


def test_on_a_mac_errors_are_known_by_their_text():
    missing = object()  # as appscript's `k.missing_value`
    area = SimpleNamespace(
        raw_value=[["", missing, missing, "#1", 0.1235]],
        api=SimpleNamespace(string_value=SimpleNamespace(get=lambda: [["", "", "#N/A", "#1", "###"]])),
    )
    assert cells._mac_values(area) == [[None, None, Unreadable("the error #N/A"), "#1", 0.1235]]


def test_on_windows_an_unknown_error_stays_an_error():
    assert cells._windows_values(SimpleNamespace(raw_value=[(-2146826239,)])) == [[Unreadable("an error")]]


@pytest.mark.parametrize(
    "code",
    [
        "h:mm",
        "[h]:mm",
        "[$-F400]h:mm:ss AM/PM",
        "hh:mm;@",
        "mm:ss,0",
        "t.mm",
        "uu:mm",
        "[ч]:мм:сс",
        "ó:pp",
        "hmm",
        'h"時"mm"分"',
        "JJJJ",
    ],
)
def test_a_time_is_known_by_its_format_in_any_language(code):
    assert shows_time(code)


@pytest.mark.parametrize(
    "code",
    [
        "General",
        "Standard",
        "Standaard",
        "Estándar",
        "Yleinen",
        "Основной",
        "G/標準",
        "G/通用格式",
        "G/표준",
        "@",
        "0,00E+00",
        "# ?/?",
        '0 "h"',
        "0 K",
        "[Red]0",
        ";;;",
    ],
)
def test_no_other_format_is_a_time(code):
    assert not shows_time(code)
