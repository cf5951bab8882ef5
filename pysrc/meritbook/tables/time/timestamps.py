"""One cell as a date, a time of day or both, keeping open what the cell alone cannot settle."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from meritbook.tables.time.words import month_number, plain_timestamp

DAY = timedelta(days=1)
HOUR = timedelta(hours=1)
_CLOCK = r"(\d{1,2})(?:[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)?(?: ?([ap])\.?m\.?)?| ?([ap])\.?m\.?)"
_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)|(?:19|20)\d{6}"
    r"|\d\d?(?:st|nd|rd|th|\.)?[- /]?[a-z]{3,10}\.?[- ,/]*(?:\d{4}|\d\d)"
    r"|[a-z]{3,9}\.? \d\d?(?:st|nd|rd|th)?,? \d{4}"
)
_STAMP = re.compile(
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?({_DATE})?(?:(?:^|[ t_:]|, )(?:{_CLOCK}|he ?(\d\d?)))?"
    r" ?(z|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?|utc|gmt)?(?: ?\(?[a-z]{1,3}t\)?| \(utc\)|\*)?"
)
_RANGE_JOINT = re.compile(r" [-–—] | to |–|(?<=:\d\d)/|(?<=[ap]m)-")
_SHORT_RANGE = re.compile(r"(.*?\b\d\d?:\d\d)-(\d\d?:\d\d)")


class Stamp(NamedTuple):
    """What one cell says of a date and a time."""

    day_first: date | None = None  # the date under each order; the same if the order is plain
    month_first: date | None = None
    clock: timedelta | None = None  # since midnight; 24:00 is a whole day
    offset: timedelta | None = None  # from UTC
    length: timedelta | None = None  # of a range
    ending: bool = False  # the cell itself says so: HE 5

    @property
    def dated(self) -> bool:
        return bool(self.day_first or self.month_first)

    def moment(self, month_first: bool) -> datetime | None:
        day = self.month_first if month_first else self.day_first
        return datetime(day.year, day.month, day.day) + (self.clock or timedelta()) if day else None

    def only_moment(self) -> datetime | None:
        """The moment, if the cell has just one reading."""
        moments = {self.moment(False), self.moment(True)} - {None}
        return moments.pop() if len(moments) == 1 else None


def clock_text(clock: time | timedelta) -> str:
    """A time of day as `13:30`."""
    minutes = round((_since_midnight(clock) if isinstance(clock, time) else clock).total_seconds() / 60)
    return f"{minutes // 60:02}:{minutes % 60:02}"


def _since_midnight(moment: time | datetime) -> timedelta:
    """To the minute if within a second of it, since times filled down a sheet drift."""
    seconds = moment.hour * 3600 + moment.minute * 60 + moment.second + moment.microsecond / 1e6
    minute = round(seconds / 60) * 60
    return timedelta(seconds=minute if abs(seconds - minute) <= 1 else round(seconds))


def parse_stamp(raw: object) -> Stamp | None:
    """The date or time that a cell holds, or None if it holds neither."""
    if isinstance(raw, str):
        return _parse_text(raw) if 3 <= len(raw) <= 80 else None
    if isinstance(raw, datetime):
        days, clock = divmod(_since_midnight(raw), DAY)
        day = raw.date() + days * DAY if raw.year < 9999 else None
        return Stamp(day, day, clock, raw.utcoffset())
    if isinstance(raw, date):
        return Stamp(raw, raw)
    if isinstance(raw, time):
        return Stamp(clock=_since_midnight(raw))
    return Stamp(clock=raw) if isinstance(raw, timedelta) else None


def _parse_text(text: str) -> Stamp | None:
    if len(text) in (16, 19) and text[4] == "-" and text[13] == ":":
        with suppress(ValueError):
            return parse_stamp(datetime.fromisoformat(text))
    if not re.search(r"\d", text):
        return None
    text = plain_timestamp(text)
    if compact := re.fullmatch(r"((?:19|20)\d{6})[t _]?(\d\d)(\d\d)(?:00)?z?", text):
        text = "{} {}:{}".format(*compact.groups())
    ends = _RANGE_JOINT.split(text)
    short = _SHORT_RANGE.fullmatch(text)
    if short and (first := _single(short[1])) and (last := _single(short[2])):
        # 00:00-01:00 is a range, but 2030-01-01T00:00-05:00 is an offset from UTC.
        is_offset = first.dated and bool(
            re.search(r"\dt\d", text) or (length_between(first, last) or DAY) > HOUR
        )
        ends = [text] if is_offset else list(short.groups())
    if len(ends) != 2:
        return _single(text)
    first, last = _single(ends[0]), _single(ends[1])
    return first._replace(length=length_between(first, last)) if first and last else None


def length_between(first: Stamp, last: Stamp) -> timedelta | None:
    """The time from one time of day to the next, up to a day."""
    if first.clock is None or last.clock is None:
        return None
    shift = timedelta() if first.offset is None or last.offset is None else last.offset - first.offset
    length = (last.clock - first.clock - shift) % DAY
    short = -length % timedelta(minutes=5)  # 00:00 to 00:59 is a whole hour
    return (length + short if short <= timedelta(minutes=1) < length / 3 else length) or None


def _single(text: str) -> Stamp | None:
    parts = _STAMP.fullmatch(text)
    if not parts:
        return None
    day, hour, minute, second, half, bare_half, hour_ending, zone = parts.groups()
    days = _dates(day) if day else (None, None)
    clock = None
    if hour or hour_ending:
        hours, half = int(hour or hour_ending), half or bare_half
        if int(minute or 0) > 59 or int(second or 0) > 59 or hours > (12 if half else 24):
            return None
        hours = hours % 12 + 12 * (half == "p") if half else hours
        clock = timedelta(hours=hours, minutes=int(minute or 0), seconds=int(second or 0))
    if not (any(days) if day else clock is not None):
        return None
    if clock is None and re.fullmatch(r"\d+\W?(?:gen|set)\W*\d\d", day):
        return None  # 1-GEN-01 is a unit far more often than a day in an Italian January
    return Stamp(*days, clock, _offset(zone) if zone else None, ending=bool(hour_ending))


def _offset(zone: str) -> timedelta:
    digits = re.sub(r"\D", "", zone)
    size = timedelta(hours=int(digits[:2] or 0), minutes=int(digits[2:] or 0))
    return -size if "-" in zone else size


@lru_cache(maxsize=4096)
def _dates(text: str) -> tuple[date | None, date | None]:
    """Read day first, and month first."""
    numbers = re.findall(r"\d+", text)
    if words := re.findall("[a-z]{3,}", re.sub(r"(?<=\d)(st|nd|rd|th)", "", text)):
        day = _date(numbers[-1], month_number(words[0]), numbers[0])
    elif len(numbers) == 1:
        day = _date(text[:4], text[4:6], text[6:])
    elif len(numbers) < 3:
        day = None
    elif len(numbers[0]) == 4:
        day = _date(*numbers)
    else:
        first, second, year = numbers
        day = _date(year, second, first)
        # With dots the day comes first wherever they are used.
        return day, day if "." in text and day else _date(year, first, second)
    return day, day


def _date(year: str, month: str | int, day: str) -> date | None:
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    try:
        return date(century + int(year), int(month), int(day)) if 1800 < century + int(year) < 9000 else None
    except ValueError:
        return None
