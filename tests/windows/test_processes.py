"""Starting, cancelling and locking, with real `pythonw` processes that have no console."""

import json
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest
import win32api
import win32con
import win32event
import win32file
import win32gui
import win32process

from meritbook.app.run import watched
from meritbook.cli import main
from meritbook.excel import places
from meritbook.excel.install import Launch
from meritbook.excel.run_lock import AlreadyRunning, cancel_asked, only_run
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from tests.parallel.chores import wait_until
from tests.solver.test_other_solvers import market_split

UNITS = "Unit,Max (MW),Variable cost\nCoal,100,20\nGas,80,45"


@contextmanager
def pythonw(*arguments):
    """The Python that the add-in names, started as VBA's `Shell` does: with no standard streams."""
    line = subprocess.list2cmdline([Launch.of(places.addin_file()).python, "-I", *map(str, arguments)])
    process, *_ = win32process.CreateProcess(
        None, line, None, None, False, win32con.DETACHED_PROCESS, None, None, win32process.STARTUPINFO()
    )
    try:
        yield process
    finally:
        if win32event.WaitForSingleObject(process, 0):
            win32api.TerminateProcess(process, 1)
            exit_code(process)


def exit_code(process):
    assert win32event.WaitForSingleObject(process, 120_000) == win32event.WAIT_OBJECT_0
    return win32process.GetExitCodeProcess(process)


@pytest.fixture
def case(tmp_path):
    (folder := tmp_path / "Today's R&D é 北").mkdir()
    (folder / "Units.csv").write_text(UNITS)
    (folder / "Load.csv").write_text("Load (MW)\n90\n150")
    return folder


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_a_solve_needs_no_console(case, tmp_path, solver):
    (case / "Units.csv").write_text("Unit,Min (MW),Max (MW),Variable cost\nCoal,0,100,20\nGas,60,80,45")
    arguments = ["schedule", case, "--set", f"solver={solver}", "--json", tmp_path / "plan.json"]
    with pythonw("-m", "meritbook", *arguments) as process:
        assert exit_code(process) == 0
    assert json.loads((tmp_path / "plan.json").read_bytes())["objective"] == pytest.approx(180 * 20 + 60 * 45)


def test_pythonw_starts_worker_processes(tmp_path):
    (meeting := tmp_path / "meeting").mkdir()
    script = f"""
import pathlib, sys
from meritbook.parallel import local, run_tasks
from meritbook.solver.control import Watch
from tests.parallel import chores
assert sys.stdout is None
local.core_count = lambda: 2
list(run_tasks(chores.meet, [pathlib.Path({str(meeting)!r})] * 2, Watch()))
"""
    with pythonw("-Bc", script) as process:
        assert exit_code(process) == 0
    assert len(list(meeting.iterdir())) == 2


def test_a_click_on_cancel_stops_a_solve_in_another_process_and_keeps_its_plan():
    control = Control().within(100)

    def tick():
        if cancel_asked():
            control.watch.cancel()

    with only_run(), pythonw("-m", "meritbook.excel", "cancel") as click:
        found = watched(lambda: Engine(market_split()).solve(control), control.watch, tick)
        assert exit_code(click) == 0
    assert control.watch.cancelled and found.ending is Ending.STOPPED and found.values is not None


def test_a_click_tells_the_user_in_a_message_box():
    with pythonw("-m", "meritbook.excel", "cancel") as click:
        wait_until(lambda: win32gui.FindWindow("#32770", "Meritbook"))  # the class of a dialog
        box = win32gui.FindWindow("#32770", "Meritbook")
        wait_until(lambda: win32gui.IsWindowVisible(box))
        assert "nothing to cancel" in win32gui.GetDlgItemText(box, 0xFFFF)
        win32gui.PostMessage(box, win32con.WM_CLOSE, 0, 0)
        assert exit_code(click) == 0


def test_the_run_lock_holds_between_processes_and_goes_with_one_that_is_killed(tmp_path):
    script = f"""
import time
from meritbook.excel.run_lock import only_run
with only_run():
    open({str(tmp_path / "held")!r}, "w").close()
    time.sleep(100)
"""
    with pythonw("-c", script):
        wait_until((tmp_path / "held").exists)
        with pytest.raises(AlreadyRunning), only_run():
            pass
    with only_run():
        pass


def test_a_workbook_that_excel_holds_can_be_read_and_is_not_written(case, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    book = tmp_path / "plan.xlsx"
    assert main(["schedule", str(case), "-o", str(book)]) == 0
    before = book.read_bytes()
    access = win32con.GENERIC_READ | win32con.GENERIC_WRITE
    held = win32file.CreateFile(
        str(book), access, win32con.FILE_SHARE_READ, None, win32con.OPEN_EXISTING, 0, 0
    )
    try:
        assert main(["schedule", str(book), "--json", str(tmp_path / "plan.json")]) == 0
        assert main(["schedule", str(case), "-o", str(book)]) == 2
    finally:
        held.close()
    assert "If it is open in Excel, close it" in capsys.readouterr().err
    assert book.read_bytes() == before and not list(tmp_path.glob(".plan*"))
    assert list(tmp_path.glob("meritbook-*/results.xlsx"))


def test_another_python_s_variables_are_ignored(tmp_path, monkeypatch):
    (tmp_path / "highspy.py").write_text("raise SystemExit(9)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PYTHONHOME", str(tmp_path))
    command = [sys.executable, "-c", "import highspy; print(ascii(highspy.__file__))"]
    found = subprocess.run(command, stdin=subprocess.PIPE, capture_output=True, text=True, check=True)
    assert "site-packages" in Path(found.stdout.strip("'\n")).parts
