from datetime import UTC, datetime, time
from types import SimpleNamespace

from meritbook.excel import cells
from meritbook.tables.grid import Unreadable


def test_on_a_mac_errors_are_known_by_their_text_and_numbers_are_exact():
    missing = object()  # as appscript's `k.missing_value`
    area = SimpleNamespace(
        raw_value=[["", missing, missing, "#1", 0.1235]],
        api=SimpleNamespace(
            string_value=SimpleNamespace(get=lambda: [["", "", "#N/A", "#1", "###"]]),
            value2=SimpleNamespace(get=lambda: [["", missing, missing, "#1", 0.123456]]),
        ),
    )
    assert cells._mac_values(area) == [[None, None, Unreadable("the error #N/A"), "#1", 0.123456]]


def test_on_windows_times_are_rounded_and_unknown_errors_stay_errors():
    row = (datetime(2026, 1, 1, 6, 59, 59, 999_997, UTC), datetime(1899, 12, 30, 7, 30), -2146826239)
    assert cells._windows_values(SimpleNamespace(raw_value=[row])) == [
        [datetime(2026, 1, 1, 7), time(7, 30), Unreadable("an error")]
    ]
