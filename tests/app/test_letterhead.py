import zipfile
from datetime import datetime
from pathlib import Path

import docx
import pytest
from docx.shared import Cm
from PIL import Image

from meritbook.cli import main
from meritbook.results.page import Format
from tests.reading import pdf_pages, small_case, word_text
from tests.render.workbooks import edit

LOAD = "Period,Load (MW)\n2030-01-15 06:00,80\n2030-01-15 07:00,150"


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("meritbook.render.pictures.DPI", 20)


def test_a_report_names_the_company_case_period_and_date_and_shows_the_logo():
    case = small_case(
        Path("north"), Load=LOAD, Settings="Setting,Value\ncompany name,Volt & <Co>\nlogo,logo.png"
    )
    Image.new("RGB", (300, 100), "red").save(case / "logo.png")
    assert main(["schedule", str(case), "-o", "r.pdf", "-o", "r.docx"]) == 0
    today = Format.DATE.show(datetime.now().astimezone())
    for text in (pdf_pages("r.pdf")[0], word_text("r.docx")):
        for fact in ("Volt & <Co>", "Case: north", "Period: 15 Jan 2030 06:00 to 15 Jan 2030 08:00", today):
            assert fact in text
    assert all("Volt & <Co>" in page for page in pdf_pages("r.pdf"))
    assert b"/Width 300" in Path("r.pdf").read_bytes()
    assert docx.Document("r.docx").sections[0].header.part.element.xpath(".//w:drawing")


def test_an_export_takes_a_template_that_was_named_after_the_solve(capsys):
    assert main(["schedule", str(small_case(Path("case"))), "-o", "in.xlsx"]) == 0
    theirs = docx.Document()
    theirs.add_paragraph("Our cover")
    theirs.styles["Heading 1"].font.name = "Georgia"
    theirs.sections[0].header.paragraphs[0].text = "Confidential"
    theirs.sections[0].left_margin = Cm(5)
    theirs.save("house.docx")
    with zipfile.ZipFile("house.docx") as source, zipfile.ZipFile("house.dotx", "w") as template:
        for name in source.namelist():
            template.writestr(name, source.read(name).replace(b".document.main+", b".template.main+"))
    edit("in.xlsx", Settings={"A60": "word template", "B60": "house.dotx"})
    capsys.readouterr()
    assert main(["export", "in.xlsx", "-o", "r.docx"]) == 0
    assert capsys.readouterr().err == ""
    report = docx.Document("r.docx")
    page = report.sections[0]
    assert [each.text for each in report.paragraphs[:2]] == ["Our cover", "Least-cost schedule"]
    assert (report.styles["Heading 1"].font.name, page.header.paragraphs[0].text) == (
        "Georgia",
        "Confidential",
    )
    assert report.inline_shapes[0].width <= page.page_width - page.left_margin - page.right_margin


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("logo,gone.png", "is not there"),
        ("logo,Units.csv", "not a PNG"),
        ("word template,Units.csv", "not a .docx"),
    ],
)
def test_a_file_that_cannot_serve_is_refused_at_its_cell(setting, said, capsys):
    case = small_case(Path("case"), Settings=f"Setting,Value\n{setting}")
    assert main(["schedule", str(case), "-o", "r.docx"]) == 2
    error = capsys.readouterr().err
    assert "Settings!B2" in error and said in error
