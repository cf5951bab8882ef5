import os
import signal
import subprocess
import threading
import uuid
import warnings
from contextlib import contextmanager, suppress

import pytest

from meritbook.app.templates import new_workbook
from meritbook.excel import desktop
from tests.excel.needs import require
from tests.excel.office import PIPE_VARIABLE, Office, uno

TEST_LIMIT_S, CLOSE_LIMIT_S = 120, 15


class LibreOffice:
    """`variables` is the environment that reaches it. Programs that its macros start get the same."""

    lost_in_last_test = False

    def __init__(self, home):
        self._home = home

    def start(self):
        pipe, profile = f"meritbook{uuid.uuid4().hex}", (self._home / "profile").as_uri()
        self.variables = {"HOME": str(self._home), PIPE_VARIABLE: pipe}
        command = ["soffice", "--headless", "--norestore", f"-env:UserInstallation={profile}"]
        self._process = subprocess.Popen(
            [*command, f"--accept=pipe,name={pipe};urp;"],
            env=os.environ | self.variables,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def stop(self):
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()

    @contextmanager
    def killed_after(self, seconds):
        """A call into a LibreOffice that hangs would never return."""
        timer = threading.Timer(seconds, self.stop)
        timer.daemon = True
        timer.start()
        try:
            yield
        finally:
            timer.cancel()


@pytest.fixture(scope="session")
def libreoffice(tmp_path_factory):
    require(uno, "LibreOffice with python3-uno")
    running = LibreOffice(tmp_path_factory.mktemp("home"))
    running.start()
    yield running
    running.stop()


@pytest.fixture
def office(libreoffice, monkeypatch):
    for name, value in libreoffice.variables.items():
        monkeypatch.setenv(name, value)
    LibreOffice.lost_in_last_test = False
    with libreoffice.killed_after(TEST_LIMIT_S):
        office = Office()
        yield office
    try:
        with libreoffice.killed_after(CLOSE_LIMIT_S):
            for document in office.documents():
                document.close(True)
    except Exception:  # a lost connection shows as any of several errors
        warnings.warn("LibreOffice died or hung, and was started again.", stacklevel=1)
        LibreOffice.lost_in_last_test = True
        libreoffice.stop()
        libreoffice.start()


def pytest_collection_modifyitems(items):
    """LibreOffice sometimes dies, or hangs in importSheet. Only a test that fails with it is rerun."""
    for item in items:
        if "office" in item.fixturenames:
            item.add_marker(pytest.mark.flaky(reruns=4, condition=lambda: LibreOffice.lost_in_last_test))


@pytest.fixture
def app(office, monkeypatch):
    """The stand-in's `Application`, with xlwings in this process pointed at it."""
    import xlwings

    from tests.excel.uno_engine import plug_in

    monkeypatch.setattr(xlwings.engines, "active", None)
    return plug_in()


@pytest.fixture
def open_example(office, tmp_path):
    def load(name="Ghana.xlsx", problem="schedule", example="ghana"):
        (tmp_path / name).write_bytes(new_workbook(problem, example))
        return office.load(tmp_path / name)

    return load


@pytest.fixture
def told(monkeypatch):
    messages = []
    monkeypatch.setattr(desktop, "tell", messages.append)
    return messages
