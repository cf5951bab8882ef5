"""The real Windows set-up under Wine, from building it to uninstalling it. The tests run in order."""

import json
import re
import shutil
import subprocess
import zipfile

import docx
import openpyxl
import pypdfium2
import pytest

from installer import build, bundle, cpython
from installer.signing import Certificate, is_signed
from meritbook.app.templates import example_names, new_workbook
from meritbook.problems import QUESTIONS
from tests.excel.conftest import app, libreoffice, office  # noqa: F401
from tests.excel.needs import require
from tests.excel.on_windows import check_click
from tests.installer.wine import USER, Wine
from tests.parallel.chores import wait_until
from tests.support import ROOT, command_json

pytestmark = pytest.mark.slow
ENTRY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\Meritbook"
# Longer than an NSIS string, with a variable that must stay unexpanded.
OWN_PATH = ";".join([r"%SystemDrive%\tools", *(rf"C:\programs\number {number}" for number in range(60))])
FAILED, IN_USE = 1, 3
WAITING_UNINSTALL = r'"{0}\uninstall.exe" /S _?={0}'.format(r"%LOCALAPPDATA%\Programs\Meritbook")
# Tests of what differs between systems, which run again with the installed Python.
ON_WINDOWS = ["tests/windows", "tests/solver/test_other_solvers.py", "tests/parallel/test_executors.py"]
ON_WINDOWS += ["tests/render/test_files.py"]
# Left out: Dask, which is not carried; psutil's names; and a limit that is shorter than Wine's start-up.
ON_WINDOWS += ["-k", "(not test_executors or cores) and not own_process and not time_limit"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    for tool in ("makensis", "wine", "osslsigncode", "openssl", "ld"):
        require(shutil.which(tool), tool)
    yield (made := tmp_path_factory.mktemp("windows"))
    shutil.rmtree(made)


@pytest.fixture(scope="module")
def setup(wheel, folder):
    def openssl(arguments):
        subprocess.run(["openssl", *arguments.split()], cwd=folder, check=True, capture_output=True)

    (folder / "password").write_text("open sesame")
    openssl("req -x509 -newkey rsa:2048 -nodes -subj /CN=Test -keyout key.pem -out certificate.pem")
    openssl("pkcs12 -export -inkey key.pem -in certificate.pem -passout file:password -out test.pfx")
    return build.windows_setup(
        wheel, folder, Certificate(folder / "test.pfx", folder / "password"), quick=True
    )


@pytest.fixture(scope="module")
def wine(folder, setup):
    """An account that has just installed Meritbook."""
    account = Wine(folder)
    try:
        account.boot()
        account.run(setup, "/S")
        yield account
    finally:
        account.shut_down()


def meritbook(wine, *arguments):
    """The command, found on the PATH as in a new terminal."""
    return wine.run("cmd", "/c", "meritbook", *arguments)


def user_path(wine):
    wine.run("reg", "export", r"HKCU\Environment", "environment.reg", "/y")
    text = (wine.profile / "environment.reg").read_text("utf-16").replace("\\\n", "")
    digits = re.search(r'"Path"=hex\(2\):(.*)', text)[1]  # 2 is REG_EXPAND_SZ
    return bytes.fromhex(digits.replace(",", " ")).decode("utf-16-le").rstrip("\0")


def log(wine):
    (file,) = wine.profile.glob("**/Temp/meritbook-setup.log")
    return file.read_text("utf-16")


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_doctor_finds_no_fault_after_a_silent_install(wine):
    assert "Python: no fault found" in meritbook(wine, "doctor")
    assert USER in log(wine) and "Meritbook" in wine.run("reg", "query", ENTRY)
    assert len(list(wine.profile.glob("AppData/Roaming/**/Solve the open workbook*.lnk"))) == len(QUESTIONS)
    assert user_path(wine) == wine.path(wine.home / "current" / build.COMMAND_FOLDER)


def test_it_carries_bytecode_the_manual_and_licences_and_nothing_of_xlwings_pro(wine):
    current = wine.home / "current"
    libraries, tag = current / "Lib/site-packages", cpython.VERSION.replace(".", "")
    compiled = [
        path.parent / f"__pycache__/{path.stem}.cpython-{tag}.pyc" for path in current.glob("Lib/**/*.py")
    ]
    assert len(compiled) > 1000 and [path for path in compiled if not path.exists()] == []
    assert (libraries / "meritbook/manual/index.html").exists()
    listed = (current / "licences.txt").read_text("utf-8-sig").lower().replace("-", "_")
    carried = [
        "python",
        "openssl",
        *(path.name.split("-")[0].lower() for path in libraries.glob("*.dist-info")),
    ]
    assert [name for name in carried if not re.search(rf"^={{79}}\n{name} ", listed, re.MULTILINE)] == []
    assert not [*libraries.glob("xlwings/pro"), *libraries.glob("xlwings/xlwingslib*")]


def test_every_program_is_signed(wine, setup, folder):
    for program in (setup, wine.home / "uninstall.exe", wine.pythonw, *wine.home.glob("**/meritbook.exe")):
        verify = ["osslsigncode", "verify", "-CAfile", folder / "certificate.pem", "-in", program]
        subprocess.run(verify, check=True, capture_output=True)
    assert all(map(is_signed, wine.home.rglob("*.pyd")))
    assert not is_signed(wine.drive / "windows/system32/bcryptprimitives.dll")


@pytest.mark.parametrize("problem", QUESTIONS)
def test_an_example_solves_as_on_linux_and_is_written_in_each_format(wine, problem, capsys):
    (folder := wine.profile / "Études" / problem).mkdir(parents=True)
    example = "ghana" if problem == "schedule" else example_names(problem)[0]
    (source := folder / "in put.xlsx").write_bytes(new_workbook(problem, example))
    outputs = [f"--output={wine.path(folder / 'plan')}.{kind}" for kind in ("xlsx", "pdf", "docx", "json")]
    said = meritbook(wine, problem, wine.path(source), *outputs)
    found = json.loads((folder / "plan.json").read_bytes())
    _, expected = command_json(capsys, problem, source)
    assert found["status"] == expected["status"]
    if expected["objective"] is None:
        assert found["summary"] == pytest.approx(expected["summary"])
    else:
        slack = (found["gap"] or 0) + (expected["gap"] or 0) + 1e-6  # each is within its gap of the optimum
        assert found["objective"] == pytest.approx(expected["objective"], rel=slack)
    figure = max(re.findall(r"\d[\d,.]*\d", said.splitlines()[0]), key=len)
    cells = [
        cell for sheet in openpyxl.load_workbook(folder / "plan.xlsx") for row in sheet.values for cell in row
    ]
    assert figure in " ".join(map(str, cells))
    assert figure in pypdfium2.PdfDocument(folder / "plan.pdf")[0].get_textpage().get_text_range()
    assert figure in " ".join(paragraph.text for paragraph in docx.Document(folder / "plan.docx").paragraphs)


def test_a_click_goes_through_the_windows_back_end_of_xlwings(wine, app, office, tmp_path):  # noqa: F811
    def run_script(path, *arguments):
        return wine.run(wine.python, "-I", wine.path(path), *arguments)

    check_click(app, office, tmp_path, wine.drive, run_script)


def test_the_tests_of_what_differs_on_windows_pass_with_the_installed_python(wine, folder):
    bundle.install_libraries(bundle.WINDOWS, folder / "tools", "pytest", "hypothesis", "psutil", "pypdfium2")
    (path_file,) = wine.home.glob("current/*._pth")
    with path_file.open("a", encoding="utf-8") as file:  # PYTHONPATH would be ignored
        file.write(f"{wine.path(folder / 'tools')}\n{wine.path(ROOT)}\n")
    options = ["-q", "--durations=8", "-p", "no:cacheprovider", r"--basetemp=C:\essais é"]
    said = wine.run(wine.python, "-B", "-m", "pytest", *options, *ON_WINDOWS, cwd=ROOT)
    print(said)
    assert " passed" in said and " skipped" not in said, said


def test_nothing_is_changed_while_meritbook_runs(wine, setup):
    with wine.start(wine.python, "-uc", "print(); input()") as running:
        running.stdout.readline()
        wine.run(setup, "/S", code=IN_USE)
        assert "python.exe is in use" in log(wine)
        (wine.profile / "remove.bat").write_text(WAITING_UNINSTALL)
        wine.run("cmd", "/c", "remove.bat", code=IN_USE)
        running.communicate("\n")
    assert wine.addin.exists() and names(wine.home) == ["current", "uninstall.exe"]


def test_an_upgrade_that_fails_at_its_last_step_puts_the_old_version_back(wine, setup):
    (wine.home / "current/old.txt").touch()
    startup = wine.addin.parent
    aside = startup.rename(startup.with_name("aside"))
    startup.touch()  # a file where the add-in's folder should be
    wine.run(setup, "/S", code=FAILED)
    startup.unlink()
    aside.rename(startup)
    assert "could not be made" in log(wine)
    assert (wine.home / "current/old.txt").exists() and names(wine.home) == ["current", "uninstall.exe"]
    assert meritbook(wine, "--version").startswith("meritbook")


def test_an_upgrade_from_the_first_release_follows_no_junction_and_then_solves(wine, setup):
    # That set-up downloads its Python, so its folders are made here. Wine shows a link as a junction.
    current = wine.home / "current"
    shutil.rmtree(current)
    (current / "venv/Scripts").mkdir(parents=True)
    (current / "venv/Scripts/pythonw.exe").touch()
    (current / "python").mkdir()
    (current / "python/cpython-3.12-windows-x86_64-none").symlink_to(current / "Lib")
    wine.addin.write_bytes(b"old")
    wine.run("reg", "add", r"HKCU\Environment", "/v", "Path", "/t", "REG_EXPAND_SZ", "/d", OWN_PATH, "/f")
    wine.run(setup, "/S")
    assert zipfile.is_zipfile(wine.addin) and not list(wine.home.glob("*/venv/Scripts/pythonw.exe"))
    command = current / "venv/Scripts/meritbook.exe"  # where that release has it
    assert user_path(wine) == f"{OWN_PATH};{wine.path(command.parent)}"
    solved = wine.run(command, "schedule", wine.path(ROOT / "workbooks/schedule-ghana.xlsx"), "--json", "-")
    assert json.loads(solved)["status"] == "optimal"


def test_uninstalling_leaves_only_the_user_s_own_files(wine):
    shutil.rmtree(wine.home / "previous", ignore_errors=True)  # Wine 8 cannot remove the link in it
    (workbook := wine.profile / "Meritbook/plan.xlsx").parent.mkdir(exist_ok=True)
    workbook.touch()
    wine.run(wine.home / "uninstall.exe", "/S")
    wait_until(lambda: not wine.home.exists())  # it goes on as a copy, so that it can delete itself
    wait_until(lambda: "Meritbook" not in wine.run("reg", "query", ENTRY.rpartition("\\")[0]))
    traces = [path for path in wine.profile.rglob("*") if "meritbook" in path.name.lower()]
    assert traces == [workbook.parent] and workbook.exists()
    assert user_path(wine) == OWN_PATH
