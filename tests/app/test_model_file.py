"""`--write-lp`, on every example that has a model."""

import re

import pytest

from meritbook.cli import main
from tests.solver.test_lp_problem import solved_alone
from tests.support import ROOT, command_json

GHANA = ROOT / "workbooks" / "schedule-ghana.xlsx"


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_highs_alone_finds_ghana_s_optimum_in_the_file(suffix, tmp_path, capsys):
    path = tmp_path / f"ghana{suffix}"
    assert command_json(capsys, "schedule", GHANA, "--write-lp", path)[0] == 0
    objective, _, rows = solved_alone(path)
    assert objective == pytest.approx(4_747_445.49, abs=0.01)
    assert {"balance_7", "min_up_H1_7"} <= set(rows)


@pytest.mark.parametrize(
    "example", ["schedule-hydrothermal", "size-site", "expand-two-regions", "maintain-market"]
)
def test_every_variable_and_constraint_has_a_name(example, tmp_path):
    workbook, path = ROOT / "workbooks" / f"{example}.xlsx", tmp_path / "model.lp"
    problem = example.partition("-")[0]
    main([problem, str(workbook), "--write-lp", str(path), "--set", "time limit=0.01", "--json", "-"])
    text = path.read_text(encoding="utf-8")
    assert "Subject To" in text and re.findall(r"\b(?:x|row)_\d+\b", text) == []


def test_someone_else_s_file_is_set_aside_and_our_own_is_replaced(tmp_path, capsys):
    path = tmp_path / "model.lp"
    path.write_text("theirs")
    for reserve in ("5%", "0%"):
        command_json(capsys, "schedule", GHANA, "--write-lp", path, "--set", f"reserve={reserve}")
    assert [file.read_text() for file in tmp_path.iterdir() if file != path] == ["theirs"]


@pytest.mark.parametrize(
    ("example", "name", "said"),
    [
        ("schedule-ghana", "model.txt", "End the name in .lp or .mps"),
        ("adequacy-rts79", "model.lp", "no model"),
    ],
)
def test_what_cannot_be_written_is_refused(example, name, said, tmp_path, capsys):
    workbook = ROOT / "workbooks" / f"{example}.xlsx"
    code, result = command_json(capsys, example.partition("-")[0], workbook, "--write-lp", tmp_path / name)
    assert code == 2 and said in result["messages"][0] and not list(tmp_path.iterdir())
