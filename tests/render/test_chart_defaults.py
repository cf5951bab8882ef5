"""Charts in a workbook saved by Excel 2010 or later, where an omitted option takes the schema's default."""

import io
import shutil
import subprocess
import zipfile
from xml.etree import ElementTree

import pypdfium2
import pytest

from meritbook.render.layout import lay_out
from meritbook.render.xlsx import workbook_bytes
from meritbook.results import colours
from meritbook.results.page import Chart, Heading, Page, Series, Table
from tests.excel.needs import require
from tests.render.workbooks import as_saved_by_excel_2016

STEPS = Table("", [*map(Heading, ("x", "Low", "High"))], [[0, 1, 5], [10, 1, 5], [10, 9, -2], [30, 9, None]])
KINDS = [("column", "line"), ("area", "dashed"), ("hidden bar", "bar"), ("line", "line")]
CHARTS = [
    Chart("Title", STEPS, [Series(colours.BLUE, low), Series(colours.ORANGE, high)], "x", "y", low == "line")
    for low, high in KINDS
]


@pytest.fixture
def content():
    return workbook_bytes(lay_out([Page("Charts", "Charts", CHARTS)], "test"))


@pytest.mark.parametrize(
    ("parents", "option", "value"),
    [
        ("lineChart/ser scatterChart/ser", "smooth", "0"),
        ("areaChart barChart lineChart scatterChart", "varyColors", "0"),
        ("barChart/ser", "invertIfNegative", "0"),
        ("catAx valAx", "delete", "0"),
        ("catAx valAx", "minorTickMark", "none"),
        ("title legend", "overlay", "0"),
        ("chart", "dispBlanksAs", "gap"),
        ("chartSpace", "roundedCorners", "0"),
    ],
)
def test_every_option_is_written_out(content, parents, option, value):
    charts = ElementTree.Element("all")
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        charts.extend(ElementTree.fromstring(package.read(f"xl/charts/chart{n}.xml")) for n in range(1, 5))
    for parent in parents.split():
        found = charts.findall(".//{*}" + parent.replace("/", "/{*}"))
        assert {tuple(each.get("val") for each in one.findall("{*}" + option)) for one in found} == {(value,)}


def test_libreoffice_draws_them_the_same_whichever_excel_saved_the_workbook(content, tmp_path):
    require(shutil.which("soffice"), "LibreOffice")
    books = [tmp_path / "2007.xlsx", tmp_path / "2016.xlsx"]
    for book in books:
        book.write_bytes(content)
    as_saved_by_excel_2016(books[1])
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path, *books]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    old, new = (first_page(book.with_suffix(".pdf")) for book in books)
    assert (old == colours.rgb(colours.ORANGE)).all(axis=2).sum() > 1000
    assert (old != new).any(axis=2).sum() == 0


def first_page(path):
    with pypdfium2.PdfDocument(path) as document:
        return document[0].render(rev_byteorder=True).to_numpy()[..., :3].copy()


def test_a_title_is_cut_to_what_excel_holds():
    page = Page("Charts", "Charts", [Chart("🔥" * 200, STEPS, [Series(colours.BLUE)])])
    with zipfile.ZipFile(io.BytesIO(workbook_bytes(lay_out([page], "test")))) as package:
        assert package.read("xl/charts/chart1.xml").decode().count("🔥") == 127
