import pytest

from meritbook.problems.schedule.tables import SCHEMA
from meritbook.problems.schedule.tables.read import prepare
from meritbook.tables.reader import read_inputs
from tests.support import book_of
from tests.tables.reading import UNITS, clean, faults, read, warnings


def load_of(header, labels, **more):
    return read(
        Load=f"{header},Load (MW)\n" + "\n".join(f"{x},{at + 1}" for at, x in enumerate(labels)), **more
    )


def labels(inputs):
    return [row.label for row in clean(inputs)["Load"]]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Time", ["2030-01-31T22:00", "2030-01-31T23:00"]),
        ("Time", ["31/01/2030 23:00", "31/01/2030 24:00"]),
        ("Hour Ending", ["1/31/2030 11:00 PM", "2/1/2030 12:00 AM"]),
        ("MTU (CET)", ["31.01.2030 22:00 - 31.01.2030 23:00", "31.01.2030 23:00 - 01.02.2030 00:00"]),
        ("Date,Hour", ["31-Jan-30,23", "31-Jan-30,24"]),
        ("Date,Time", ["2030-01-31,22:00-23:00", ",23:00-00:00"]),
        ("Year,Month,Day,Period", ["2030,1,31,23", "2030,1,31,24"]),
        ("When", ["2030-01-31T22:00:00-05:00", "2030-01-31T23:00:00-05:00"]),
    ],
)
def test_timestamps_give_the_beginning(header, cells):
    assert labels(load_of(header, cells)) == ["2030-01-31 22:00", "2030-01-31 23:00"]


def test_energy_per_quarter_hour_becomes_power():
    load = clean(read(Load="Time,Demand (MWh)\n23:30,10\n23:45,20\n00:00,30"))["Load"]
    assert load.values("duration_h") == [0.25] * 3
    assert load.values("load_mw") == [40, 80, 120]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Time", [f"2030-03-31 {hour:02}:00" for hour in range(24) if hour != 2]),
        ("Time", [f"2030-10-27 {hour:02}:00" for hour in (0, 1, 2, *range(2, 24))]),
        ("Date,Hour", [f"2030-10-27,{hour}" for hour in range(1, 26)] + ["2030-10-28,1"]),
        ("Date,Hour", [f"2030-03-31,{hour}" for hour in range(1, 24)] + ["2030-04-01,1"]),
        ("Time", ["2030-10-27T01:00+02:00", "2030-10-27T02:00+02:00", "2030-10-27T02:00+01:00"]),
    ],
)
def test_days_on_which_the_clocks_change(header, cells):
    assert clean(load_of(header, cells))["Load"].values("duration_h") == [1] * len(cells)


def test_gaps_and_duplicates_are_named_by_cell():
    found = faults(load_of("Time", [f"2030-01-08 {hour:02}:00" for hour in (0, 1, 1, 2, 3, 4, 5, 8, 9)]))
    assert "Load!A4: 2030-01-08 01:00 stands twice" in found
    assert "Load!A9: There is a gap of 2 h" in found


def test_uneven_blocks_take_their_spacing():
    inputs = load_of("Time", [f"2030-01-08 {hour:02}:00" for hour in (0, 6, 8, 18)])
    assert clean(inputs)["Load"].values("duration_h") == [6, 2, 10, 10]


def test_day_and_month_that_could_swap():
    days = ["01/02/2030", "02/02/2030", "03/02/2030"]
    assert "date order" in faults(load_of("Date", days))
    assert labels(load_of("Date", days, settings={"date order": "month first"}))[0] == "2030-01-02 00:00"
    assert "could swap" in warnings(load_of("Time", ["01/02/2030 00:00", "01/02/2030 01:00"]))


def test_start_and_end_cut_every_table_by_period():
    times = [f"2030-01-0{day} {hour:02}:00" for day in (1, 2, 3) for hour in (0, 12)]
    by_label = "Period,Gas\n" + "\n".join(f"{time},{at}" for at, time in enumerate(times))
    day = {"start": "2030-01-02", "end": "2030-01-02"}
    inputs = clean(load_of("Time", times, settings=day, Availability=by_label, Floor="Gas\n0\n1\n2\n3\n4\n5"))
    assert inputs["Load"].values("load_mw") == [3, 4]
    assert inputs["Availability"].series["Gas"].values == inputs["Floor"].series["Gas"].values == [2, 3]
    assert labels(read({"start": 2})) == ["2", "3"]
    assert "Load runs from" in faults(load_of("Time", times, settings={"start": "2031-01-01"}))


def test_months_on_sheets_of_their_own_are_put_in_order():
    feb, jan = "Time,Load\n2030-02-01 00:00,2", "Time,Load\n2030-01-31 23:00,1"
    assert clean(read(Load=None, Feb=feb, Jan=jan))["Load"].values("load_mw") == [1, 2]


def test_availability_that_looks_like_shares_or_stops_short_is_pointed_out():
    inputs = read(Availability="Period,Gas (MW)\n1,0.4\n2,0.9")
    prepare(inputs)
    assert "never above 1 for Gas" in warnings(inputs)
    assert "no row for 1 period" in warnings(inputs)


def test_day_and_month_that_could_swap_are_asked_about():
    book = book_of(Units=UNITS, Load="Date,Load (MW)\n01/02/2030,1\n02/02/2030,2\n03/02/2030,3")
    inputs = clean(read_inputs(book, SCHEMA, answers={"date-order": 2}))
    assert inputs["Load"].values("duration_h") == [31 * 24, 28 * 24, 31 * 24]
