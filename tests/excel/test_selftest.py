"""`meritbook selftest`, through the real macros in LibreOffice."""

import pytest

from meritbook.cli import main
from meritbook.excel import places
from tests.excel.test_end_to_end import macros  # noqa: F401


@pytest.mark.slow
def test_every_step_passes_and_nothing_is_left_open(app, macros, tmp_path):  # noqa: F811
    macros()
    code = main(["selftest", "-o", str(tmp_path / "report.txt")])
    report = (tmp_path / "report.txt").read_text(encoding="utf-8")
    assert (code, report.count(". Passed: ")) == (0, 8), report
    assert app.Workbooks.Count == 0
    assert not list(places.work_folder().glob("*.xlsx"))


def test_a_failure_is_reported_without_the_users_folder(app, tmp_path, monkeypatch):
    def refuse(*arguments):
        raise OSError(f"Cannot find {places.work_folder()}")

    monkeypatch.setattr(type(app), "Run", refuse)
    assert main(["selftest", "-o", str(tmp_path / "report.txt")]) == 1
    report = (tmp_path / "report.txt").read_text(encoding="utf-8")
    assert "2. FAILED" in report and "Cannot find ~/.local" in report and "8. Not tried" in report
