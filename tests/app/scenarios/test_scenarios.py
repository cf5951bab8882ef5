import pytest

from meritbook import problems
from meritbook.app.run import run_book
from meritbook.errors import InputError
from meritbook.results.page import Chart, Table, Text
from meritbook.solver.control import Watch
from tests.reading import small_case
from tests.support import book_of, column, command_json, run_tables

HEADER = "Scenario,Table,Row,Column,Set to,Multiply by\n"
UNITS = """Unit,Fuel,Max (MW),Variable cost (per MWh),Emissions (t/MWh)
    Dam,Hydro,100,10,0
    G1,Gas,100,30,1
    G2,Gas,100,40,1"""
LOAD = "Period,Load (MW)\n1,80\n2,150\n3,120"
BASE_COST = 10 * 280 + 30 * 70


def what_if(rows, settings=None, **tables):
    tables = {"Units": UNITS, "Load": LOAD, "Scenarios": HEADER + rows, **tables}
    return run_tables("schedule", {"gap": 0, **(settings or {})}, **tables)


def costs(run):
    return column(run.outcome, "scenarios", "objective")


def texts(page):
    return " ".join(block.text for block in page.blocks if isinstance(block, Text))


def comparison(run):
    return next(page for page in run.pages() if page.name == "Scenario comparison")


@pytest.mark.parametrize(
    ("rows", "cost"),
    [
        ("A,Units,G1,Count,0,", 2800 + 40 * 70),  # a column that the input lacks
        ("A,units,gas,variable cost,,120%", 2800 + 36 * 70),
        ("A,Units,G1; G2,Variable cost (per MWh),50,", 2800 + 50 * 70),
        ("A,Units,,Variable cost,,2", 2 * BASE_COST),
        ("A,Load,2,Load (MW),100,", 2800 + 30 * 20),
        ("A,Load,,Load,,0.5\na,Load,,Load,,0.5", 10 * 87.5),  # rows of one name apply in order
        ("A,Settings,carbon price,Value,5,", BASE_COST + 5 * 70),
        ("A,Settings,,carbon price,5,", BASE_COST + 5 * 70),
        ("A,Availability,2,Dam,60,", BASE_COST + 40 * 20),  # a table that the input lacks
        ("A,Availability,,Hydro,60,", 10 * 180 + 30 * 170),
        ("A,Availability,Dam,,60,", 10 * 180 + 30 * 170),
    ],
)
def test_a_change_reaches_the_plan_and_leaves_the_base_alone(rows, cost):
    run = what_if(rows)
    assert costs(run) == pytest.approx([BASE_COST, cost])
    assert run.outcome.proof.objective == pytest.approx(BASE_COST)


def test_a_partial_table_by_period_is_changed_in_every_period():
    run = what_if("Dry,Availability,,Dam,60,", Availability="Period,Dam\n2,90")
    assert costs(run) == pytest.approx([BASE_COST + 10 * 20, 10 * 180 + 30 * 170])


def test_a_dry_year_scales_the_inflow():
    storage = "Unit,Charge (MW),Discharge (MW),Energy (MWh)\nLake,0,100,500"
    run = what_if("Dry,Inflow,,Inflow (MW),,50%", Storage=storage, Inflow="Period,Lake\n1,20\n2,20\n3,20")
    assert costs(run) == pytest.approx([BASE_COST - 60 * 30, BASE_COST - 30 * 30])


def test_a_period_is_named_by_timestamp_or_by_number():
    load = "Period,Load (MW)\n2026-01-05 00:00,80\n2026-01-05 01:00,150\n2026-01-05 02:00,120"
    run = what_if("A,Load,2026-01-05T01:00:00,Load,100,\nB,Load,2,Load,100,", Load=load)
    assert costs(run) == pytest.approx([BASE_COST, 3400, 3400])


def test_zones_and_lines_are_named():
    run = what_if(
        "Half,Load,,Load (MW),,0.5\nSouth only,Load,,South (MW),0,\nCut,Lines,South-North,Limit,0,",
        Units="Unit,Max (MW),Variable cost (per MWh),Zone\nN,100,10,North\nS,100,30,South",
        Load="Period,North (MW),South (MW)\n1,20,60",
        Lines="From,To,Limit (MW)\nNorth,South,40",
    )
    assert costs(run) == pytest.approx([600 + 600, 400, 200, 200 + 1800])


def test_a_fuel_reaches_the_curves_of_its_units():
    run = what_if(
        "Dear,Curves,Gas,Cost,,2",
        Units="Unit,Fuel,Max (MW)\nG1,Gas,200",
        Curves="Unit,Output (MW),Cost (per h)\nG1,0,0\nG1,200,2000",
    )
    assert costs(run) == pytest.approx([3500, 7000])


def test_every_wrong_row_is_listed_with_its_cell():
    rows = {
        "A,Unit list,G1,Count,0,": ("B", 'no table "Unit list"'),
        "A,Units,G7,Count,0,": ("C", 'no row "G7"'),
        "A,Units,G1,Cuont,0,": ("D", 'Did you mean "Count"?'),
        "A,Settings,carbn price,Value,1,": ("C", 'Did you mean "carbon price"?'),
        "A,Units,G1,Count,many,": ("E", "many"),
        "A,Units,G1,Fuel,,2": ("F", "not a number"),
        "A,Units,G1,Count,1,2": ("E", "one of Set to and Multiply by"),
        "A,Units,G1,Fuel price,,2": ("F", "nothing to multiply"),
        "A,Load,4,Load,1,": ("C", 'no row "4"'),
        "A,Availability,,G9,0,": ("D", 'no column "G9"'),
        "A,Storage,,Energy,0,": ("B", "no Storage table"),
        "Base,Units,G1,Count,0,": ("A", "unchanged case"),
    }
    with pytest.raises(InputError) as raised:
        what_if("\n".join(rows))
    found = {str(fault.cell): fault.text for fault in raised.value.faults}
    assert len(found) == len(rows)
    for line, (letter, words) in enumerate(rows.values(), start=2):
        assert words in found[f"Scenarios!{letter}{line}"]


def test_one_that_fails_does_not_stop_the_others():
    run = what_if("Boom,Load,,Load,,9\nCrossed,Units,G1,Min (MW),500,\nMild,Load,,Load,,0.5")
    assert column(run.outcome, "scenarios", "status") == ["optimal", "infeasible", "invalid", "optimal"]
    assert any(message.startswith('Scenario "Boom"') for message in run.outcome.messages)
    assert 'There is no plan for "Boom" and "Crossed"' in texts(comparison(run))


def test_a_factor_that_leaves_a_columns_range_fails_only_its_scenario():
    run = what_if("Half,Units,G1,Count,,0.5\nMild,Load,,Load,,0.5")
    assert column(run.outcome, "scenarios", "status") == ["optimal", "invalid", "optimal"]
    assert "Scenarios!F2" in run.outcome.messages[0] and "whole number" in run.outcome.messages[0]


def test_rows_without_a_name_are_found_by_what_they_hold():
    run = run_tables(
        "expand",
        {"unmet penalty": 1000},
        Stations="Station,Technology,Max new units,Fuel cost (per MWh)\nS,Gas,1,1",
        Sizes="Technology,Size (MW),Install cost\nGas,50,100\nGas,100,300\nOil,50,100",
        Demand="Year,Season,Hours,Load (MW)\n1,Wet,10,40\n1,Dry,10,40\n2,Wet,10,40\n2,Dry,10,40",
        Scenarios=HEADER + "A,Sizes,Gas & 50,Install cost,,2\nB,Sizes,50,Install cost,,9\n"
        "C,Demand,2 & Dry,Load,,0.5",
    )
    assert costs(run) == pytest.approx([1700, 1800, 1900, 1500])


def test_a_crew_is_multiplied_in_each_period_of_the_outage():
    run = run_tables(
        "maintain",
        {"objective": "level reserve"},
        Units="Unit,Max (MW),Maintenance (periods),Crew\nA,10,2,4 1\nB,10,0,",
        Periods="Period,Peak (MW),Crew limit\n1,0,5\n2,0,9\n3,10,2",
        Scenarios=HEADER + "Twice,Units,A,Crew,,2",
    )
    assert costs(run) == pytest.approx([300, 500])


def test_scenarios_are_still_answered_when_the_base_has_no_plan(tmp_path, capsys):
    case = small_case(tmp_path / "case", Load="Load (MW)\n250", Scenarios=HEADER + "More,Units,Dear,Count,2,")
    code, result = command_json(capsys, "schedule", case)
    assert (code, result["status"]) == (3, "infeasible")
    assert [row["objective"] for row in result["tables"]["scenarios"]] == [None, pytest.approx(5500)]
    assert 'Scenario "More" has a plan: cost 5,500.' in result["messages"]


def test_changes_that_may_not_be_what_was_meant_are_warned_of():
    units = UNITS.replace("G1,Gas", "Gas,Gas")
    run = what_if("Same,Units,Dam,Max,100,\nOne,Units,Gas,Count,0,", Units=units)
    said = "\n".join(run.outcome.messages)
    assert "Scenarios!E2: Units, Dam, Max set to 100 changes nothing" in said
    assert 'Scenarios!C3: "Gas" names one row and also a group' in said


def test_the_comparison_shows_the_change_in_cost_and_in_the_plan():
    page = comparison(what_if("G1 out,Units,G1,Count,0,"))
    table, chart = (next(b for b in page.blocks if isinstance(b, kind)) for kind in (Table, Chart))
    assert table.rows[1][:5] == ["G1 out", "optimal", *map(pytest.approx, (5600, 700, 700 / BASE_COST))]
    assert chart.data.rows == [["G1 out", pytest.approx(700)]]
    assert all(words in texts(page) for words in ("raises the cost by 700", "G1 -70 MWh", "G2 +70 MWh"))


def test_full_pages_are_given_only_for_the_scenarios_asked():
    rows = "Low,Load,,Load,,0.5\nHigh,Load,,Load,,1.1"
    pages = {page.name: page for page in what_if(rows, {"scenario pages": "low"}).pages()}
    assert "costs 1,750" in texts(pages["Low - Summary"])
    assert "High - Summary" not in pages
    with pytest.raises(InputError, match='Did you mean "High"'):
        what_if(rows, {"scenario pages": "Hihg"})


def test_progress_counts_the_base_and_each_scenario():
    watch, book = Watch(), book_of(Units=UNITS, Load=LOAD, Scenarios=HEADER + "A,Load,,Load,,0.5")
    run_book(problems.load("schedule"), book, watch=watch)
    assert (watch.done, watch.total) == (2, 2)


def test_adequacy_is_compared_on_lost_hours():
    run = run_tables(
        "adequacy",
        Units="Unit,Max (MW),Outage rate\nA,100,0.1",
        Load="Load (MW)\n50\n50",
        Scenarios=HEADER + "Twin,Units,A,Count,2,",
    )
    assert column(run.outcome, "scenarios", "lole_h") == pytest.approx([0.2, 0.02])
    assert "lowers the expected loss of load by 0.1800 hours" in texts(comparison(run))


def test_size_says_what_is_bought_instead():
    run = run_tables(
        "size",
        {"average load": 5, "peak load": 10},
        Options="Type,Capacity (MW),Investment (per unit),Fuel cost (per MW-year),Fixed O&M (per unit-year),"
        "Variable O&M (per MW-year),Unavailability cost (per MW-year)\n"
        "Small,10,100,0,0,0,0\nBig,30,150,0,0,0,0",
        Scenarios=HEADER + "Growth,Settings,peak load,,,2",
    )
    assert column(run.outcome, "scenarios", "plan_change") == [None, "Buy 1 × Big (was 1 × Small)."]


def test_maintain_says_which_outage_moved():
    run = run_tables(
        "maintain",
        {"objective": "level reserve"},
        Units="Unit,Max (MW),Maintenance (periods)\nA,50,1\nB,100,0",
        Periods="Period,Peak (MW)\n1,90\n2,40\n3,90",
        Scenarios=HEADER + "Late,Units,A,Earliest,3,",
    )
    assert column(run.outcome, "scenarios", "plan_change") == [None, "A out in 3 (was 2)."]


def test_a_setting_that_acts_while_the_input_is_read_can_be_changed():
    run = what_if("Late,Settings,start,Value,2,\nLate,Units,G1,Count,0,")
    assert costs(run) == pytest.approx([BASE_COST, 10 * 200 + 40 * 70])
    assert run.outcome.messages == []
