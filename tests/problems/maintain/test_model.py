import pytest

from meritbook.errors import Infeasible
from tests.problems.maintain.cases import PERIODS, UNITS, solved
from tests.support import column

NO_OUTAGES = "Unit,Company,Max (MW),Variable cost (per MWh),Emissions (t/MWh)\nA,X,100,10,1\nB,Y,200,20,0"
ONE_PERIOD = """
Duration (h),Energy (MWh),Peak (MW),Price at peak (per MWh),Price slope (per MWh per h)
10,1400,150,60,-4
"""


def test_least_cost_places_outages_in_the_trough():
    outcome = solved()
    assert outcome.tables["maintenance"] == [
        {"unit": "Coal1", "first": 3, "last": 3},
        {"unit": "Gas1", "first": 2, "last": 3},
    ]
    assert column(outcome, "generation", "energy_mwh", period=2) == pytest.approx([1000, 0, 500])
    assert column(outcome, "periods", "crew") == [0, 3, 5, 0]
    assert outcome.proof.objective == pytest.approx(65_000 + 35_000 + 25_000 + 16_000)


def test_with_no_outage_it_is_the_generation_plan_alone():
    # The margins meet: 50 - 4 a / 100 = 40 - 4 b / 200, with a + b = 1400.
    outcome = solved({"objective": "profit"}, Units=NO_OUTAGES, Periods=ONE_PERIOD)
    a, b = 1900 / 3, 2300 / 3
    assert column(outcome, "generation", "energy_mwh") == pytest.approx([a, b], abs=0.05)
    assert outcome.proof.objective == pytest.approx(50 * a - a**2 / 50 + 40 * b - b**2 / 100)
    assert (outcome.proof.status, outcome.tables["maintenance"]) == ("optimal", [])


@pytest.mark.parametrize(
    ("row", "value", "price"),
    [
        ("energy,A,,500,", 500, 8),
        ("hours,A,,5,", 5, 800),
        ("share,Y,75%,,", 0.75, 17 * 1400),
        ("emissions,all,,500,", 500, 8),
        ("energy,B,900,,5", 850, 5),
        ("energy,A,,900,", 1900 / 3, 0),
    ],
)
def test_a_limits_use_and_shadow_price(row, value, price):
    limits = f"Limit,Measure,Units,Min,Max,Penalty\nL,{row}"
    outcome = solved({"objective": "profit"}, Units=NO_OUTAGES, Periods=ONE_PERIOD, Limits=limits)
    assert column(outcome, "limits", "value") == pytest.approx([value], rel=1e-4)
    assert column(outcome, "limits", "shadow_price") == pytest.approx([price], rel=1e-3)


def test_a_limit_that_only_just_binds_gains_nothing_from_easing():
    limits = "Limit,Measure,Units,Max\nFull,energy,A,1000"
    (limit,) = solved(Units=NO_OUTAGES, Periods=ONE_PERIOD, Limits=limits).tables["limits"]
    assert (limit["slack"], limit["shadow_price"]) == (0, 0)


def test_a_limit_on_outages_parts_them_and_has_no_shadow_price():
    outcome = solved(Limits="Limit,Measure,Units,Max\nApart,outages,ours,1")
    assert column(outcome, "maintenance", "first") == [4, 2]
    assert sorted(column(outcome, "limit_periods", "value")) == [0, 1, 1, 1]
    assert column(outcome, "limits", "shadow_price") == [None]


def test_the_budget_adds_up_to_the_objective():
    limits = "Limit,Measure,Units,Min,Penalty\nContract,energy,Gas,5000,2"
    outcome = solved({"objective": "profit"}, Limits=limits)
    penalties = outcome.summary["penalties"]
    assert penalties >= 2 * 3000
    for table in ("units", "companies"):
        assert sum(column(outcome, table, "profit")) - penalties == pytest.approx(outcome.proof.objective)
    assert outcome.summary["profit"] == pytest.approx(outcome.proof.objective)


def test_level_reserve_says_what_it_leaves_out():
    outcome = solved({"objective": "level reserve"}, Limits="Limit,Measure,Max\nWater,energy,1")
    assert outcome.proof.objective == 120**2 + 120**2 + 220**2 + 150**2
    assert outcome.tables["generation"] == outcome.tables["limits"] == []
    assert 'left out: the limit "Water"' in " ".join(outcome.messages)
    assert [str(item.cell) for item in outcome.review.left_out] == ["Limits!A2"]


def test_an_own_plan_is_costed_beside_the_optimum():
    outcome = solved(Plan="Unit,First\nCoal1,4\nGas1,1")
    assert outcome.proof.status == "optimal"
    assert outcome.proof.objective == pytest.approx(85_000 + 35_000 + 5_000 + 40_000)
    assert (outcome.summary["optimum"], outcome.summary["gain"]) == pytest.approx((141_000, 24_000))
    assert column(outcome, "optimum_maintenance", "first") == [3, 2]


def test_a_unit_left_out_of_the_plan_is_placed():
    outcome = solved(Plan="Unit,First\nGas1,1")
    assert column(outcome, "maintenance", "first") == [3, 1]
    assert "Plan has no row for Coal1" in outcome.messages[0]


@pytest.mark.parametrize(
    ("settings", "tables", "words"),
    [
        ({"reserve margin": 0.5}, {}, "In period 1 the fleet is 20 MW short"),
        ({}, {"Periods": PERIODS.replace("2500", "4100")}, "In period 1 the fleet is 100 MWh short"),
        ({}, {"Units": UNITS.replace("1,1,4", "1,5,4")}, "Coal1's outage of 5 periods does not fit"),
        ({}, {"Units": UNITS.replace("3 1", "6 1")}, "Gas1's .* nowhere: .* Crew limit in periods 1 to 3"),
        ({}, {"Plan": "Unit,First\nCoal1,1\nGas1,1"}, "Period 1 has 200 MW in service.*Coal1 and Gas1"),
        (
            {},
            {"Limits": "Limit,Measure,Units,Max\nDry,energy,Oil,100\nEasy,energy,Gas,9000"},
            r'hold: the limit "Dry" \(energy at most 100\) and the Energy to be given in period 1\. Ease',
        ),
        (
            {},
            {
                "Units": "Unit,Max (MW),Maintenance (periods)\nA,99,3\nB,99,2\nC,300,0\nD,5,1",
                "Limits": "Limit,Measure,Units,Max\nApart,outages,A; B,1",
            },
            "hold: A's outage of 3 periods, B's outage of 2 periods and the limit \"Apart\"",
        ),
    ],
)
def test_no_plan_is_explained(settings, tables, words):
    with pytest.raises(Infeasible, match=words):
        solved(settings, **tables)


@pytest.mark.parametrize(
    ("objective", "units", "periods", "expected"),
    [
        ("level reserve", "A,50,0,1\nB,50,0,1", "10,0,50,9,0\n10,0,50,9,0", 0),
        ("cost", "A,50,0,1\nB,50,0,1", "10,99,50,9,0\n10,0,50,9,0", 0),
        ("profit", "A,0,5,1\nB,50,5,0", "10,100,50,9,-1\n10,0,0,9,-1", 300),
        ("profit", "A,50,5,2\nB,50,-5,0", "10,100,50,-9,0\n10,100,50,-9,0", -800),
        ("level reserve", "A,0,5,1", "10,0,0,9,0\n10,0,0,9,0", 0),
        ("profit", "A,0,5,1", "10,0,0,9,-1\n10,0,0,9,-1", 0),
    ],
)
def test_zeros_and_negative_figures(objective, units, periods, expected):
    outcome = solved(
        {"objective": objective},
        Units=f"Unit,Max (MW),Variable cost (per MWh),Maintenance (periods)\n{units}",
        Periods=ONE_PERIOD.replace("10,1400,150,60,-4", periods),
        Limits="Limit,Measure,Each period,Max\nAny,share,yes,1",
    )
    assert (outcome.proof.status, outcome.proof.objective) == ("optimal", pytest.approx(expected))
    assert outcome.pages()[0].name == "Summary"
