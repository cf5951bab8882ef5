import numpy as np
import pytest

from meritbook import problems
from meritbook.errors import InputError
from meritbook.problems.expand.case.demand import load_blocks
from meritbook.tables.reader import read_inputs
from tests.problems.expand.cases import DEMAND, PLAN, TABLES, case_of, expand
from tests.support import book_of, column, run_tables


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


def test_a_lole_limit_outside_system_is_not_passed_over_in_silence():
    assert "lole limit is not applied" in str(expand({"lole limit": 1}).messages)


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


@pytest.mark.parametrize("never", ["9999", "1e9"])
def test_a_very_late_last_year_is_a_unit_that_never_retires(never):
    outcome = expand({"reliability": "none"}, Existing=f"Station,Size (MW),Last year\nS,100,{never}")
    assert (outcome.proof.objective, outcome.tables["plan"]) == (pytest.approx(2 * (7 + 8760 * 1000)), [])


def test_sizes_of_a_few_watts_are_told_apart():
    sizes = "Technology,Size (MW)\nGas,0.000001\nGas,0.0000015"
    case = case_of(Sizes=sizes, Existing="Station,Size (MW),Last year\nS,0.0000015,1")
    assert case.size_of(case.existing[0]).size_mw == 0.0000015


def test_an_unused_lole_limit_and_load_table_are_listed_as_left_out():
    problem = problems.load("expand")
    book = book_of(**TABLES | {"Settings": TABLES["Settings"] + "\nlole limit,1", "Load": "Load (MW)\n5\n6"})
    problem.prepare(inputs := read_inputs(book, problem.schema))
    assert {each.source: str(each.cell) for each in inputs.left_out} == {
        "The Load table": "Load!A1",
        "The lole limit": "Settings!B4",
    }
