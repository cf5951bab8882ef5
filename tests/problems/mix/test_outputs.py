"""What a run hands on: a year's fleet, its model, its pages and its scenarios."""

import highspy
import pytest

from meritbook import problems
from meritbook.app.check import inspect_book
from meritbook.app.outputs import write_output
from meritbook.app.run import Options, run_book
from meritbook.results.page import Chart
from meritbook.tables.sources import open_book
from tests.problems.mix.systems import CANDIDATE, EXACT, FLAT_LOAD, SCREENING, random_system, solved
from tests.support import book_of, column, run_tables


def test_a_year_s_fleet_is_input_for_adequacy_and_schedule(tmp_path):
    run = run_tables("mix", EXACT | {"fleet of": 2036, "lole limit": 50}, **random_system(4, 12))
    write_output(run, str(tmp_path / "Fleet.xlsx"))
    book = open_book([tmp_path / "Fleet.xlsx"])
    assert "Candidates" not in [sheet.name for sheet in book.sheets]
    assessed = run_book(problems.load("adequacy"), book)
    assert assessed.outcome.summary["lole_h"] * 8760 / 48 == pytest.approx(
        run.outcome.tables["years"][1]["lole_h"]
    )
    built = {row["name"]: row["mw"] for row in run.outcome.tables["capacity"] if row["year"] == 2035}
    for row in assessed.inputs["Units"]:
        assert row["count"] * row["max_mw"] == pytest.approx(built[row.label])
    assert run_book(problems.load("schedule"), book, {"gap": 0.05}).outcome.tables["dispatch"]


def test_the_fleet_runs_in_schedule_at_the_running_cost_of_its_year(tmp_path):
    units = "Unit,Fuel,Max (MW),Heat rate at max (kJ/kWh),Fuel price (per GJ),Last year\n"
    run = run_tables(
        "mix",
        EXACT | {"fleet of": 2031},
        Units=f"{units}Gone,Gas,500,1000,1,2030\nKept,Gas,50,10000,2,",
        Curves="Unit,Output (MW),Cost (per h)",
        Availability="Period,Gone,Kept\n1,500,40",
        Candidates=f"{CANDIDATE},Variable cost (per MWh)\nNew,1000,20,70",
        Years="Year,Load scale\n2030,1\n2031,1.5",
        Load=FLAT_LOAD,
        **{"Fuel trends": "Year,Gas\n2030,1\n2031,3"},
    )
    write_output(run, str(tmp_path / "Fleet.xlsx"))
    scheduled = run_book(problems.load("schedule"), open_book([tmp_path / "Fleet.xlsx"]))
    assert scheduled.outcome.proof.objective == pytest.approx(8760 * (40 * 60 + 110 * 70))


def test_the_written_model_has_the_same_optimum(tmp_path):
    path = tmp_path / "mix.lp"
    run = run_book(
        problems.load("mix"), book_of(**random_system(5, 6)), EXACT, options=Options(model_file=path)
    )
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.readModel(str(path))
    highs.run()
    assert highs.getInfo().objective_function_value == pytest.approx(run.outcome.proof.objective)
    assert "balance_A_2035_6" in path.read_text()


def test_the_pages_agree_with_the_result():
    outcome = solved(**random_system(6, 12))
    charts = {each.title: each for page in outcome.pages() for each in page.blocks if isinstance(each, Chart)}
    parts = [sum(row[1:]) for row in charts["Cost per MWh"].data.rows]
    assert parts == pytest.approx(column(outcome, "years", "cost_per_mwh"))
    week = next(chart for title, chart in charts.items() if title.startswith("Dispatch"))
    stacked = sum(series.kind == "column" for series in week.series)
    for row in week.data.rows:  # what is supplied covers the load, the charging and the sales, and any losses
        assert row[-1] - 1e-6 <= sum(row[1 : 1 + stacked]) <= row[-1] + 3


def test_a_scenario_changes_what_is_built():
    scenarios = "Scenario,Table,Row,Column,Multiply by\nDear base,Candidates,Base,Build cost,10"
    outcome = solved(**SCREENING, Scenarios=scenarios)
    assert column(outcome, "scenarios", "objective")[-1] == pytest.approx(
        150 * 40_000 + 926_000 * 90 + 840_000
    )


def test_only_a_workbook_with_candidates_or_years_is_taken_to_be_for_mix():
    units = "Unit,Max (MW),Variable cost (per MWh),Renewable,Last year\nWind,100,0,yes,2040"
    assert [each.problem for each in inspect_book(book_of(Units=units, Load=FLAT_LOAD)).findings] == [
        "schedule"
    ]
    assert inspect_book(book_of(**SCREENING), overrides=EXACT).findings[0].problem == "mix"
