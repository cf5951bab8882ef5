import itertools
from dataclasses import replace

import numpy as np
import pytest

from meritbook import problems
from meritbook.app.inputs import read_book
from meritbook.app.run import run_book
from meritbook.errors import InputError, NoPlan
from meritbook.problems.adequacy.case.prepare import prepare
from meritbook.problems.adequacy.model import system as systems
from meritbook.problems.adequacy.search import batches
from meritbook.problems.adequacy.solve import solve
from meritbook.solver.control import Control, Watch
from tests.parallel.test_executors import dask_cluster
from tests.support import book_of, column, run_tables

STORE = "Unit,Charge (MW),Discharge (MW),Energy (MWh),Initial (MWh),Efficiency"
FLEET = """Unit,Count,Max (MW),Outage rate,Repair time (h),Derated (MW),Derated rate
    Coal,2,50,0.1,6,30,0.2
    Gas,3,20,0.15,3,,
    Oil,1,15,0.2,,5,0.1
    Wind,1,30,0.3,10,12,0.1"""
DAY = {
    "Units": FLEET,
    "Load": "Load (MW),Duration (h)\n" + "\n".join(f"{90 + 4 * at},{1 + at % 3}" for at in range(12)),
    "Availability": "Period,Wind\n" + "\n".join(f"{at + 1},{at * 7 % 30}" for at in range(12)),
    "Outages": "Unit,From,To,Machines\nGas,3,8,1\nGas,6,10,1",
}


@pytest.fixture(autouse=True)
def small_batches_in_this_process(monkeypatch):
    monkeypatch.setattr(systems, "_MAX_BATCH", 1024)
    monkeypatch.setattr("meritbook.parallel.local.core_count", lambda: 1)


def simulated(settings=None, **tables):
    return run_tables("adequacy", {"method": "simulate", **(settings or {})}, **tables).outcome


def case_of(settings, **tables):
    return prepare(
        read_book(problems.load("adequacy"), book_of(**tables), {"method": "simulate", **settings})
    )


def unserved(**tables):
    return column(simulated(**tables), "risk", "unserved_mw")


def test_it_agrees_with_the_exact_method_on_all_that_both_count():
    asked = {"load uncertainty": "4%", "credit for": "Wind", "lole target": 1}
    exact = run_tables("adequacy", asked, **DAY).outcome
    found = simulated(asked | {"precision": "1.5%"}, **DAY)
    assert found.proof.status == "optimal"
    assert found.summary["eens_mwh_error"] <= 0.015 * found.summary["eens_mwh"]
    for name in ("lole_h", "eens_mwh", "credit_mw", "firm_mw"):
        error = found.summary[f"{name}_error"]
        assert abs(found.summary[name] - exact.summary[name]) <= 4 * error <= 0.15 * exact.summary[name], name
    assert column(found, "risk", "lolp") == pytest.approx(column(exact, "risk", "lolp"), abs=0.02)


def test_its_errors_are_honest_over_many_seeds():
    asked = {"credit for": "Wind"}
    exact = run_tables("adequacy", asked, **DAY).outcome.summary
    case = case_of(asked | {"precision": "5%"}, **DAY)
    runs = [
        solve(replace(case, sampling=case.sampling._replace(seed=seed)), Control()).summary
        for seed in range(40)
    ]
    for name in ("lole_h", "eens_mwh", "credit_mw", "events", "lole_d"):
        means, errors = np.array([(run[name], run[f"{name}_error"]) for run in runs]).T
        scores = (means - (means.mean() if name in ("events", "lole_d") else exact[name])) / errors
        assert abs(scores.mean()) < 0.6 and 0.65 < scores.std() < 1.35, name


def test_repair_time_sets_how_often_events_begin():
    load = "Load (MW)\n" + "5\n" * 48
    summary = simulated(Units="Unit,Max (MW),Outage rate,MTTR\nG,10,0.2,8", Load=load).summary
    fails_within_an_hour = 0.2 * (1 - np.exp(-1 / 8 / 0.8))
    expected = {"events": 0.2 + 47 * 0.8 * fails_within_an_hour}
    expected["lole_d"] = 2 * (1 - 0.8 * (1 - fails_within_an_hour) ** 23)
    for name, value in expected.items():
        assert summary[name] == pytest.approx(value, abs=4 * summary[f"{name}_error"])


def test_the_longest_lasting_store_gives_first_and_the_shortest_charges_first():
    units = "Unit,Max (MW)\nG,10"
    stores = f"{STORE}\nShort,5,5,5,5,1\nLong,5,5,20,20,1"
    assert unserved(Units=units, Storage=stores, Load="Load (MW)\n15\n20\n20") == [0, 0, 5]
    stores = f"{STORE}\nLong,5,5,20,10,1\nShort,5,5,5,0,0.8"
    assert unserved(Units=units, Storage=stores, Load="Load (MW)\n5\n20") == pytest.approx([0, 1])


def test_an_energy_limit_is_kept_for_shortages_and_charges_no_store():
    units = "Unit,Count,Max (MW),Energy limit (MWh)\nG,1,10,\nHydro,2,4,5"
    load = "Load (MW)\n10\n10\n19\n13"
    assert unserved(Units=units, Storage=f"{STORE}\nB,5,5,5,0,1", Load=load) == [0, 0, 1, 1]


def test_a_reservoir_fills_while_nothing_is_short_and_a_planned_outage_stops_it():
    found = unserved(
        Units="Unit,Max (MW)\nG,10",
        Storage=f"{STORE}\nLake,0,9,5,0,1",
        Inflow="Period,Lake\n" + "\n".join(f"{at + 1},2" for at in range(6)),
        Outages="Unit,From,To\nLake,6,6",
        Load="Load (MW)\n1\n1\n1\n1\n19\n11",
    )
    assert found == [0, 0, 0, 0, 2, 1]


@pytest.mark.parametrize("scale", [1e-3, 1, 1e3])
def test_a_meshed_network_loses_what_its_tightest_cut_says(scale):
    random, zones = np.random.default_rng(1), "ABCDE"
    lines = {pair: random.integers(0, 6) * scale for pair in itertools.combinations(range(5), 2)}
    load_mw = random.integers(0, 25, (200, 5)) * scale
    found = unserved(
        Units="Unit,Zone,Max (MW)\n" + "\n".join(f"G{zone},{zone},{12 * scale}" for zone in zones),
        Lines="From,To,Limit (MW)\n"
        + "\n".join(f"{zones[a]},{zones[b]},{mw}" for (a, b), mw in lines.items()),
        Load="\n".join([",".join(f"{z} (MW)" for z in zones), *(",".join(map(str, row)) for row in load_mw)]),
    )
    cuts = [
        (load_mw - 12 * scale) @ inside - sum(mw for (a, b), mw in lines.items() if inside[a] != inside[b])
        for inside in itertools.product((0, 1), repeat=5)
    ]
    assert found == pytest.approx(np.max(cuts, axis=0), abs=1e-9 * scale)


def test_zones_have_their_own_indices_and_a_store_is_charged_over_a_line():
    outcome = simulated(
        Units="Unit,Zone,Max (MW)\nImport,A,1e9",
        Lines="From,To,Limit (MW)\nA,B,8",
        Storage=f"{STORE},Zone\nS,9,9,9,0,1,B",
        Outages="Unit,From,To\nA-B,2,2",
        Load="A (MW),B (MW)\n1,5\n1,5",
    )
    assert column(outcome, "zones", "eens_mwh") == [0, 2]
    assert (outcome.summary["events"], outcome.summary["eens_mwh_error"]) == (1, 0)
    assert outcome.tables["events"] == [{"up_to_h": 1, "up_to_mw": 2, "events": 1}]


def test_a_store_earns_credit_only_for_the_energy_that_it_holds():
    tables = {
        "Units": "Unit,Max (MW)\nG,10",
        "Storage": f"{STORE}\nB,0,5,6,6,1",
        "Load": "Load (MW)\n20\n20\n20",
    }
    assert simulated({"credit for": "B"}, **tables).summary["credit_mw"] == pytest.approx(2, abs=1e-3)
    with pytest.raises(InputError, match="simulate"):
        run_tables("adequacy", {"credit for": "B"}, **tables)


def test_one_seed_gives_one_result_on_one_core_or_two(monkeypatch):
    def summary(cores, seed):
        monkeypatch.setattr("meritbook.parallel.local.core_count", lambda: cores)
        return simulated({"seed": seed, "precision": "3%"}, **DAY).summary

    assert summary(1, 7) == summary(2, 7) != summary(1, 8)


@pytest.mark.slow
def test_one_seed_gives_one_result_on_a_cluster(monkeypatch, tmp_path):
    monkeypatch.undo()
    case = case_of({"precision": "0.25%"}, **DAY)
    with dask_cluster(tmp_path, 2) as address:
        assert solve(case, Control(cluster=address)).tables == solve(case, Control()).tables


def test_skipping_the_periods_in_which_stores_rest_changes_nothing():
    random = np.random.default_rng(0)
    load_mw = np.where(random.random(300) < 0.1, 14, random.choice([2, 9.9, 10], 300))
    found = unserved(
        Units="Unit,Max (MW)\nG,10",
        Storage=f"{STORE},Min level (MWh),Discharge efficiency,Loss (per h)\nB,5,9,6,cyclic,0.8,2,0.9,0.05",
        Load="Load (MW)\n" + "\n".join(map(str, load_mw)),
    )
    level_mwh, expected = 6.0, []
    for mw in load_mw:
        level_mwh *= 0.95
        given_mw = min(max(mw - 10, 0), max(level_mwh - 2, 0) * 0.9)
        level_mwh = min(6, level_mwh - given_mw / 0.9 + 0.8 * min(5, max(10 - mw, 0)))
        expected.append(max(mw - 10, 0) - given_mw)
    assert found == pytest.approx(expected)


def test_a_cancel_keeps_the_histories_so_far_and_progress_was_shown(monkeypatch):
    watch, run_batch = Watch(), batches._run_batch
    monkeypatch.setattr(
        batches, "_run_batch", lambda *given: (given[2] == 3 and watch.cancel(), run_batch(*given))[1]
    )
    asked = {"method": "simulate", "precision": "0.01%", "credit for": "Wind"}
    outcome = run_book(problems.load("adequacy"), book_of(**DAY), asked, watch).outcome
    assert (outcome.proof.status, outcome.summary["credit_mw"]) == ("feasible", None)
    assert outcome.summary["samples"] >= 4 * 1024 and "cancelled" in outcome.messages[0] and watch.total
    assert outcome.pages()
    with pytest.raises(NoPlan, match="cancelled"):
        solve(case_of({}, **DAY), Control(watch=watch))


def test_no_loss_seen_is_not_called_zero_unless_none_can_occur():
    load = "Load (MW)\n5"
    rare = simulated({"time limit": 0.05}, Units="Unit,Count,Max (MW),Outage rate\nG,9,10,0.01", Load=load)
    assert rare.proof.status == "feasible" and "may not be zero" in rare.messages[0] and rare.pages()
    assert simulated(Units="Unit,Max (MW),Outage rate\nG,10,0.5\nH,5,0", Load=load).proof.status == "optimal"


def test_schedule_passes_over_a_method_that_is_adequacys():
    tables = {"Units": "Unit,Max (MW),Variable cost\nG,10,1", "Load": "Load (MW)\n5"}
    outcome = run_tables("schedule", Settings="Setting,Value\nmethod,simulate", **tables).outcome
    assert outcome.proof.objective == 5 and "is for another problem" in str(outcome.messages)
