"""Where plans cost the same, the one that a planner would choose."""

import pytest

from tests.problems.expand.cases import DEMAND
from tests.problems.expand.oracle import ROUTES, only
from tests.support import column, run_tables

STATIONS = "Station,Technology,Max new units,Fuel cost (per MWh),Min load\n"
EXISTING = "Station,Size (MW),Last year\n"


def solve(mode, route, loads, stations="S,Gas,4,10,0", sizes="Gas,100,1000", existing="", **settings):
    """Units never fail and nothing is discounted, so ties abound."""
    tables = {
        "Stations": STATIONS + stations,
        "Sizes": "Technology,Size (MW),Install cost\n" + sizes,
        "Demand": DEMAND + "\n".join(f"{y},All,8760,R,{mw}" for y, mw in enumerate(loads, 1)),
    } | ({"Existing": EXISTING + existing} if existing else {})
    with only(route):
        chosen = {"reliability": mode, "unmet penalty": 100, "gap": 0} | settings
        outcome = run_tables("expand", chosen, **tables).outcome
    assert outcome.proof.status == "optimal"
    return outcome


def actions(outcome):
    return [(row["year"], row["action"]) for row in outcome.tables["plan"]]


every_route = pytest.mark.parametrize(("mode", "route"), ROUTES)


@every_route
def test_a_unit_is_built_when_it_is_needed_and_no_sooner(mode, route):
    outcome = solve(mode, route, [90, 90, 190, 190, 290])
    assert actions(outcome) == [(1, "install"), (3, "install"), (5, "install")]


@every_route
def test_a_free_unit_is_not_built_for_nothing(mode, route):
    assert actions(solve(mode, route, [90, 90], sizes="Gas,100,0", existing="S,100,5")) == []


@every_route
def test_an_idle_unit_is_neither_closed_early_nor_extended_for_nothing(mode, route):
    outcome = solve(mode, route, [90] * 4, existing="S,100,9\nS,100,9\nS,100,2")
    assert actions(outcome) == [(3, "retire")]


@every_route
def test_a_unit_that_the_margin_needs_stays_though_it_never_runs(mode, route):
    outcome = solve(mode, route, [90, 90], existing="S,100,9\nS,100,1", **{"reserve margin": 0.5})
    assert actions(outcome) == [(2, "extend")]


@every_route
def test_load_is_served_where_shedding_it_would_cost_the_same(mode, route):
    outcome = solve(mode, route, [90, 90], stations="S,Gas,0,100,0", existing="S,100,9")
    assert outcome.summary["unmet_mwh"] == 0


@pytest.mark.parametrize("mode", ["none", "station"])
@pytest.mark.parametrize("min_load", [0, 0.3])
def test_units_that_are_not_needed_stand_as_backup(mode, min_load):
    stations = f"S,Gas,0,0,{min_load}\nT,Gas,0,0,{min_load}"
    outcome = solve(mode, "enumeration", [150, 0, 20], stations, existing="S,100,9\nT,100,9\n" * 3)
    assert [sum(column(outcome, "operation", "running", year=year)) for year in (1, 2, 3)] == [2, 0, 1]
