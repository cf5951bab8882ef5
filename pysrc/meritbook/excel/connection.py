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
from meritbook.excel import native

log = logging.getLogger(__name__)
T = TypeVar("T")
Step = Callable[[], object]  # some calls into Excel that may safely be made twice

PATIENCE_S = 20.0
RESTORE_PATIENCE_S = 3600.0  # Excel must not be left frozen, however long a dialog stays open
PAUSE_S = 0.25
COM_ATTEMPTS = 200
MAX_REJECTION_S = 1.0  # an attempt that took longer to fail was at work, which is not waiting
_COM_BUSY = {-2147418111, -2147417846, -2146777998}  # call rejected, retry later, object model suspended
_MAC_TIMED_OUT, _MAC_NOT_PERMITTED = -1712, -1743
_UNUSED_BY_XLWINGS = ("pandas", "matplotlib", "PIL", "plotly", "polars")
_QUIET = {"screen_updating": False, "enable_events": False, "display_alerts": False, "calculation": "manual"}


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
    xlwings = _import_xlwings()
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


def _import_xlwings() -> Any:
    """Without the libraries that it loads for converters which we never use. They are slow to load."""
    withheld = [
        name for name in _UNUSED_BY_XLWINGS if name not in sys.modules and "xlwings" not in sys.modules
    ]
    sys.modules.update(dict.fromkeys(withheld))  # type: ignore[arg-type]
    try:
        import xlwings
    finally:
        for name in withheld:
            del sys.modules[name]
    return xlwings


def find_book(name: str = "", window: int = 0) -> Any:
    """By name, or the active one. Never by path: a book may be unsaved, or at a OneDrive URL.

    `window` is a window of the Excel that was clicked, as two of them may each have a "Book1".
    """
    process = _process_of(window)
    for app in running_excels():
        if process in (None, app.pid) and len(app.books):
            if not name:
                return app.books.active
            for book in app.books:  # `books(name)` would report a busy Excel as a missing workbook
                if book.name == name:
                    return book
    if name:
        raise InputError(f'"{name}" is not open in Excel.')
    raise InputError("No workbook is open in Excel. If yours is in Protected View, click Enable Editing.")


def _process_of(window: int) -> int | None:
    process = ctypes.c_ulong()
    if sys.platform == "win32" and window:
        ctypes.windll.user32.GetWindowThreadProcessId(window, ctypes.byref(process))
    return process.value or None


def patiently(work: Callable[[], T], seconds: float | None = None) -> T:
    """Try again while Excel is busy. Only the time spent waiting counts towards `seconds`."""
    left = PATIENCE_S if seconds is None else seconds
    while True:
        began = time.monotonic()
        try:
            return work()
        except Exception as error:
            codes, took = _codes(error), time.monotonic() - began
            if _MAC_NOT_PERMITTED in codes:
                raise NotPermitted from error
            if not is_busy(error):
                raise
            left -= PAUSE_S + (took if _MAC_TIMED_OUT in codes else min(took, MAX_REJECTION_S))
            if left <= 0:
                raise ExcelBusy from error
        time.sleep(PAUSE_S)


def is_busy(error: Exception) -> bool:
    """Whether the same call may succeed later."""
    # pywin32 reports a rejected call to set a property as if there were no such property.
    not_set = isinstance(error, AttributeError) and str(error).endswith("can not be set.")
    by_code = not _codes(error).isdisjoint({*_COM_BUSY, _MAC_TIMED_OUT})
    return by_code or not_set or type(error).__name__ == "ExcelBusyError"


def _codes(error: Exception) -> set[object]:
    details = getattr(error, "excepinfo", None) or [None]
    return {getattr(error, "hresult", None), getattr(error, "errornumber", None), details[-1]}


@contextmanager
def quiet(app: Any) -> Iterator[None]:
    """No redrawing, events, prompts or recalculation while writing. Each is put back whatever happens."""
    with ExitStack() as stack:
        for setting, value in _QUIET.items():
            stack.callback(insist, partial(setattr, app, setting, getattr(app, setting)))
            setattr(app, setting, value)
        # If the analyst has turned this off, copied sheets and cells leave their charts behind.
        option = "CopyObjectsWithCells"
        stack.callback(insist, partial(native.write, app.api, option, native.read(app.api, option)))
        native.write(app.api, option, True)
        yield


def until_done(step: Step) -> None:
    """For a step that must not be left undone: waits out a busy Excel for as long as it takes."""
    patiently(step, RESTORE_PATIENCE_S)


def insist(tidy: Step) -> None:
    """Tidying up waits out a busy Excel, and its failure never hides the one that led to it."""
    try:
        until_done(tidy)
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
