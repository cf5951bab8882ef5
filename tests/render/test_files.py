"""Reports and tables replace our own earlier files, and set any other aside."""

import os
import threading
from pathlib import Path

import docx
import pypdfium2
import pytest

import meritbook
from meritbook.errors import InputError
from meritbook.render import files
from tests.reading import small_case

pytestmark = pytest.mark.usefixtures("in_own_folder")


def their_pdf(path):
    with pypdfium2.PdfDocument.new() as document:
        document.new_page(100, 100)
        document.save(path)


THEIRS = {
    ".pdf": their_pdf,
    ".docx": lambda path: docx.Document().save(path),
    ".csv": lambda path: path.write_bytes("period,unit\r\n1,Mine\r\n".encode("utf-8-sig")),
    ".json": lambda path: path.write_text('{"status": "draft"}'),
}


@pytest.mark.parametrize("suffix", THEIRS)
def test_their_file_is_set_aside_and_ours_is_replaced(suffix, recwarn):
    THEIRS[suffix](path := Path(f"Budget{suffix}"))
    theirs, case = path.read_bytes(), small_case(Path("case"))
    meritbook.schedule(case).save(path)
    assert f'kept as "Budget (old){suffix}"' in str(recwarn.pop(UserWarning).message)
    first = path.read_bytes()
    meritbook.schedule(case, reserve="10%").save(path)
    assert path.read_bytes() != first
    assert [old.read_bytes() for old in Path().glob("*old*")] == [theirs]


def test_a_report_that_they_edited_is_set_aside():
    result = meritbook.schedule(small_case(Path("case")))
    result.save("r.docx")
    document = docx.Document("r.docx")
    document.add_paragraph("My conclusion")
    document.save("r.docx")
    with pytest.warns(UserWarning, match="edited since"):
        result.save("r.docx")
    assert docx.Document("r (old).docx").paragraphs[-1].text == "My conclusion"

    result.save("r.pdf")
    with pypdfium2.PdfDocument(Path("r.pdf").read_bytes()) as pages:
        pages.del_page(1)
        pages.save("r.pdf")
    with pytest.warns(UserWarning, match="edited since"):
        result.save("r.pdf")


def test_an_empty_file_is_not_worth_keeping():
    Path("r.json").touch()
    assert files.replace_own_file(Path("r.json"), b"{}", lambda present: False) == []
    assert os.listdir() == ["r.json"]  # noqa: PTH208


def test_a_file_keeps_its_name_if_the_new_one_cannot_take_it(monkeypatch):
    def refuse(*_):
        raise OSError(5, "Input/output error")

    (path := Path("Budget.csv")).write_bytes(b"theirs")
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(InputError, match="unchanged"):
        files.replace_own_file(path, b"ours", lambda present: False)
    assert {each: each.read_bytes() for each in Path().iterdir()} == {path: b"theirs"}


def test_a_run_waits_for_the_lock_and_builds_on_what_it_then_finds():
    path = Path("log.txt").resolve()
    drawn = threading.Event()

    def append(present):
        drawn.set()
        return files.Revision(present + b" second")

    with files.locked(path):
        (second := threading.Thread(target=files.update_file, args=(path, append))).start()
        assert drawn.wait(60)
        second.join(0.2)
        path.write_bytes(b"first")
    second.join()
    assert path.read_bytes() == b"first second"


def test_a_lock_left_by_a_crash_only_delays_a_write(monkeypatch):
    monkeypatch.setattr(files, "STALE_LOCK_S", 0.05)
    Path(".r.json.lock").touch()
    files.replace_own_file(Path("r.json"), b"{}", lambda present: True)
    assert list(Path().iterdir()) == [Path("r.json")]
