"""Lists of units, read by their headers and their figures."""

import pytest

from meritbook import problems
from meritbook.app.inputs import all_schemas
from meritbook.tables.reader import read_inputs
from tests.support import book_of
from tests.tables.reading import (
    LOAD,
    UNITS,
    answered,
    clean,
    faults,
    left_out,
    mapping,
    read,
    read_book,
    settled,
    warnings,
    with_mapping,
)


@pytest.mark.parametrize(
    ("headers", "cells", "key", "value"),
    [
        ("p_min_pu", "0.4", "min_mw", 80),
        ("Min load", "0.4", "min_mw", 80),
        ("Min (% of capacity)", "40", "min_mw", 80),
        ("Min (%)", "40%", "min_mw", 80),
        ("Ramp rate (%/min)", "1", "ramp_down", 120),
        ("p_max_pu,p_min_pu", "0.8,0.5", "max_mw", 160),
        ("p_max_pu,p_min_pu", "0.8,0.5", "min_mw", 100),
        ("Start_cost_per_MW", "5", "start_cost", 1000),
        ("Start cost ($/kW)", "0.5", "start_cost", 100_000),
        ("Start cost (GJ),Fuel price ($/GJ),Heat rate (GJ/MWh)", "10,3,9", "start_cost", 30),
        ("a,b,c", "0.002,16,700", "cost_quadratic", 0.002),
        ("a,b,c", "700,16,0.002", "cost_quadratic", 0.002),
        ("alpha,beta,gamma", "0,16,700", "cost_constant", 700),
        ("status", "-5\nB,9,1,8", "initial_h", -5),
        ("initial", "150\nB,9,1,0", "initial_output_mw", 150),
        ("initial", "24", "initial_h", 24),
        ("Gens_RU", "30", "ramp_up", 30),
    ],
)
def test_the_figures_settle_what_a_column_is(headers, cells, key, value):
    units = settled(Units=f"Unit,Pmax,VOM,{headers}\nA,200,1,{cells}")["Units"]
    assert units.values(key)[0] == pytest.approx(value)


@pytest.mark.parametrize(
    ("units", "answers", "key", "values"),
    [
        ("Unit,Pmax,VOM,Min load\nA,50,1,0.4", {"units-shares": 1}, "min_mw", [20]),
        ("Unit,Pmax,VOM,Min load\nA,50,1,0.4", {"units-shares": 2}, "min_mw", [0.4]),
        ("Unit,Pmax,VOM,Min load,Ramp\nA,50,1,0.4,0.5", {"units-shares": 1}, "ramp_down", [25]),
        ("Plant,Units,Installed capacity,VOM\nA,2,100,1", {"units-group-size": 1}, "max_mw", [50]),
        ("Plant,Units,Installed capacity,VOM\nA,2,100,1", {"units-group-size": 2}, "max_mw", [100]),
        ("Unit,Pmax,VOM,initial\nA,50,1,47.5", {"units-initial": 1}, "initial_output_mw", [47.5]),
        ("Unit,Pmax,VOM,Strtup cost\nA,50,1,7", {"units-columns": 1}, "start_cost", [7]),
        ("Unit,Pmax,VOM,su_cst_per_MW\nA,50,1,7", {"units-columns": 1}, "start_cost", [350]),
        ("Unit,Pmax,k1\nA,50,7", {"units-running-cost": 1}, "variable_cost", [7]),
        ("Unit,Count,Total capacity (MW),VOM\nA,4,100,7", {"units-max": 1}, "max_mw", [25]),
        ("Unit,Pmax,VOM,Fixed cost ($/MW/h)\nA,50,1,2", {"units-measures": 2}, "cost_constant", [100]),
        ("Unit,Big,VOM\nA,50,7", {"units-max": 1}, "max_mw", [50]),
        ("Unit,Pmax,Capacity,VOM\nA,50,60,7", {"units-max": 2}, "max_mw", [60]),
        ("Unit,Pmax,a,b,c\nG,9,1,2,3", {"units-cost-constant-cost-quadratic": 1}, "cost_quadratic", [1]),
        (
            "Unit,Pmax,Heat rate,Fuel price\nG,9,10,2",
            {"units-heat-rate-measure": 1},
            "heat_rate_at_max",
            [10_000],
        ),
        ("Unit,Capacity (MVA),VOM\nG,9,1", {"units-measures": 1}, "max_mw", [9]),
        ("Unit,Pmax (p.u.),VOM\nG,0.9,1", {"base-power": 1}, "max_mw", [90]),
        ("Name,Pmax,VOM\nGT,9,1\nGT,8,1", {"units-repeated-name": 1}, "unit", ["GT 1", "GT 2"]),
        ("Name,Pmax,VOM\nGT,9,1\nGT,8,1", {"units-repeated-name": 2}, "unit", ["GT"]),
        ("Unit,Pmax,VOM,Status\nA,9,1,Active\nB,8,1,Retired", {"units-marked-rows": 1}, "unit", ["A"]),
        ("Unit,Pmax,VOM,Status\nA,9,1,Active\nB,8,1,Retired", {"units-marked-rows": 2}, "unit", ["A", "B"]),
        ("Unit,Pmax,VOM,In service\nA,9,1,1\nB,8,1,0", {"units-marked-rows": 1}, "unit", ["A"]),
        ("Name,Pmax,VOM\nA,9,1\n* B,8,1", {"units-marked-rows": 1}, "unit", ["A"]),
    ],
)
def test_what_is_in_doubt_is_asked_and_the_answer_holds(units, answers, key, values):
    assert [question.id for question in read(Units=units).questions] == list(answers)
    assert answered(answers, Units=units)["Units"].values(key) == pytest.approx(values)


def test_a_loose_match_is_not_taken_and_can_be_declined():
    units = "Unit,Pmax,VOM,Strtup cost\nA,50,1,7"
    inputs = read(Units=units)
    assert not inputs["Units"].has("start_cost")
    assert "Units!D1" in faults(inputs)
    declined = answered({"units-columns": len(inputs.questions[0].answers)}, Units=units)
    assert not declined["Units"].has("start_cost") and not declined.left_out


def test_columns_that_have_no_bearing_bring_no_question():
    headers = "Year built,Capital cost ($/kW),Fixed O&M cost,"
    headers += "Fixed cost ($/kW-yr),Qmin,Min SOC,Latitude,FOR,Owner no"
    inputs = settled(Units=f"Unit,Max (MW),VOM,{headers}\nA,100,1{',0.5' * 9}")
    assert set(inputs["Units"].fields) == {"unit", "max_mw", "variable_cost"}
    assert "Capital cost" in left_out(inputs) and "Latitude" not in left_out(inputs)


def test_a_groups_total_is_divided_by_its_count():
    units = settled(Units="Resource,Existing_Cap_MW,num_units,Cap_size,VOM\nA,100,4,25,1\nB,0,0,40,1")[
        "Units"
    ]
    assert units.values("max_mw") == [25, 0]


@pytest.mark.parametrize(
    ("units", "names"),
    [
        ("Pmin,Pmax,VOM\n0,9,1\n0,8,1", ["1", "2"]),
        ("Name,Pmax,VOM\nGT,9,1\nGT,8,1\nGT,7,1\nST,6,1", ["GT 1", "GT 2", "GT 3", "ST"]),
    ],
)
def test_units_get_names_of_their_own(units, names):
    assert settled(Units=None, Sheet1=units)["Units"].values("unit") == names


@pytest.mark.parametrize(
    "sheets",
    [
        {"Units": "Unit,Technology,Pmax\nA,ST,9\nB,GT,8\nC,ST,7", "T": "Technology,VOM\nGT,50\nST,20"},
        {"Units": "Unit,Bus,Pmax\nA,4,9\nB,6,8\nC,1,7", "Costs": "index,VOM\n1,20\n4,20\n6,50"},
        {"Units": "Pmin,Pmax\n0,9\n0,8\n0,7", "More": "VOM,Start cost\n20,1\n50,1\n20,1"},
        {"Units": None, "pmax": "9\n8\n7", "Variable cost": "20\n50\n20"},
    ],
)
def test_costs_in_another_table(sheets):
    assert settled(**sheets)["Units"].values("variable_cost") == [20, 50, 20]


def test_a_stated_base_converts_the_fleet_and_its_load():
    inputs = settled(Units="Base: 100 MVA\n\nUnit,Pmax (p.u.),VOM\nA,1.5,1", Load="Hour,Demand\n1,0.9\n2,1.2")
    assert (inputs["Units"].values("max_mw"), inputs["Load"].values("load_mw")) == ([150], [90, 120])


def test_last_years_list_is_not_merged_in():
    years = {"Units": None, "Units 2029": f"{UNITS}\nRelic,5,1", "Units 2030": UNITS}
    assert answered({"units-table": 1}, **years)["Units"].values("unit") == ["Coal", "Gas"]
    inputs = settled(Units=None, Fleet=UNITS, **{"Fleet old": "Unit,Max (MW)\nRelic,5"})
    assert len(inputs["Units"]) == 2 and "no longer in use" in left_out(inputs)


def test_struck_units_are_asked_about_and_hidden_ones_named():
    book = book_of(Units=UNITS, Load=LOAD)
    book.sheets[0].hidden_rows = {1}
    assert "rows of Coal are hidden" in warnings(clean(read_book(book)))
    book.sheets[0].struck = {(2, 0)}
    (question,) = read_book(book).questions
    assert "Gas is struck through" in question.question
    assert clean(read_book(with_mapping(book, question.answers[0].mapping)))["Units"].values("unit") == [
        "Coal"
    ]


@pytest.mark.parametrize(
    "row", ["Units | (none) | Water fee", "Units | Water fee | (none)", "(none) | | Water fee"]
)
def test_a_mapping_row_settles_what_is_left_out(row):
    units = "Unit,Max (MW),VOM,Water fee\nA,9,1,2"
    assert '"Water fee" (Units!D1)' in left_out(read(Units=units))
    assert not clean(read(Units=units, Mapping=mapping(row))).left_out


def test_each_entry_left_out_has_the_rows_that_settle_it():
    sheets = {
        "Units": "Unit,Max (MW),VOM,Water fee\nA,9,1,2",
        "Load": LOAD,
        "Prices": "Period,A\n1,4\n2,5\n3,6",
    }
    entries = clean(read_book(book_of(**sheets))).left_out
    assert len(entries) == 2
    rows = [row for entry in entries for row in entry.mapping]
    assert not clean(read_book(with_mapping(book_of(**sheets), rows))).left_out


@pytest.mark.parametrize(
    ("problem", "sheets", "said"),
    [
        ("size", {"Options": "Type,Capacity,Investment,Fuel cost\nA,1,1,5\nB,1,1,"}, "Options!D3"),
        (
            "size",
            {"Options": "Type,Capacity,Investment\nA,1,1", "Settings": "Value,Setting\n1,discount rate"},
            "100%",
        ),
        ("adequacy", {"Units": "Unit,Max (MW),Outage rate\nA,9,1\nB,9,0.05", "Load": LOAD}, "100% for A"),
        ("adequacy", {"Units": "Unit,Max (MW)\nA,90\nB,50\nC,60000", "Load": LOAD}, "60,000 for C"),
    ],
)
def test_slips_are_named(problem, sheets, said):
    assert said in warnings(
        clean(read_inputs(book_of(**sheets), problems.load(problem).schema, None, all_schemas))
    )


def test_a_cost_in_another_form_is_no_blank():
    assert not warnings(
        settled(Units="Unit,Max (MW),Variable cost (per MWh),Cost linear (per MWh)\nA,99,1,\nB,99,,2")
    )


@pytest.mark.parametrize("header", ["Max (MW)", "Pmax"])
def test_a_product_by_chance_does_not_make_a_size_a_total(header):
    units = f"Unit,Count,{header},VOM,Half\nA,2,400,1,200\nB,1,50,1,20"
    assert settled(Units=units)["Units"].values("max_mw") == [400, 50]


def test_zones_named_like_the_terms_of_a_cost_do_not_turn_a_table():
    lines = "From,To,Limit (MW),u,v,w\nA,B,9,1,1,1\nB,C,9,1,1,1\nC,A,9,1,1,1"
    inputs = settled(Lines=lines, Load="Period,A (MW),B (MW),C (MW)\n1,1,2,3")
    assert inputs["Lines"].values("to") == ["B", "C", "A"]


def test_a_remark_that_a_unit_is_retired_is_pointed_out():
    inputs = settled(Units="Unit,Pmax,VOM,Notes\nA,100,1,\nB,80,1,retired in 2019")
    assert 'Units!D3: B is read like the rest, though its row says "retired in 2019"' in warnings(inputs)


def test_adequacy_lists_a_derating_that_it_does_not_read_but_no_cost():
    book = book_of(Units="Unit,Max (MW),Derated level,Water fee\nA,100,50,2", Load=LOAD)
    inputs = clean(read_inputs(book, problems.load("adequacy").schema, None, all_schemas))
    assert [entry.source for entry in inputs.left_out] == ['"Derated level" (Units!C1)']


def test_start_costs_that_do_not_grow_with_size_may_be_per_mw():
    units = "Unit,Max (MW),Variable cost (per MWh),Start cost{}\nLarge,900,20,{}\nSmall,30,90,50"
    assert "Units!D2: a start of Large (900 MW)" in warnings(settled(Units=units.format("", 70)))
    assert not warnings(settled(Units=units.format("", 40_000)))
    assert settled(Units=units.format(" (per MW)", 70))["Units"].values("start_cost") == [63_000, 1_500]
