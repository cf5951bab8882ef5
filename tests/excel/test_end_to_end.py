"""The built add-in's real macros, in LibreOffice, start the real bridge in a process of its own."""

import shlex
import sys
from pathlib import Path

import openpyxl
import pytest

from meritbook.cli import main
from meritbook.excel import places, run_lock
from meritbook.excel.install import Launch, configured_addin
from tests.excel.office import wait_for
from tests.excel.review_sheet import choose, texts
from tests.questions import write_workbook
from tests.support import ROOT

AWKWARD = """Kwame's "Tema" & Côte $(x) 100% 電.xlsx"""
# Stands where Python does, and adds the LibreOffice engine before it runs what the macro asked for.
BOOTSTRAP = f"""
import runpy, sys
sys.path[:0] = {[str(ROOT), str(ROOT / "pysrc")]!r}
from tests.excel.uno_engine import plug_in
plug_in()
assert sys.argv[1:3] == ["-I", "-m"]
del sys.argv[:3]
runpy.run_module(sys.argv[0], run_name="__main__")
"""
WORKING_PYTHON = f'exec {shlex.quote(sys.executable)} -I -c {shlex.quote(BOOTSTRAP)} "$@"'


@pytest.fixture
def macros(office, tmp_path):
    """Loads the add-in, and gives the function that calls its macros."""

    def load(script=WORKING_PYTHON, patience_s=90):
        python = tmp_path / "R&D é's python"
        if script:
            python.write_text(f"#!/bin/sh\n{script}\n")
            python.chmod(0o755)
        places.work_file("meritbook.log").write_text("")
        path = tmp_path / "meritbook.xlam"
        path.write_bytes(configured_addin(Launch(str(python), f"{places.work_folder()}/", str(patience_s))))
        addin = office.load(path, MacroExecutionMode=4, FilterName="Calc MS Excel 2007 VBA XML")

        def call(macro, *arguments, on=None):
            if on:
                on.CurrentController.Frame.activate()
            url = f"vnd.sun.star.script:VBAProject.Meritbook.{macro}?language=Basic&location=document"
            addin.ScriptProvider.getScript(url).invoke(arguments, (), ())

        return call

    return load


def log_when_finished(processes=1):
    wait_for(lambda: places.log_file().read_text().count("] Finished") >= processes)
    return places.log_file().read_text()


def cells(sheet):
    values = {cell.coordinate: cell.value for row in sheet.iter_rows() for cell in row}
    return {at: value for at, value in values.items() if value not in (None, "")}


def charts(sheet):
    def source(series):
        values = getattr(series, "val", None) or series.yVal
        return values.numRef.f.replace("'", "")

    return sorted(
        sorted((part.tagname, source(series)) for part in chart._charts for series in part.series)
        for chart in sheet._charts
    )


def test_a_click_solves_an_unsaved_edit_as_the_command_line_does(office, macros, open_example, tmp_path):
    call, document = macros(), open_example(AWKWARD)
    load = document.Sheets.getByName("Load").getCellRangeByName("B2")
    edited = load.Value + 37
    load.Formula = f"={load.Value}+37"
    office.save(document, tmp_path / "edited.xlsx")
    inputs = set(document.Sheets.ElementNames)

    call("MeritbookSchedule", on=document)
    log = log_when_finished()

    assert "Traceback" not in log and "Told" not in log, log
    assert openpyxl.load_workbook(tmp_path / AWKWARD)["Load"]["B2"].value == edited - 37
    office.save(document, tmp_path / "live.xlsx")
    assert main(["schedule", str(tmp_path / "edited.xlsx"), "-o", str(tmp_path / "file.xlsx")]) == 0
    live, file = (openpyxl.load_workbook(tmp_path / name) for name in ("live.xlsx", "file.xlsx"))
    # Only a saved file needs the list by which a later run tells the analyst's added sheets.
    results = [name for name in file.sheetnames if name not in {*inputs, "Stored sheet list"}]
    assert [name for name in live.sheetnames if name not in inputs] == results
    for name in results:
        assert live[name].sheet_state == file[name].sheet_state
        assert charts(live[name]) == charts(file[name]), name
        if live[name].sheet_state == "visible":
            assert cells(live[name]) == pytest.approx(cells(file[name])), name
    assert edited in cells(live["Dispatch"]).values()
    assert sum(len(charts(live[name])) for name in results) >= 3
    assert document.CurrentController.ActiveSheet.Name == results[0]
    assert (Path.home() / "status bar").read_text().endswith("Meritbook: writing the results\nFalse\n")


def test_a_click_asks_and_the_next_takes_the_answer_and_gives_the_plan(office, macros, tmp_path):
    call, document = macros(), office.load(write_workbook(tmp_path / "Mine.xlsx"))
    call("MeritbookSchedule", on=document)
    log_when_finished()
    assert document.Sheets.ElementNames == ("Units", "Load", "Review")
    assert document.CurrentController.ActiveSheet.Name == "Review"

    choose(document, "Actual")
    call("MeritbookSchedule", on=document)
    log = log_when_finished(2)

    assert "Traceback" not in log and "Told" not in log, log
    assert "Review" not in document.Sheets.ElementNames
    assert "costs 2,600" in texts(document, document.CurrentController.ActiveSheet.Name)
    office.save(document, tmp_path / "answered.xlsx")
    assert main(["check", str(tmp_path / "answered.xlsx")]) == 0


def test_a_second_click_starts_no_second_run_and_cancel_reaches_the_first(office, macros, open_example):
    call, document = macros(), open_example()
    before = document.Sheets.ElementNames
    with run_lock.only_run():
        call("MeritbookSolve", "Schedule", "", on=document)
        assert "already at work" in log_when_finished()
        assert not run_lock.cancel_asked()
        button = office.service("com.sun.star.form.component.CommandButton")  # has a Tag, as a ribbon's does
        button.Tag = "cancel:"
        call("MeritbookRibbon", button)
        log_when_finished(2)
        assert run_lock.cancel_asked()
    assert document.Sheets.ElementNames == before


@pytest.mark.parametrize(
    ("script", "complaint"), [(None, "could not be started"), ("exit 1", "did not answer")]
)
def test_the_macro_reports_a_python_that_does_not_start(macros, script, complaint):
    macros(script, patience_s=1)("MeritbookHelp")
    assert complaint in places.log_file().read_text(errors="replace")


def test_the_macro_puts_no_text_but_a_plain_word_in_the_command(macros):
    macros(patience_s=1)("MeritbookSolve", "schedule & more", "")
    assert 'has no "schedule & more"' in places.log_file().read_text()
