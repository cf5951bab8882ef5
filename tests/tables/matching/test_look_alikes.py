"""Figures that must be neither taken for something else nor passed over."""

import pytest

from tests.tables.reading import clean, faults, left_out, read


@pytest.mark.parametrize(
    "header", ["Unavailable", "Unavailable capacity (MW)", "MW out", "MW_out", "Reduction", "Outage MW"]
)
def test_lost_capacity_is_never_offered_as_what_is_left(header):
    inputs = read(Outages=f"Unit,From,To,{header}\nCoal,1,2,30")
    assert not inputs.questions and "available_mw" not in inputs["Outages"].fields
    assert "Outages!D1" in faults(inputs) and "capacity that is lost" in faults(inputs)


def test_lost_capacity_beside_machines_is_left_out():
    assert "MW out" in left_out(clean(read(Outages="Unit,From,To,Machines,MW out\nCoal,1,2,1,30")))


@pytest.mark.parametrize("name", ["emission_limit", "shedding_penalty", "gap"])
def test_an_unread_list_of_names_and_values_is_left_out(name):
    assert name in left_out(clean(read(stuff=f"time_intervals,24\n{name},1936.6")))


def test_a_list_of_other_names_is_only_noted():
    assert not clean(read(stuff="time_intervals,24\nversion,3")).left_out


def test_demand_alone_comes_before_its_sum_with_renewables():
    load = "demand_forecast,renewable_forecast_1,renewable_forecast_2\n60,28,3\n120,7,24\n90,5,11"
    (question,) = read(Load=load).questions
    assert question.answers[0].text.startswith("demand_forecast (")
