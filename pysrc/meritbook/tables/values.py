"""One cell's value as the kind its column declares."""

import math
import unicodedata
from datetime import date, datetime, time, timedelta

from meritbook.tables.checked import label_text
from meritbook.tables.declare import Column, Kind
from meritbook.tables.grid import Percent, Unreadable
from meritbook.tables.measures import Conversion, conversion, parse_measure
from meritbook.tables.numbers import parse_number
from meritbook.tables.time.timestamps import clock_text, parse_stamp
from meritbook.words import figure, listing, plain, suggestion

_YES_NO = {
    **dict.fromkeys(
        ("yes", "y", "true", "1", "1.0", "x", "on", "✓", "ja", "oui", "sí", "si", "wahr", "vrai"), True
    ),
    **dict.fromkeys(("no", "n", "false", "0", "0.0", "off", "nein", "non", "falsch", "faux"), False),
}
_AS_IT_STANDS = Conversion()
UNKNOWN_MARK = "?"


class BadValue(ValueError):
    """The message says what is wrong with the value and what to write."""


def is_blank(raw: object) -> bool:
    """Whether a cell is empty or holds only spaces."""
    return raw is None or (isinstance(raw, str) and not raw.strip())


def text_of(raw: object) -> str:
    """A cell as text, with nothing lost."""
    if isinstance(raw, str):
        return unicodedata.normalize("NFC", raw).strip()
    if isinstance(raw, float) and raw.is_integer():
        return str(int(raw))
    if isinstance(raw, date):
        midnight = isinstance(raw, datetime) and raw.time() == time()
        return f"{raw:%Y-%m-%d}" if midnight else label_text(raw)
    if isinstance(raw, time | timedelta):
        return clock_text(raw)
    return "" if raw is None or isinstance(raw, Unreadable) else str(raw)


def parse(raw: object, column: Column, mark: str | None = None, how: Conversion = _AS_IT_STANDS) -> object:
    """The typed value, or None for a blank. `mark` is the sheet's decimal mark, if that is known."""
    if isinstance(raw, Unreadable):
        raise BadValue(f"{column.header} holds {raw.reason}.")
    if is_blank(raw):
        return None
    text = text_of(raw)
    for word in column.words:
        if plain(word) == plain(text):
            return word
    if column.or_percent and (percent := _percent(raw, mark, how.percent)) is not None:
        if not 0 <= percent <= 100:
            raise BadValue(f"{column.header} is {figure(percent)}%. It must be between 0% and 100%.")
        return f"{percent:.15g}%"
    if column.or_date and not isinstance(raw, int | float) and (stamp := parse_stamp(raw)) and stamp.dated:
        return stamp.only_moment() if stamp.day_first == stamp.month_first else text
    match column.kind:
        case Kind.TEXT:
            if column.deferred and isinstance(raw, Percent):
                return f"{100 * raw:.15g}%"
            written = parse_number(text) if column.deferred and mark == "," and isinstance(raw, str) else None
            if written and written.with_comma is not None:
                return text_of(written.with_comma) + written.measure
            return label_text(raw) if isinstance(raw, datetime) and column.key == "row" else text
        case Kind.PERIOD:
            stamp = parse_stamp(raw)
            return (stamp and stamp.only_moment()) or text
        case Kind.WORD:
            choices = listing(column.words, joint="or")
            raise BadValue(f'{column.header} is "{text}". Write {choices}.{suggestion(text, column.words)}')
        case Kind.YES_NO:
            if text.casefold() not in _YES_NO:
                raise BadValue(f'{column.header} is "{text}". Write yes or no.')
            return _YES_NO[text.casefold()]
    return within_limits(_number(raw, column, mark, how), column)


def _percent(raw: object, mark: str | None, by_header: bool) -> float | None:
    """8 for a cell that shows 8%, or 8 under a header in percent, and None for any other kind of cell."""
    if isinstance(raw, Percent):
        return 100 * raw
    if by_header and isinstance(raw, int | float):
        return float(raw)
    written = parse_number(raw) if isinstance(raw, str) else None
    if written is None or (written.measure.strip() or "%" * by_header) != "%":
        return None
    first, second = (written.with_comma, written.with_point)[:: 1 if mark == "," else -1]
    return second if first is None else first


def _number(raw: object, column: Column, mark: str | None, how: Conversion) -> float:
    number = math.nan
    if isinstance(raw, str):
        number, how = _written_number(raw, column, mark, how)
    elif isinstance(raw, time | timedelta) and column.measure == "h":
        hours, minutes = clock_text(raw).split(":")[:2]
        number, how = int(hours) + int(minutes) / 60, _AS_IT_STANDS
    elif isinstance(raw, int | float) and (not isinstance(raw, bool) or column.kind is Kind.WHOLE):
        number = float(raw) if abs(raw) < 1e300 else math.nan
        if isinstance(raw, Percent) and column.measure and not how.inverse:
            raise BadValue(f"{column.header} is {figure(100 * raw)}%. Write it in {column.measure}.")
    if how.percent and not isinstance(raw, Percent):
        number /= 100
    if how.inverse and math.isfinite(number):
        if not 0 < number <= 1:
            raise BadValue(f'The efficiency is "{text_of(raw)}". Write a share as 0.4 or 40%.')
        number = 1 / number
    if not math.isfinite(number * how.factor):
        choices = listing(["a number", *column.words], joint="or")
        raise BadValue(f'{column.header} is "{text_of(raw)}". Write {choices}.')
    return scaled(number, how.factor)


def scaled(number: float, factor: float) -> float:
    """Rounded, so that 1.519 GW is exactly 1519 MW."""
    return number if factor == 1 else float(f"{number * factor:.15g}")


def _written_number(text: str, column: Column, mark: str | None, how: Conversion) -> tuple[float, Conversion]:
    """The number, and its conversion if the cell has a measure of its own."""
    written = parse_number(text)
    if written is None:
        return math.nan, how
    if written.ambiguous and mark == UNKNOWN_MARK:
        raise BadValue(
            f'{column.header} is "{text.strip()}", which could be {written.with_point:g} or '
            f'{written.with_comma:g}. Set "decimal mark" to point or comma.'
        )
    readings = (
        (written.with_comma, written.with_point) if mark == "," else (written.with_point, written.with_comma)
    )
    number = next(reading for reading in readings if reading is not None)
    if not written.measure:
        return number, how
    measure = parse_measure(written.measure)
    if measure and measure.percent and how.inverse:
        return number, Conversion(how.factor, percent=True, inverse=True)
    own = (
        conversion(measure, column)
        if measure and any(map(str.isalpha, written.measure.replace("%", "p")))
        else None
    )
    return (number, own) if own and not how.per_period else (math.nan, how)


def within_limits(number: float, column: Column) -> float:
    """The number, if the column allows it."""
    if column.low is not None and number < column.low:
        rule = f"It must be at least {figure(column.low)}."
    elif column.above is not None and number <= column.above:
        rule = f"It must be above {figure(column.above)}."
    elif column.high is not None and number > column.high:
        hint = " Write a share as 0.1 or 10%." if column.kind is Kind.SHARE else ""
        rule = f"It must be at most {figure(column.high)}.{hint}"
    elif column.kind is not Kind.WHOLE:
        return number
    elif number == round(number):
        return round(number)
    else:
        rule = "It must be a whole number."
    raise BadValue(f"{column.header} is {figure(number, 6)}. {rule}")
