import io
from types import SimpleNamespace

import docx
import numpy as np
import pytest
from fontTools.ttLib import TTFont
from matplotlib.image import imread

from meritbook.render import fonts, pdf, report_layout, word
from meritbook.render.pdf_text import _in_visual_order
from meritbook.render.pictures import picture_of
from meritbook.results import colours
from meritbook.results.page import Chart, Figure, Figures, Format, Heading, Page, Series, Table, Text
from tests.reading import pdf_pages, word_tables, word_text

SUMMARY = Page("Summary", "Summary", [Text("The answer.", "lead")])
NAME = Heading("Name", Format.TEXT)


def report(*blocks):
    return [[SUMMARY, Page("Detail", "Detail", list(blocks))]]


def parts_of(table):
    return [
        b
        for b in report_layout.sections_of(report(table))[1].blocks
        if isinstance(b, report_layout.TablePart)
    ]


def pdf_of(*blocks):
    content, warnings = pdf.document_bytes(report(*blocks))
    return pdf_pages(content), warnings


def test_a_week_of_150_units_is_split_into_days_that_fit_and_lose_no_cell():
    headings = [NAME, *(Heading(f"{5 + hour // 24} Jan {hour % 24:02}:00") for hour in range(168))]
    rows = [[f"Unit {unit}", *((unit + hour) % 10 for hour in range(168))] for unit in range(150)]
    parts = parts_of(Table("", headings, rows, fills={(3, 26): colours.BLUE}, grid=True))
    assert [len(part.headings) for part in parts] == [25] * 7
    assert all(sum(part.widths) <= report_layout.LANDSCAPE_WIDTH + 1e-6 for part in parts)
    assert all(part.rows[149][0] == "Unit 149" for part in parts)
    assert [cell for part in parts for cell in part.rows[7][1:]] == [str(value) for value in rows[7][1:]]
    assert [part.fills for part in parts[:2]] == [{}, {(3, 2): colours.BLUE}]


def test_a_long_table_repeats_its_header():
    table = Table("", [NAME, Heading("Energy")], [[f"U{at}", 1000 * at] for at in range(150)])
    pages = pdf_of(table)[0][1:]
    assert len(pages) > 2
    assert all("Name Energy" in page for page in pages)
    assert "U149 149,000" in pages[-1]
    content = io.BytesIO(word.document_bytes(report(table))[0])
    assert word_tables(content)[0][-1] == ["U149", "149,000"]
    assert docx.Document(content).tables[0].rows[0]._tr.xpath("w:trPr/w:tblHeader")


def test_a_table_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(report_layout, "MAX_CELLS", 10)
    page = pdf_of(Table("", [NAME, Heading("MW")], [["U", 1]] * 9, total=["All", 9]))[0][1]
    assert "All 9 These are the first 5 of 9 rows" in page


def test_a_cell_taller_than_a_page_runs_on():
    orders = [f"Unit{at} to 100 MW" for at in range(900)]
    pages, _ = pdf_of(Table("", [Heading("Period"), NAME], [[1, "; ".join(orders)], [2, "The end"]]))
    assert len(pages) > 2
    assert " ".join(pages).count("Unit") == 900
    assert "The end" in pages[-1]


def test_the_first_page_stays_one_page():
    figures = Figures([Figure(f"Figure {at}", at) for at in range(80)])
    pages = pdf_pages(pdf.document_bytes([[Page("Summary", "Summary", [figures])]])[0])
    assert len(pages) == 1
    assert "Figure 79 79" in pages[0]


def test_control_characters_do_not_spoil_a_document():
    blocks = Text("a\x00b\x1bc"), Table("", [NAME], [["d\x07e"]])
    assert "a b c Name d e" in pdf_of(*blocks)[0][1]
    assert "d e" in word_text(io.BytesIO(word.document_bytes(report(*blocks))[0]))


def test_letters_that_no_font_has_are_warned_of(monkeypatch):
    monkeypatch.setattr(fonts, "fonts_with", lambda x: (fonts.REGULAR,) * fonts.has(fonts.REGULAR, x))
    chart = Chart("", Table("", [NAME, Heading("MW")], [["東", 1]]), [Series(colours.BLUE)])
    pages, (boxes, not_embedded, in_charts) = pdf_of(Text("म 東京"), chart)
    assert "□" in pages[1]
    assert "U+092E" in boxes
    assert "viewer" in not_embedded
    assert "U+6771" in in_charts


def test_a_font_of_the_machine_is_found_for_letters_that_dejavu_lacks(tmp_path, monkeypatch):
    font = TTFont(fonts.REGULAR.path)
    for table in font["cmap"].tables:
        table.cmap = {0xE123: "A"} if table.isUnicode() else {}
    for record in font["name"].names:
        record.string = "Private"
    font.save(tmp_path / "private.ttf")
    monkeypatch.setattr(fonts.font_manager, "findSystemFonts", lambda: [str(tmp_path / "private.ttf")])
    monkeypatch.setattr(
        fonts.font_manager.fontManager, "ttflist", list(fonts.font_manager.fontManager.ttflist)
    )
    monkeypatch.setattr(fonts, "_system_fonts", fonts._system_fonts.__wrapped__)
    chart = Chart("", Table("", [NAME, Heading("MW")], [["\ue123", 1]]), [Series(colours.BLUE)])
    pages, warnings = pdf_of(Text("Unit \ue123"), chart)
    assert ("Unit \ue123" in pages[1], warnings) == (True, [])


def test_a_name_written_right_to_left_is_joined_and_turned():
    assert _in_visual_order("אב גד to 5 MW; باب") == "דג\xa0בא to 5 MW; \ufe8f\ufe8e\ufe91"


@pytest.mark.parametrize("kind", ["column", "area", "bar"])
def test_a_chart_stacks_the_sheets_colours_with_negatives_on_the_other_side(kind):
    data = Table("", [NAME, *map(Heading, ("Up", "Down", "More"))], [["a", 4, -2, 1], ["b", 4, -2, 1]])
    shades = (colours.BLUE, colours.ORANGE, colours.GREEN)
    section = SimpleNamespace(width=400, chart_height=200, max_chart_height=200)
    picture = picture_of(Chart("Stack", data, [Series(shade, kind) for shade in shades]), section)
    pixels = (imread(io.BytesIO(picture.png))[..., :3] * 255).round()
    up, down, more = (np.argwhere((pixels == colours.rgb(shade)).all(axis=2)) for shade in shades)
    assert len(up) / len(down) == pytest.approx(2, rel=0.1)
    along = [np.median(each[:, 1] if kind == "bar" else -each[:, 0]) for each in (down, up, more)]
    assert along == sorted(along)
