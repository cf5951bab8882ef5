"""Questions answered by a flag, from Python and at a real terminal."""

import os
import subprocess
import sys

import openpyxl
import pytest

import meritbook
from meritbook.cli import main
from tests.questions import COST_OF, number_of, write_folder, write_workbook
from tests.support import command_json


@pytest.fixture
def folder(tmp_path):
    return write_folder(tmp_path / "case")


@pytest.fixture
def question(folder, capsys):
    code, found = command_json(capsys, "check", folder)
    assert (code, found["status"], len(found["questions"])) == (2, "invalid", 1)
    return found["questions"][0]


def flag(question, header):
    return f"--answer={question['id']}={number_of(question, header)}"


def test_an_open_question_leaves_only_its_own_figures_unknown(folder, question, capsys):
    code, result = command_json(capsys, "schedule", folder)
    digest = result["digest"]
    assert (code, result["status"], result["questions"]) == (2, "invalid", [question])
    assert (digest["units"], digest["capacity_mw"], digest["periods"]) == (2, 200, 2)
    assert digest["energy_mwh"] is digest["peak_mw"] is None
    assert len(result["messages"]) == 1


@pytest.mark.parametrize(("header", "energy_mwh"), [("Forecast", 130), ("Actual", 180)])
def test_an_answer_settles_it_for_check_a_solve_and_python(folder, question, capsys, header, energy_mwh):
    code, found = command_json(capsys, "check", folder, flag(question, header))
    assert (code, found["questions"], found["digest"]["energy_mwh"]) == (0, [], energy_mwh)
    assert command_json(capsys, "schedule", folder, flag(question, header))[1]["objective"] == COST_OF[header]
    result = meritbook.schedule(folder, answers={question["id"]: number_of(question, header)})
    assert (result.objective, result.digest) == (COST_OF[header], found["digest"])


def test_python_finds_the_questions_on_the_error(folder, question):
    with pytest.raises(meritbook.InputError) as raised:
        meritbook.schedule(folder)
    assert raised.value.questions == [question]


@pytest.mark.parametrize("command", ["check", "schedule"])
@pytest.mark.parametrize(
    ("answer", "said"),
    [("{}", "ID=N"), ("{}=0", "from 1"), ("{}=first", "from 1"), ("{}=9", "9"), ("{}x=1", "No question")],
)
def test_a_wrong_answer_is_refused(folder, question, capsys, command, answer, said):
    code, result = command_json(capsys, command, folder, "--answer", answer.format(question["id"]))
    assert code == 2
    assert said in " ".join(result["messages"])


def test_results_found_with_an_answer_export_as_up_to_date(tmp_path, question, capsys):
    path = write_workbook(tmp_path / "mine.xlsx")
    assert main(["schedule", str(path), flag(question, "Actual"), "-o", str(path)]) == 0
    export = ["export", str(path), "-o", str(tmp_path / "out.json")]
    assert main(export) == 0
    assert "changed" not in capsys.readouterr().err
    assert main([*export, flag(question, "Forecast")]) == 0
    assert "the Load table" in capsys.readouterr().err


def at_terminal(typed, *arguments, cwd):
    """The exit code, and all that the terminal showed."""
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "meritbook", *map(str, arguments)]
    with subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, cwd=cwd) as process:
        os.close(theirs)
        os.write(ours, f"{typed}\x04\x04".encode())  # ends the input, so that no question waits for ever
        shown = b""
        try:
            while chunk := os.read(ours, 4096):
                shown += chunk
        except OSError:  # how Linux says that the other end has closed
            pass
    os.close(ours)
    return process.returncode, shown.decode()


def test_a_terminal_asks_and_saves_the_answer_in_the_folder(folder, question, tmp_path, capsys):
    code, shown = at_terminal(f"7\n{number_of(question, 'Actual')}\ny\n", "schedule", folder, cwd=tmp_path)
    assert code == 0, shown
    assert question["question"] in shown and shown.count("q if none is right") == 2
    assert "2,600" in shown and (folder / "Mapping.csv").exists()
    assert command_json(capsys, "schedule", folder)[1]["objective"] == COST_OF["Actual"]


def test_answers_are_saved_in_a_workbook_beside_its_own_mapping(question, tmp_path, capsys):
    own = [["Table", "Column", "Source"], ["Units", "Unit", "Unit"]]
    path = write_workbook(tmp_path / "mine.xlsx", Mapping=own)
    code, shown = at_terminal(f"{number_of(question, 'Actual')}\nyes\n", "check", path, cwd=tmp_path)
    assert code == 0, shown
    assert list(map(list, openpyxl.load_workbook(path)["Mapping"].values)) == own
    assert command_json(capsys, "schedule", path)[1]["objective"] == COST_OF["Actual"]


@pytest.mark.parametrize(
    ("typed", "flags", "code", "asks"),
    [("1\n\n", [], 0, True), ("", [], 2, True), ("1\ny\n", ["--json=-"], 2, False)],
)
def test_nothing_is_saved_unasked(folder, tmp_path, typed, flags, code, asks):
    returned, shown = at_terminal(typed, "check", folder, *flags, cwd=tmp_path)
    assert (returned, "q if none is right" in shown) == (code, asks)
    assert not (folder / "Mapping.csv").exists()
