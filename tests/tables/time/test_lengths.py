"""How long periods last: months, changes of the clocks, and Start and End columns."""

import pytest

from meritbook.errors import InputError
from tests.support import run_tables
from tests.tables.reading import clean, faults, read, warnings

RELIABLE = "Unit,Max (MW),Outage rate,Variable cost (per MWh)\nGas,100,0.1,10"


def load_text(header, labels, loads=None):
    rows = zip(labels, loads or [50] * len(labels), strict=True)
    return f"{header},Load (MW)\n" + "\n".join(f"{label},{load}" for label, load in rows)


def hours(header, labels, settings=None):
    return clean(read(settings, Load=load_text(header, labels)))["Load"].values("duration_h")


@pytest.mark.parametrize(
    ("header", "labels", "days"),
    [
        ("Period", ["2027-10-01", "2027-11-01", "2027-12-01"], [31, 30, 31]),
        ("Period", ["2028-01-01", "2028-02-01"], [31, 29]),
        ("Period", ["2027-01-01", "2027-04-01", "2027-07-01"], [90, 91, 92]),
        ("Period", ["2026-01-01", "2027-01-01", "2028-01-01"], [365, 365, 366]),
        ("Period", ["2027-01-15", "2027-02-15"], [31, 28]),
        ("Period", ["2027-01-31", "2027-02-28", "2027-03-31"], [31, 28, 31]),
        ("Period ending", ["2027-02-01 00:00", "2027-03-01 00:00", "2027-04-01 00:00"], [31, 28, 31]),
    ],
)
def test_each_month_has_its_own_length(header, labels, days):
    assert hours(header, labels) == [24 * count for count in days]


def test_a_missing_month_is_pointed_out():
    months = [f"2027-{month:02}-01" for month in (1, 2, 3, 4, 6, 7)]
    assert "lasts 2 months" in warnings(read(Load=load_text("Period", months)))


def test_the_last_of_uneven_periods_marked_by_their_ends_has_its_own_length():
    ends = [f"2030-01-08 {hour}:00" for hour in ("06", "08", "18", "23")]
    assert hours("Hour ending", ends)[1:] == [2, 10, 5]


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("Time", [f"2030-03-31 0{hour}:00" for hour in (0, 1, 3, 4)]),
        ("Time", [f"2030-03-31 0{hour}:00" for hour in (1, 3, 4)]),
        ("Time", [f"2031-03-09 0{hour}:00" for hour in (1, 2, 4)]),
        ("Time", [f"2031-03-09 0{hour}:00" for hour in (0, 1, 2, 4, 5, 6, 7, 8)]),
        ("Hour Ending", [f"2031-03-09 0{hour}:00" for hour in (1, 2, 4)]),
        ("Time", [f"31.03.2030 0{a}:00 - 31.03.2030 0{b}:00" for a, b in ((0, 1), (1, 3), (3, 4))]),
        ("Start,End", [f"2030-03-31 0{a}:00,2030-03-31 0{b}:00" for a, b in ((0, 1), (1, 3), (3, 4))]),
        ("Start,End", [f"2030-10-27 0{a}:00,2030-10-27 0{b}:00" for a, b in ((1, 2), (2, 2), (2, 3))]),
        (
            "Time",
            [
                "2030-03-31T00:00+01:00/2030-03-31T01:00+01:00",
                "2030-03-31T01:00+01:00/2030-03-31T03:00+02:00",
            ],
        ),
    ],
)
def test_a_change_of_the_clocks_adds_no_hour(header, labels):
    assert hours(header, labels) == [1] * len(labels)


def test_ranges_that_name_their_zone_in_the_repeated_hour():
    ranges = [
        ("01:30", "02:00"),
        ("02:00 (CEST)", "02:30"),
        ("02:30 (CEST)", "02:00 (CET)"),
        ("02:00 (CET)", "02:30"),
    ]
    assert hours("MTU", [f"27/10/2030 {a} - 27/10/2030 {b}" for a, b in ranges]) == [0.5] * 4


def test_uneven_blocks_on_such_a_sunday_keep_their_spacing():
    assert hours("Time", [f"2030-03-31 {hour:02}:00" for hour in (0, 1, 3, 8, 18)]) == [1, 2, 5, 10, 10]


def test_the_repeated_hour_stays_whole_when_the_newest_row_comes_first():
    clocks = ["01:00", "01:30", "02:00", "02:30", "02:00", "02:30", "03:00", "03:30"]
    text = load_text("Time", [f"2030-10-27 {clock}" for clock in reversed(clocks)], range(8, 0, -1))
    assert clean(read(Load=text))["Load"].values("load_mw") == list(range(1, 9))


def test_the_day_after_a_short_one_is_whole():
    days = ["2030-03-30T00:00+01:00", "2030-03-31T00:00+01:00", "2030-04-01T00:00+02:00"]
    assert hours("Period", days) == [24, 23, 24]


@pytest.mark.parametrize(
    ("labels", "loads", "lole_d"),
    [
        ([f"2030-10-27 {hour:02}:00" for hour in (0, 1, 2, *range(2, 24))], None, 0.1),
        (
            [f"2030-03-31 {hour:02}:00" for hour in range(24) if hour != 2] + ["2030-04-01 00:00"],
            None,
            0.2,
        ),
        (
            [f"2030-03-{day}T00:00+01:00" for day in (30, 31)]
            + [f"2030-04-0{day}T00:00+02:00" for day in (1, 2, 3)],
            [50, 50, 150, 50, 50],
            1.4,
        ),
        (["2030-10-26T00:00+02:00", "2030-10-27T00:00+02:00", "2030-10-28T00:00+01:00"], [50, 150, 50], 1.2),
    ],
)
def test_a_day_counts_once_when_the_clocks_change(labels, loads, lole_d):
    run = run_tables("adequacy", Units=RELIABLE, Load=load_text("Period", labels, loads))
    assert run.outcome.summary["lole_d"] == pytest.approx(lole_d)


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["2030-06-01 00:00,2030-06-01 06:00", "2030-06-01 06:00,2030-06-02 00:00"], [6, 18]),
        (["2030-06-01 00:00,2030-06-03 00:00", "2030-06-03 00:00,2030-06-04 12:00"], [48, 36]),
        (["2030-06-01,2030-06-07", "2030-06-08,2030-06-10"], [168, 72]),
        (["2030-06-01,2030-06-08", "2030-06-08,2030-06-10"], [168, 48]),
    ],
)
def test_start_and_end_give_each_period_its_length(labels, expected):
    assert hours("Start time,End time", labels) == expected


@pytest.mark.parametrize("problem", ["schedule", "adequacy"])
@pytest.mark.parametrize("duration", ["1e9", "1e300"])
def test_an_absurd_duration_is_refused_at_its_cell(problem, duration):
    with pytest.raises(InputError, match=r"Load!B3: .*1,000 years"):
        run_tables(problem, Units=RELIABLE, Load=f"Load (MW),Duration (h)\n50,1\n50,{duration}\n50,1")


def test_a_gap_on_an_ordinary_night_is_still_a_fault():
    night = [f"2030-04-02 0{hour}:00" for hour in (0, 1, 2, 4, 5, 6)]
    assert "gap of 1 h" in faults(read(Load=load_text("Time", night)))


def test_a_leap_year_may_leave_out_29_february():
    times = [f"2028-02-28 {hour}:00" for hour in (20, 21, 22, 23)] + ["2028-03-01 00:00", "2028-03-01 01:00"]
    assert hours("Time", times) == [1] * 6


def test_minutes_that_run_to_60_mark_quarters_of_the_hour():
    quarters = [f"{hour},{minute},1" for hour in (1, 2) for minute in (15, 30, 45, 60)]
    assert hours("Hour,Minute,Day", quarters) == [0.25] * 8
