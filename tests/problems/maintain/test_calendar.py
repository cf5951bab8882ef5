from datetime import datetime, timedelta

import pytest

from meritbook.errors import InputError
from meritbook.results.page import Chart
from tests.problems.maintain.cases import case_of, solved
from tests.support import column

UNITS = "Unit,Count,Max (MW),Outage rate,Maintenance (periods),Earliest,Latest\n"
WEEKS = "Start,Peak (MW)\n2031-03-03,50\n2031-03-10,90\n2031-03-17,80\n2031-03-24,40"
LEVEL = {"objective": "level reserve"}


def days(case):
    return [f"{edge:%m-%d}" for edge in case.periods.edges]


def test_dates_stand_for_their_periods_and_the_result_has_dates():
    units = UNITS + "A,2,50,,1,2031-03-12,2031-03-16\nB,1,100,,2,2030-01-01,2032-01-01"
    outcome = solved(LEVEL, Units=units, Periods=WEEKS)
    assert outcome.tables["outages"] == [
        {"unit": "A", "from": "2031-03-10", "to": "2031-03-16", "machines": 2},
        {"unit": "B", "from": "2031-03-17", "to": "2031-03-30", "machines": 1},
    ]
    gantt = next(block for block in outcome.pages()[0].blocks if isinstance(block, Chart))
    assert gantt.data.rows[-1] == ["B (17 Mar–30 Mar)", datetime(2031, 3, 3), 14, 14, 0, None]


def test_limits_and_a_plan_take_dates_too():
    case = case_of(
        settings=LEVEL,
        Units=UNITS + "A,1,200,,1,,",
        Periods=WEEKS,
        Limits="Limit,Measure,From,To,Max\nFew,outages,11/03/2031,23/03/2031,0",
        Plan="Unit,First\nA,2031-03-26",
        Settings="Setting,Value\ndate order,day first",
    )
    assert (case.limits[0].spans, case.units[0].given) == ((range(1, 2), range(2, 3)), 3)


@pytest.mark.parametrize(
    "periods",
    [
        "Start,Peak (MW)\n2031-01-01,1\n2031-02-01,1",
        "Period,Peak (MW)\n2031-01-01,1\n2031-02-01,1",
        "Start,End,Peak (MW)\n2031-01-01,2031-01-31,1\n2031-02-01,2031-02-28,1",
        "Period,Start,Duration (h),Peak (MW)\nJan,2031-01-01,744,1\nFeb,,672,1",
    ],
)
def test_months_are_dated_however_they_are_written(periods):
    assert days(case_of(settings=LEVEL, Units=UNITS + "A,1,9,,1,,", Periods=periods)) == [
        "01-01",
        "02-01",
        "03-01",
    ]


def hourly(hours):
    stamps = [datetime(2031, 3, 29) + timedelta(hours=at) for at in range(hours)]
    return "Period,Load (MW)\n" + "\n".join(
        f"{at:%Y-%m-%d %H:%M},{80 if at.hour == 18 else 40}" for at in stamps
    )


def test_periods_from_load_are_dated_and_their_lole_is_found_hour_by_hour():
    units = UNITS + "A,1,50,0.1,1,2031-03-30,\nB,1,100,0.2,0,,"
    outcome = solved(LEVEL | {"period length": 24}, Units=units, Periods="", Load=hourly(48))
    assert column(outcome, "periods", "start") == ["2031-03-29", "2031-03-30"]
    assert column(outcome, "periods", "lole_h") == pytest.approx([23 * 0.02 + 0.2, 24 * 0.2])


def test_starts_cut_an_hourly_load():
    case = case_of(
        settings=LEVEL,
        Units=UNITS + "A,1,99,,1,,",
        Periods="Period,Start\nA,2031-03-29\nB,2031-03-30",
        Load=hourly(60),
    )
    assert case.periods.duration_h.tolist() == [24, 36]


def test_without_an_hourly_load_the_lole_is_said_to_be_at_the_peak():
    outcome = solved(LEVEL, Units=UNITS + "A,2,60,0.1,0,,", Periods=WEEKS)
    assert column(outcome, "periods", "lole_h") == pytest.approx([1.68, 31.92, 31.92, 1.68])
    assert outcome.pages()[0].blocks[1].items[-1].label == "LOLE at peak load"


@pytest.mark.parametrize(
    ("window", "periods", "cell", "words"),
    [
        ("2031-04-01,", WEEKS, "Units!F2", "run from 3 Mar 2031 to 30 Mar 2031"),
        ("2031-03-20,2031-03-05", WEEKS, "Units!G2", "before Earliest (20 Mar 2031)"),
        ("04/03/2031,", WEEKS, "Units!F2", "either way"),
        ("2031-03-04,", "Period,Peak (MW)\n1,5", "Units!F2", "Give Periods a Start"),
        (",", "Start,Peak (MW)\n2031-03-03,5\n2031-03-01,5", "Periods!A3", "not after"),
        (",", "Start,Peak (MW)\n2031-03-03,5\nsoon,5", "Periods!A3", "Write a date"),
    ],
)
def test_a_date_that_names_no_period_names_its_cell(window, periods, cell, words):
    with pytest.raises(InputError) as error:
        case_of(settings=LEVEL, Units=f"{UNITS}A,1,50,,1,{window}", Periods=periods)
    assert [str(fault.cell) for fault in error.value.faults if words in fault.text] == [cell]


def test_one_plain_date_settles_the_order_of_day_and_month_in_its_column():
    case = case_of(
        settings=LEVEL, Units=UNITS + "A,1,9,,1,,", Periods="Start,Peak (MW)\n06/01/2031,1\n13/01/2031,1"
    )
    assert days(case) == ["01-06", "01-13", "01-20"]


def test_a_start_column_of_hours_is_passed_over():
    outcome = solved(LEVEL, Units=UNITS + "A,2,9,,1,,", Periods="Week,Start,Peak (MW)\n1,0,1\n2,168,1")
    assert "outages" not in outcome.tables and "Start holds no dates" in str(outcome.messages)
