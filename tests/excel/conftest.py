import os
import signal
import subprocess
import uuid

import pytest

from meritbook.excel import desktop
from meritbook.templates import new_workbook
from tests.excel.needs import require
from tests.excel.office import PIPE_VARIABLE, Office, uno


@pytest.fixture(scope="session")
def libreoffice(tmp_path_factory):
    """Gives the environment that reaches it. Programs that its macros start get the same."""
    require(uno, "LibreOffice with python3-uno")
    home = tmp_path_factory.mktemp("home")
    variables = {"HOME": str(home), PIPE_VARIABLE: f"meritbook{uuid.uuid4().hex}"}
    command = ["soffice", "--headless", "--norestore", f"-env:UserInstallation={(home / 'profile').as_uri()}"]
    process = subprocess.Popen(
        [*command, f"--accept=pipe,name={variables[PIPE_VARIABLE]};urp;"],
        env=os.environ | variables,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    yield variables
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()


@pytest.fixture
def office(libreoffice, monkeypatch):
    for name, value in libreoffice.items():
        monkeypatch.setenv(name, value)
    office = Office()
    yield office
    for document in office.documents():
        document.close(True)


@pytest.fixture
def app(office, monkeypatch):
    """The engine's `App`, with xlwings in this process pointed at it."""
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
