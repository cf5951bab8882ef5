"""`--write-lp` and `write_lp=`. The files' contents are tested with their writer."""

import meritbook
from meritbook.app.templates import EXAMPLES
from tests.support import command_json

SITE = EXAMPLES / "size" / "site"


def test_the_model_is_written_and_the_run_is_otherwise_the_same(tmp_path, capsys):
    _, plain = command_json(capsys, "size", SITE)
    code, result = command_json(capsys, "size", SITE, "--write-lp", tmp_path / "site.lp")
    assert (code, result["objective"], result["messages"][:-1]) == (0, plain["objective"], plain["messages"])
    assert "site.lp" in result["messages"][-1]
    meritbook.size(SITE, write_lp=str(tmp_path / "python.lp"))
    assert (tmp_path / "python.lp").read_text() == (tmp_path / "site.lp").read_text() != ""


def test_a_name_that_cannot_be_written_is_refused(tmp_path, capsys):
    for name in ("site.txt", "absent/site.lp"):
        code, result = command_json(capsys, "size", SITE, "--write-lp", tmp_path / name)
        assert code == 2 and "site." in result["messages"][0]
    assert list(tmp_path.iterdir()) == []
