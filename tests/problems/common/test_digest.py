"""The digest of each problem's input, against figures worked out by hand."""

import pytest

from meritbook import problems
from meritbook.app.inputs import read_book
from tests.support import book_of

FIELDS = [
    "units",
    "capacity_mw",
    "periods",
    "energy_mwh",
    "peak_mw",
    "first",
    "last",
    "cheapest_per_mwh",
    "dearest_per_mwh",
]


def digest(name, settings=None, **tables):
    problem = problems.load(name)
    found = problem.digest(read_book(problem, book_of(**tables), settings)).as_json()
    assert list(found) == FIELDS
    return list(found.values())


@pytest.mark.parametrize("problem", ["schedule", "adequacy", "maintain"])
def test_counts_and_durations_are_weighed(problem):
    units = "Unit,Count,Max (MW),Variable cost (per MWh)\nA,3,100,20\nB,,50,70\nGone,0,900,999"
    load = "Period,Load (MW),Duration (h)\nNight,100,8\nDay,300,16"
    assert digest(problem, Units=units, Load=load) == [4, 350, 2, 5600, 300, "Night", "Day", 20, 70]


@pytest.mark.parametrize(
    ("headers", "values", "per_mwh"),
    [
        ("Cost at min (per h),Cost above min (per MWh)", "1000,10", 18),
        ("Heat rate at min (kJ/kWh),Heat rate at max (kJ/kWh),Fuel price (per GJ)", "12000,9000,4", 36),
        ("Cost constant (per h),Cost linear (per MWh),Cost quadratic (per MW2h)", "500,10,0.1", 25),
        ("Cost linear (per MWh),Variable cost (per MWh)", "10,3", 13),
        ("Heat rate at max (kJ/kWh),Variable cost (per MWh)", "9000,3", None),
        ("Min up (h)", "3", None),
    ],
)
def test_each_cost_form_is_taken_at_full_output(headers, values, per_mwh):
    found = digest("schedule", Units=f"Unit,Min (MW),Max (MW),{headers}\nA,20,100,{values}")
    assert found == [1, 100, None, None, None, None, None, per_mwh, per_mwh]


def test_a_curve_is_read_off_at_max_and_zones_are_added_up():
    found = digest(
        "schedule",
        Units="Unit,Max (MW),Zone\nA,100,N",
        Curves="Unit,Output (MW),Cost (per h)\nA,200,5000\nA,0,1000",
        Lines="From,To,Limit (MW)\nN,S,50",
        Load="Period,N (MW),S (MW)\n1,10,40\n2,30,5",
    )
    assert found == [1, 100, 2, 85, 50, "1", "2", 30, 30]


def test_a_load_alone_has_its_periods_and_energy_even_with_a_faulty_cell():
    found = digest("schedule", Load="Load (MW)\n10\nlots\n30")
    assert found == [None, None, 3, 40, 30, None, None, None, None]


def test_size_takes_its_load_from_the_settings():
    options = "Type,Capacity (MW),Investment (per unit),Fuel cost (per MW-year)\nA,10,1,87600\nB,5,1,175200"
    found = digest("size", {"average load": 2, "peak load": 7}, Options=options)
    assert found == [2, 15, None, 17520, 7, None, None, 10, 20]


def test_expand_pools_its_regions():
    found = digest(
        "expand",
        Stations="Station,Technology,Fuel cost (per MWh)\nA,Gas,50\nB,Oil,90",
        Existing="Station,Size (MW),Last year\nA,100,5\nA,60,5",
        Demand="Year,Season,Hours,Region,Load (MW)\n1,All,8760,N,10\n1,All,8760,S,20\n2,All,8760,N,25",
    )
    assert found == [2, 160, 2, 55 * 8760, 30, "year 1", "year 2", 50, 90]


def test_maintain_prefers_its_periods():
    periods = "Period,Energy (MWh),Peak (MW)\nW1,1000,20\nW2,3000,40"
    assert digest("maintain", Periods=periods, Load="Load (MW)\n1\n2\n3")[2:7] == [2, 4000, 40, "W1", "W2"]
