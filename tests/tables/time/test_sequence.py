"""Tables that follow Load's periods: coarser ones, and a Load whose end is not yet published."""

import pytest

from meritbook.errors import InputError
from tests.support import run_tables
from tests.tables.reading import clean, read, warnings

UNITS = "Unit,Max (MW),Variable cost (per MWh)\nSolar,100,0\nGas,200,50"
HALF_HOURS = [f"2030-06-01 0{hour}:{minute}0" for hour in (0, 1) for minute in (0, 3)]
TWO_DAYS = [f"2030-{day} {hour}:00" for day in ("06-30", "07-01") for hour in ("00", "12")]


def solar(load_labels, rows, settings=None, header="Period"):
    """The sun's output in each period, where all that is available is wanted."""
    load = "Period,Load (MW)\n" + "\n".join(f"{label},100" for label in load_labels)
    run = run_tables("schedule", settings, Units=UNITS, Load=load, Availability=f"{header},Solar\n{rows}")
    return [row["output_mw"] for row in run.outcome.tables["dispatch"] if row["unit"] == "Solar"]


@pytest.mark.parametrize(
    ("labels", "rows", "expected"),
    [
        (HALF_HOURS, "2030-06-01 00:00,10\n2030-06-01 01:00,20", [10, 10, 20, 20]),
        (HALF_HOURS, "2030-06-01 01:00-02:00,20", [100, 100, 20, 20]),
        (["00:00", "00:30", "01:00", "01:30"], "00:00,10\n01:00,20", [10, 10, 20, 20]),
        (TWO_DAYS, "2030-06-30,10\n2030-07-01,20", [10, 10, 20, 20]),
        (TWO_DAYS, "2030-07-01,20", [100, 100, 20, 20]),
        (TWO_DAYS, "2030-05-01,5\n2030-06-01,10\n2030-07-01,20", [10, 10, 20, 20]),
        (TWO_DAYS, "2030-06-24,10\n2030-07-01,20", [10, 10, 20, 20]),
        (TWO_DAYS, "May,5\nJun,10\nJul,20", [10, 10, 20, 20]),
        (TWO_DAYS, "2030-06,10\n2030-07,20", [10, 10, 20, 20]),
    ],
)
def test_a_coarser_row_holds_for_its_whole_period(labels, rows, expected):
    assert solar(labels, rows) == pytest.approx(expected)


def test_a_coarser_row_that_begins_before_start_still_holds():
    rows = "2030-06-01 00:00,10\n2030-06-01 01:00,20"
    assert solar(HALF_HOURS, rows, {"start": "2030-06-01 00:30"}) == pytest.approx([10, 20, 20])


def test_the_repeated_autumn_hour_has_its_own_coarser_row():
    labels = [f"2030-10-27 0{hour}:{minute}0" for hour in (1, 2, 2, 3) for minute in (0, 3)]
    rows = "\n".join(f"2030-10-27 0{hour}:00,{mw}" for hour, mw in ((1, 10), (2, 20), (2, 30), (3, 40)))
    assert solar(labels, rows) == pytest.approx([10, 10, 20, 20, 30, 30, 40, 40])


def test_a_few_periods_picked_out_set_only_themselves():
    labels = [f"2030-06-01 0{hour}:00" for hour in range(6)]
    rows = "2030-06-01 01:00,10\n2030-06-01 04:00,20"
    assert solar(labels, rows) == pytest.approx([100, 10, 100, 100, 20, 100])


def test_adequacy_follows_a_coarser_table_too():
    load = "Period,Load (MW)\n" + "\n".join(f"{label},250" for label in HALF_HOURS)
    night = "Period,Solar\n2030-06-01 00:00,0\n2030-06-01 01:00,0"
    run = run_tables("adequacy", Units=UNITS, Load=load, Availability=night)
    assert run.outcome.summary["lole_h"] == pytest.approx(2)


def download(*loads):
    return "Time,Load (MW)\n" + "\n".join(f"2030-06-04 0{at}:00,{load}" for at, load in enumerate(loads))


def test_rows_of_dashes_at_the_end_are_no_periods():
    available = download(1, 2, 3, 4).replace("Load (MW)", "Gas")
    inputs = clean(read(Load=download(90, 80, "-", "-"), Availability=available))
    assert inputs["Load"].values("load_mw") == [90, 80]
    assert inputs["Availability"].series["Gas"].values == [1, 2]
    assert "Load!A4: there is no load from 2030-06-04 02:00 on, so the last 2 rows are" in warnings(inputs)


@pytest.mark.parametrize("loads", [(90, "-", 80), (90, 80, "")])
def test_a_dash_among_loads_or_a_forgotten_last_one_is_a_fault(loads):
    with pytest.raises(InputError, match=r"Load!B[34]"):
        run_tables("schedule", Units=UNITS, Load=download(*loads))


@pytest.mark.parametrize(
    "labels", [("Jan 2028", "Feb 2028"), ("2028-01", "2028-02"), ("2028年1月", "2028年2月")]
)
def test_a_load_by_named_months_has_their_lengths(labels):
    load = clean(read(Load="Period,Load (MW)\n{},5\n{},5".format(*labels)))["Load"]
    assert load.values("duration_h") == [31 * 24, 29 * 24]
