import sys

from meritbook.cli.progress import progress_line
from meritbook.solver.control import Watch


def test_a_run_of_steps_shows_a_bar_and_the_time_left(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    watch = Watch()
    watch.began -= 10
    watch.done, watch.total = 1, 4
    with progress_line(watch) as draw:
        draw()
    shown = capsys.readouterr().err
    assert shown.startswith("\r[####            ] 00:3")
    assert "1 of 4" in shown
