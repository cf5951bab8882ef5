"""Losses, limits by direction and N-1 security."""

import numpy as np
import pytest

from meritbook.errors import Infeasible, InputError
from meritbook.problems.schedule.model.statement import state_model
from meritbook.problems.schedule.search.optimise import optimise
from meritbook.problems.schedule.tables import SCHEMA
from meritbook.problems.schedule.tables.read import prepare
from meritbook.solver.control import Control
from meritbook.solver.engine import Engine
from meritbook.tables.reader import read_inputs
from tests.problems.schedule.small import PLAIN, outputs, solve
from tests.support import book_of, column

UNITS = f"{PLAIN},Zone\nCheap,0,300,10,North\nDear,0,300,50,South"
CIRCUITS = "From,To,Limit (MW),Emergency limit (MW),Reactance\nNorth,South,100,120,1\nNorth,South,100,130,1"
SECURE = {"security": "n-1"}


def loads(*rows):
    return "\n".join(["North (MW),South (MW)", *rows])


def test_a_lossy_line_limits_what_is_sent_and_parts_the_prices():
    outcome = solve(UNITS, loads("0,40", "0,100"), Lines="From,To,Limit (MW),Loss\nNorth,South,100,20%")
    assert column(outcome, "flows", "flow_mw") == [50, 100]
    assert column(outcome, "prices", "price", zone="South") == [12.5, 50]
    assert column(outcome, "flows", "congestion_rent") == [0, 80 * 50 - 100 * 10]


def test_a_line_has_another_limit_on_the_way_back():
    outcome = solve(UNITS, loads("0,90"), Lines="From,To,Limit (MW),Limit back (MW)\nSouth,North,0,25")
    assert (column(outcome, "flows", "flow_mw"), column(outcome, "flows", "congested")) == ([-25], [True])


def test_a_lossy_line_cannot_burn_a_surplus():
    units = f"{PLAIN},Zone,Must run\nNuclear,100,100,5,North,yes"
    with pytest.raises(Infeasible):
        solve(units, loads("95,0"), Lines="From,To,Limit (MW),Loss\nNorth,South,500,10%")


def test_a_line_cannot_have_a_loss_and_a_reactance():
    with pytest.raises(InputError, match="Lines!E2"):
        solve(UNITS, loads("0,1"), Lines="From,To,Limit (MW),Reactance,Loss\nNorth,South,9,1,2%")


def test_the_pair_that_binds_is_listed_and_ends_the_range_of_a_price():
    outcome = solve(UNITS, loads("0,180", "0,110"), SECURE, Lines=CIRCUITS)
    assert outputs(outcome, "Cheap") == [120, 110]
    pairs = [
        (row["period"], row["line"], row["lost_line"], row["flow_mw"])
        for row in outcome.tables["contingencies"]
    ]
    assert pairs == [(1, 1, 2, 120)]
    assert column(outcome, "prices", "to_mw", zone="South")[1] == pytest.approx(120)
    assert outcome.summary["congestion_cost"] == pytest.approx(60 * 40)


def test_the_last_circuit_in_service_is_left_out_with_a_note():
    lines = CIRCUITS.replace("130", "120")
    outages = "Unit,From,To,Machines\nNorth-South,2,2,1"
    outcome = solve(UNITS, loads("0,180", "0,180"), SECURE, Lines=lines, Outages=outages)
    assert outputs(outcome, "Cheap") == [120, 100]
    assert any("would split the grid" in message for message in outcome.messages)


def test_security_is_named_when_it_leaves_no_plan():
    with pytest.raises(Infeasible, match=r"(?s)60 MW short of the load.*n-1 security"):
        solve(f"{PLAIN},Zone\nCheap,0,300,10,North", loads("0,180"), SECURE, Lines=CIRCUITS)


def meshed_case(seed, security):
    """A ring of nine zones with chords, a spur, a lossy link to an island, and an outage."""
    random = np.random.default_rng(seed)
    ends = [(at, (at + 1) % 9) for at in range(9)] + [(0, 4), (2, 7), (3, 9)]
    lines = [
        f"Z{a},Z{b},{random.integers(40, 90)},{random.integers(40, 90)},95,{random.uniform(0.5, 2):.2f},"
        for a, b in ends
    ]
    units = [
        f"G{at},20,{random.integers(120, 220)},{random.integers(10, 70)},{random.integers(300)},Z{zone}"
        for at, zone in enumerate(random.integers(11, size=6))
    ]
    book = book_of(
        Units="\n".join([f"{PLAIN},Start cost,Zone", *units]),
        Lines="\n".join(
            [
                "From,To,Limit (MW),Limit back (MW),Emergency limit (MW),Reactance,Loss",
                *lines,
                "Z5,Z10,60,,,,3%",
            ]
        ),
        Load="\n".join(
            [",".join(f"Z{at} (MW)" for at in range(11))]
            + [",".join(map(str, row)) for row in random.integers(10, 70, (3, 11))]
        ),
        Outages="Unit,From,To\nZ0-Z4,2,2",
    )
    return prepare(read_inputs(book, SCHEMA, {"security": security, "unserved cost": 500}))


@pytest.mark.parametrize("seed", range(3))
def test_shift_factors_with_limits_added_as_found_cost_what_angles_with_all_of_them_do(seed):
    costs = []
    for security in ("none", "n-1"):
        case, control = meshed_case(seed, security), Control(gap=0)
        whole = Engine(state_model(case, control, in_windows=False).model.compile()).solve(control)
        costs.append(optimise(case, control).audit.cost)
        assert costs[-1] == pytest.approx(whole.objective)
    assert costs[1] > costs[0] + 1
