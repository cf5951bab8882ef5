"""A huge figure, typed for no limit, gives the plan that an ample one does."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meritbook import InputError
from tests.problems.schedule.fleets import outcome_or_none, random_system
from tests.problems.schedule.small import PLAIN, outputs, solve
from tests.support import column


@pytest.mark.parametrize("huge", [1e3, 1e6, 1e9, 1e12])
def test_a_huge_unit_pays_for_running_and_starting(huge):
    units = f"{PLAIN},Cost constant (per h),Start cost,Initial (h)\n"
    units += f"Import,0,{huge},100,500,2000,-5\nDiesel,0.1,0.5,300,,,"
    outcome = solve(units, [0.4, 0.6, 0.4])
    assert (outcome.proof.status, outcome.proof.objective) == ("optimal", pytest.approx(2800))
    assert outputs(outcome, "Import") == [0, 0.6, 0]
    assert column(outcome, "prices", "price") == [300, 100, 300]
    assert column(outcome, "prices", "to_mw")[1] == (1000.0 if huge == 1e3 else None)


def with_figures(tables, mw, dice):
    """One more unit of that Max, and perhaps a store and lines of that size too."""
    unit = {"Unit": "Import", "Max (MW)": mw, "Variable cost (per MWh)": 45, "Cost constant (per h)": 300}
    unit |= {"Min (MW)": dice.choice([0, 5]), "Start cost": 500} | (
        {"Zone": "A"} if "Lines" in tables else {}
    )
    keys = dice.sample(["Charge (MW)", "Discharge (MW)", "Energy (MWh)"], dice.randint(0, 3))
    larger = {"Units": [*tables["Units"], unit]}
    larger |= {"Storage": [row | dict.fromkeys(keys, mw) for row in tables.get("Storage", [])]}
    larger |= {"Lines": [row | dice.choice([{}, {"Limit (MW)": mw}]) for row in tables.get("Lines", [])]}
    return tables | {name: rows for name, rows in larger.items() if rows}


@settings(max_examples=25)
@given(st.randoms(use_true_random=True), st.sampled_from([1e9, 1e12]))
def test_no_limit_costs_what_an_ample_limit_does(random, huge):
    tables, given_settings = random_system(random, (2, 1), 4)
    given_settings.pop("reserve sharing", None)  # its shares go by Max
    state, costs = random.getstate(), []
    for mw in (5000, huge):
        random.setstate(state)
        outcome = outcome_or_none(with_figures(tables, mw, random), given_settings)
        costs.append(outcome and (outcome.proof.status, pytest.approx(outcome.proof.objective, abs=0.01)))
    assert costs[1] == (costs[0] and ("optimal", costs[0][1].expected))


def test_a_bottomless_reservoir_keeps_its_level_and_its_value():
    dam = "Unit,Charge (MW),Discharge (MW),Energy (MWh),Initial (MWh),Final (MWh)\n"
    dam += "Dam,0,0.3,1e9,1e9,999999999.5"
    outcome = solve(f"{PLAIN}\nOil,0,1,80", [0.4, 0.4], Storage=dam)
    assert outcome.proof.objective == pytest.approx(0.3 * 80)
    assert column(outcome, "storage", "stored_value") == [80, 80]


def test_a_plan_that_does_use_a_huge_figure_is_not_cut_short():
    store = "Unit,Charge (MW),Discharge (MW),Energy (MWh)\nSink,1e6,0,1e6"
    assert solve(f"{PLAIN}\nPaid,0,1e6,-1", [10], Storage=store).proof.objective == pytest.approx(-1e6)


def test_a_reserve_that_rests_wholly_on_a_huge_max_is_refused():
    with pytest.raises(InputError, match="Units!C3: Import: this Max stands for no limit"):
        solve(
            f"{PLAIN}\nA,0,99,5\nImport,0,1e9,9",
            [50],
            {"reserve": "largest unit", "reserve sharing": "pro rata"},
        )
