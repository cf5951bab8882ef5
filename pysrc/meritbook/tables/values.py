"""One cell's value as the kind its column declares."""

import math
from datetime import datetime

from meritbook.tables.declare import Column, Kind
from meritbook.tables.grid import Unreadable
from meritbook.words import figure, listing, plain, suggestion

_YES_NO = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


class BadValue(ValueError):
    """The message says what is wrong with the value and what to write."""


def parse(raw: object, column: Column) -> object:
    """The typed value, or None for a blank."""
    if isinstance(raw, Unreadable):
        raise BadValue(f"{column.header} holds {raw.reason}.")
    if raw is None or (isinstance(raw, str) and not raw.strip()):
        return None
    if isinstance(raw, datetime) and column.kind is Kind.PERIOD:
        return raw
    text = str(int(raw) if isinstance(raw, float) and raw.is_integer() else raw).strip()
    for word in column.words:
        if plain(word) == plain(text):
            return word
    match column.kind:
        case Kind.TEXT:
            return text
        case Kind.PERIOD:
            try:
                return datetime.fromisoformat(text) if "-" in text else text
            except ValueError:
                return text
        case Kind.WORD:
            choices = listing(column.words, joint="or")
            raise BadValue(f'{column.header} is "{text}". Write {choices}.{suggestion(text, column.words)}')
        case Kind.YES_NO:
            if plain(text) not in _YES_NO:
                raise BadValue(f'{column.header} is "{text}". Write yes or no.')
            return _YES_NO[plain(text)]
    return within_limits(_number(text, column), column)


def _number(text: str, column: Column) -> float:
    try:
        number = float(text[:-1]) / 100 if text.endswith("%") and column.kind is Kind.SHARE else float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise BadValue(
            f'{column.header} is "{text}". Write {listing(["a number", *column.words], joint="or")}.'
        )
    return number


def within_limits(number: float, column: Column) -> float:
    """The number, if the column allows it."""
    said = f"{column.header} is {figure(number, 6)}."
    if column.low is not None and number < column.low:
        raise BadValue(f"{said} It must be at least {figure(column.low)}.")
    if column.above is not None and number <= column.above:
        raise BadValue(f"{said} It must be above {figure(column.above)}.")
    if column.high is not None and number > column.high:
        hint = " Write a share as 0.1 or 10%." if column.kind is Kind.SHARE else ""
        raise BadValue(f"{said} It must be at most {figure(column.high)}.{hint}")
    if column.kind is Kind.WHOLE:
        if number != round(number):
            raise BadValue(f"{said} It must be a whole number.")
        return round(number)
    return number
