"""Cells that name units, such as `Gas; Battery`, and pairs of cells that name a span of time."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

import numpy as np
from numpy.typing import NDArray

from meritbook.errors import Fault
from meritbook.problems.common.horizon import Horizon
from meritbook.tables.checked import Inputs, Row
from meritbook.tables.declare import Column, Kind
from meritbook.tables.time.timestamps import DAY, Stamp, parse_stamp
from meritbook.words import listing, plain, suggestion

ALL = "all"
FROM = Column(
    "from",
    "From",
    help="A period's name or number, a date or a timestamp. Blank is the start of the horizon.",
    kind=Kind.TEXT,
    spellings=(
        "Start",
        "Begin",
        "Start date",
        "Start time",
        "From date",
        "First period",
        "First day",
        "Outage start",
        "Event start",
    ),
)
TO = Column(
    "to",
    "To",
    help="A period or a date is included whole; a timestamp is a moment. Blank is the end of the horizon.",
    kind=Kind.TEXT,
    spellings=(
        "End",
        "Until",
        "Finish",
        "End date",
        "End time",
        "To date",
        "Last period",
        "Last day",
        "Outage end",
        "Event end",
    ),
)


@dataclass(frozen=True)
class Named:
    """What a cell names, each kind in the order of its table. A fuel or a plant stands for its units."""

    units: tuple[str, ...] = ()
    stores: tuple[str, ...] = ()
    markets: tuple[str, ...] = ()
    is_all: bool = False  # the cell says `all` or is blank: every unit, and no store or market


def named(row: Row, key: str, inputs: Inputs, markets: Collection[str] = ()) -> Named:
    """Read `all`, or names joined by `;`. A name that is not known is a fault."""
    return named_in(row[key] if row.has(key) else "", partial(row.fault, key), inputs, markets)


def named_in(
    text: str, fault: Callable[[str], Fault], inputs: Inputs, markets: Collection[str] = ()
) -> Named:
    """As `named`, for a text from anywhere. `fault` ties a message to its cell."""
    units, stores = names_in(inputs, "Units"), names_in(inputs, "Storage")
    families = units_by(inputs, "fuel")
    for plant, modes in units_by(inputs, "mode_of").items():
        families[plant] = [*families.get(plant, ()), *modes]
    known = [*units, *stores, *markets, *families]
    if not text or (plain(text) == ALL and text not in known):
        return Named(tuple(units), is_all=True)
    chosen: set[str] = set()
    parts = [text] if text in known else [part.strip() for part in text.split(";") if part.strip()]
    for part in parts or [text]:
        name = find_name(part, known)
        if name is None:
            kinds = listing(["unit", "store", *["market"] * bool(markets), "fuel"], joint="or")
            hint = " Join names with a semicolon." if "," in part else suggestion(part, known)
            inputs.faults.append(fault(f'there is no {kinds} named "{part}".{hint}'))
            continue
        members = families.get(name, [])
        is_one = name in units or name in stores or name in markets
        if is_one and set(members) - {name}:
            note = f'"{name}" is a name of its own and also stands for {listing(members)}. All are taken.'
            inputs.warnings.append(str(fault(note)))
        chosen.update(members, [name] * is_one)
    return Named(
        tuple(name for name in units if name in chosen),
        tuple(name for name in stores if name in chosen),
        tuple(name for name in markets if name in chosen),
    )


def names_in(inputs: Inputs, table: str) -> list[str]:
    """The names of a table's rows; none if the problem does not read that table."""
    return [row.label for row in inputs.tables.get(table, ()) if row.label]


def units_by(inputs: Inputs, key: str) -> dict[str, list[str]]:
    """The names of the units that share each text in a column of Units."""
    found: dict[str, list[str]] = {}
    for row in inputs["Units"]:
        if row.has(key) and row.label:
            found.setdefault(row[key], []).append(row.label)
    return found


def find_name(text: str, known: Iterable[str]) -> str | None:
    """The name as written, or the only one that differs from it just in case, spaces and dashes."""
    alike = {name for name in known if plain(name) == plain(text)}
    return text if text in alike else alike.pop() if len(alike) == 1 else None


def periods_between(row: Row, horizon: Horizon, inputs: Inputs) -> NDArray[np.bool_]:
    """Whether each period lies, in any part, between a row's From and To. None does if one is faulty."""
    first, last = (_Edge.read(row, key, horizon, inputs) for key in (FROM.key, TO.key))
    if first is None or last is None:
        return np.zeros(len(horizon), bool)
    if first.moment and last.moment:
        if first.moment == last.moment and not last.is_date:
            note = "From and To are the same moment, so only the period that holds it is taken."
            inputs.warnings.append(str(row.fault(TO.key, note)))
            last = _Edge(_period_at(last.moment + timedelta(seconds=1), False, horizon))
        backward = bool(last.moment and last.moment <= first.moment)
    else:
        backward = row.has(FROM.key) and row.has(TO.key) and last.period < first.period
    if backward:
        inputs.faults.append(row.fault(TO.key, "To comes before From. Correct one."))
    if first.moment and not first.is_date and last.is_date and 0 <= last.period < len(horizon):
        # A sheet keeps midnight just as it keeps a date.
        note = (
            "To is a date, so all of that day is included. For its midnight, write 24:00 of the day before."
        )
        inputs.warnings.append(str(row.fault(TO.key, note)))
    periods = np.arange(len(horizon))
    return (periods >= first.period) & (periods <= last.period)


@dataclass(frozen=True)
class _Edge:
    """One end of a span."""

    period: int  # the first or the last that is included, from 0; it may lie outside the horizon
    moment: datetime | None = None
    is_date: bool = False

    @classmethod
    def read(cls, row: Row, key: str, horizon: Horizon, inputs: Inputs) -> "_Edge | None":
        is_from = key == FROM.key
        if not row.has(key) or not len(horizon):
            return cls(0 if is_from else len(horizon) - 1)
        text, stamp = row[key], parse_stamp(row[key])
        if stamp and horizon.starts:
            moment = _moment(row, key, stamp, horizon.starts, inputs)
            if moment is None:
                return None
            is_date = stamp.clock is None
            moment += timedelta() if is_from else DAY if is_date else stamp.length or timedelta()
            return cls(_period_at(moment, is_from, horizon), moment, is_date)
        if periods := _periods_named(text, horizon, inputs):
            return cls(periods[0] if is_from else periods[-1])
        advice = f"Write a Period of Load, such as {horizon.labels[0]}, or its number."
        if horizon.starts:
            advice = "Write a date as 2030-01-31, a timestamp as 2030-01-31 14:00, or a period's number."
        elif stamp and stamp.dated:
            advice = f"Load has no dates. {advice}"
        inputs.faults.append(row.fault(key, f'{key.title()} is "{text}", which names no period. {advice}'))
        return None


def _periods_named(text: str, horizon: Horizon, inputs: Inputs) -> list[int]:
    """By label, else by number. Like `start`, a number counts Load's rows, also those before the start."""
    labels, before = horizon.labels, inputs.periods_before_start
    stamp = parse_stamp(text)
    found = [at for at, label in enumerate(labels) if label.casefold() == text.casefold()]
    found = found or [at for at, label in enumerate(labels) if stamp and parse_stamp(label) == stamp]
    found = found or [
        at - before for at, label in enumerate(inputs.load_labels) if label.casefold() == text.casefold()
    ]
    if found or not (text.isdecimal() and len(text) < 9):
        return found
    number = int(text)
    if not all(label.isdecimal() and len(label) < 9 for label in labels):
        return [number - 1 - before] if number else []
    numbers = [int(label) for label in labels]
    if number in numbers:
        return [numbers.index(number)]
    if number < min(numbers):
        return [number - min(numbers)]
    return [len(labels) - 1 + number - max(numbers)] if number > max(numbers) else []


def _moment(
    row: Row, key: str, stamp: Stamp, starts: tuple[datetime, ...], inputs: Inputs
) -> datetime | None:
    said = f'{key.title()} is "{row[key]}"'
    if stamp.offset is not None:
        inputs.warnings.append(
            str(row.fault(key, f"{said}. It is read on Load's clock, without its offset."))
        )
    if not stamp.dated:
        if starts[0].date() == starts[-1].date():
            return datetime.combine(starts[0].date(), datetime.min.time()) + (stamp.clock or timedelta())
        inputs.faults.append(row.fault(key, f"{said}, but Load covers several days. Add the date."))
        return None
    month_first = _is_month_first(row, inputs)
    moment = stamp.only_moment() or (None if month_first is None else stamp.moment(month_first))
    if moment is None:
        advice = 'Write it as 2030-01-31, or set "date order".'
        inputs.faults.append(row.fault(key, f"{said}, in which day and month could be either way. {advice}"))
    return moment


def _is_month_first(row: Row, inputs: Inputs) -> bool | None:
    """By the setting, else by the dates of this table that can be read one way only, else as in Load."""
    if order := inputs.settings.given.get("date_order"):
        return bool(order == "month first")
    stamps = [parse_stamp(text) for key in (FROM.key, TO.key) for text in row.table.values(key)]
    orders = {bool(s.month_first) for s in stamps if s and bool(s.month_first) != bool(s.day_first)}
    return orders.pop() if len(orders) == 1 else None if orders else inputs.month_first


def _period_at(moment: datetime, is_from: bool, horizon: Horizon) -> int:
    """The first period that ends after a moment, or the last that begins before it."""
    starts = np.array(horizon.starts, "datetime64[s]")
    at = np.datetime64(moment, "s")
    if not is_from:
        return int(np.flatnonzero(starts < at).max(initial=-1))
    ends = starts + np.rint(horizon.duration_h * 3600).astype("timedelta64[s]")
    # A duration may be a weight, or span a change of the clocks, and so reach past the next period's start.
    ends[:-1] = np.where(starts[1:] > starts[:-1], np.minimum(ends[:-1], starts[1:]), ends[:-1])
    return int(np.flatnonzero(ends > at).min(initial=len(horizon)))
