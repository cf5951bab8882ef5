from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meritbook import problems
from meritbook.app.run import run_book
from meritbook.parallel import local
from meritbook.problems.schedule.rolling_horizon import effort, layout, months, run, sequence
from meritbook.solver.control import HIGHS
from tests.parallel.test_executors import dask_cluster
from tests.problems.schedule.rolling_horizon.fleets import cost_or_none, loads, mixed_cases, season, solved
from tests.problems.schedule.rolling_horizon.mishaps import month_that_kills_one_worker
from tests.support import book_of

TWO_MONTHS = season(60, step_h=6)
WINDOWS = {"window": 72, "look ahead": 24, "gap": 1e-4}


@settings(max_examples=15)
@given(mixed_cases(st.integers(12, 14)), st.sampled_from([0, 2]))
def test_months_join_into_a_verified_plan_just_when_there_is_one(case, ahead):
    given_settings, tables = case
    exists = cost_or_none({**given_settings, "gap": 1}, tables) is not None
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(layout, "MONTH_H", 4)
        patch.setattr(local, "core_count", lambda: 1)
        assert (
            cost_or_none({**given_settings, "window": 1, "look ahead": ahead}, tables) is not None
        ) == exists


@pytest.fixture(scope="module")
def locally(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MERITBOOK_CACHE", str(tmp_path_factory.mktemp("cache")))
        joins, join_month = [], run.join_month

        def spy(sequence, *arguments):
            join_month(sequence, *arguments)
            joins.append(sequence.reached)

        patch.setattr(run, "join_month", spy)
        return solved(WINDOWS, **TWO_MONTHS), joins


@pytest.mark.slow
def test_each_month_is_joined_at_its_boundary_and_costs_little_more_than_one_piece(locally):
    outcome, joins = locally
    assert joins[0] == 240
    best = solved({"window": 1440, "gap": 1e-3}, **TWO_MONTHS).proof
    assert best.bound <= outcome.proof.objective <= 1.01 * best.objective


@pytest.mark.slow
def test_a_cluster_gives_the_result_of_the_local_cores_though_a_worker_dies(locally, tmp_path, monkeypatch):
    grave = tmp_path / "grave"
    monkeypatch.setattr(months, "solve_month", partial(month_that_kills_one_worker, grave))
    with dask_cluster(tmp_path, 2) as address:
        remote = run_book(problems.load("schedule"), book_of(**TWO_MONTHS), WINDOWS, cluster=address)
    assert remote.outcome.as_json("schedule") == locally[0].as_json("schedule")
    assert grave.read_text() == "killed"


@pytest.mark.parametrize(("largest", "tried"), [(5_000, [(4, 14), (8, 16)]), (0, [(4, 14), (4, 16)])])
def test_a_join_that_would_shed_load_is_widened_if_small_and_else_moved(monkeypatch, largest, tried):
    monkeypatch.setattr(months, "MAX_JOIN_SIZE", largest)
    monkeypatch.setattr(layout, "MONTH_H", 12)
    monkeypatch.setattr(local, "core_count", lambda: 1)
    solve_up_to, widths = sequence.WindowSequence.solve_up_to, []

    def shedding_when_narrow(self, terminal, keep):
        bridge = solve_up_to(self, terminal, keep)
        widths.append((len(bridge), terminal.period))
        if len(widths) == 1:
            bridge.plan.output_mw[0, -1] -= 5
            bridge.plan.unserved_mw[0, -1] += 5
        return bridge

    monkeypatch.setattr(sequence.WindowSequence, "solve_up_to", shedding_when_narrow)
    units = "Unit,Max (MW),Variable cost (per MWh)\nBase,100,10"
    outcome = solved({"window": 2, "unserved cost": 1000}, Units=units, Load=loads(*[50] * 24))
    assert (widths, outcome.summary["unserved_mwh"]) == (tried, 0)


@pytest.mark.parametrize("cost", ["Stop cost", "Start cost"])
def test_months_are_joined_with_no_stop_or_start_that_neither_side_paid_for(monkeypatch, cost):
    monkeypatch.setattr(layout, "MONTH_H", 12)
    monkeypatch.setattr(local, "core_count", lambda: 1)
    # The first month leaves Steam on. The second, free to choose, begins with it off (or on).
    units = f"Unit,Min (MW),Max (MW),Variable cost (per MWh),{cost}\nSteam,20,100,30,5000\nFree,0,50,0,"
    mw = [70] * 12 + [40] * 12 if cost == "Stop cost" else [70] * 12 + [40] * 2 + [70] * 10
    outcome = solved({"window": 2, "look ahead": 2}, Units=units, Load=loads(*mw))
    assert outcome.proof.objective == (12 * 600 + 5000 if cost == "Stop cost" else 24 * 600)


def test_another_solver_solves_the_windows_of_every_month(monkeypatch):
    monkeypatch.setattr(layout, "MONTH_H", 4)
    monkeypatch.setattr(local, "core_count", lambda: 1)
    cheapest, solvers = effort.cheapest, set()
    monkeypatch.setattr(effort, "cheapest", lambda span, how: solvers.add(how.solver) or cheapest(span, how))
    units = "Unit,Min (MW),Max (MW),Variable cost (per MWh)\nA,20,100,10\nB,20,100,30"
    outcome = solved({"window": 1, "solver": "cbc"}, Units=units, Load=loads(*[50, 110] * 4))
    assert outcome.proof.objective == 4 * (500 + 1500)
    assert len(solvers) == 1
    assert HIGHS not in solvers
