"""Stores and lines: against a brute force that shares nothing with the model, and as they are reported."""

from itertools import product

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.problems.schedule.rolling_horizon.fleets import cost_or_none, lines, loads, solved
from tests.support import column

ZONES, PERIODS, SHED_COST = "ABC", 3, 500
RING = [(0, 1), (1, 2), (2, 0)]


def some(*choices):
    return st.sampled_from(choices)


def several(count, each):
    return st.tuples(*[each] * count)


# Zone, Min, Max, cost per MWh, start cost
UNITS = several(2, st.tuples(some(0, 1, 2), some(20, 0, 45), some(70, 110), st.integers(5, 60), some(0, 300)))
# Zone, Charge, Discharge, Energy, Efficiency, Initial, Final
STORE = st.tuples(
    some(0, 1, 2), some(25, 0), some(30, 10), some(40, 90), some(0.7, 1), some(0, 40), some(0, 30)
)
LINES = several(3, st.tuples(some(15, 40, 90), some(1, 2, 5)))
# Three loads, inflow, duration
ROWS = several(PERIODS, st.tuples(*[some(20, 0, 45)] * 3, some(0, 35), some(1, 0.5, 2)))


def brute_force(units, store, ring, rows, physical, shedding):
    """Every commitment and every direction of the store, each dispatched by a linear programme."""
    lp = highspy.Highs()
    lp.silent()
    zone, most_in, most_out, size, efficiency, level, final = store
    outputs, directions = [], []
    for *load, inflow, hours in rows:
        made = [lp.addVariable(obj=hours * unit[3]) for unit in units]
        into, out, spilt = lp.addVariable(), lp.addVariable(), lp.addVariable(ub=inflow)
        flows = [lp.addVariable(-limit, limit) for limit, _ in ring]
        for at in range(3):
            supply = lp.addVariable(ub=load[at] * shedding, obj=hours * SHED_COST) + flows[at - 1] - flows[at]
            supply = sum((mw for mw, unit in zip(made, units, strict=True) if unit[0] == at), supply)
            lp.addConstr((supply + out - into if at == zone else supply) == load[at])
        if physical:  # Kirchhoff's voltage law, with no angles
            lp.addConstr(sum(x * flow for (_, x), flow in zip(ring, flows, strict=True)) == 0)
        before, level = level, lp.addVariable(ub=size)
        lp.addConstr(level - before - hours * (efficiency * into - out - spilt) == hours * inflow)
        outputs += zip(made, units, strict=True)
        directions.append((into, out))
    lp.addConstr(level >= final)
    costs = []
    for on in product((0, 1), repeat=len(outputs)):
        for (mw, unit), running in zip(outputs, on, strict=True):
            lp.changeColBounds(mw.index, running * unit[1], running * unit[2])
        starts = np.diff(np.reshape(on, (PERIODS, -1)), axis=0, prepend=0) > 0
        for charging in product((0, 1), repeat=PERIODS):
            for (into, out), way in zip(directions, charging, strict=True):
                lp.changeColBounds(into.index, 0, way * most_in)
                lp.changeColBounds(out.index, 0, (1 - way) * most_out)
            lp.run()
            if lp.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                costs.append(lp.getObjectiveValue() + starts.sum(axis=0) @ [unit[4] for unit in units])
    return min(costs, default=None)


@settings(max_examples=40)
@given(UNITS, STORE, LINES, ROWS, st.booleans(), some(True, True, False))
def test_the_optimum_is_the_brute_forces(units, store, ring, rows, physical, shedding):
    tables = {
        "Units": lines(
            "Unit,Zone,Min (MW),Max (MW),Variable cost (per MWh),Start cost",
            ((f"G{n}", ZONES[zone], *rest) for n, (zone, *rest) in enumerate(units)),
        ),
        "Storage": lines(
            "Unit,Zone,Charge (MW),Discharge (MW),Energy (MWh),Efficiency,Initial (MWh),Final (MWh)",
            [("Store", ZONES[store[0]], *store[1:])],
        ),
        "Lines": lines(
            "From,To,Limit (MW),Reactance",
            (
                (ZONES[a], ZONES[b], mw, x if physical else None)
                for (a, b), (mw, x) in zip(RING, ring, strict=True)
            ),
        ),
        "Load": lines("A (MW),B (MW),C (MW),Duration (h)", ((*row[:3], row[4]) for row in rows)),
        "Inflow": lines("Period,Store", ((n + 1, row[3]) for n, row in enumerate(rows))),
    }
    given_settings = {"initial state": "off", **({"unserved cost": SHED_COST} if shedding else {})}
    best = brute_force(units, store, ring, rows, physical, shedding)
    assert cost_or_none(given_settings, tables) == (None if best is None else pytest.approx(best, abs=1e-3))


TWO_ZONES = "Unit,Max (MW),Variable cost (per MWh),Zone\nHydro,500,5,North\nGas,500,60,South"


@pytest.mark.parametrize("window", [1, 99])
def test_congestion_is_counted_and_costed(window):
    outcome = solved(
        {"window": window},
        Units=TWO_ZONES,
        Lines="From,To,Limit (MW)\nSouth,North,100",
        Load="North (MW),South (MW),Duration (h)\n50,80,1\n50,180,2",
    )
    assert column(outcome, "flows", "flow_mw") == [-80, -100]
    assert column(outcome, "flows", "congested") == [False, True]
    assert column(outcome, "lines", "congestion_rent") == [2 * 100 * 55]
    assert outcome.summary["congested_h"] == 2
    assert outcome.summary["congestion_cost"] == pytest.approx(2 * 80 * 55)


def test_no_power_circles_a_loop_of_lines():
    outcome = solved(
        Units=TWO_ZONES,
        Lines="From,To,Limit (MW)\nNorth,South,300\nSouth,East,300\nEast,North,300",
        Load="North (MW),South (MW),East (MW)\n0,40,10",
    )
    assert column(outcome, "flows", "flow_mw") == [40, 0, -10]
    assert (outcome.summary["congested_h"], outcome.summary["congestion_cost"]) == (0, 0)


def test_stored_energy_is_worth_what_it_displaces():
    outcome = solved(
        Units="Unit,Max (MW),Variable cost (per MWh)\nBase,100,10\nPeak,100,50",
        Storage="Unit,Charge (MW),Discharge (MW),Energy (MWh),Efficiency\nBattery,20,50,100,0.5",
        Load="Load (MW),Duration (h)\n50,2\n150,2",
    )
    assert column(outcome, "storage", "level_mwh") == [20, 0]
    assert column(outcome, "storage", "stored_value") == [50, 50]


def test_spilt_water_is_worth_nothing():
    outcome = solved(
        Units="Unit,Max (MW),Variable cost (per MWh)\nOil,200,80",
        Storage="Unit,Charge (MW),Discharge (MW),Energy (MWh)\nDam,0,60,50",
        Inflow="Period,Dam\n1,200\n2,0",
        Load=loads(40, 100),
    )
    assert column(outcome, "storage", "spill_mw") == [110, 0]
    assert column(outcome, "storage", "stored_value") == [0, 80]
