import itertools
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from meritbook import problems
from meritbook.app.run import run_book
from meritbook.errors import NoPlan
from meritbook.parallel import local
from meritbook.problems.schedule.rolling_horizon import checkpoint, effort, layout, months, sequence
from meritbook.solver.control import Control, Watch
from tests.problems.schedule.rolling_horizon.fleets import loads, season, solved
from tests.support import ROOT, book_of

TABLES = season(10, step_h=6)


class Runs:
    """Runs of ten windows, which count the priced windows they solve and can be cancelled after some."""

    def __init__(self, monkeypatch):
        self.solved, self.progress = 0, []
        priced = sequence.WindowSequence._priced

        def counting(windows, *arguments):
            segment = priced(windows, *arguments)
            if windows.layout.priced:
                self.solved += 1
                self.progress.append(self.watch.describe())
                if self.solved == self.stop_after:
                    self.watch.cancel()
            return segment

        monkeypatch.setattr(sequence.WindowSequence, "_priced", counting)

    def __call__(self, stop_after=None, tables=TABLES, **settings):
        self.solved, self.stop_after, self.watch = 0, stop_after, Watch()
        return run_book(
            problems.load("schedule"), book_of(**tables), {"window": 24, **settings}, self.watch
        ).outcome

    def stop(self, after):
        with pytest.raises(NoPlan) as stopped:
            self(stop_after=after)
        return str(stopped.value)


@pytest.fixture
def run(monkeypatch):
    return Runs(monkeypatch)


def saved():
    return list(checkpoint.cache_folder().rglob("*.npz"))


@pytest.mark.parametrize("month_h", [730, 120])
def test_a_stopped_run_resumes_to_the_same_plan(run, monkeypatch, month_h):
    monkeypatch.setattr(layout, "MONTH_H", month_h)
    monkeypatch.setattr(local, "core_count", lambda: 1)
    unbroken, solves = run(), run.solved
    said = run.stop(after=7)
    assert "cancelled after 7 of 10 windows" in said
    assert "Run the same input again to resume" in said
    resumed = run(**{"time limit": 500})
    assert run.solved == solves - 7
    assert resumed.tables == unbroken.tables
    assert "Resumed a stopped run, which had solved 7 windows." in resumed.messages
    assert not saved()


@pytest.mark.parametrize(
    ("dies_in", "month_h", "save_every_s", "kept"),
    [(8, 730, 0, 7), (8, 120, 10**6, 5), (13, 730, 10**6, 10)],
    ids=["in a short run", "in the second month", "while congestion is costed"],
)
@pytest.mark.slow
def test_a_killed_process_resumes_to_the_same_plan(run, monkeypatch, dies_in, month_h, save_every_s, kept):
    monkeypatch.setattr(layout, "MONTH_H", month_h)
    monkeypatch.setattr(local, "core_count", lambda: 1)
    unbroken, solves = run(), run.solved
    script = "from tests.problems.schedule.rolling_horizon import mishaps\n"
    script += f"mishaps.run_and_die({dies_in}, {month_h}, {save_every_s})"
    assert abs(subprocess.run([sys.executable, "-c", script], cwd=ROOT, timeout=120).returncode) == 9
    resumed = run()
    assert run.solved == solves - kept
    assert resumed.tables == unbroken.tables
    assert not saved()


def test_a_changed_input_starts_afresh(run):
    run.stop(after=4)
    run(reserve="1%")
    assert run.solved == 10


def test_a_damaged_checkpoint_is_passed_over(run):
    run.stop(after=4)
    (path,) = saved()
    path.write_bytes(path.read_bytes()[:900])
    run()
    assert run.solved == 10


def test_a_cache_that_cannot_be_written_is_said_so(run):
    checkpoint.cache_folder().write_text("a file, not a folder")
    assert "could not be saved" in run.stop(after=4)
    assert run().proof.status == "feasible"


def test_progress_shows_the_time_left(run):
    run()
    assert "s left, windows, 9 of 10" in run.progress[-1]


def test_a_time_limit_that_is_too_short_says_so(run):
    with pytest.raises(NoPlan, match="time limit was reached after 0 of 10 windows"):
        run(**{"time limit": 1e-6})


def test_a_checkpoint_of_the_first_release_is_set_aside_with_a_message(run):
    old = checkpoint.cache_folder() / "windows" / "5aa7945eb6c029448b57f62bf94171f8.npz"
    old.parent.mkdir(parents=True)
    shutil.copy(Path(__file__).with_name("format-1-checkpoint.npz"), old)  # four windows of TABLES
    run(tables=season(11, step_h=6))
    assert old.exists(), "it belongs to another input"
    messages = run().messages
    assert run.solved == 10
    assert any(f'set aside as "{old.with_suffix(".old")}"' in message for message in messages)
    assert old.with_suffix(".old").exists()


def until_done(attempt, most):
    for runs in range(1, most + 1):
        try:
            return attempt(), runs
        except NoPlan as stopped:
            assert "time limit" in str(stopped)
    raise AssertionError(f"{most} runs did not finish")


@pytest.mark.parametrize(("month_h", "joins"), [(730, True), (120, True), (120, False)])
def test_any_time_limit_resumed_until_done_gives_the_unbroken_plan(monkeypatch, month_h, joins):
    monkeypatch.setattr(layout, "MONTH_H", month_h)
    monkeypatch.setattr(local, "core_count", lambda: 1)
    if not joins:
        monkeypatch.setattr(months, "_joined", lambda *arguments: False)
    units = "Unit,Min (MW),Max (MW),Variable cost (per MWh),Start cost\nA,20,100,10,500\nB,20,100,30,900"
    tables = {"Units": units, "Load": "Load (MW),Duration (h)\n" + "50,12\n150,12\n110,12\n90,12\n" * 5}
    resumed, runs = until_done(lambda: solved({"window": 24, "time limit": 1e-6}, **tables), most=20)
    assert runs > 1
    assert resumed.tables == solved({"window": 24}, **tables).tables


class SlowSearch:
    """In under ten seconds, a proof of a tight gap gets no further than a plan that sheds load."""

    def __init__(self, monkeypatch, cancel_in=None):
        self.watch, self._cancel_in, self._calls = Watch(), cancel_in, itertools.count(1)
        self._cheapest = effort.cheapest
        monkeypatch.setattr(effort, "cheapest", self._search)

    def _search(self, span, control):
        if next(self._calls) == self._cancel_in:
            self.watch.cancel()
        if control.gap >= layout.QUICK_GAP or control.remaining_s > 10:
            return self._cheapest(span, control)
        poor = self._cheapest(replace(span, units=span.units[:1] * 2), control)
        control.watch.out_of_time = True
        return replace(poor, bound=0.0)

    def solve(self):
        units = "Unit,Max (MW),Variable cost (per MWh)\nSmall,40,10\nBig,100,10"
        settings = {"window": 2, "gap": 0, "unserved cost": 3000, "time limit": 9}
        book = book_of(Units=units, Load=loads(*[100] * 10))
        return run_book(problems.load("schedule"), book, settings, self.watch).outcome


def test_a_proof_that_is_cut_short_is_no_worse_than_a_quick_search(monkeypatch):
    outcome = SlowSearch(monkeypatch).solve()
    assert outcome.summary["unserved_mwh"] == 0
    assert effort.CUT_SHORT in outcome.messages


def test_a_window_that_was_cut_short_is_not_saved_as_finished(monkeypatch):
    with pytest.raises(NoPlan, match="after 0 of 5 windows"):
        SlowSearch(monkeypatch, cancel_in=7).solve()


def test_a_resumed_run_cuts_no_window_short(monkeypatch):
    search = SlowSearch(monkeypatch)
    with monkeypatch.context() as patch:
        patch.setattr(Control, "stopped", True)
        with pytest.raises(NoPlan, match="time limit was reached"):
            search.solve()
    assert effort.CUT_SHORT not in search.solve().messages
