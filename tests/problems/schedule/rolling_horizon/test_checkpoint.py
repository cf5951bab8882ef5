import subprocess
import sys

import pytest

from meritbook import problems
from meritbook.app.run import run_book
from meritbook.errors import NoPlan
from meritbook.parallel import local
from meritbook.problems.schedule.rolling_horizon import checkpoint, layout, sequence
from meritbook.solver.control import Watch
from tests.problems.schedule.rolling_horizon.fleets import season
from tests.support import ROOT, book_of

TABLES = season(10, step_h=6)


class Runs:
    """Runs of ten windows, which count the priced windows they solve and can be cancelled after some."""

    def __init__(self, monkeypatch):
        self.solved, self.progress = 0, []
        find_prices = sequence.find_prices

        def counting(*arguments):
            self.solved += 1
            self.progress.append(self.watch.describe())
            if self.solved == self.stop_after:
                self.watch.cancel()
            return find_prices(*arguments)

        monkeypatch.setattr(sequence, "find_prices", counting)

    def __call__(self, stop_after=None, **settings):
        self.solved, self.stop_after, self.watch = 0, stop_after, Watch()
        return run_book(
            problems.load("schedule"), book_of(**TABLES), {"window": 24, **settings}, self.watch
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
