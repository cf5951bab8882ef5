"""Which figures are the load, and the other tables by period."""

import pytest

from meritbook.problems.schedule.tables import SCHEMA
from meritbook.tables.reader import read_inputs
from tests.support import book_of
from tests.tables.reading import (
    UNITS,
    answered,
    clean,
    faults,
    left_out,
    read,
    read_book,
    settled,
    with_mapping,
)

HOURS = ",".join(map(str, range(1, 25)))


@pytest.mark.parametrize(
    ("sheet", "loads"),
    [
        ("90\n120", [90, 120]),
        ("t1,90\nt2,120", [90, 120]),
        (",SystemDemand\nt1,90\nt2,120", [90, 120]),
        ("Date,Hour,Load\n2030-01-15,1.0,90\n2030-01-15,2.0,120", [90, 120]),
        ("時刻,需要(万kW)\n1,9\n2,12", [90, 120]),
        ("Hour,z1,z2,z3,z4,z5\n1,10,20,30,15,15\n2,20,20,40,20,20", [90, 120]),
        ("Hour,p\n1,90\n2,120", [90, 120]),
        ("Hour,Cost_of_demand_curtailment_perMW,z1\n1,9,90\n2,9,120", [90, 120]),
        ("Hour,Load_MW_z1,Load_MW_z2\n1,50,40\n2,70,50", [90, 120]),
        ("Hour,Load_z1,Load_z2\n1,50,40\n2,70,50", [90, 120]),
        ("Hour,East,West\n1,50,40\n2,70,50", [90, 120]),
        ("Hour,Load North (MW),South\n1,50,40\n2,70,50", None),
        ("t,1,2\n1,50,40\n2,70,50", [90, 120]),
        ("Hour,Town,Port,Grid\n1,50,40,90\n2,70,50,120", [90, 120]),
        ("Hour,Zone,Load (MW)\n1,a,50\n1,b,40\n2,a,70\n2,b,50", [90, 120]),
        ("Hour,Zone,MW\n1,a,50\n1,b,40\n1,Total,90\n2,a,70\n2,b,50\n2,Total,120", [90, 120]),
        ("Bus,1,2\n4,50,70\n7,40,50", [90, 120]),
        (f"Zone,{HOURS}\na{',50' * 24}\nb{',40' * 24}", [90] * 24),
        ("bus_i,type,Pd\n1,3,20\n2,1,60\n3,1,70", [150]),
        ("Date,Start,End,Load (MWh)\n2030-01-15,1:00,1:30,45\n2030-01-15,1:30,2:00,60", [90, 120]),
    ],
)
def test_loads_that_need_no_question(sheet, loads):
    if loads is None:  # one zone is not taken for the whole
        assert read(Load=sheet).questions
    else:
        assert settled(Load=sheet)["Load"].values("load_mw") == loads


@pytest.mark.parametrize(
    ("sheet", "question", "number", "loads"),
    [
        ("Hour,Town,Port\n1,50,40\n2,70,50", "load", 1, [90, 120]),
        ("Hour,Town,Port\n1,50,40\n2,70,50", "load", 3, [40, 50]),
        ("Hour,Forecast load,Actual load\n1,80,90\n2,110,120", "load", 2, [90, 120]),
        ("Hour,2029,2030\n1,50,40\n2,70,50", "load", 3, [40, 50]),
        (
            "Hours,Scenario,Demand\n" + "\n".join(f"{h},{s},{s}0" for h in range(1, 5) for s in (8, 9)),
            "load",
            2,
            [90] * 4,
        ),
        ("Month 1,Month 2\n90,100\n120,", "load", 1, [90, 120, 100]),
        ("Load\n20\n0\n25\n28\n22", "load", 1, [95]),
        ("Hour,Demand\n1,90000\n2,120000", "load-measure", 1, [90, 120]),
    ],
)
def test_loads_in_doubt(sheet, question, number, loads):
    assert answered({question: number}, Load=sheet)["Load"].values("load_mw") == loads


def test_an_answer_shows_its_own_figures_and_holds_for_next_months_file():
    (question,) = read(Load=None, meter="Hour,Forecast load,Actual load\n1,80,90\n2,110,120").questions
    assert question.answers[1].text == "Actual load (2 periods, 210 MWh, peak 120 MW)"
    book = book_of(Units=UNITS, other="Hour,Forecast load,Actual load\n1,1,2\n2,3,4\n3,5,6")
    assert clean(read_book(with_mapping(book, question.answers[1].mapping)))["Load"].values("load_mw") == [
        2,
        4,
        6,
    ]


def test_an_answer_that_was_not_offered_is_a_fault():
    book = book_of(Units=UNITS, Load="Hour,Town,Port\n1,50,40")
    assert "answers 1 to 3, and no 9" in faults(read_inputs(book, SCHEMA, answers={"load": 9}))


NETWORK = {"Units": "Unit,Pmax,VOM,Bus\nA,200,1,1", "Branch": "From bus,To bus,Rating\n1,2,50"}


@pytest.mark.parametrize("load", ["Bus,Pd\n1,20\n2,60", "Hour,Node,Demand\n1,1,20\n1,2,60\n2,1,20\n2,2,60"])
def test_with_lines_each_bus_keeps_its_load(load):
    series = settled(Load=load, **NETWORK)["Load"].series
    assert {zone: found.values[0] for zone, found in series.items()} == {"1": 20, "2": 60}


def test_lines_beside_one_load_for_all_are_asked_about():
    assert not answered({"lines": 1}, **NETWORK)["Lines"]


@pytest.mark.parametrize(
    ("sheets", "answers"),
    [
        ({"Availability": "Period,Gas (%)\n1,20\n2,40\n3,0"}, {}),
        ({"generators-p_max_pu": "Period,Gas\n1,0.2\n2,0.4\n3,0"}, {}),
        ({"Availability": "Period,Gas\n1,0.2\n2,0.4\n3,0"}, {"availability-shares": 1}),
        ({"Availability": "Period,Name,MW\n1,Gas,10\n1,Coal,9\n2,Gas,20\n2,Coal,9\n3,Gas,0\n3,Coal,9"}, {}),
    ],
)
def test_profiles(sheets, answers):
    assert answered(answers, **sheets)["Availability"].series["Gas"].values == [10, 20, 0]


def test_prices_by_unit_are_not_read_as_availability():
    inputs = settled(Availability="Period,Gas\n1,5\n2,5\n3,5", Prices="Period,Coal\n1,48\n2,52\n3,50")
    assert list(inputs["Availability"].series) == ["Gas"]
    assert "Prices!A1:B4" in left_out(inputs)
