"""The two set-ups, as far as they go without Windows, macOS or a download of Python."""

import os
import platform
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from installer import build
from meritbook.excel.install import ADDIN, MAC_SCRIPT
from meritbook.problems import QUESTIONS
from tests.excel.needs import require
from tests.excel.office import wait_for


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    return build.build_wheel(tmp_path_factory.mktemp("wheel"))


@pytest.fixture
def wine(tmp_path):
    require(shutil.which("makensis") and shutil.which("wine"), "NSIS or Wine")
    quiet = {"WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=", "DISPLAY": ""}
    offline = {"UV_OFFLINE": "1", "UV_PYTHON_DOWNLOADS": "never"}
    variables = os.environ | quiet | offline | {"WINEPREFIX": str(tmp_path / "wine"), "HOME": str(tmp_path)}

    def run(*command):
        silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return subprocess.run(["wine", *command], env=variables, timeout=300, **silent).returncode

    yield run
    subprocess.run(["wineserver", "-k"], env=variables)  # this prefix's only
    shutil.rmtree(tmp_path / "wine", ignore_errors=True)


def traces(folder):
    return sorted(path.name for path in folder.rglob("*") if "meritbook" in path.name.lower())


def test_the_wheel_carries_the_addin(wheel):
    with zipfile.ZipFile(wheel) as archive:
        for path in (ADDIN, MAC_SCRIPT):
            assert archive.read(f"meritbook/excel/{path.name}") == path.read_bytes()


def test_windows_setup_installs_upgrades_survives_a_failure_and_uninstalls(wine, wheel, tmp_path):
    stand_in, drive = tmp_path / "uv.exe", tmp_path / "wine/drive_c"
    script = Path(__file__).with_name("stand_in.nsi")
    subprocess.run(["makensis", "-V2", f"-DOUTPUT={stand_in}", script], check=True)
    (tmp_path / "real").mkdir()
    rehearsal = build.windows_setup(wheel, stand_in, tmp_path)
    real = build.windows_setup(wheel, build.fetch_uv(build.WINDOWS, tmp_path), tmp_path / "real")
    entry = ("reg", "query", r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\Meritbook")

    assert wine(rehearsal, "/S") == 0
    (home,) = drive.glob("users/*/AppData/Local/Programs/Meritbook")
    make, fill, add = (drive / "calls.txt").read_text().splitlines()
    assert "venv --no-project --managed-python" in make
    assert fill.endswith(f"--constraints requirements.lock {wheel.name}")
    assert add.endswith('python.exe" -I -m meritbook install')
    assert len(list(drive.rglob("Solve the open workbook*.lnk"))) == len(QUESTIONS)
    assert wine(*entry) == 0

    (home / "current/old.py").touch()
    assert wine(real, "/S") == 1  # the real uv.exe, forbidden to download, fails
    assert (home / "current/old.py").exists()

    assert wine(rehearsal, "/S") == 0
    assert sorted(path.name for path in home.iterdir()) == ["current", "uninstall.exe"]
    assert not (home / "current/old.py").exists()

    workbook = home.parents[3] / "Meritbook/plan.xlsx"
    workbook.parent.mkdir()
    workbook.touch()
    assert wine(home / "uninstall.exe", "/S") == 0
    wait_for(lambda: wine(*entry) != 0)
    assert traces(drive / "users") == ["Meritbook"]
    assert workbook.exists()


def test_mac_script_installs_upgrades_survives_a_failure_and_uninstalls(wheel, tmp_path):
    require(shutil.which("unzip"), "unzip")
    home, uv, python = tmp_path / "Zoë's home & co", tmp_path / "uv", tmp_path / "python"
    as_mac = (
        "import platform, sys; platform.system = lambda: 'Darwin'; "
        "import meritbook.cli as c; sys.exit(c.main(sys.argv[4:]))"
    )
    python.write_text(f'#!/bin/sh\nexec "{sys.executable}" -c "{as_mac}" "$@"\n')
    uv.write_text(
        "#!/bin/sh\nfor last; do :; done\n"
        'if [ "$1" = pip ]; then test -f "$last" && exit "$FAIL"; exit 9; fi\n'
        f'mkdir -p "$last/bin" && cp "{python}" "$last/bin/python"\n'
    )
    for program in (uv, python):
        program.chmod(0o755)
    archive = build.mac_archive(wheel, {platform.machine(): uv}, tmp_path)
    subprocess.run(["unzip", "-q", archive, "-d", home], check=True)
    installed = home / "Library/Application Support/Meritbook"

    def run(script, fail=0):
        return subprocess.run([script], env=os.environ | {"HOME": str(home), "FAIL": str(fail)}).returncode

    setup = home / "Meritbook/install.command"
    assert run(setup, fail=1) == 1
    assert traces(home / "Library") == []
    assert run(setup) == 0
    assert {"meritbook.xlam", "meritbook.applescript"} < set(traces(home / "Library"))
    (installed / "current/old.py").touch()
    assert run(setup, fail=1) == 1
    assert (installed / "current/old.py").exists()
    assert run(setup) == 0
    assert not list(installed.rglob("old.py"))
    assert run(installed / "uninstall.command") == 0
    assert traces(home / "Library") == traces(home / ".local") == []
