"""Users' text, in any script, as ReportLab paragraphs."""

import re
from functools import cache
from itertools import groupby
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

from meritbook.render import fonts
from meritbook.render.report_layout import RIGHT_TO_LEFT

BOX = "\u25a1"
# Fonts that PDF viewers supply themselves, and an encoding that lists the letters of each.
_CID_FONTS = {"HeiseiKakuGo-W5": "shift_jis", "STSong-Light": "gbk", "HYGothic-Medium": "euc_kr"}
_SHAPED = re.compile("[\u0900-\u109f\u1780-\u17ff]")  # Indic and South-East Asian scripts


class Typesetter:
    """Chooses a font for each word, and remembers the characters that it had none for."""

    def __init__(self) -> None:
        self.missing: set[str] = set()
        self.not_embedded: set[str] = set()
        self.regular, self.bold = str(_register(fonts.REGULAR)), str(_register(fonts.BOLD))

    def paragraph(self, text: str, style: ParagraphStyle) -> Paragraph:
        """The text as a paragraph, with no character of it taken as markup."""
        indent = len(text) - len(text.lstrip(" "))
        if indent:
            style = ParagraphStyle("indented", style, leftIndent=3 * indent)
        if text.isascii():
            return Paragraph(escape(text), style)
        words = [self._runs(word, style.fontName) for word in _in_visual_order(text).split(" ")]
        # ReportLab shapes a whole word in the font of its first letter.
        if _SHAPED.search(text) and all(len(runs) <= 1 for runs in words):
            style = ParagraphStyle("shaped", style, shaping=1)
        marked = (
            "".join(f'<font name="{font}">{escape(run)}</font>' for font, run in runs) for runs in words
        )
        return Paragraph(" ".join(marked), style)

    def _runs(self, word: str, usual: str) -> list[tuple[str, str]]:
        """The word in pieces, each with its font. One font for all of it, if there is one."""
        if fonts.has(fonts.BOLD if usual == self.bold else fonts.REGULAR, word):
            return [(usual, word)]
        for font in dict.fromkeys(font for letter in word for font in fonts.fonts_with(letter)):
            if fonts.has(font, word) and (name := _register(font)):
                return [(name, word)]
        pairs = [self._drawable(letter) for letter in word]
        return [(font, "".join(x for _, x in run)) for font, run in groupby(pairs, lambda pair: pair[0])]

    def _drawable(self, letter: str) -> tuple[str, str]:
        for font in fonts.fonts_with(letter):
            if name := _register(font):
                return name, letter if fonts.has(font, letter) else ""
        for name, encoding in _CID_FONTS.items():
            if letter.encode(encoding, "ignore"):
                self.not_embedded.add(letter)
                return _register_cid(name), letter
        self.missing.add(letter)
        return self.regular, BOX


def _in_visual_order(text: str) -> str:
    """ReportLab draws left to right. Each item of a list is turned alone, so that lines still wrap."""
    if not RIGHT_TO_LEFT.search(text):
        return text
    from arabic_reshaper import reshape
    from bidi import get_display

    turn: Any = get_display
    # A break inside a name that has been turned would put its last word first.
    text = re.sub(f"(?<={RIGHT_TO_LEFT.pattern}) (?={RIGHT_TO_LEFT.pattern})", "\xa0", text)
    return "; ".join(turn(reshape(item), base_dir="L") for item in text.split("; "))


@cache
def _register(font: fonts.Font) -> str | None:
    """Its name in ReportLab, or None if it cannot be embedded, as one with PostScript outlines cannot."""
    name = "Meritbook" + re.sub(r"\W", "", font.path, flags=re.ASCII)
    try:
        pdfmetrics.registerFont(TTFont(name, font.path))
    except Exception:
        return None
    return name


@cache
def _register_cid(name: str) -> str:
    pdfmetrics.registerFont(UnicodeCIDFont(name))
    return name
