import pytest

from meritbook.errors import InputError
from tests.problems.maintain.cases import PERIODS, UNITS, case_of, solved
from tests.support import column

SMALL = "Unit,Max (MW),Variable cost (per MWh)\nA,400,10"
# By falling load the prices are 95, 85, 75, 65 at hours 0.5 to 3.5, then flat.
LOAD = "Load (MW),Price (per MWh)\n100,65\n400,95\n200,75\n300,85\n50,40\n60,40\n70,40\n80,40"


def test_every_fault_is_listed_with_its_cell():
    with pytest.raises(InputError) as refusal:
        solved(
            Units="Unit,Max (MW),Maintenance (periods),Earliest,Latest,Crew\n"
            "A,9,2,3,2,\nB,9,2,,,1 2 3\nC,9,0,,,x",
            Periods=PERIODS.replace("1500", "").replace("60,-2", "60,2"),
            Limits="Limit,Measure,Units,To,Min,Max\nP,share,A,,26,\nQ,energy,Z,9,5,4",
            Plan="Unit,First\nB,4\nC,1\nD,1",
        )
    assert {str(fault.cell) for fault in refusal.value.faults} == {
        *("Units!E2", "Units!F3", "Units!F4", "Periods!C3", "Periods!F4"),
        *("Limits!E2", "Limits!C3", "Limits!D3", "Limits!E3", "Plan!B2", "Plan!A3", "Plan!A4"),
    }


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {"Periods": "Period,Peak (MW)\n1,50"},
            r"needs a column Energy \(MWh\) when the objective is profit",
        ),
        ({"Periods": None}, "no Periods table"),
        ({"Periods": None, "Load": "Load (MW)\n5\n6"}, r"needs a column Price \(per MWh\)"),
        ({"Periods": "Period,Duration (h)\n1,5\n2,5", "Load": LOAD}, "covers 10 h and Load covers 8 h"),
    ],
)
def test_missing_data_is_named(tables, words):
    with pytest.raises(InputError, match=words):
        solved({"objective": "profit"}, **tables)


def test_a_limit_takes_units_fuels_and_companies_once_each():
    limits = "Limit,Measure,Units,Max\nA,energy,Coal1; ours,1\nB,energy,Oil;Gas,1\nC,energy,,1"
    assert [limit.units for limit in case_of(Limits=limits).limits] == [(0, 1), (1, 2), (0, 1, 2)]


def test_a_name_with_two_meanings_is_warned_of():
    outcome = solved(Units=UNITS.replace("Theirs", "Gas"), Limits="Limit,Measure,Units,Max\nL,energy,Gas,1e6")
    assert '"Gas" is a fuel and a company' in " ".join(outcome.messages)


def test_periods_are_derived_from_hourly_load_and_price():
    outcome = solved({"objective": "profit", "period length": 4}, Units=SMALL, Periods=None, Load=LOAD)
    expected = {
        "energy_mwh": [1000, 260],
        "peak_mw": [400, 80],
        "price_at_peak": [100, 40],
        "price_slope": [-10, 0],
    }
    for field, values in expected.items():
        assert column(outcome, "periods", field) == pytest.approx(values)


def test_periods_may_give_durations_and_overrule_a_derived_figure():
    outcome = solved(Units=SMALL, Periods="Period,Duration (h),Peak (MW)\nx,2.5,\ny,5.5,333", Load=LOAD)
    assert column(outcome, "periods", "energy_mwh") == [600, 660]
    assert column(outcome, "periods", "peak_mw") == [400, 333]


def test_spare_hours_join_the_last_period_and_a_rising_price_is_levelled():
    load = "Load (MW),Price (per MWh)\n9,1\n8,2\n7,3\n6,5\n5,5\n4,5\n3,5"
    outcome = solved({"objective": "profit", "period length": 3}, Units=SMALL, Periods=None, Load=load)
    assert column(outcome, "periods", "duration_h") == [3, 4]
    assert column(outcome, "periods", "price_at_peak") == pytest.approx([2, 5])
    assert all(
        words in " ".join(outcome.messages) for words in ("the last, has 4 h", "period 1 the price rises")
    )


GROUP = "Unit,Count,Max (MW),Maintenance (periods)\nGone,0,50,1\nCoal,2,100,1\nOil,,200,0"


def test_a_count_stands_for_that_many_units_each_with_its_own_outage():
    case = case_of(
        Units=GROUP,
        Limits="Limit,Measure,Units,Max\nApart,outages,Coal,1\nOne,energy,Coal #2; Oil; Gone,9000",
        Plan="Unit,First\nCoal #2,3",
    )
    assert [(unit.name, unit.given) for unit in case.units] == [
        ("Coal #1", None),
        ("Coal #2", 2),
        ("Oil", None),
    ]
    assert [limit.units for limit in case.limits] == [(0, 1), (1, 2)]


@pytest.mark.parametrize("measure", ["energy", "hours", "share", "emissions", "capacity", "outages"])
def test_a_limit_on_a_row_with_a_count_of_0_binds_nothing(measure):
    outcome = solved(Units=GROUP, Limits=f"Limit,Measure,Units,Max\nL,{measure},Gone,0")
    assert outcome.proof.status == "optimal" and outcome.pages()


@pytest.mark.filterwarnings("error")
def test_a_penalty_of_0_makes_a_limit_free_to_miss():
    outcome = solved(Limits="Limit,Measure,Units,Min,Penalty\nAll in,capacity,all,400,0")
    assert outcome.proof.objective == pytest.approx(solved().proof.objective)


def test_a_share_given_for_energy_is_pointed_out():
    outcome = solved(Limits="Limit,Measure,Units,Max\nWater,energy,Gas1,50%")
    assert "Max is read as 0.5 MWh" in outcome.messages[0]


def test_hours_of_net_load_below_zero_need_no_energy_and_offset_none():
    outcome = solved({"period length": 2}, Units=SMALL, Periods=None, Load="Load (MW)\n-20\n50\n-5\n-8")
    assert column(outcome, "periods", "energy_mwh") == [50, 0]
    assert column(outcome, "periods", "reserve_mw") == [350, 405]
    assert "Load is below zero in 3 rows" in " ".join(outcome.messages)


@pytest.mark.parametrize(("objective", "expected"), [("cost", 3000), ("level reserve", 20**2 + 350**2)])
def test_a_period_in_surplus_can_have_every_unit_out(objective, expected):
    outcome = solved(
        {"objective": objective},
        Units="Unit,Max (MW),Variable cost (per MWh),Maintenance (periods)\nA,400,10,1",
        Periods="Duration (h),Energy (MWh),Peak (MW)\n10,-300,-20\n10,300,50",
    )
    assert (column(outcome, "maintenance", "first"), outcome.proof.objective) == (
        [1],
        pytest.approx(expected),
    )
    assert outcome.pages()


def test_a_peak_below_its_periods_average_load_is_questioned():
    (message,) = solved(Periods=PERIODS.replace("1500,180", "1500,18")).messages
    assert "Periods!D3" in message and "below the average load of 150 MW" in message


@pytest.mark.parametrize("table", ["Periods", "Load"])
def test_an_absurd_duration_is_refused_at_its_cell(table):
    text = (
        "Duration (h),Load (MW)\n1e18,5"
        if table == "Load"
        else "Duration (h),Energy (MWh),Peak (MW)\n1e18,5,5"
    )
    with pytest.raises(InputError, match=f"{table}!A2"):
        solved(Units=SMALL, **{"Periods": None, table: text})


def test_hourly_load_keeps_its_real_hours_when_the_clocks_change():
    hours = [f"2030-03-31 {hour:02}:00,100" for hour in (0, 1, 3, 4)]
    outcome = solved(Units=SMALL, Periods=None, Load="\n".join(["Period,Load (MW)", *hours]))
    assert column(outcome, "periods", "energy_mwh") == [400]


def test_monthly_load_gives_the_last_month_its_own_length():
    months = [f"2027-{month:02}-01,1" for month in range(1, 13)]
    outcome = solved(
        {"period length": 730}, Units=SMALL, Periods=None, Load="\n".join(["Period,Load (MW)", *months])
    )
    assert column(outcome, "periods", "energy_mwh") == [730] * 12
