"""Finding a workbook in a running Excel, and getting on with an Excel that may be busy."""

import atexit
import ctypes
import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from meritbook.errors import InputError

log = logging.getLogger(__name__)
T = TypeVar("T")

PATIENCE_S = 20.0
RESTORE_PATIENCE_S = 3600.0  # Excel must not be left frozen, however long a dialog stays open
PAUSE_S = 0.25
COM_ATTEMPTS = 200
# COM: call rejected, retry later, and "the object model is suspended". Apple events: timed out.
_BUSY_CODES = {-2147418111, -2147417846, -2146777998, -1712}
_MAC_NOT_PERMITTED = -1743
_QUIET = {"screen_updating": False, "enable_events": False, "calculation": "manual"}


class ExcelBusy(InputError):
    """Excel went on rejecting calls for longer than we wait."""

    def __init__(self) -> None:
        super().__init__("Excel is busy. Finish editing the cell or close the open dialog, then try again.")


class NotPermitted(InputError):
    """macOS has not been told to let Python send Apple events to Excel."""

    def __init__(self) -> None:
        super().__init__(
            "macOS does not let Meritbook control Excel. In System Settings, under Privacy & Security > "
            "Automation, turn on Microsoft Excel for Python and for Terminal."
        )


@dataclass
class Target:
    """A workbook in Excel, looked up afresh at each step, since it may be closed during a solve."""

    name: str = ""  # none: the active one, which is then kept to
    window: int = 0

    def use(self, work: Callable[[Any], Any]) -> Any:
        """Do some work on the workbook, waiting a while for a busy Excel."""

        def attempt() -> Any:
            live = find_book(self.name, self.window)
            self.name = live.name
            return work(live)

        return patiently(attempt)


def running_excels() -> list[Any]:
    """Front-most first."""
    import xlwings

    for name in ("xlwings._xlwindows", "xlwings._xlmac"):
        if back_end := sys.modules.get(name):
            # At exit xlwings would kill Excels with no window, or run any macro named CleanUp.
            atexit.unregister(back_end.cleanup)
            vars(back_end)["N_COM_ATTEMPTS"] = COM_ATTEMPTS  # by default it retries for ever
    if xlwings.engines.active is None:
        raise InputError(
            "Meritbook cannot reach Excel here. That takes Windows or macOS; on those, run: meritbook doctor"
        )
    return list(xlwings.apps)


def find_book(name: str = "", window: int = 0) -> Any:
    """By name, or the active one. Never by path: a book may be unsaved, or at a OneDrive URL.

    `window` is a window of the Excel that was clicked, as two of them may each have a "Book1".
    """
    process = _process_of(window)
    for app in running_excels():
        if process in (None, app.pid) and len(app.books):
            if not name:
                return app.books.active
            if name in [book.name for book in app.books]:
                return app.books(name)
    if name:
        raise InputError(f'"{name}" is not open in Excel.')
    raise InputError("No workbook is open in Excel. If yours is in Protected View, click Enable Editing.")


def _process_of(window: int) -> int | None:
    process = ctypes.c_ulong()
    if sys.platform == "win32" and window:
        ctypes.windll.user32.GetWindowThreadProcessId(window, ctypes.byref(process))
    return process.value or None


def patiently(work: Callable[[], T], seconds: float | None = None) -> T:
    """Try again while Excel is busy, for a while."""
    deadline = time.monotonic() + (PATIENCE_S if seconds is None else seconds)
    while True:
        try:
            return work()
        except Exception as error:
            codes = _codes(error)
            if _MAC_NOT_PERMITTED in codes:
                raise NotPermitted from error
            if not (codes & _BUSY_CODES or type(error).__name__ == "ExcelBusyError"):
                raise
            if time.monotonic() >= deadline:
                raise ExcelBusy from error
        time.sleep(PAUSE_S)


def _codes(error: Exception) -> set[object]:
    details = getattr(error, "excepinfo", None) or [None]
    return {getattr(error, "hresult", None), getattr(error, "errornumber", None), details[-1]}


@contextmanager
def quiet(app: Any) -> Iterator[None]:
    """No redrawing, events or recalculation while writing. Each is put back whatever happens."""
    with ExitStack() as stack:
        for setting, value in _QUIET.items():
            stack.callback(insist, partial(setattr, app, setting, getattr(app, setting)))
            setattr(app, setting, value)
        yield


def insist(tidy: Callable[[], object]) -> None:
    """Tidying up waits out a busy Excel, and its failure never hides the one that led to it."""
    try:
        patiently(tidy, RESTORE_PATIENCE_S)
    except Exception:
        log.exception("Could not tidy up in Excel")


@contextmanager
def status_bar(app: Any) -> Iterator[Callable[[str], None]]:
    """Gives the function that shows a line, and hands the bar back to Excel at the end."""
    shown = ""

    def show(text: str) -> None:
        nonlocal shown
        if text != shown:
            try:
                app.status_bar = f"Meritbook: {text}"
                shown = text
            except Exception as error:  # The analyst is typing, or has left: the solve goes on.
                log.debug("No status bar: %s", error)

    try:
        yield show
    finally:
        if shown:
            insist(partial(setattr, app, "status_bar", False))
