"""Numbers stored as text: currency signs, thousands marks, either decimal mark."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from meritbook.tables.measures import is_currency

_PARTS = re.compile(
    r"([-+]?)\s*([^\d\s.,+-]{1,4}\.?)??\s*([-+]?)([.,]?\d(?:[\d.,' ]*[\d.,])?)(e[-+]?\d+)?(.*)", re.I
)
_GROUPED = r"[1-9]\d{{0,2}}(?:({marks})\d{{3}}(?:\1\d{{3}})*)|[1-9]\d?(?:,\d\d)+,\d{{3}}"
_WHOLE_PART = {
    ".": re.compile(r"\d*|" + _GROUPED.format(marks="[,' ]")),
    ",": re.compile(r"\d*|" + _GROUPED.format(marks="[.' ]")),
}
_RAISED = re.compile(r"\d[.,]?\s*[⁰¹²³⁴-⁹¼-¾]")  # a footnote's mark, which would be normalised into a digit
_MAX_LENGTH = 80


class Written(NamedTuple):
    """A number as it reads with a decimal point and with a decimal comma; None where it cannot."""

    with_point: float | None
    with_comma: float | None
    measure: str = ""

    @property
    def ambiguous(self) -> bool:
        return None not in (self.with_point, self.with_comma) and self.with_point != self.with_comma


def parse_number(text: str) -> Written | None:
    """The number that a text writes. None if it writes none."""
    if len(text) > _MAX_LENGTH or _RAISED.search(text):
        return None
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").replace("’", "'")
    text = text.strip().lstrip("'").rstrip("*†‡").strip("\u200b\u200e\u200f\ufeff")
    bracketed = text.startswith("(") and text.endswith(")")
    parts = _PARTS.fullmatch(text[1:-1].strip() if bracketed else text)
    if not parts or (parts[2] and not is_currency(parts[2])):
        return None
    before, _, after, digits, exponent, measure = parts.groups()
    measure = measure.strip()
    signs = [sign for sign in (before, after, "-" * bracketed, "-" * (measure == "-")) if sign]
    if len(signs) > 1:
        return None
    point, comma = (_value("".join(signs), digits, exponent or "", mark) for mark in ".,")
    if point is None and comma is None:
        return None
    return Written(point, comma, "" if measure == "-" or is_currency(measure) else measure)


def _value(sign: str, digits: str, exponent: str, mark: str) -> float | None:
    whole, _, fraction = digits.partition(mark)
    if not _WHOLE_PART[mark].fullmatch(whole) or (fraction and not fraction.isdecimal()):
        return None
    number = float(f"{sign}{re.sub('[^0-9]', '', whole) or 0}.{fraction}{exponent}")
    return number if math.isfinite(number) else None


def shown_decimal_mark(values: Iterable[object]) -> str | None:
    """The mark that the numbers among these cells prove, if they agree on one."""
    marks = set()
    for value in values:
        if isinstance(value, str) and ("," in value or "." in value):
            written = parse_number(value)
            if written and written.measure in ("", "%") and None in (written.with_point, written.with_comma):
                marks.add("," if written.with_point is None else ".")
    return marks.pop() if len(marks) == 1 else None
