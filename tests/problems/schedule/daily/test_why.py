"""Why a unit runs, on cases that can be worked out on paper."""

import pytest

import meritbook
from meritbook.errors import Infeasible, InputError
from meritbook.problems.schedule.daily import query, why
from meritbook.render.layout import lay_out
from tests.problems.schedule.daily.days import UNITS, dated, numbered, plan
from tests.support import ROOT, command_json

LOADS = [80, 120, 80, 80]


@pytest.fixture(scope="module")
def result():
    return meritbook.Result(plan(dated(LOADS, "2030-01-07 17:00")))


@pytest.fixture
def no_second_solve(monkeypatch):
    monkeypatch.setattr(query, "find_study", lambda *_: pytest.fail("The plan in hand was solved again."))


@pytest.mark.parametrize("period", [2, "18:00", "18:30", "2030-01-07 18:00"])
def test_it_names_the_cost_and_who_makes_up(result, period, no_second_solve):
    answer = meritbook.why(result, "gas", period)
    # Oil's start and 20 MWh, then its two more hours at Min in place of Coal, less all of Gas.
    assert answer.summary["extra_cost"] == pytest.approx(300 + 20 * 90 + 20 * 70 - (100 + 20 * 50))
    assert answer.summary["answer"].startswith(
        "Without Gas at 18:00 the plan costs 2,400 more: Oil would start, and run 3 hours"
    )
    assert answer.tables["changes"]["cost"].sum() == pytest.approx(2400)


def test_a_unit_that_is_off_is_made_to_run(result):
    summary = meritbook.why(result, "Gas", 3).summary
    assert (
        summary["answer"] == "With Gas running at 19:00 the plan costs 300 more: Coal would give 10 MW less."
    )


def test_a_search_near_the_plan_finds_the_same(monkeypatch):
    result = meritbook.Result(plan(numbered([80, *LOADS, *[80] * 7])))
    monkeypatch.setattr(why, "MAX_MACHINE_PERIODS_AT_ONCE", 0)
    monkeypatch.setattr(why, "QUICK_S", 0)
    summary = meritbook.why(result, "Gas", 3).summary
    assert summary["extra_cost"] == pytest.approx(2400)
    assert "A longer search might find that it costs less" in summary["answer"]


@pytest.mark.parametrize("settings", [{}, {"window": 2}])
def test_it_says_when_the_plan_saw_less_far_than_the_other_choice(settings):
    answer = meritbook.why(meritbook.Result(plan(numbered(LOADS), settings=settings)), "Gas", 2)
    for words in (answer.summary["answer"], " ".join(answer._run.answer)):
        assert ("solved in windows" in words) == bool(settings)


def test_it_says_when_the_difference_is_within_the_gap():
    result = meritbook.Result(
        plan(numbered(LOADS), settings={"gap": "1%"}, Units=f"{UNITS}Twin,10,50,50,130,1,1,-5")
    )
    running = result.tables["dispatch"].query("period == 2 and on == 1 and unit != 'Coal'")["unit"].item()
    summary = meritbook.why(result, running, 2).summary
    assert abs(summary["extra_cost"]) == pytest.approx(30)
    assert summary["within_gap"] and "within the optimality gap" in summary["answer"]


@pytest.mark.parametrize(
    ("tables", "unit", "period", "reason"),
    [
        ({"Units": UNITS.replace("4,4,10", "4,4,1")}, "Coal", 1, "forbidden by Coal's Min up of 4 h"),
        ({"Commitment": "Period,Gas\n2,1"}, "Gas", 2, "forbidden by Gas's Commitment"),
        ({"Outages": "Unit,From,To\nOil,3,3"}, "Oil", 3, "cannot then all hold: Oil's Outages"),
        ({}, "Coal", 2, "the rest of the system cannot meet the load"),
    ],
)
def test_it_names_what_forbids_it(tables, unit, period, reason):
    with pytest.raises(Infeasible, match=reason):
        meritbook.why(meritbook.Result(plan(numbered(LOADS), **tables)), unit, period)


def test_it_keeps_the_state_that_the_plan_started_from():
    tomorrow = plan(numbered([60, 60, 60]), plan(numbered([80, 170])))
    with pytest.raises(Infeasible, match="Oil's Min up of 3 h"):
        meritbook.why(meritbook.Result(tomorrow), "Oil", 2)


@pytest.mark.parametrize(
    ("unit", "period", "complaint"),
    [
        ("Gaz", 1, 'no unit "Gaz". Did you mean "Gas"'),
        ("Gas", 9, 'no period "9"'),
        ("Gas", "03:00", "no period"),
    ],
)
def test_a_wrong_question_is_refused(result, unit, period, complaint):
    with pytest.raises(InputError, match=complaint):
        meritbook.why(result, unit, period)


def test_the_command_leaves_the_workbook_as_it_was(result, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result.save("day.xlsx")
    before = (tmp_path / "day.xlsx").read_bytes()
    code, answer = command_json(capsys, "why", "day.xlsx", "Gas", "18:00")
    assert (code, answer["summary"]["extra_cost"]) == (0, pytest.approx(2400))
    code, answer = command_json(capsys, "why", "day.xlsx", "Coal", "18:00")
    assert (code, answer["status"]) == (3, "infeasible")
    code, answer = command_json(capsys, "why", "day.xlsx", "Coal", "18:00", "--set", "unserved cost=500")
    assert (code, answer["status"]) == (0, "optimal")
    assert "20 MWh more of the load would be shed" in answer["summary"]["answer"]
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]


def test_a_plan_of_format_1_is_asked_about_as_it_stands(no_second_solve):
    answer = meritbook.why(ROOT / "tests/released/format-1/schedule-ghana.xlsx", "H1", 3)
    assert answer.objective - answer.summary["extra_cost"] == pytest.approx(4747445.49, rel=1e-4)


def test_every_cell_of_the_commitment_and_dispatch_sheets_names_its_unit_and_period():
    run = plan(dated(LOADS, "2030-01-07 22:00"))
    earlier, horizon = run.as_earlier(), run.problem.prepare(run.inputs).horizon
    for sheet in (
        each for each in lay_out(run.pages(), "schedule") if each.name in ("Unit commitment", "Dispatch")
    ):
        rows = [[None] * 12 for _ in range(sheet.next_row + 1)]
        for area in sheet.ranges:
            for down, values in enumerate(area.values):
                rows[area.row + down][area.column : area.column + len(values)] = values
        found = (query.query_at(earlier, rows, row, at) for row in range(len(rows)) for at in range(12))
        asked = sorted((each.unit, query.find_period(horizon, each.period)) for each in found if each)
        assert asked == [(unit, period) for unit in ("Coal", "Gas", "Oil") for period in range(4)], sheet.name
