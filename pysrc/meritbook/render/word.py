"""Reports as a Word document, with real headings, styles and tables."""

import io
import zipfile
import zlib
from collections.abc import Sequence
from datetime import datetime
from typing import Any
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Pt, RGBColor

from meritbook.render import fonts
from meritbook.render.pictures import picture_of
from meritbook.render.report_layout import (
    A4,
    GUTTER,
    MARGIN,
    SHORT_TABLE_ROWS,
    TEXT_STYLES,
    Section,
    TablePart,
    printable,
    sections_of,
)
from meritbook.results import colours
from meritbook.results.page import Chart, Page, Text

FONT = "Calibri"
FONT_SCALE = 1.1  # Calibri at this much more is as large to the eye as the PDF's font
_STYLE_NAMES = {
    "title": "Title",
    "section": "Heading 1",
    "heading": "Heading 2",
    "lead": "Lead",
    "body": "Normal",
    "note": "Note",
}
_W = nsdecls("w")


def document_bytes(reports: Sequence[Sequence[Page]]) -> tuple[bytes, list[str]]:
    """The reports as one Word file, and warnings of characters that could not be drawn."""
    document = _new_document(printable(reports[0][0].title))
    missing: set[str] = set()
    for section in sections_of(reports):
        _start_section(document, section)
        for block, following in zip(section.blocks, [*section.blocks[1:], None], strict=False):
            if isinstance(block, Text):
                paragraph = document.add_paragraph(block.text, _STYLE_NAMES[block.style])
                if isinstance(following, TablePart | Chart):
                    paragraph.paragraph_format.keep_with_next = True
            elif isinstance(block, TablePart):
                _add_table(document, block)
            else:
                picture = picture_of(block, section)
                missing |= picture.missing
                shape = document.add_picture(io.BytesIO(picture.png), Pt(picture.width))
                shape._inline.docPr.set("descr", printable(block.title))
    document.core_properties.identifier = _checksum(document.part.blob)
    output = io.BytesIO()
    document.save(output)
    return output.getvalue(), fonts.missing_warning(missing, "charts show boxes instead")


def is_own_document(content: bytes) -> bool:
    """Whether a Word file is a report as we wrote it, which nobody has edited since."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as package:
            about = ElementTree.fromstring(package.read("docProps/core.xml"))
            checksum = _checksum(package.read("word/document.xml"))
    except (KeyError, RuntimeError, ElementTree.ParseError, zipfile.BadZipFile, zlib.error):
        return False
    # Release 0.1.0 wrote no checksum. Word names whoever saves a document, and counts the saves.
    unsaved = not about.findtext("{*}lastModifiedBy") and about.findtext("{*}revision") == "1"
    unchanged = about.findtext("{*}identifier") in (None, checksum)
    return about.findtext("{*}creator") == "Meritbook" and unsaved and unchanged


def _checksum(body: bytes) -> str:
    return f"{zlib.crc32(body):08x}"


def _new_document(title: str) -> Any:
    document: Any = docx.Document()
    about = document.core_properties
    about.title, about.author, about.last_modified_by, about.comments = title[:255], "Meritbook", "", ""
    about.created = about.modified = datetime.now().astimezone()
    for kind, name in _STYLE_NAMES.items():
        look = TEXT_STYLES[kind]
        style = _style(document, name, look.size, look.before, look.after)
        style.font.bold, style.font.color.rgb = look.bold, RGBColor(*colours.rgb(look.colour))
    _set_orientation(document.sections[0], landscape=False)
    _style(document, "Footer", 7.5, 0, 0).font.color.rgb = RGBColor(*colours.rgb(colours.MUTED))
    footer = document.sections[0].footer.paragraphs[0]
    footer.text = "Meritbook, page "
    footer._p.append(parse_xml(f'<w:fldSimple {_W} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'))
    return document


def _style(document: Any, name: str, size: float, before: float, after: float) -> Any:
    styles = document.styles
    if name not in styles:
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    style = styles[name]
    # The template's theme fonts would outrank ours.
    for element in style.element.xpath("w:rPr/w:rFonts | w:pPr/w:pBdr"):
        element.getparent().remove(element)
    style.font.name, style.font.size = FONT, Pt(round(2 * FONT_SCALE * size) / 2)
    spacing = style.paragraph_format
    spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.0
    return style


def _start_section(document: Any, section: Section) -> None:
    changes_orientation = section.landscape != (document.sections[-1].orientation == WD_ORIENT.LANDSCAPE)
    if changes_orientation:
        _set_orientation(document.add_section(), section.landscape)
    title = document.add_paragraph(
        section.title, _STYLE_NAMES["title" if section.opens_report else "section"]
    )
    if section.new_page and not changes_orientation:
        title.paragraph_format.page_break_before = True


def _set_orientation(page: Any, landscape: bool) -> None:
    page.orientation = WD_ORIENT.LANDSCAPE if landscape else WD_ORIENT.PORTRAIT
    page.page_width, page.page_height = map(Pt, reversed(A4) if landscape else A4)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Pt(MARGIN)
    page.header_distance = page.footer_distance = Pt(MARGIN / 2)


def _add_table(document: Any, part: TablePart) -> None:
    """Written as XML: python-docx takes minutes over a week's cells."""
    if part.title:
        document.add_heading(part.title, 2)
    style = _style(document, f"Table text {part.size:g}", part.size, 1, 1).style_id
    rule = f'w:val="single" w:sz="4" w:color="{colours.RULE[1:]}"'
    pad = f'w:w="{_twips(part.padding)}" w:type="dxa"'
    xml = [
        f'<w:tbl {_W}><w:tblPr><w:tblW w:w="{_twips(sum(part.widths))}" w:type="dxa"/>'
        f"<w:tblBorders><w:bottom {rule}/><w:insideH {rule}/></w:tblBorders>"
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar><w:left {pad}/><w:right {pad}/></w:tblCellMar>',
        "</w:tblPr>",
        "<w:tblGrid>",
        *(f'<w:gridCol w:w="{_twips(width)}"/>' for width in part.widths),
        "</w:tblGrid>",
    ]
    for down, row in enumerate([part.headings, *part.rows], start=-1):
        if row:
            # A row that could outgrow a page has to be free to break.
            whole = "<w:cantSplit/>" if max(map(len, row)) < 1000 else ""
            xml.append(f"<w:tr><w:trPr>{whole}{'<w:tblHeader/>' if down < 0 else ''}</w:trPr>")
            xml += (_cell(part, style, text, down, at) for at, text in enumerate(row))
            xml.append("</w:tr>")
    spacer = document.add_paragraph(style=f"Table text {part.size:g}")  # or Word would join two tables
    spacer._p.addprevious(parse_xml("".join([*xml, "</w:tbl>"])))


def _cell(part: TablePart, style: str, text: str, down: int, at: int) -> str:
    """Row -1 is the header."""
    fill = colours.HEADER if down < 0 else part.fills.get((down, at))
    shade = f'<w:shd w:val="clear" w:color="auto" w:fill="{fill[1:]}"/>' if fill else ""
    look = "<w:b/>" if down < 0 or part.is_bold(down, at) else ""
    look += f'<w:color w:val="{colours.ink_on(fill)[1:]}"/>' if fill else ""
    run = f'<w:r><w:rPr>{look}</w:rPr><w:t xml:space="preserve">{escape(text)}</w:t></w:r>' if text else ""
    together = down < 0 or down + 1 < len(part.rows) <= SHORT_TABLE_ROWS
    place = "<w:keepNext/>" if together else ""
    place += f'<w:ind w:left="{_twips(GUTTER)}"/>' if part.follows_number(at) else ""
    place += f'<w:jc w:val="{part.aligns[at]}"/>'
    return (
        f'<w:tc><w:tcPr><w:tcW w:w="{_twips(part.widths[at])}" w:type="dxa"/>{shade}</w:tcPr>'
        f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{place}</w:pPr>{run}</w:p></w:tc>'
    )


def _twips(points: float) -> int:
    return round(20 * points)
