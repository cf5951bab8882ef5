import os
import signal
import subprocess
import uuid
import warnings

import pytest

from meritbook.app.templates import new_workbook
from meritbook.excel import desktop
from tests.excel.needs import require
from tests.excel.office import PIPE_VARIABLE, Office, uno


class LibreOffice:
    """`variables` is the environment that reaches it. Programs that its macros start get the same."""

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
        os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()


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
    office = Office()
    yield office
    try:
        for document in office.documents():
            document.close(True)
    except uno.getClass("com.sun.star.lang.DisposedException"):
        # It sometimes dies while closing a document. A death during a test still fails that test.
        warnings.warn("LibreOffice died and was started again.", stacklevel=1)
        libreoffice.stop()
        libreoffice.start()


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
