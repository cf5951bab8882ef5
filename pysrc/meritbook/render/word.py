"""Reports as a Word document, with real headings, styles and tables."""

import io
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from docx.enum.section import WD_ORIENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Pt

from meritbook.render import fonts
from meritbook.render.letterhead import NO_LETTERHEAD, Letterhead
from meritbook.render.pictures import picture_of
from meritbook.render.report_layout import (
    GUTTER,
    SHORT_TABLE_ROWS,
    Section,
    TablePart,
    printable,
    sections_of,
)
from meritbook.render.word_styles import FONT, STYLE_NAMES, open_document, set_style
from meritbook.results import colours
from meritbook.results.page import Chart, Page, Text

FIRST_ROWS_TOGETHER = 4
GAP_PT = 6.0  # after a table
_W = nsdecls("w")


def document_bytes(
    reports: Sequence[Sequence[Page]], letterhead: Letterhead = NO_LETTERHEAD
) -> tuple[bytes, list[str]]:
    """The reports as one Word file, and warnings of characters that could not be drawn."""
    document = open_document(letterhead)
    _describe(document, printable(reports[0][0].title))
    missing: set[str] = set()
    for section in sections_of(reports):
        _start_section(document, section)
        page = document.sections[-1]
        # A template's margins may leave less room than ours.
        scale = min(1.0, (page.page_width - page.left_margin - page.right_margin) / Pt(1) / section.width)
        scale = 1.0 if scale > 0.999 else scale
        for block, following in zip(section.blocks, [*section.blocks[1:], None], strict=False):
            if isinstance(block, Text):
                paragraph = document.add_paragraph(block.text, STYLE_NAMES[block.style])
                if isinstance(following, TablePart | Chart):
                    paragraph.paragraph_format.keep_with_next = True
            elif isinstance(block, TablePart):
                widths = [scale * width for width in block.widths]
                size = int(2 * min(1.0, 1.1 * scale) * block.size) / 2
                _add_table(document, replace(block, widths=widths, size=size, padding=scale * block.padding))
            else:
                picture = picture_of(block, section)
                missing |= picture.missing
                shape = document.add_picture(io.BytesIO(picture.png), Pt(scale * picture.width))
                shape._inline.attrib.update({"distL": "0", "distR": "0"})
                shape._inline.docPr.set("descr", printable(block.title))
    _shrink_last_gap(document)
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


def _describe(document: Any, title: str) -> None:
    about = document.core_properties
    about.title, about.author, about.last_modified_by, about.comments = title[:255], "Meritbook", "", ""
    about.created = about.modified = datetime.now().astimezone()
    about.revision = 1


def _start_section(document: Any, section: Section) -> None:
    page, body = document.sections[-1], document.element.body
    turns = section.landscape != (page.page_width > page.page_height)
    # After a template's cover, unless that ends its own section.
    follows_text = len(body) > 1 and not body[-2].xpath("w:pPr/w:sectPr")
    if follows_text and (turns or section.new_page):
        _shrink_last_gap(document)
    if turns and follows_text:
        page = document.add_section()
        page.different_first_page_header_footer = False
        for numbering in page._sectPr.xpath("w:pgNumType[@w:start]"):
            page._sectPr.remove(numbering)
        # The paragraph that holds the break could spill on to a page of its own.
        holder, last = body[-2], body[-3]
        if last.tag == holder.tag:
            last.set_sectPr(holder.pPr.sectPr)
            body.remove(holder)
    if turns:
        page.orientation = WD_ORIENT.LANDSCAPE if section.landscape else WD_ORIENT.PORTRAIT
        page.page_width, page.page_height = page.page_height, page.page_width
    title = document.add_paragraph(section.title, STYLE_NAMES["title" if section.opens_report else "section"])
    if follows_text and not turns and (section.new_page or section.opens_report):
        title.paragraph_format.page_break_before = True


def _shrink_last_gap(document: Any) -> None:
    """Word needs a paragraph after a table. Where a page ends there, the last row goes wherever that does."""
    body = document.element.body
    if len(body) > 2 and body[-3].tag.endswith("}tbl") and not body[-2].xpath(".//w:r"):
        body[-2].get_or_add_pPr().spacing_line = Pt(1)
        for properties in body[-3].xpath("w:tr[last()]/w:tc/w:p/w:pPr"):
            properties.keepNext_val = True


def _add_table(document: Any, part: TablePart) -> None:
    """Written as XML: python-docx takes minutes over a week's cells."""
    if part.title:
        document.add_paragraph(part.title, STYLE_NAMES["heading"])
    style = set_style(document, f"Table text {part.size:g}", part.size, 1.2, 1.2, FONT).style_id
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
    spacing = spacer.paragraph_format
    spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(0), Pt(0), Pt(GAP_PT)
    spacer._p.addprevious(parse_xml("".join([*xml, "</w:tbl>"])))


def _cell(part: TablePart, style: str, text: str, down: int, at: int) -> str:
    """Row -1 is the header."""
    fill = colours.HEADER if down < 0 else part.fills.get((down, at))
    shade = f'<w:shd w:val="clear" w:color="auto" w:fill="{fill[1:]}"/>' if fill else ""
    look = "<w:b/>" if down < 0 or part.is_bold(down, at) else ""
    look += f'<w:color w:val="{colours.ink_on(fill)[1:]}"/>' if fill else ""
    run = f'<w:r><w:rPr>{look}</w:rPr><w:t xml:space="preserve">{escape(text)}</w:t></w:r>' if text else ""
    together = (
        down < min(FIRST_ROWS_TOGETHER, len(part.rows) - 1) or down + 1 < len(part.rows) <= SHORT_TABLE_ROWS
    )
    place = "<w:keepNext/>" if together else ""
    place += f'<w:ind w:left="{_twips(GUTTER)}"/>' if part.follows_number(at) else ""
    place += f'<w:jc w:val="{part.aligns[at]}"/>'
    return (
        f'<w:tc><w:tcPr><w:tcW w:w="{_twips(part.widths[at])}" w:type="dxa"/>{shade}</w:tcPr>'
        f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{place}</w:pPr>{run}</w:p></w:tc>'
    )


def _twips(points: float) -> int:
    return round(20 * points)
