"""`install`, `uninstall` and `doctor`, with a temporary folder posing as each system's home."""

import os
import platform
import subprocess
import sys
from pathlib import Path

import pytest

from meritbook.cli import main
from meritbook.excel import doctor, install, places
from meritbook.excel.install import Launch, configured_addin


@pytest.fixture
def pose_as(monkeypatch, tmp_path):
    home = tmp_path / "l'été & co"

    def pose(system):
        monkeypatch.setattr(platform, "system", lambda: system)
        for name, folder in {
            "HOME": home,
            "APPDATA": home / "Roaming",
            "LOCALAPPDATA": home / "Local",
        }.items():
            monkeypatch.setenv(name, str(folder))
        monkeypatch.setattr(doctor, "running_excels", list)
        return home

    return pose


def point_at(python, script="exit 0"):
    if script:
        python.write_text(f"#!/bin/sh\n{script}\n")
        python.chmod(0o755)
    places.addin_file().write_bytes(configured_addin(Launch(str(python), f"{places.work_folder()}/")))


def files(folder):
    return sorted(path.name for path in folder.rglob("*") if path.is_file())


@pytest.mark.parametrize(("system", "script"), [("Windows", []), ("Darwin", ["meritbook.applescript"])])
def test_install_upgrade_and_uninstall_leave_only_workbooks(pose_as, system, script):
    home = pose_as(system)
    assert main(["install"]) == main(["install"]) == 0
    assert files(home) == [*script, "meritbook.xlam"]
    assert Launch.of(places.addin_file()) == Launch(sys.executable, f"{places.work_folder()}/")
    places.log_file().touch()
    places.new_user_file("plan").touch()
    assert main(["uninstall"]) == main(["uninstall"]) == 0
    assert files(home) == ["plan.xlsx"]


def test_other_systems_are_refused(pose_as, capsys):
    pose_as("Linux")
    assert (main(["install"]), main(["doctor"])) == (2, 1)
    assert "Windows and macOS" in capsys.readouterr().err


@pytest.fixture
def diagnose(pose_as, tmp_path, capsys):
    """Gives what doctor says once `harm` is done to a sound installation."""

    def run(system, harm):
        pose_as(system)
        install.install()
        point_at(tmp_path / "python")
        assert main(["doctor"]) == 0
        harm()
        assert main(["doctor"]) == 1
        said = capsys.readouterr().out
        assert "Cure: " in said
        return said

    return run


@pytest.mark.parametrize(
    ("name", "script", "cause"),
    [
        ("gone", None, "is not found"),
        ("python", "echo 'ImportError: DLL load failed while importing pywintypes' >&2; exit 1", "pywin32"),
        ("python", "echo 'No module named meritbook' >&2; exit 1", "cannot load Meritbook"),
        ("OneDrive - Co python", "exit 0", "is in OneDrive, which"),
    ],
)
def test_doctor_finds_a_bad_python(diagnose, tmp_path, name, script, cause):
    assert cause in diagnose("Windows", lambda: point_at(tmp_path / name, script))


@pytest.mark.parametrize(
    ("system", "harm", "cause"),
    [
        ("Windows", lambda: places.addin_file().write_bytes(install.ADDIN.read_bytes()), "by hand"),
        ("Windows", lambda: Path(f"{places.addin_file()}:Zone.Identifier").touch(), "as downloaded"),
        ("Darwin", lambda: places.mac_script_file().unlink(), "meritbook.applescript"),
    ],
)
def test_doctor_finds_bad_files(diagnose, system, harm, cause):
    assert cause in diagnose(system, harm)


def test_doctor_finds_a_path_outside_the_code_page(diagnose, monkeypatch):
    said = diagnose("Windows", lambda: monkeypatch.setattr(doctor.locale, "getencoding", lambda: "cp1251"))
    assert "letters that VBA cannot pass" in said


@pytest.mark.parametrize(
    ("key", "values", "cause"),
    [
        ("Rules", {"d4f940ab-401b-4efc-aadc-ad5f3c50688a": "1"}, "Defender forbids"),
        ("Policy Manager", {"asrrules": "x=2|D4F940AB-401B-4EFC-AADC-AD5F3C50688A=1"}, "Defender forbids"),
        ("Security", {"requireaddinsig": 1}, "not signed"),
        ("Trusted Locations", {"alllocationsdisabled": 1}, "Trusted locations are off"),
        ("Common", {"vbaoff": 1}, "VBA off"),
        ("DisabledItems", {"1": "C:\\Meritbook.xlam".encode("utf-16-le")}, "after a crash"),
    ],
)
def test_doctor_finds_what_blocks_the_addin(diagnose, monkeypatch, key, values, cause):
    def registry(asked):
        return values if asked.endswith(key) else {}

    assert cause in diagnose("Windows", lambda: monkeypatch.setattr(doctor, "_registry", registry))


@pytest.mark.parametrize(
    ("system", "code", "cause"),
    [
        ("Windows", {"hresult": -2147418111}, "Excel is busy"),
        ("Darwin", {"errornumber": -1743}, "Automation"),
    ],
)
def test_doctor_finds_an_excel_that_will_not_answer(diagnose, monkeypatch, system, code, cause):
    def refuse():
        raise type("Refusal", (Exception,), code)

    monkeypatch.setattr(doctor, "BUSY_PATIENCE_S", 0)
    assert cause in diagnose(system, lambda: monkeypatch.setattr(doctor, "running_excels", refuse))


def test_a_failure_in_python_is_logged_and_told(tmp_path):
    command = [sys.executable, "-I", "-m", "meritbook.excel", "schedule", "--book=zz"]
    assert subprocess.run(command, env=os.environ | {"HOME": str(tmp_path)}).returncode == 1
    (log,) = tmp_path.rglob("meritbook.log")
    assert "Traceback" in log.read_text()
    assert "Told the user: Meritbook failed" in log.read_text()
