"""When periods begin, and cells that name a period by a date."""

from bisect import bisect_right
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from meritbook.problems.maintain.case import Periods
from meritbook.results.page import Format
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs, Row
from meritbook.tables.time.timestamps import parse_stamp
from meritbook.words import figure

_HOUR = timedelta(hours=1)
_CLOCK_CHANGE_H = 1


def has_starts(inputs: Inputs) -> bool:
    """Whether Periods has a Start column of dates. One of hours or day numbers is the analyst's own."""
    stamps = (parse_stamp(value) for value in inputs["Periods"].values("start") if value is not None)
    return any(stamp and stamp.dated for stamp in stamps)


def read_starts(inputs: Inputs) -> list[datetime | None]:
    """Each row's Start in Periods, or else its label if every label is a date."""
    table = inputs["Periods"]
    if not has_starts(inputs):
        if table.has("start"):
            inputs.warnings.append(
                f"{table.fields['start'].cells[0]}: Start holds no dates, so it is not used."
            )
        labels = table.values("period")
        dated = all(isinstance(label, datetime) for label in labels)
        return labels if dated and labels == sorted(set(labels)) else [None] * len(table)
    starts = [_moment(inputs, row, "start") if row.has("start") else None for row in table]
    given = [(row, start) for row, start in zip(table, starts, strict=True) if start]
    for (_, earlier), (row, start) in pairwise(given):
        if start <= earlier:
            text = f"Start is {Format.DATE.show(start)}, which is not after the Start above it. Correct one."
            inputs.faults.append(row.fault("start", text))
            return [None] * len(table)
    return starts


def spacing_h(starts: list[datetime | None]) -> Floats:
    """The hours from each Start to the next; NaN unless all are given. The last is like the one before."""
    given = [start for start in starts if start]
    if len(given) < max(2, len(starts)):
        return np.full(len(starts), np.nan)
    last, months = given[-1], [12 * start.year + start.month - 1 for start in given]
    end = last + (last - given[-2])
    if all(start.day == last.day <= 28 for start in given) and len(set(np.diff(months))) == 1:
        year, month = divmod(2 * months[-1] - months[-2], 12)
        end = last.replace(year=year, month=month + 1)
    return np.array([(after - before) / _HOUR for before, after in pairwise([*given, end])])


def period_edges(
    inputs: Inputs, starts: list[datetime | None], duration_h: Floats, derived: bool
) -> tuple[datetime, ...]:
    """When each period begins, and when the last ends. Empty if they have no dates."""
    from_load = _edges_in_load(inputs, duration_h) if derived or not any(starts) else []
    if not any(starts):
        return tuple(from_load)
    rows, first = list(inputs["Periods"]), starts[0]
    if first is None:
        if not rows[0].has("start"):
            text = "Start is blank, though a later period has one. Fill it in."
            inputs.faults.append(rows[0].fault("start", text))
        return ()
    if from_load and abs(from_load[0] - first) > _HOUR and rows[0].has("start"):
        text = f"Start is {Format.DATE.show(first)}, and Load begins on {Format.DATE.show(from_load[0])}."
        inputs.faults.append(
            rows[0].fault("start", f'{text} Correct it, or cut Load with the setting "start".')
        )
    edges, odd = [first], []
    for row, hours, following in zip(rows, duration_h.tolist(), [*starts[1:], None], strict=True):
        if np.isnan(hours) and following is None:
            if row.has("start") or rows[0].has("start"):
                text = "its end is not known, so the plan has no dates. Give it a Duration (h)."
                inputs.warnings.append(str(row.fault("duration_h", text)))
            return ()
        edges.append(following or edges[-1] + hours * _HOUR)
        if abs((apart_h := (edges[-1] - edges[-2]) / _HOUR) - hours) > _CLOCK_CHANGE_H:
            text = f"Duration is {figure(hours)} h, but the next period starts {figure(apart_h)} h later."
            odd.append(str(row.fault("duration_h", f"{text} Outages are dated by the starts.")))
        if edges[-1] <= edges[-2]:
            inputs.faults.append(
                row.fault("duration_h", "the next period starts before this one. Correct it.")
            )
            return ()
    inputs.warnings += odd[:1]
    return tuple(edges)


def _edges_in_load(inputs: Inputs, duration_h: Floats) -> list[datetime]:
    """By Load's own timestamps, so that a change of the clocks moves no later period."""
    stamps, hours = inputs["Load"].values("period"), np.array(inputs["Load"].values("duration_h"), float)
    if not stamps or not all(isinstance(stamp, datetime) for stamp in stamps):
        return []
    if not np.isclose(hours.sum(), duration_h.sum()):
        return []
    begins_h, edges_h = (np.cumsum(hours) - hours).round(6), np.cumsum([0, *duration_h]).round(6)
    rows = begins_h.searchsorted(edges_h, "right") - 1
    edges = [
        stamps[at] + float(edge_h - begins_h[at]) * _HOUR for at, edge_h in zip(rows, edges_h, strict=True)
    ]
    return edges if edges == sorted(set(edges)) else []


def period_named(inputs: Inputs, row: Row, key: str, periods: Periods, open_end: int = 0) -> int | None:
    """The period, from 1, that a cell's number or date stands for. None for a blank or a fault.

    A date outside the horizon is a fault, except before it (`open_end` -1) or after it (1).
    """
    if not row.has(key) or isinstance(row[key], int | float):
        return int(row[key]) if row.has(key) else None
    name, edges, moment = row.table.spec.column(key).name, periods.edges, _moment(inputs, row, key)
    if moment is None or not len(periods):
        return None
    if not edges and has_starts(inputs) and inputs.faults:
        return None  # the fault in Periods is the one to mend
    if not edges:
        text = (
            f"{name} is a date, but the periods have none. Give Periods a Start, or write a period's number."
        )
        inputs.faults.append(row.fault(key, text))
        return None
    # Load may begin in the course of its first day.
    number = 1 if moment.date() == edges[0].date() and moment < edges[0] else bisect_right(edges, moment)
    outside = (number > len(periods)) - (number < 1)
    if outside and outside != open_end:
        days = " to ".join(map(Format.DATE.show, periods.days(range(len(periods)))))
        text = f"{name} is {Format.DATE.show(moment)}, and the periods run from {days}. Correct it."
        inputs.faults.append(row.fault(key, text))
        return None
    return number - outside


def as_typed(row: Row, key: str) -> str:
    """A period's number or a date, for a message."""
    return Format.DATE.show(row[key])


def _moment(inputs: Inputs, row: Row, key: str) -> datetime | None:
    if isinstance(value := row[key], datetime):
        return value
    stamp, said = parse_stamp(value), f'{row.table.spec.column(key).name} is "{value}"'
    if not stamp or not stamp.dated:
        inputs.faults.append(row.fault(key, f"{said}. Write a date, as 2031-03-04."))
        return None
    month_first = _is_month_first(inputs, row, key)
    moment = stamp.only_moment() or (None if month_first is None else stamp.moment(month_first))
    if moment is None:
        advice = 'Write it as 2031-03-04, or set "date order".'
        inputs.faults.append(row.fault(key, f"{said}, in which day and month could be either way. {advice}"))
    return moment


def _is_month_first(inputs: Inputs, row: Row, key: str) -> bool | None:
    """By the setting, else by the dates of this column that can be read one way only."""
    if order := inputs.settings.given.get("date_order"):
        return bool(order == "month first")
    stamps = [parse_stamp(text) for text in row.table.values(key) if isinstance(text, str)]
    orders = {bool(s.month_first) for s in stamps if s and bool(s.month_first) != bool(s.day_first)}
    return orders.pop() if len(orders) == 1 else None
