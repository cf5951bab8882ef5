"""Scaling all MW, or all money, scales the result and nothing else."""

import typing
from dataclasses import fields

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meritbook import Infeasible
from meritbook.problems.schedule.case import Case, Line, Plan, State, Store, Unit
from tests.problems.schedule.fleets import outcome_or_none, random_system, scaled
from tests.problems.schedule.small import PLAIN, solve
from tests.support import column

# MW, money. With MW alone scaled, a price goes the other way.
SCALES = [(1e-3, 1e-3), (1e3, 1e3), (1, 1e-3), (1, 1e3), (1e-3, 1), (1e3, 1), (1e-6, 1e-6), (1e6, 1e9)]


def figures(outcome, table, field, divisor):
    return [value and value / divisor for value in column(outcome, table, field)]


@settings(max_examples=40)
@given(st.randoms(use_true_random=True), st.sampled_from(SCALES), st.sampled_from(["milp", "milp", "hybrid"]))
def test_the_result_scales_with_the_input(random, scale, method):
    tables, given_settings = random_system(random, (2, 1), 4)
    if random.random() < 0.3:
        unit = {"Unit": "Q", "Min (MW)": 5, "Max (MW)": 60, "Cost linear (per MWh)": 20.3, "Zone": "A"}
        tables["Units"].append(unit | {"Cost quadratic (per MW2h)": random.choice([0.11, -0.03])})
    given_settings["method"], (mw, money) = method, scale
    plain = outcome_or_none(tables, given_settings)
    other = outcome_or_none(*scaled(tables, given_settings, mw, money))
    if plain is None or other is None:
        assert plain is other
        return
    assert other.proof.status == plain.proof.status
    assert other.proof.objective / money == pytest.approx(plain.proof.objective, rel=1e-6, abs=1e-4)
    # Two commitments may tie, and prices hold for one.
    if column(other, "dispatch", "on") == column(plain, "dispatch", "on"):
        for field, divisor in (("price", money / mw), ("from_mw", mw), ("to_mw", mw)):
            expected = pytest.approx(column(plain, "prices", field), abs=0.05)
            assert figures(other, "prices", field, divisor) == expected


def test_a_system_of_a_few_watts_has_its_own_prices_and_all_its_digits():
    units = "Unit,Max (kW),Variable cost (per kWh)\nSolar,0.005,0\nDiesel,0.008,0.4"
    outcome = solve(units, "Load (kW)\n0.003\n0.0044\n0.006")
    assert column(outcome, "prices", "price") == [0, 0, 400]
    assert figures(outcome, "dispatch", "output_mw", 1e-6) == pytest.approx([3, 0, 4.4, 0, 5, 1])


def test_a_small_miss_in_a_small_system_is_refused_in_its_own_figures():
    with pytest.raises(Infeasible, match="5e-06 MW above the load in period 1"):
        solve(f"{PLAIN},Must run\nA,0.000105,0.001,10,yes", [0.0001])


@pytest.mark.parametrize("record", [Case, Unit, State, Store, Line, Plan])
def test_every_figure_of_power_or_money_declares_its_dimension(record):
    hints = typing.get_type_hints(record, include_extras=True)
    endings = ("_mw", "_mwh", "_t", "_cost", "_costs", "_price", "_value")
    assert not [
        f.name for f in fields(record) if f.name.endswith(endings) and "Dimension" not in str(hints[f.name])
    ]
