import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meritbook.errors import Infeasible, NoPlan
from meritbook.problems.schedule.rolling_horizon import run, sequence
from meritbook.problems.schedule.rolling_horizon.effort import WindowSolver
from tests.problems.schedule.rolling_horizon.fleets import cost_or_none, loads, mixed_cases, solved
from tests.support import column

BLIND = {"window": 2, "look ahead": 0}
PLAIN = "Unit,Max (MW),Variable cost (per MWh)\nBase,100,10\nPeak,100,50"
STORE = "Unit,Charge (MW),Discharge (MW),Energy (MWh),Initial (MWh),Final (MWh)\n"
SLOW_TO_RETURN = """
    Unit,Min (MW),Max (MW),Variable cost (per MWh),Min down (h),Initial (h)
    Big,20,100,50,8,9
    Small,0,50,10,,
"""


def output(outcome, unit):
    return column(outcome, "dispatch", "output_mw", unit=unit)


@settings(max_examples=30)
@given(mixed_cases(st.integers(4, 7)), st.sampled_from([1, 2, 3]), st.sampled_from([0, 1, 99]))
def test_windows_find_a_plan_just_when_there_is_one_and_never_beat_the_optimum(case, window, ahead):
    given_settings, tables = case
    best = cost_or_none(given_settings, tables)
    rolled = cost_or_none({**given_settings, "window": window, "look ahead": ahead}, tables)
    assert (rolled is None) == (best is None)
    if best is not None:
        assert rolled >= best - 1e-3
        if ahead == 99 and given_settings["initial state"] != "cyclic":
            assert rolled == pytest.approx(best)


def test_no_bound_is_claimed():
    outcome = solved(BLIND, Units=PLAIN, Load=loads(50, 150, 50, 150))
    assert (outcome.proof.status, outcome.proof.objective, outcome.proof.bound) == ("feasible", 8000, None)
    assert column(outcome, "prices", "price") == [10, 50, 10, 50]
    assert "2 windows of 2 h" in outcome.messages[0]


def test_hours_off_add_up_across_windows():
    units = """
        Unit,Min (MW),Max (MW),Variable cost (per MWh),Start cost,Cold start cost,Cold after (h),Initial (h)
        Steam,10,100,10,100,9000,5,-1
        Peak,0,100,50,,,,
    """
    assert output(solved(BLIND, Units=units, Load=loads(0, 0, 0, 50)), "Steam")[-1] == 50
    assert output(solved(BLIND, Units=units, Load=loads(0, 0, 0, 0, 50)), "Steam")[-1] == 0


def test_reserve_held_at_a_windows_end_counts_against_the_stop_limit():
    units = """
        Unit,Min (MW),Max (MW),Variable cost (per MWh),Stop limit (MW),Holds reserve
        Steam,20,100,50,30,yes
        Wind,0,100,1,,no
    """
    outcome = solved(BLIND, Units=units, Load="Load (MW),Reserve (MW)\n60,40\n60,40\n60,0\n60,0")
    assert output(outcome, "Steam") == [20, 20, 20, 0]


def test_a_dead_end_is_undone_by_stepping_back():
    outcome = solved(BLIND, Units=SLOW_TO_RETURN, Load=loads(*[40] * 6, 120))
    assert output(outcome, "Big") == [20] * 6 + [70]


def test_a_dead_end_too_long_to_undo_is_not_called_infeasible(monkeypatch):
    monkeypatch.setattr(sequence, "MAX_SPAN_SIZE", 1)
    with pytest.raises(NoPlan, match=r"period 5 to period 7 .* does not prove"):
        solved(BLIND, Units=SLOW_TO_RETURN, Load=loads(*[40] * 6, 120))


def test_a_late_collision_is_explained_with_the_horizons_own_period_numbers():
    units = "Unit,Min (MW),Max (MW),Variable cost (per MWh),Must run\nNuclear,50,100,5,yes"
    with pytest.raises(Infeasible, match=r"(?s)20 MW above the load in period 8\..*Nuclear's Min"):
        solved(BLIND, Units=units, Load=loads(*[60] * 7, 30))


def test_a_dam_keeps_its_water_for_a_peak_that_no_window_sees_yet():
    outcome = solved(
        BLIND, Units=PLAIN, Storage=STORE + "Dam,0,50,500,100,0", Load=loads(*[80] * 6, 150, 150)
    )
    assert output(outcome, "Dam") == [0] * 6 + [50, 50]


def test_a_final_level_is_reached_though_it_takes_every_window():
    outcome = solved(BLIND, Units=PLAIN, Storage=STORE + "Pump,10,10,100,0,60", Load=loads(*[95] * 6))
    assert column(outcome, "storage", "level_mwh") == [10, 20, 30, 40, 50, 60]


@pytest.mark.parametrize("largest_span", [30_000, 1])
def test_a_final_level_out_of_reach_is_named(monkeypatch, largest_span):
    monkeypatch.setattr(run, "MAX_SPAN_SIZE", largest_span)
    with pytest.raises(Infeasible, match="Pump's Final level of 70 MWh"):
        solved(BLIND, Units=PLAIN, Storage=STORE + "Pump,10,10,100,0,70", Load=loads(*[95] * 6))


def test_an_energy_limit_is_spent_where_it_saves_most():
    units = (
        "Unit,Max (MW),Variable cost (per MWh),Energy limit (MWh)\nBase,100,10,\nPeak,100,50,\nHydro,50,0,60"
    )
    assert output(solved(BLIND, Units=units, Load=loads(80, 80, 80, 80, 130, 130)), "Hydro")[4:] == [30, 30]


def test_an_emission_limit_is_kept_for_when_nothing_else_can_serve():
    units = "Unit,Max (MW),Variable cost (per MWh),Emissions (t/MWh)\nCoal,100,10,1\nClean,100,50,0"
    outcome = solved({**BLIND, "emission limit": 100}, Units=units, Load=loads(80, 80, 80, 80, 150, 150))
    assert output(outcome, "Coal") == [0, 0, 0, 0, 50, 50]


def test_a_window_takes_more_than_its_share_of_a_limit_rather_than_shed_load():
    units = """
        Unit,Min (MW),Max (MW),Variable cost (per MWh),Energy limit (MWh)
        Base,0,100,10,
        Diesel,40,60,90,45
    """
    outcome = solved({**BLIND, "unserved cost": 9000}, Units=units, Load=loads(105, *[80] * 7))
    assert outcome.summary["unserved_mwh"] == 0


def test_a_cycle_closes_in_windows():
    units = """
        Unit,Min (MW),Max (MW),Variable cost (per MWh),Ramp up (MW/h),Ramp down (MW/h),Min up (h)
        Base,0,100,10,20,20,
        Peak,10,100,50,,,3
    """
    outcome = solved({**BLIND, "initial state": "cyclic"}, Units=units, Load=loads(30, *[100] * 11))
    assert output(outcome, "Base")[-1] <= 50
    assert outcome.proof.bound is None


@pytest.mark.parametrize("method", ["priority list", "hybrid"])
def test_a_heuristic_runs_in_windows_beside_the_windows_best(method):
    units = """
        Unit,Min (MW),Max (MW),Variable cost (per MWh),Start cost,Initial (h)
        A,10,100,10,9000,-5
        B,10,100,20,0,5
    """
    outcome = solved({**BLIND, "method": method}, Units=units, Load=loads(50, 50, 50, 50))
    assert outcome.summary["optimum"] == 4000 <= outcome.proof.objective
    assert outcome.proof.bound is None


def test_a_commitment_and_all_day_sets_hold_in_windows():
    units = "Unit,Min (MW),Max (MW),Variable cost (per MWh)\nA,10,100,10\nB,10,100,20"
    outcome = solved(
        {**BLIND, "all-day sets": "yes"}, Units=units, Load=loads(50, 50, 50), Commitment="Period,B\n3,1"
    )
    assert (output(outcome, "B"), outcome.summary["saving"]) == ([0, 0, 10], 100)
    assert outcome.tables["sets"][0] == {"off": "B", "cost": 1500}


def test_a_week_stays_whole_and_a_longer_horizon_is_told_of_its_window():
    assert solved(Units=PLAIN, Load=loads(*[50] * 168)).proof.status == "optimal"
    outcome = solved(Units=PLAIN, Load=loads(*[50] * 216))
    assert "a window of 24 h was chosen" in outcome.messages[0]
    assert "9 windows of 24 h, each looking 12 h ahead" in outcome.messages[1]
    assert solved({"window": 216}, Units=PLAIN, Load=loads(*[50] * 216)).proof.status == "optimal"


def test_closing_a_cycle_leaves_time_to_hand_in_its_plan(monkeypatch):
    allowed_s, by_method = [], WindowSolver._by_method

    def spy(solver, span, control):
        allowed_s.append(control.remaining_s)
        return by_method(solver, span, control)

    monkeypatch.setattr(WindowSolver, "_by_method", spy)
    settings = {"window": 2, "initial state": "cyclic", "time limit": 1000}
    solved(settings, Units="Unit,Max (MW),Variable cost (per MWh)\nA,100,10", Load=loads(10, 20, 30, 40))
    assert max(allowed_s) < 900


def test_a_ramp_that_is_used_up_at_a_window_s_boundary_does_not_make_a_price_spike():
    # Slow climbs ahead of the rise at Cheap's expense. One more MWh costs 30, and 30 - 10 the hour before.
    units = "Unit,Max (MW),Variable cost (per MWh),Ramp up (MW/h)\nCheap,100,10,\nSlow,200,30,20"
    tables = {"Units": units, "Load": loads(50, 50, 135, 110)}
    whole = solved({"unserved cost": 5000}, **tables)
    rolled = solved({"unserved cost": 5000, "window": 2, "look ahead": 2}, **tables)
    assert column(rolled, "prices", "price") == column(whole, "prices", "price") == [10, 10, 50, 30]


STOPS = "Unit,Min (MW),Max (MW),Variable cost (per MWh),Stop cost\nSteam,20,100,30,{}\nFree,0,50,0,"


@pytest.mark.parametrize(("stop_cost", "last_mw", "cost"), [(700, 0, 1900), (1300, 20, 2400)])
def test_a_stop_in_a_windows_first_period_is_paid_for(stop_cost, last_mw, cost):
    outcome = solved(BLIND, Units=STOPS.format(stop_cost), Load=loads(70, 70, 40, 40))
    assert (output(outcome, "Steam")[2:], outcome.proof.objective) == ([last_mw] * 2, cost)


def test_a_gap_that_is_typed_as_the_default_is_proven_in_each_window():
    units = "Unit,Count,Max (MW),Variable cost (per MWh)\nDiesel,201,1,10"

    def is_quick(gap):
        outcome = solved({"window": 2, "gap": gap}, Units=units, Load=loads(50, 60, 70))
        return any("quick search" in message for message in outcome.messages)

    assert (is_quick(None), is_quick("0.01%"), is_quick("1%")) == (True, False, True)
