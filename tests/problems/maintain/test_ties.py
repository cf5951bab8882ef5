from itertools import permutations

import pytest

from tests.problems.maintain.cases import solved
from tests.support import column

HEADER = "Unit,Count,Max (MW),Variable cost (per MWh),Maintenance (periods)\n"


def periods(*peaks_mw):
    return (
        "Duration (h),Energy (MWh),Peak (MW),Price at peak (per MWh),Price slope (per MWh per h)\n"
        + "\n".join(f"10,{5 * peak},{peak},60,-1" for peak in peaks_mw)
    )


@pytest.mark.parametrize("objective", ["cost", "profit"])
@pytest.mark.parametrize("peaks_mw", list(permutations([60, 80, 100])))
def test_a_unit_that_never_runs_is_out_when_the_reserve_is_highest(objective, peaks_mw):
    units = HEADER + "Base,1,200,10,0\nPeaker,1,50,90,1"
    outcome = solved({"objective": objective}, Units=units, Periods=periods(*peaks_mw))
    assert column(outcome, "maintenance", "first") == [peaks_mw.index(60) + 1]


def test_outages_that_cost_the_same_anywhere_are_spread_over_the_trough():
    units = HEADER + "Gas,1,300,50,0\nHydro,3,10,5,1"
    outcome = solved(Units=units, Periods=periods(200, 104, 150, 100, 102, 190))
    assert column(outcome, "maintenance", "first") == [2, 4, 5]


def test_a_cheaper_place_is_not_given_up_for_reserve():
    table = "Duration (h),Energy (MWh),Peak (MW)\n1,100,200\n10,1000,110"
    outcome = solved(Units=HEADER + "Gas,1,300,50,0\nHydro,1,10,5,1", Periods=table)
    assert column(outcome, "maintenance", "first") == [1]


def test_units_of_equal_cost_share_the_load_by_size():
    outcome = solved(Units=HEADER + "A,1,100,10,0\nB,1,300,10,0", Periods=periods(80, 240))
    assert column(outcome, "generation", "energy_mwh") == pytest.approx([100, 300, 300, 900])


def test_an_own_plan_that_ties_is_left_as_it_is():
    units = HEADER + "Base,1,200,10,0\nPeaker,1,50,90,1"
    outcome = solved(Units=units, Periods=periods(60, 100), Plan="Unit,First\nPeaker,2")
    assert (column(outcome, "optimum_maintenance", "first"), outcome.summary["gain"]) == ([2], 0)
