from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meritbook import problems
from meritbook.app.run import run_book
from meritbook.parallel import local
from meritbook.problems.schedule.rolling_horizon import layout, months, run, sequence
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

        def spy(sequence, month):
            join_month(sequence, month)
            joins.append(sequence.reached)

        patch.setattr(run, "join_month", spy)
        return solved(WINDOWS, **TWO_MONTHS), joins


def test_each_month_is_joined_at_its_boundary_and_costs_little_more_than_one_piece(locally):
    outcome, joins = locally
    assert joins[:2] == [120, 240]
    best = solved({"window": 1440, "gap": 1e-3}, **TWO_MONTHS).proof
    assert best.bound <= outcome.proof.objective <= 1.01 * best.objective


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
