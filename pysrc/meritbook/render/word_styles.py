"""The Word document that a report is written into: a new one, or a company's template."""

import io
import zipfile
import zlib
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Pt, RGBColor

from meritbook.render.letterhead import Letterhead, NamedFile
from meritbook.render.report_layout import A4, MARGIN, TEXT_STYLES, printable
from meritbook.results import colours
from meritbook.tables.limits import refuse_large_package

FONT = "Arial"  # narrower than the font that column widths are worked out for, so no figure wraps
STYLE_NAMES = {
    "title": "Title",
    "section": "Heading 1",
    "heading": "Heading 2",
    "lead": "Lead",
    "body": "Normal",
    "note": "Note",
}
_HEADER_PT = 18.0


def open_document(letterhead: Letterhead) -> Any:
    """A document with every style that a report uses. A template keeps its styles, headers and margins."""
    template = letterhead.word_template
    document: Any = _from_template(template) if template else docx.Document()
    for kind, name in STYLE_NAMES.items():
        if not template or name not in document.styles:
            look = TEXT_STYLES[kind]
            style = set_style(document, name, look.size, look.before, look.after, None if template else FONT)
            style.font.bold, style.font.color.rgb = look.bold, RGBColor(*colours.rgb(look.colour))
    if not template:
        _set_up_page(document, letterhead)
    return document


def set_style(document: Any, name: str, size: float, before: float, after: float, font: str | None) -> Any:
    """A paragraph style, added if the document lacks it."""
    styles = document.styles
    if name not in styles:
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles.default(WD_STYLE_TYPE.PARAGRAPH)
    style = styles[name]
    # Theme fonts would outrank ours.
    for element in style.element.xpath("w:rPr/w:rFonts | w:pPr/w:pBdr"):
        element.getparent().remove(element)
    style.font.name, style.font.size = font, Pt(int(2 * size) / 2)
    spacing = style.paragraph_format
    spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.0
    spacing.first_line_indent = spacing.left_indent = Pt(0)
    return style


def _set_up_page(document: Any, letterhead: Letterhead) -> None:
    page = document.sections[0]
    page.orientation, (page.page_width, page.page_height) = WD_ORIENT.PORTRAIT, map(Pt, A4)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Pt(MARGIN)
    page.header_distance, page.footer_distance = Pt(_HEADER_PT / 2), Pt(MARGIN / 2)
    set_style(document, "Footer", 7.5, 0, 0, FONT).font.color.rgb = RGBColor(*colours.rgb(colours.MUTED))
    footer = page.footer.paragraphs[0]
    footer.text = f"{printable(letterhead.company) or 'Meritbook'}, page "
    footer._p.append(
        parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>')
    )
    if logo := letterhead.logo_picture():
        png, width, height = logo
        header = page.header.paragraphs[0]
        header.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        header.add_run().add_picture(io.BytesIO(png), Pt(width), Pt(height))._inline.docPr.set(
            "descr", "Logo"
        )


def _from_template(file: NamedFile) -> Any:
    """What the template's pages hold, such as a cover, stays before the report. Empty lines at its end go."""
    try:
        document: Any = docx.Document(_as_document(file.read()))
        page = document.sections[-1]
    except (ValueError, LookupError, SyntaxError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise file.refusal("is not a .docx or .dotx file. Save it from Word as one") from error
    body = document.element.body
    for element in reversed(body[:-1]):
        if not element.tag.endswith("}p") or element.xpath(".//w:t | .//w:drawing | .//w:pict | .//w:sectPr"):
            break
        body.remove(element)
    if not (page.page_width and page.page_height):
        page.page_width, page.page_height = map(Pt, A4)
    for side in ("left", "right", "top", "bottom"):
        if getattr(page, f"{side}_margin") is None:
            setattr(page, f"{side}_margin", Pt(MARGIN))
    return document


def _as_document(content: bytes) -> io.BytesIO:
    """A `.dotx` differs from a `.docx` only in the type that it declares."""
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as package, zipfile.ZipFile(output, "w") as copy:
        refuse_large_package("The Word template", sum(entry.file_size for entry in package.infolist()))
        for name in package.namelist():
            part = package.read(name)
            is_types = name == "[Content_Types].xml"
            copy.writestr(name, part.replace(b".template.main+", b".document.main+") if is_types else part)
    return output
