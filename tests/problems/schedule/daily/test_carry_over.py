"""Starting from an earlier result, and planning its rest again."""

import openpyxl
import pytest

import meritbook
from meritbook import problems
from meritbook.app.follow_ups import next_day, open_earlier, plan_again
from meritbook.errors import InputError
from tests.problems.schedule.daily.days import UNITS, cost, dated, numbered, plan, state
from tests.support import ROOT, book_of, column, command_json

SCHEDULE = problems.load("schedule")
RELEASED = ROOT / "tests" / "released" / "format-1"
BATTERY = "Unit,Charge (MW),Discharge (MW),Energy (MWh),Initial (MWh)\nCell,30,30,60,10"


@pytest.fixture(scope="module")
def monday():
    return plan(dated([80, 80, 120, 170]))


def test_tomorrow_owes_the_rest_of_todays_min_up(monday):
    run = plan(dated([60, 60, 60], "2030-01-07 04:00"), monday)
    assert [state(run, unit) for unit in ("Coal", "Gas", "Oil")] == [
        [(True, 14, 100)],
        [(True, 2, 50)],
        [(True, 1, 20)],
    ]
    assert column(run.outcome, "dispatch", "output_mw", unit="Oil") == [10, 10, 0]
    assert cost(run) == pytest.approx(160 * 20 + 20 * 90)
    assert "changed_orders" not in run.outcome.tables


def test_without_dates_it_is_the_end_or_the_period_that_start_names():
    loads = numbered([80, 120, 170, 60, 60])
    first = plan(loads, settings={"end": 3})
    assert state(plan(numbered([60, 60]), first), "Gas") == [(True, 2, 50)]
    assert state(plan(loads, first, {"start": 4}), "Gas") == [(True, 2, 50)]
    assert state(plan(loads, first, {"start": 3}), "Gas") == [(True, 1, 20)]
    with pytest.raises(InputError, match=r"begins at period 5, but .* has the periods 1 to 3"):
        plan(loads, first, {"start": 5})


def test_a_moment_may_lie_inside_one_of_the_earlier_periods():
    first = plan(dated([70, 130]), Storage=BATTERY)
    run = plan(dated([70, 130, 130], "2030-01-07 00:30", 30), first, Storage=BATTERY)
    assert state(run, "Coal") == [(True, 10.5, 100)]
    assert state(run, "Cell") == [pytest.approx(25)]
    assert run.outcome.summary["change_cost"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("first", "complaint"),
    [("2030-01-07 07:00", "leaves a gap of 3 hours"), ("2030-01-06 00:00", "begins 24 hours too late")],
)
def test_a_result_of_other_dates_is_refused(monday, first, complaint):
    with pytest.raises(InputError, match=f"Load!A2: This run begins at {first}.*{complaint}"):
        plan(dated([60, 60], first), monday)


@pytest.mark.parametrize(
    ("tables", "complaints"),
    [
        (
            {"Units": UNITS.replace("Oil", "Diesel")},
            ["A4: Diesel: .* has no such unit", "1 unit that this input lacks: Oil"],
        ),
        (
            {"Units": UNITS.replace("Unit,", "Unit,Count,").replace("l,", "l,1,").replace("Gas,", "Gas,2,")},
            ["B3: Gas: its Count is 2, but 1"],
        ),
        ({"Units": UNITS.replace("40,100", "40,90")}, ["C2: Coal: it gives 100 MW"]),
        ({"Storage": BATTERY}, ["Cell: .* has no such store"]),
    ],
)
def test_a_result_of_other_units_is_refused(monday, tables, complaints):
    for complaint in complaints:
        with pytest.raises(InputError, match=complaint):
            plan(dated([60, 60], "2030-01-07 04:00"), monday, **tables)


def test_a_trip_changes_the_orders_and_its_cost_is_the_difference():
    load = dated([80, 80, 90, 90])
    first = plan(load)
    trip = "Unit,From\nCoal,2030-01-07 02:00"
    run = plan(load, first, plan_again(SCHEDULE, first.as_earlier(), "02:20"), Outages=trip)
    assert state(run, "Coal") == [(False, 0, None)]
    assert run.outcome.summary["kept_cost"] == pytest.approx(160 * 20)
    assert run.outcome.summary["change_cost"] == pytest.approx(400 + 100 * 50 + 80 * 90 - 180 * 20)
    orders = [(row["unit"], row["on_before"], row["on"]) for row in run.outcome.tables["changed_orders"]]
    assert orders == [("Coal", 1, 0), ("Gas", 0, 1), ("Oil", 0, 1)] * 2
    assert "changes 6 orders and costs 9,000 more" in run.answer[1]
    # The new result still knows the morning, and the next day knows of the trip.
    assert state(plan(load, run, {"start": "2030-01-07 01:00"}), "Coal") == [(True, 11, 80)]
    assert state(plan(dated([30], "2030-01-07 04:00"), run), "Coal") == [(False, 2, None)]


@pytest.mark.parametrize("initial", ["10", "cyclic"])
def test_planning_again_with_nothing_changed_costs_the_same(initial):
    tables = {
        "Units": "Unit,Max (MW),Variable cost (per MWh),Energy limit (MWh),Emissions (t/MWh)\n"
        "Dam,50,0,60,0\nCoal,80,20,,1\nGas,80,50,,0.3\nOil,200,90,,0.3",
        "Storage": BATTERY.replace(",10", f",{initial}"),
    }
    load, limit = dated([200, 60, 190, 170]), {"emission limit": 350}
    run = plan(load, settings=limit, **tables)
    for start in ("2030-01-07 01:00", "2030-01-07 02:00"):
        run = plan(load, run, {**limit, "start": start}, **tables)
        assert run.outcome.summary["change_cost"] == pytest.approx(0, abs=1e-3)
    assert any("of Dam's Energy limit" in message for message in run.outcome.messages)


@pytest.mark.parametrize(
    "rule", ["energy,Coal,day,,1500,", "energy,Gas,,900,,", "starts,Gas,day,,1,", "energy,Coal,,,300,10"]
)
def test_the_rest_of_a_day_has_what_is_left_of_each_constraint(rule):
    load, table = (
        dated([90, 130, 50, 90], minutes=360),
        f"Constraint,Measure,Units,Per,Min,Max,Penalty\nRule,{rule}",
    )
    first = plan(load, Constraints=table)
    run = plan(load, first, {"start": "2030-01-07 12:00"}, Constraints=table)
    assert run.outcome.summary["change_cost"] == pytest.approx(0, abs=1e-3)
    assert ["of the constraint Rule" in message for message in run.outcome.messages] == [True]


def test_a_cyclic_plan_counts_hours_round_its_end():
    units = "Unit,Min (MW),Max (MW),Variable cost (per MWh)\nCoal,0,100,20\nGas,10,50,50"
    first = plan(dated([120, 80, 120, 120]), settings={"initial state": "cyclic"}, Units=units)
    assert state(plan(dated([80], "2030-01-07 01:00"), first, Units=units), "Gas") == [(True, 3, 20)]


def test_scenarios_start_from_the_same_state(monday):
    scenarios = "Scenario,Table,Row,Column,Multiply by\nDear,Units,Oil,Variable cost,2"
    run = plan(dated([60, 60], "2030-01-07 04:00"), monday, Scenarios=scenarios)
    assert column(run.outcome, "scenarios", "objective") == pytest.approx([3800, 5600])


def test_next_day_moves_both_ends_on_or_takes_a_load_that_has_moved():
    def moved(load, earlier):
        return next_day(SCHEDULE, book_of(Units=UNITS, Load=load), earlier.as_earlier(), {})

    days = dated([80] * 6, minutes=720)
    first = plan(days, settings={"end": "2030-01-07"})
    assert moved(days, first) == {"start": "2030-01-08 00:00", "end": "2030-01-08 12:00"}
    rest = plan(days, first, plan_again(SCHEDULE, first.as_earlier(), "12:00"))
    assert moved(days, rest) == moved(days, first)
    assert moved(days, plan(days)) == {"start": "2030-01-08 00:00", "end": "2030-01-09 12:00"}
    assert moved(dated([80] * 2, "2030-01-08", 720), first) == {}
    with pytest.raises(InputError, match="no rows for the day from 2030-01-08 00:00"):
        moved(dated([80] * 2, minutes=720), first)
    rows = "Load (MW),Duration (h)" + "\n80,12" * 6
    assert moved(rows, plan(rows, settings={"end": 2})) == {"start": "3", "end": "4"}
    assert moved(numbered([90] * 3), plan(numbered([80] * 3))) == {"start": None, "end": None}


def test_a_result_of_format_1_serves_even_once_its_load_is_replaced(tmp_path, capsys):
    released = RELEASED / "schedule-ghana.xlsx"
    then = open_earlier(SCHEDULE, released).result["tables"]["dispatch"]
    book = openpyxl.load_workbook(released)
    book["Load"]["B2"] = book["Load"]["B2"].value + 5
    book.save(tmp_path / "tomorrow.xlsx")
    code, result = command_json(
        capsys, "schedule", tmp_path / "tomorrow.xlsx", "--after", tmp_path / "tomorrow.xlsx"
    )
    assert code == 0, result["messages"]
    for last in (row for row in then if row["period"] == 24):
        machines = [row for row in result["tables"]["initial_state"] if row["unit"] == last["unit"]]
        assert sum(row["on"] for row in machines) == last["on"]
        assert sum(row["output_mw"] or 0 for row in machines) == pytest.approx(last["output_mw"])


def test_a_dated_result_of_format_1_gives_its_levels():
    released = RELEASED / "schedule-hydrothermal.xlsx"
    then = open_earlier(SCHEDULE, released).result["tables"]["storage"]
    result = meritbook.schedule(released, after=released, start="2025-03-03 14:00", end="2025-03-03 17:00")
    levels = result.tables["initial_state"].dropna(subset="level_mwh")["level_mwh"]
    assert list(levels) == pytest.approx([row["level_mwh"] for row in then if row["period"] == 14])


def test_a_saved_result_leaves_the_state_that_the_one_in_memory_does(monday, tmp_path):
    meritbook.Result(monday).save(tmp_path / "monday.xlsx")
    runs = [
        meritbook.schedule(tmp_path / "monday.xlsx", after=after, start="2030-01-07 03:00")
        for after in (tmp_path / "monday.xlsx", meritbook.Result(monday))
    ]
    assert runs[0].tables["initial_state"].equals(runs[1].tables["initial_state"])
    assert list(runs[0].tables["initial_state"]["hours"]) == [13, 1, 8]
    with pytest.raises(InputError, match="holds no schedule result"):
        meritbook.schedule(tmp_path / "monday.xlsx", after=RELEASED / "size-site.xlsx")
    with pytest.raises(InputError, match="Only schedule carries on"):
        meritbook.adequacy(tmp_path / "monday.xlsx", after=tmp_path / "monday.xlsx")
