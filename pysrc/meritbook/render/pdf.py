"""Reports as a PDF, set by ReportLab."""

import io
from collections.abc import Iterator, Sequence
from itertools import count, groupby
from typing import Any

from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_CENTER, TA_LEFT, TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.pdfmetrics import stringWidth

from meritbook.render import fonts
from meritbook.render.paper import (
    A4,
    GUTTER,
    MARGIN,
    SHORT_TABLE,
    SIDEWAYS,
    TEXT_STYLES,
    UPRIGHT,
    Part,
    Section,
    sections_of,
)
from meritbook.render.pdf_text import Typesetter
from meritbook.render.pictures import picture_of
from meritbook.results import colours
from meritbook.results.page import Chart, Page, Text

_ALIGNS: Any = {"left": TA_LEFT, "center": TA_CENTER, "right": TA_RIGHT}
ROOM_FOR_HEADING = 70  # points left on a page, below which a heading goes to the next
ROW_PADDING = 2.0


def document_bytes(reports: Sequence[Sequence[Page]]) -> tuple[bytes, list[str]]:
    """The file, and warnings."""
    pen = _Pen()
    story = [flowable for section in sections_of(reports) for flowable in pen.section(section)]
    output = io.BytesIO()
    templates = [_template("upright", A4[0], A4[1], pen), _template("sideways", A4[1], A4[0], pen)]
    # Invariant: the same run gives the same bytes.
    _Document(
        output, pageTemplates=templates, title=reports[0][0].title, author="Meritbook", invariant=1
    ).build(story)
    in_text = pen.type.missing
    return output.getvalue(), [
        *fonts.missing_warning(in_text, "the PDF shows boxes instead"),
        *fonts.missing_warning(pen.type.not_embedded, "the PDF relies on its viewer's Asian fonts"),
        *fonts.missing_warning(pen.missing_in_charts - in_text, "charts show boxes instead"),
    ]


class _Document(platypus.BaseDocTemplate):
    def beforeDocument(self) -> None:  # noqa: N802
        self._numbers = count()

    def afterFlowable(self, flowable: Any) -> None:  # noqa: N802
        if title := getattr(flowable, "bookmark", None):
            self.canv.bookmarkPage(key := f"section {next(self._numbers)}")
            self.canv.addOutlineEntry(title, key)


def _template(name: str, width: float, height: float, pen: "_Pen") -> platypus.PageTemplate:
    def foot(canvas: Any, document: Any) -> None:
        canvas.setFont(pen.type.regular, 7.5)
        canvas.setFillColor(colours.MUTED)
        canvas.drawString(MARGIN, MARGIN / 2, "Meritbook")
        canvas.drawRightString(width - MARGIN, MARGIN / 2, f"Page {document.page}")

    frame = platypus.Frame(MARGIN, MARGIN, width - 2 * MARGIN, height - 2 * MARGIN, 0, 0, 0, 0)
    return platypus.PageTemplate(name, [frame], onPageEnd=foot, pagesize=(width, height))


def _room_to_begin(body: list[Any], section: Section) -> float:
    """A title stays with what follows it, as far as its first chart or the start of a long table."""
    room, parts = 45.0, (block for block in section.blocks if isinstance(block, Part))
    for flowable in body[:5]:
        if isinstance(flowable, platypus.Paragraph):
            room += flowable.wrap(section.width, SIDEWAYS)[1] + 12
        elif isinstance(flowable, platypus.Image):
            room += flowable.drawHeight + 16
            break
        elif isinstance(flowable, platypus.Table):
            room += _room_for(part := next(parts))
            if len(part.rows) > SHORT_TABLE or room > UPRIGHT / 2:
                break
    return min(room, UPRIGHT - 10)


def _room_for(part: Part) -> float:
    rows = len(part.rows) if len(part.rows) <= SHORT_TABLE else 8
    return (rows + 3) * (1.2 * part.size + 2 * ROW_PADDING)


class _Pen:
    def __init__(self) -> None:
        self.type = Typesetter()
        self.missing_in_charts: set[str] = set()

    def section(self, section: Section) -> Iterator[Any]:
        if section.new_page:
            yield platypus.NextPageTemplate("sideways" if section.sideways else "upright")
            yield platypus.PageBreak()
        title: Any = self._text(section.title, "title" if section.opens_report else "section")
        title.bookmark = section.title
        body = [flowable for block in section.blocks for flowable in self._block(block, section)]
        if section.opens_report:
            flat = [each for each in body if not isinstance(each, platypus.CondPageBreak)]
            page: Any = platypus.KeepInFrame(UPRIGHT, SIDEWAYS, [title, *flat], mode="shrink")
            page.bookmark = section.title
            yield page
            return
        if not section.new_page:
            yield platypus.CondPageBreak(_room_to_begin(body, section))
        yield from (title, *body)

    def _block(self, block: Text | Part | Chart, section: Section) -> Iterator[Any]:
        if isinstance(block, Chart):
            picture = picture_of(block, section)
            self.missing_in_charts |= picture.missing
            image = platypus.Image(io.BytesIO(picture.png), picture.width, picture.height)
            image.spaceBefore = image.spaceAfter = 8
            yield image
            return
        heading = block.title if isinstance(block, Part) else block.text if block.style == "heading" else ""
        if heading:
            yield platypus.CondPageBreak(
                25 + _room_for(block) if isinstance(block, Part) else ROOM_FOR_HEADING
            )
            yield self._text(heading, "heading")
        if isinstance(block, Part):
            yield self._table(block)
        elif not heading:
            yield self._text(block.text, block.style)

    def _text(self, text: str, kind: str) -> platypus.Paragraph:
        look = TEXT_STYLES[kind]
        style = self._style(look.size, look.bold, look.colour)
        style.spaceBefore, style.spaceAfter, style.leading = look.before, look.after, 1.35 * look.size
        return self.type.paragraph(text, style)

    def _style(self, size: float, bold: bool, colour: str, align: str = "left") -> ParagraphStyle:
        font = self.type.bold if bold else self.type.regular
        return ParagraphStyle(
            "text",
            fontName=font,
            fontSize=size,
            leading=1.2 * size,
            textColor=HexColor(colour),
            alignment=_ALIGNS[align],
        )

    def _table(self, part: Part) -> platypus.Table:
        top = int(bool(part.headings))
        cells = [[self._cell(part, text, at, True, colours.WHITE) for at, text in enumerate(part.headings)]][
            :top
        ]
        for down, row in enumerate(part.rows):
            cells.append(
                [
                    self._cell(part, text, at, part.is_bold(down, at), part.ink(down, at))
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
            list(self._rules(part, top)),
            repeatRows=top,
            splitInRow=int(8 * line),
            hAlign="LEFT",
            spaceBefore=6,
            spaceAfter=8,
        )

    def _cell(self, part: Part, text: str, at: int, bold: bool, colour: str) -> Any:
        """Plain text where that will do: paragraphs are far slower."""
        font, room = self.type.bold if bold else self.type.regular, part.widths[at] - 2 * part.padding
        room -= GUTTER * part.follows_number(at)
        if not text or (text.isascii() and stringWidth(text, font, part.size) <= room):
            return text
        return self.type.paragraph(text, self._style(part.size, bold, colour, part.aligns[at]))

    def _rules(self, part: Part, top: int) -> Iterator[Any]:
        everywhere, size = ((0, 0), (-1, -1)), part.size
        yield ("FONT", *everywhere, self.type.regular, size, 1.2 * size)
        yield ("TEXTCOLOR", *everywhere, colours.INK)
        yield ("VALIGN", *everywhere, "TOP")
        yield ("LINEBELOW", *everywhere, 0.4, colours.RULE)
        yield from ((f"{side}PADDING", *everywhere, part.padding) for side in ("LEFT", "RIGHT"))
        yield from ((f"{side}PADDING", *everywhere, ROW_PADDING) for side in ("TOP", "BOTTOM"))
        yield from (("ALIGN", (at, 0), (at, -1), align.upper()) for at, align in enumerate(part.aligns))
        for at in filter(part.follows_number, range(len(part.widths))):
            yield ("LEFTPADDING", (at, 0), (at, -1), part.padding + GUTTER)
        if top:
            yield ("FONTNAME", (0, 0), (-1, 0), self.type.bold)
            yield ("BACKGROUND", (0, 0), (-1, 0), colours.HEADER)
            yield ("TEXTCOLOR", (0, 0), (-1, 0), colours.WHITE)
        if part.bold_column is not None:
            yield ("FONTNAME", (part.bold_column, 0), (part.bold_column, -1), self.type.bold)
        if part.has_total:
            last = top + len(part.rows) - 1
            yield ("FONTNAME", (0, last), (-1, last), self.type.bold)
            yield ("LINEABOVE", (0, last), (-1, last), 0.7, colours.INK)
        for down in sorted({down for down, _ in part.fills}):
            fills = [part.fills.get((down, at)) for at in range(len(part.widths))]
            for fill, run in groupby(range(len(fills)), fills.__getitem__):
                if fill:
                    columns = list(run)
                    span = (columns[0], top + down), (columns[-1], top + down)
                    yield ("BACKGROUND", *span, fill)
                    yield ("TEXTCOLOR", *span, colours.ink_on(fill))
