import json
import pickle

import openpyxl
import pytest

import meritbook
from meritbook.app.templates import EXAMPLES, new_workbook
from meritbook.errors import NoPlan
from meritbook.problems.maintain.search.incumbent import Incumbent
from meritbook.problems.maintain.solve import solve
from meritbook.results.page import Chart
from meritbook.solver.control import Control
from meritbook.tables.sources import open_book
from tests.problems.maintain.cases import case_of, solved
from tests.support import SHARED, needs_shared

MARKET = EXAMPLES / "maintain" / "market"


def test_the_market_workbook_is_solved_and_gets_its_sheets(tmp_path):
    (tmp_path / "in.xlsx").write_bytes(new_workbook("maintain", "market"))
    result = meritbook.maintain(tmp_path / "in.xlsx")
    assert result.status == "optimal"
    assert 3_064_281_000 <= result.objective <= result.bound <= 3_064_905_000
    assert len(result.tables["generation"]) == 13 * 27
    result.save(tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert {"Maintenance", "Capacity", "Generation", "Budget", "Limit use"} <= set(book.sheetnames)
    assert len(book["Summary"]._charts) == 3


def test_the_reliability_test_system_is_levelled_and_every_outage_drawn():
    outcome = solve(case_of(open_book([EXAMPLES / "maintain" / "rts79"])), Control(gap=0.005))
    assert outcome.proof.status == "optimal"
    assert 33_500_000 <= outcome.proof.bound <= outcome.proof.objective <= 33_680_000
    gantts = [b for b in outcome.pages()[0].blocks if isinstance(b, Chart) and b.title.startswith("Outages")]
    drawn = {
        (label.split(" (")[0], before, days) for g in gantts for label, _, before, days, *_ in g.data.rows
    }
    outages = (row.values() for row in outcome.tables["maintenance"])
    assert drawn == {(unit, 7 * (first - 1), 7 * (last - first + 1)) for unit, first, last in outages}


@needs_shared
@pytest.mark.slow
def test_a_fleet_of_the_papers_largest_size_is_proven_within_the_usual_gap():
    proof = solve(case_of(open_book([SHARED / "cases" / "maintenance-34"])), Control(gap=1e-4)).proof
    assert proof.status == "optimal"
    assert 6_967_200_000 <= proof.objective <= 6_968_572_000


def test_a_cancel_keeps_the_plan_in_hand(monkeypatch):
    control, take = Control(gap=0), Incumbent.take
    monkeypatch.setattr(Incumbent, "take", lambda *given: (take(*given), control.watch.cancel()))
    outcome = solve(case_of(open_book([MARKET])), control)
    assert outcome.proof.status == "feasible"
    assert outcome.proof.bound > outcome.proof.objective == control.watch.best
    assert "cancelled" in outcome.messages[0]


def test_no_time_gives_no_plan():
    with pytest.raises(NoPlan, match="time limit"):
        solve(case_of(), Control(deadline=0))


@pytest.mark.parametrize("objective", ["profit", "cost", "level reserve"])
def test_an_outcome_is_strict_json_and_can_cross_processes(objective):
    outcome = solved(
        {"objective": objective},
        Plan="Unit,First\nGas1,1",
        Limits="Limit,Measure,Units,From,Min,Penalty\nFirm,capacity,Ours,2,150,1\nWatched,hours,Oil,,,",
    )
    assert json.loads(json.dumps(outcome.as_json("maintain"), allow_nan=False))["summary"]["penalties"] > 0
    assert pickle.loads(pickle.dumps(outcome)).pages()[0].title == "Your outage plan, costed"
