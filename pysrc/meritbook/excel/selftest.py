"""Clicks the add-in's buttons in a scratch workbook, and reports which of them work in this Excel."""

import getpass
import platform
import re
import tempfile
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from meritbook import __version__
from meritbook.errors import InputError
from meritbook.excel import desktop, native, places
from meritbook.excel.cells import used_cells
from meritbook.excel.connection import PAUSE_S, Target, patiently, running_excels
from meritbook.excel.run_lock import cancel_asked, only_run
from meritbook.render.xlsx import workbook_bytes

STEP_PATIENCE_S = 180
_UNITS = [("Unit", "Max (MW)", "Variable cost (per MWh)"), ("Coal", 100, 10), ("Gas", 100, 50)]
_LOAD = [(50, 60), (70, 120), (90, 80), (95, 100)]  # forecast and actual MW, by the half hour
_COST = (60 * 10 + 100 * 10 + 20 * 50 + 80 * 10 + 100 * 10) / 2


class StepFailed(Exception):
    """Excel did something other than what the step expects."""


def selftest(show: Callable[[str], None]) -> tuple[list[str], bool]:
    """The report's lines, each of which is shown at once, and whether every step passed."""
    lines: list[str] = []

    def say(line: str) -> None:
        lines.append(_without_user(line))
        show(lines[-1])

    running_excels()  # refuses a system that can have no Excel
    say(f"Meritbook {__version__}, Python {platform.python_version()}, {platform.platform()}")
    trial, failed = _Trial(), False
    try:
        for number, (title, step) in enumerate(trial.steps().items(), start=1):
            if failed:  # each step builds on the last
                say(f"{number}. Not tried: {title}")
                continue
            try:
                detail = step()
            except Exception as error:
                failed = True
                say(f"{number}. FAILED: {title}. {type(error).__name__}: {error}")
            else:
                say(f"{number}. Passed: {title}{f' ({detail})' if detail else ''}")
    finally:
        trial.close()
    say("Meritbook doctor may know why." if failed else "Every step passed.")
    return lines, not failed


class _Trial:
    def __init__(self) -> None:
        self._path = places.work_file(f"Today's R&D é {uuid.uuid4().hex[:6]}.xlsx")
        self._target = Target(self._path.name)

    def steps(self) -> dict[str, Callable[[], str | None]]:
        return {
            "Excel opens a workbook with an awkward name": self._open,
            "The add-in starts Python, and Cancel reaches a run": self._cancel,
            "Schedule asks which column is the load": self._ask,
            "The answer gives the least-cost plan of a half-hourly load, with charts": self._solve,
            "A second run reads an unsaved edit, keeps formulas and doubles nothing": self._solve_again,
            "An error in a cell is listed on Faults": self._fault,
            "Check inputs writes its sheet and clears Faults": self._check,
            "Export report writes a PDF": self._export,
        }

    def close(self) -> None:
        with suppress(Exception):
            self._target.use(lambda live: live.close())
        with suppress(OSError):
            self._path.unlink()

    def _open(self) -> str:
        self._path.write_bytes(workbook_bytes([], _draw_case))
        if excels := running_excels():
            patiently(lambda: excels[0].books.open(self._path, add_to_mru=False))
        else:
            desktop.open_file(self._path)  # an Excel that a program starts would load no add-ins
        _wait_until(self._is_open, "Excel did not open the workbook.")
        return f"Excel {self._target.use(lambda live: live.app.impl.version)}"

    def _is_open(self) -> bool:
        with suppress(InputError):
            return bool(self._target.use(lambda live: live.name))
        return False

    def _cancel(self) -> None:
        with only_run():
            self._click("MeritbookCancel")
            _expect("The request to cancel", cancel_asked(), True)

    def _ask(self) -> None:
        self._click("MeritbookSchedule")
        _expect("The sheet in view", self._in_view(), "Review")

    def _solve(self) -> None:
        for number, row in enumerate(self._rows("Review"), start=1):
            for answer in (value for value in row[2:] if re.match(r"\d\. Actual", str(value))):
                self._type("Review", f"B{number}", answer)
        self._click("MeritbookSchedule")
        _expect("The sheet in view", self._in_view(), "Summary")
        _expect("A chart on Summary", self._charts()["Summary"] > 0, True)
        self._type("Mine", "A1", "=Meritbook_TotalCost")
        self._type("Mine", "A2", "=SUM(Schedule_Dispatch[Coal])")
        _expect("The cost, and the sum of Coal's MW", self._my_figures(), [_COST, 340])

    def _solve_again(self) -> None:
        charts, settings = self._charts(), self._target.use(_settings)
        self._type("Load", "C2", 90)
        self._click("MeritbookSchedule")
        _expect("The cost, and the sum of Coal's MW", self._my_figures(), [_COST + 30 * 10 / 2, 370])
        _expect("The charts on each sheet", self._charts(), charts)
        _expect("Excel's settings", self._target.use(_settings), settings)
        _expect("Links to other workbooks", len(self._target.use(native.linked_workbooks)), 0)

    def _fault(self) -> None:
        self._type("Load", "C3", "=1/0")
        self._click("MeritbookSchedule")
        _expect("The sheet in view", self._in_view(), "Faults")
        _expect("A link to Load!C3", ["Load!C3"] in [row[:1] for row in self._rows("Faults")], True)

    def _check(self) -> None:
        self._type("Load", "C3", _LOAD[1][1])
        self._click("MeritbookCheck")
        _expect("The sheet in view", self._in_view(), "Check")
        _expect("A Faults sheet", "Faults" in self._charts(), False)

    def _export(self) -> None:
        with tempfile.TemporaryDirectory(dir=places.work_folder()) as folder:
            self._click("MeritbookExport", str(report := Path(folder, "report.pdf")))
            _expect("The file's first bytes", report.read_bytes()[:4], b"%PDF")

    def _click(self, macro: str, *arguments: str) -> None:
        """Run a macro as its button would, and wait for the Python that it starts to end."""
        mark = _log()[-200:]

        def run(live: Any) -> None:
            live.impl.activate()
            if live.app.books.active.name != live.name:  # a macro works on whichever is in front
                raise StepFailed("Another workbook is in front.")
            live.app.macro(f"{places.addin_file().name}!{macro}")(*arguments)

        def has_ended() -> bool:
            news = _log().rpartition(mark)[2] if mark else _log()
            if trouble := re.search(r"(?:Told the user:|\[Excel\]|\] (?=Could not)) ?(.*)", news):
                raise StepFailed(trouble[1])
            return "] Finished" in news

        self._target.use(run)
        _wait_until(has_ended, f"{macro} did not end.")

    def _type(self, sheet: str, address: str, value: object) -> None:
        self._target.use(lambda live: setattr(live.sheets(sheet).range(address), "raw_value", value))

    def _rows(self, sheet: str) -> Any:
        return self._target.use(lambda live: used_cells(live.sheets(sheet)))

    def _in_view(self) -> Any:
        return self._target.use(lambda live: live.sheets.active.name)

    def _charts(self) -> Any:
        return self._target.use(lambda live: {sheet.name: len(sheet.charts) for sheet in live.sheets})

    def _my_figures(self) -> list[object]:
        """The formulas are entered again, since calculation may be set to manual."""
        for address in ("A1", "A2"):
            self._type("Mine", address, self._formula(address))
        return [round(value, 3) if isinstance(value, float) else value for (value,) in self._rows("Mine")]

    def _formula(self, address: str) -> Any:
        return self._target.use(lambda live: live.sheets("Mine").range(address).formula)


def _draw_case(workbook: Any) -> None:
    units, load, _ = map(workbook.add_worksheet, ("Units", "Load", "Mine"))
    for row, values in enumerate(_UNITS):
        units.write_row(row, 0, values)
    load.write_row(0, 0, ("Time", "Forecast", "Actual"))
    for period, loads in enumerate(_LOAD):
        load.write_number(period + 1, 0, period / 48, workbook.add_format({"num_format": "h:mm"}))
        load.write_row(period + 1, 1, loads)


def _settings(live: Any) -> dict[str, object]:
    names = ("calculation", "screen_updating", "enable_events", "display_alerts", "status_bar")
    return {name: getattr(live.app, name) for name in names}


def _expect(what: str, found: object, wanted: object) -> None:
    if found != wanted:
        raise StepFailed(f"{what}: expected {wanted}, found {found}.")


def _wait_until(condition: Callable[[], bool], complaint: str) -> None:
    deadline = time.monotonic() + STEP_PATIENCE_S
    while not condition():
        if time.monotonic() > deadline:
            raise StepFailed(complaint)
        time.sleep(PAUSE_S)


def _log() -> str:
    path = places.log_file()
    return path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""


def _without_user(line: str) -> str:
    """An error may quote a path, and so the user's name."""
    for home in (repr(str(Path.home()))[1:-1], str(Path.home())):
        line = line.replace(home, "~")
    return re.sub(rf"(?<=[\\/]){re.escape(getpass.getuser())}\b", "USER", line, flags=re.IGNORECASE)
