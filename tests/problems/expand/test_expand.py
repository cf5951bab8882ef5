import re

import numpy as np
import pytest

import meritbook
from meritbook import problems
from meritbook.app.templates import EXAMPLES
from meritbook.errors import Infeasible, InputError, NoPlan
from meritbook.problems.expand.case import Running, Unit
from meritbook.problems.expand.inputs.demand import load_blocks
from meritbook.problems.expand.model import small, station, system
from meritbook.problems.expand.verify import Audit
from meritbook.solver.control import Control
from meritbook.tables.reader import read_inputs
from tests.support import book_of, column, run_tables

EXAMPLE = EXAMPLES / "expand" / "two-regions"
PLAN = "Year,Station,Size (MW),Action\n"
DEMAND = "Year,Season,Hours,Region,Load (MW)\n"
TABLES = {
    "Stations": "Station,Technology,Max new units,Reliability,Fuel cost (per MWh),Min load,Lifetime (years)\n"
    "S,Gas,1,0.9,10,0.5,1",
    "Sizes": "Technology,Size (MW),Install cost,Start cost,Extension cost\nGas,100,1000,7,500",
    "Existing": "Station,Size (MW),Last year\nS,100,1",
    "Demand": DEMAND + "1,All,8760,R,100\n2,All,8760,R,100",
    "Settings": "Setting,Value\nunmet penalty,100\ndowntime penalty,50",
}


def expand(settings=None, **tables):
    return run_tables("expand", settings, **TABLES | tables).outcome


def small_case():
    problem = problems.load("expand")
    return problem.prepare(read_inputs(book_of(**TABLES), problem.schema))


def test_the_comparison_gives_the_papers_three_cases(tmp_path):
    result = meritbook.expand(EXAMPLE, gap=0)
    cases = result.tables["comparison"]
    assert list(cases.cost) == pytest.approx([1267701121, 1437907910, 1411854865], abs=200)
    assert cases.availability[0] == 1 > cases.availability[2] > cases.availability[1]
    result.save(tmp_path / "out.xlsx")


def test_a_lole_limit_holds_in_every_year(tmp_path):
    result = meritbook.expand(EXAMPLE, gap=0, reliability="system", lole_limit=24)
    assert result.objective == pytest.approx(1504824313, abs=200)
    assert result.tables["years"].lole_h.max() <= 24
    result.save(tmp_path / "out.xlsx")


def test_a_backup_unit_by_hand():
    outcome = expand(Demand=DEMAND + "1,All,8760,R,60\n1,All,8760,Q,39", Plan=PLAN + "1,S,100,install")
    assert outcome.proof.objective == pytest.approx(1000 + 7 + 8760 * (10 * 99 + 50 * 0.01))
    assert column(outcome, "operation", "backup") == [1]
    assert column(outcome, "years", "lole_h") == pytest.approx([87.6])


def test_calendar_years_are_kept():
    tables = {"Demand": DEMAND + "2030,All,8760,R,100\n2031,All,8760,R,100"}
    outcome = expand(**tables, Existing="Station,Size (MW),Last year\nS,100,2030")
    assert outcome.proof.objective == pytest.approx(expand().proof.objective)
    assert column(outcome, "plan", "year", action="extend") == [2031]


def test_an_hourly_load_keeps_its_energy_peak_and_risk():
    load_mw = 60 + 50 * np.sin(np.arange(8760) / 500) ** 2
    settings = {"reliability": "none", "years": 2, "load growth": "10%", "reserve margin": 0}
    tables = {name: text for name, text in TABLES.items() if name != "Demand"}
    tables["Stations"] = tables["Stations"].replace("0.5,1", "0,9")
    outcome = run_tables(
        "expand", settings, **tables, Load="Load (MW)\n" + "\n".join(map(str, load_mw))
    ).outcome
    assert outcome.summary["fuel"] == pytest.approx(10 * 2.1 * load_mw.sum())
    assert column(outcome, "years", "peak_mw") == pytest.approx([110, 121], abs=1e-3)
    assert outcome.tables["years"][0]["lole_h"] == pytest.approx(87.6 + 0.18 * (load_mw > 100).sum())
    assert len(outcome.tables["operation"]) == 2 * 4 * 3


def test_the_top_block_is_the_shortest():
    blocks = load_blocks(np.array([10.0, 90, 10, 10]), np.array([3.0, 1, 2, 2]), 2)
    assert blocks == [(1, 90), (7, 10)]


@pytest.mark.parametrize(
    ("tables", "cell", "said"),
    [
        ({"Existing": "Station,Size (MW),Last year\nT,100,1"}, "Existing!A2", "no such station"),
        ({"Existing": "Station,Size (MW),Last year\nS,90,1"}, "Existing!B2", "no 90 MW unit of Gas"),
        ({"Existing": "Station,Size (MW),Last year\nS,100,2031"}, "Existing!C2", "calendar year"),
        ({"Sizes": "Technology,Size (MW)\nGaz,100"}, "Stations!B2", 'Did you mean "Gaz"'),
        ({"Sizes": "Technology,Size (MW)\nGas,100\nGas,100"}, "Sizes!B3", "twice"),
        ({"Demand": DEMAND + "1,All,8760,R,5\n3,All,8760,R,5"}, "Demand!A1", "year 2"),
        ({"Demand": DEMAND + "1,All,8760,R,5\n1,All,8000,Q,5"}, "Demand!C3", "another region"),
        ({"Demand": DEMAND + "1,All,8760,R,5\n1,All,8760,R,6"}, "Demand!B3", "twice"),
        ({"Demand": DEMAND + "1,All,0,R,5"}, "Demand!C2", "no hours"),
        ({"Plan": PLAN + "1,S,100,extend"}, "Plan!A2", "year after"),
        ({"Plan": PLAN + "2,S,100,decommission"}, "Plan!A2", "up to its Last year"),
        ({"Plan": PLAN + "3,S,100,install"}, "Plan!A2", "from 1 to 2"),
        ({"Plan": PLAN + "1,S,100,install\n2,S,100,install"}, "Plan!D3", "Max new units"),
        ({"Settings": "Setting,Value\ngap,0"}, "None", "unmet penalty"),
    ],
)
def test_a_fault_names_its_cell(tables, cell, said):
    with pytest.raises(InputError) as error:
        expand(**tables)
    (fault,) = error.value.faults
    assert str(fault.cell) == cell and said in fault.text


@pytest.mark.parametrize(
    ("settings", "tables", "said"),
    [
        ({"reserve margin": 1.5}, {}, "Year 1.*needs 250 MW"),
        ({"reliability": "system", "lole limit": 50}, {}, "least LOLE possible is 87.6"),
        ({"reserve margin": 0.5}, {}, "margin in year 1 and the reserve margin in year 2.*at S wear out"),
        (
            {"reliability": "system", "lole limit": 90},
            {},
            "lole limit in year 1 and the lole limit in year 2",
        ),
        ({"reserve margin": 0}, {"Plan": PLAN + "2,S,100,retire"}, "Year 2 has 0.0 MW"),
    ],
)
def test_infeasibility_names_the_years_and_limits(settings, tables, said):
    with pytest.raises(Infeasible, match=said):
        expand(settings, **tables)


def test_a_lole_limit_outside_system_is_not_passed_over_in_silence():
    assert "lole limit is not applied" in str(expand({"lole limit": 1}).messages)


KEPT, NEW = Unit(0, 0, 0, 2, 0), Unit(0, 0, 0, 1)


@pytest.mark.parametrize(
    ("plan", "run", "said"),
    [
        ((KEPT, NEW, NEW), Running((1,), 90), "Max new units"),
        ((KEPT, NEW._replace(end_year=2)), Running((1,), 90), "life"),
        ((NEW,), Running((0,), 0), "each existing unit"),
        ((KEPT,), Running((2,), 90), "does not have"),
        ((KEPT,), Running((1,), 91), "expected output"),
        ((KEPT,), Running((1,), 44), "expected output"),
    ],
)
def test_the_verifier_rejects_a_broken_plan(plan, run, said):
    assert not Audit(small_case(), (KEPT,), [[[Running((1,), 90)]]] * 2).faults
    assert said in Audit(small_case(), plan, [[[run]]] * 2).faults[0]


def test_a_cancel_before_any_plan_says_so():
    control = Control()
    control.watch.cancel()
    with pytest.raises(NoPlan, match="cancelled"):
        problems.load("expand").solve(small_case(), control)


def with_room(room):
    tables = {path.stem: path.read_text(encoding="utf-8") for path in EXAMPLE.glob("*.csv")}
    tables["Stations"] = re.sub(r"(New \w+,\w+,\w+),\d+", rf"\1,{room}", tables["Stations"])
    return tables


def test_a_generous_max_new_units_is_still_proven():
    proof = run_tables("expand", {"compare": "no"}, **with_room(9999)).outcome.proof
    assert (proof.status, proof.objective) == ("optimal", pytest.approx(1400426682, rel=1e-4))


def test_a_lole_limit_is_proven_with_room_for_many_units():
    settings = {"compare": "no", "reliability": "system", "lole limit": 24, "gap": 0}
    outcome = run_tables("expand", settings, **with_room(9999)).outcome
    assert outcome.proof.status == "optimal" and outcome.proof.objective < 1504824313
    assert max(column(outcome, "years", "lole_h")) <= 24


def test_the_fullest_fleet_is_a_plan_when_no_model_finds_one(monkeypatch):
    monkeypatch.setattr(small, "MOST_FLEET_YEARS", 0)
    monkeypatch.setattr(system, "plans_by_firm_capacity", lambda search: None)
    monkeypatch.setattr(system, "_solve_and_cut", lambda search, master: False)
    result = meritbook.expand(EXAMPLE, gap=0, compare=False, reliability="system", lole_limit=24)
    assert (result.status, result.objective) == ("optimal", pytest.approx(1504824313, abs=200))


def test_fleets_that_are_costed_only_as_needed_give_the_same_optimum(monkeypatch):
    monkeypatch.setattr(small, "MOST_FLEET_YEARS", 0)
    proof = meritbook.expand(EXAMPLE, gap=0, compare=False)
    assert (proof.status, proof.objective) == ("optimal", pytest.approx(1411854865, abs=200))


def test_too_many_designs_give_a_plan_without_a_false_proof(monkeypatch):
    monkeypatch.setattr(small, "MOST_FLEET_YEARS", 0)
    monkeypatch.setattr(station, "MOST_DESIGNS", 8)
    stations = TABLES["Stations"].replace("Gas,1,0.9,10,0.5,1", "Gas,50,0.5,10,0.5,9")
    outcome = expand({"unmet penalty": 10**4}, Stations=stations)
    monkeypatch.undo()
    best = expand({"unmet penalty": 10**4}, Stations=stations).proof
    assert (outcome.proof.status, best.status) == ("feasible", "optimal")
    assert outcome.proof.bound < best.objective < outcome.proof.objective
    assert "too large to prove" in outcome.messages[0]


def test_none_lifts_a_margin_and_a_lole_limit():
    settings = {"reliability": "system"}
    lifted = expand(settings | {"reserve margin": "none", "lole limit": "None"})
    assert lifted.proof.objective == pytest.approx(expand(settings).proof.objective)


def test_a_season_is_pooled_whatever_its_case_and_a_missing_region_is_pointed_out():
    outcome = expand(Demand=DEMAND + "1,Wet,4380,R,30\n1,wet,4380,Q,40\n1,Dry,4380,R,50")
    assert column(outcome, "years", "peak_mw") == [70]
    assert outcome.messages == ["Demand has no row for Q in Dry of year 1, so that load is taken as 0."]


def test_a_season_of_no_hours_counts_for_the_reserve_margin():
    outcome = expand(
        {"reserve margin": 0, "reliability": "none"}, Demand=DEMAND + "1,All,8760,R,50\n1,Peak,0,R,150"
    )
    assert outcome.proof.objective == pytest.approx(1000 + 7 + 8760 * 500)


def test_free_units_are_not_built_by_the_thousand():
    stations = "Station,Technology,Max new units,Fuel cost (per MWh)\nS,Gas,9999,10"
    outcome = expand({"reliability": "none"}, Stations=stations, Sizes="Technology,Size (MW)\nGas,100")
    assert outcome.proof.objective == pytest.approx(2 * 8760 * 1000)
    assert len(outcome.tables["plan"]) <= 3


def test_the_report_does_not_say_that_two_years_of_demand_are_one():
    basis = run_tables("expand", **TABLES).report().pages[-1]
    names = [row[0] for row in basis.blocks[1].rows]
    assert "discount rate" in names and "years" not in names
