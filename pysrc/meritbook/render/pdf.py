"""Reports as a PDF, set by ReportLab."""

import io
import re
from collections.abc import Iterator, Sequence
from itertools import count, groupby
from typing import Any

from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_CENTER, TA_LEFT, TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase.pdfmetrics import stringWidth

from meritbook.render import fonts
from meritbook.render.letterhead import NO_LETTERHEAD, Letterhead
from meritbook.render.pdf_text import Typesetter
from meritbook.render.pictures import picture_of
from meritbook.render.report_layout import (
    A4,
    GUTTER,
    LANDSCAPE_WIDTH,
    MARGIN,
    PORTRAIT_WIDTH,
    SHORT_TABLE_ROWS,
    TEXT_STYLES,
    Section,
    TablePart,
    printable,
    sections_of,
)
from meritbook.results import colours
from meritbook.results.page import Chart, Page, Text

_ALIGNS: Any = {"left": TA_LEFT, "center": TA_CENTER, "right": TA_RIGHT}
ROOM_FOR_HEADING = 70  # points left on a page, below which a heading goes to the next
ROW_PADDING = 2.0


def document_bytes(
    reports: Sequence[Sequence[Page]], letterhead: Letterhead = NO_LETTERHEAD
) -> tuple[bytes, list[str]]:
    """The reports as one PDF file, and warnings of characters that could not be drawn."""
    builder = _Builder(letterhead)
    story = [flowable for section in sections_of(reports) for flowable in builder.section(section)]
    output = io.BytesIO()
    templates = [_template("portrait", A4[0], A4[1], builder), _template("landscape", A4[1], A4[0], builder)]
    # Invariant: the same run gives the same bytes.
    _Document(
        output, pageTemplates=templates, title=reports[0][0].title, author="Meritbook", invariant=1
    ).build(story)
    in_text = builder.typesetter.missing
    return output.getvalue(), [
        *fonts.missing_warning(in_text, "the PDF shows boxes instead"),
        *fonts.missing_warning(builder.typesetter.not_embedded, "the PDF relies on its viewer's Asian fonts"),
        *fonts.missing_warning(builder.missing_in_charts - in_text, "charts show boxes instead"),
    ]


def is_own_document(content: bytes) -> bool:
    """Whether a PDF is a report as we wrote it. A viewer that saves comments adds to it, or rewrites it."""
    as_written = re.search(rb"ReportLab generated PDF document -- digest[^%]*%%EOF\s*$", content[-1000:])
    return bool(as_written) and b"/Author (Meritbook)" in content


class _Document(platypus.BaseDocTemplate):
    def beforeDocument(self) -> None:  # noqa: N802
        self._numbers = count()

    def afterFlowable(self, flowable: Any) -> None:  # noqa: N802
        if title := getattr(flowable, "bookmark", None):
            self.canv.bookmarkPage(key := f"section {next(self._numbers)}")
            self.canv.addOutlineEntry(title, key)


def _template(name: str, width: float, height: float, builder: "_Builder") -> platypus.PageTemplate:
    def footer(canvas: Any, document: Any) -> None:
        canvas.setFont(builder.typesetter.regular, 7.5)
        canvas.setFillColor(colours.MUTED)
        name = builder.footer()
        name.wrapOn(canvas, width - 4 * MARGIN, MARGIN)
        name.drawOn(canvas, MARGIN, MARGIN / 2 - 1.5)
        if builder.logo:
            png, wide, high = builder.logo
            corner = width - MARGIN - wide, height - MARGIN + 8
            canvas.drawImage(ImageReader(io.BytesIO(png)), *corner, wide, high, mask="auto")
        canvas.drawRightString(width - MARGIN, MARGIN / 2, f"Page {document.page}")

    frame = platypus.Frame(MARGIN, MARGIN, width - 2 * MARGIN, height - 2 * MARGIN, 0, 0, 0, 0)
    return platypus.PageTemplate(name, [frame], onPageEnd=footer, pagesize=(width, height))


def _room_to_begin(body: list[Any], section: Section) -> float:
    """A title stays with what follows it, as far as its first chart or the start of a long table."""
    room, parts = 45.0, (block for block in section.blocks if isinstance(block, TablePart))
    for flowable in body[:5]:
        if isinstance(flowable, platypus.Paragraph):
            room += flowable.wrap(section.width, LANDSCAPE_WIDTH)[1] + 12
        elif isinstance(flowable, platypus.Image):
            room += flowable.drawHeight + 16
            break
        elif isinstance(flowable, platypus.Table):
            room += _room_for(part := next(parts))
            if len(part.rows) > SHORT_TABLE_ROWS or room > PORTRAIT_WIDTH / 2:
                break
    return min(room, PORTRAIT_WIDTH - 10)


def _room_for(part: TablePart) -> float:
    rows = len(part.rows) if len(part.rows) <= SHORT_TABLE_ROWS else 8
    return (rows + 3) * (1.2 * part.size + 2 * ROW_PADDING)


class _Builder:
    def __init__(self, letterhead: Letterhead) -> None:
        self.typesetter = Typesetter()
        self.missing_in_charts: set[str] = set()
        self.logo, self._company = letterhead.logo_picture(), printable(letterhead.company)

    def footer(self) -> platypus.Paragraph:
        return self.typesetter.paragraph(
            self._company[:100] or "Meritbook", self._style(7.5, False, colours.MUTED)
        )

    def section(self, section: Section) -> Iterator[Any]:
        if section.new_page:
            yield platypus.NextPageTemplate("landscape" if section.landscape else "portrait")
            yield platypus.PageBreak()
        title: Any = self._text(section.title, "title" if section.opens_report else "section")
        title.bookmark = section.title
        body = [flowable for block in section.blocks for flowable in self._block(block, section)]
        if section.opens_report:
            flat = [each for each in body if not isinstance(each, platypus.CondPageBreak)]
            page: Any = platypus.KeepInFrame(PORTRAIT_WIDTH, LANDSCAPE_WIDTH, [title, *flat], mode="shrink")
            page.bookmark = section.title
            yield page
            return
        if not section.new_page:
            yield platypus.CondPageBreak(_room_to_begin(body, section))
        yield from (title, *body)

    def _block(self, block: Text | TablePart | Chart, section: Section) -> Iterator[Any]:
        if isinstance(block, Chart):
            picture = picture_of(block, section)
            self.missing_in_charts |= picture.missing
            image = platypus.Image(io.BytesIO(picture.png), picture.width, picture.height)
            image.spaceBefore = image.spaceAfter = 8
            yield image
            return
        heading = (
            block.title if isinstance(block, TablePart) else block.text if block.style == "heading" else ""
        )
        if heading:
            yield platypus.CondPageBreak(
                25 + _room_for(block) if isinstance(block, TablePart) else ROOM_FOR_HEADING
            )
            yield self._text(heading, "heading")
        if isinstance(block, TablePart):
            yield self._table(block)
        elif not heading:
            yield self._text(block.text, block.style)

    def _text(self, text: str, kind: str) -> platypus.Paragraph:
        look = TEXT_STYLES[kind]
        style = self._style(look.size, look.bold, look.colour)
        style.spaceBefore, style.spaceAfter, style.leading = (
            look.before,
            look.after,
            1.35 * look.size,
        )
        return self.typesetter.paragraph(text, style)

    def _style(self, size: float, bold: bool, colour: str, align: str = "left") -> ParagraphStyle:
        font = self.typesetter.bold if bold else self.typesetter.regular
        return ParagraphStyle(
            "text",
            fontName=font,
            fontSize=size,
            leading=1.2 * size,
            textColor=HexColor(colour),
            alignment=_ALIGNS[align],
        )

    def _table(self, part: TablePart) -> platypus.Table:
        top = int(bool(part.headings))
        cells = [[self._cell(part, text, at, True, colours.WHITE) for at, text in enumerate(part.headings)]][
            :top
        ]
        for down, row in enumerate(part.rows):
            cells.append(
                [
                    self._cell(part, text, at, part.is_bold(down, at), part.text_colour(down, at))
                    for at, text in enumerate(row)
                ]
            )
        # A row of plain text has a known height, which spares ReportLab measuring it on every page.
        line = 1.2 * part.size + 2 * ROW_PADDING
        heights = [line if all(isinstance(cell, str) for cell in row) else None for row in cells]
        return platypus.LongTable(
            cells,
            part.widths,
            heights,
            list(self._table_style(part, top)),
            repeatRows=top,
            splitInRow=int(8 * line),
            hAlign="LEFT",
            spaceBefore=6,
            spaceAfter=8,
        )

    def _cell(self, part: TablePart, text: str, at: int, bold: bool, colour: str) -> Any:
        """Plain text where that will do: paragraphs are far slower."""
        font, room = (
            self.typesetter.bold if bold else self.typesetter.regular,
            part.widths[at] - 2 * part.padding,
        )
        room -= GUTTER * part.follows_number(at)
        if not text or (text.isascii() and stringWidth(text, font, part.size) <= room):
            return text
        return self.typesetter.paragraph(text, self._style(part.size, bold, colour, part.aligns[at]))

    def _table_style(self, part: TablePart, top: int) -> Iterator[Any]:
        everywhere, size = ((0, 0), (-1, -1)), part.size
        yield ("FONT", *everywhere, self.typesetter.regular, size, 1.2 * size)
        yield ("TEXTCOLOR", *everywhere, colours.INK)
        yield ("VALIGN", *everywhere, "TOP")
        yield ("LINEBELOW", *everywhere, 0.4, colours.RULE)
        yield from ((f"{side}PADDING", *everywhere, part.padding) for side in ("LEFT", "RIGHT"))
        yield from ((f"{side}PADDING", *everywhere, ROW_PADDING) for side in ("TOP", "BOTTOM"))
        yield from (("ALIGN", (at, 0), (at, -1), align.upper()) for at, align in enumerate(part.aligns))
        for at in filter(part.follows_number, range(len(part.widths))):
            yield ("LEFTPADDING", (at, 0), (at, -1), part.padding + GUTTER)
        if top:
            yield ("FONTNAME", (0, 0), (-1, 0), self.typesetter.bold)
            yield ("BACKGROUND", (0, 0), (-1, 0), colours.HEADER)
            yield ("TEXTCOLOR", (0, 0), (-1, 0), colours.WHITE)
        if part.bold_column is not None:
            yield ("FONTNAME", (part.bold_column, 0), (part.bold_column, -1), self.typesetter.bold)
        if part.has_total:
            last = top + len(part.rows) - 1
            yield ("FONTNAME", (0, last), (-1, last), self.typesetter.bold)
            yield ("LINEABOVE", (0, last), (-1, last), 0.7, colours.INK)
        for down in sorted({down for down, _ in part.fills}):
            fills = [part.fills.get((down, at)) for at in range(len(part.widths))]
            for fill, run in groupby(range(len(fills)), fills.__getitem__):
                if fill:
                    columns = list(run)
                    span = (columns[0], top + down), (columns[-1], top + down)
                    yield ("BACKGROUND", *span, fill)
                    yield ("TEXTCOLOR", *span, colours.ink_on(fill))
