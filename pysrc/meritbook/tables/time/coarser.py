"""A table whose rows are longer than Load's periods, such as months beside hours."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from itertools import accumulate, pairwise

from meritbook.tables.time.clocks import at_clock_change
from meritbook.tables.time.months import add_months, month_steps
from meritbook.tables.time.periods import Periods
from meritbook.tables.time.timestamps import DAY, HOUR
from meritbook.tables.time.words import header_words, month_of

_USUAL_STEPS = (HOUR / 4, HOUR / 2, HOUR, DAY)
_ANY_DAY = datetime(2001, 1, 1)


def rows_by_period(
    table: Periods, load: Periods, load_hours: Sequence[float], until_next: bool = False
) -> list[int | None] | None:
    """The table's row that holds at the start of each of Load's periods. None if it is no coarser.

    A few rows picked out of Load's own periods are not a coarser table, and set only those periods.
    With `until_next` a row holds past its own day or month, as Friday's price does over a weekend.
    """
    if not table.labels or table.labels == load.labels:
        return None
    load_step = Counter(load_hours).most_common(1)[0][0] * HOUR
    if load.dated and not table.stamps:
        return _by_month(table.labels, load.labels, until_next) if load_step < 28 * DAY else None
    if not table.stamps or table.dated != load.dated or not (load.dated or table.ending == load.ending):
        return None
    begins, moments = _moments(table), _moments(load)
    if not load.dated and load.ending:  # a time of day that marks an end is still its period's label
        step = begins[1] - begins[0] if len(begins) > 1 else load_step
        begins, moments = [at - step for at in begins], [at - load_step for at in moments]
    ends = _ends(table, begins, moments[0], moments[-1])
    if not ends or max(end - begin for begin, end in zip(begins, ends, strict=True)) <= load_step * 1.2:
        return None
    rows_at: dict[datetime, list[int]] = defaultdict(list)
    for row, begin in enumerate(begins):
        rows_at[begin].append(row)
    if any(len(rows) > 1 and not at_clock_change(begin) for begin, rows in rows_at.items()):
        return None  # reported as a row that stands twice
    edges = sorted(rows_at)
    seen: Counter[datetime] = Counter()
    found: list[int | None] = []
    for moment in moments:
        rows = rows_at[edges[max(bisect_right(edges, moment) - 1, 0)]]
        row = rows[min(seen[moment], len(rows) - 1)]  # the repeated autumn hour pairs off in order
        seen[moment] += 1
        found.append(row if begins[row] <= moment and (until_next or moment < ends[row]) else None)
    return found if any(row is not None for row in found) else None


def _by_month(
    labels: Sequence[object], moments: Sequence[datetime], until_next: bool
) -> list[int | None] | None:
    rows = {month_of(label): row for row, label in enumerate(labels)}
    if None in rows or len(rows) < len(labels):
        return None
    holding = {}
    for year, month in {(at.year, at.month) for at in moments}:
        begun = {(key[0] or year, key[1]): row for key, row in rows.items() if key}
        latest = max((key for key in begun if key <= (year, month)), default=None)
        holding[year, month] = rows.get((year, month), begun.get((year, month)))
        if until_next and latest and holding[year, month] is None:
            holding[year, month] = begun[latest]
    found = [holding[at.year, at.month] for at in moments]
    return found if any(row is not None for row in found) else None


def _moments(periods: Periods) -> list[datetime]:
    if periods.dated:
        return periods.labels
    clocks = [stamp.clock or timedelta() for stamp in periods.stamps]
    steps = ((later - earlier) % DAY for earlier, later in pairwise(clocks))
    return [_ANY_DAY + passed for passed in accumulate(steps, initial=clocks[0])]


def _ends(table: Periods, begins: list[datetime], first: datetime, last: datetime) -> list[datetime] | None:
    """When each row stops holding, if the table shows it. Load runs from `first` to `last`."""
    if all(stamp.length for stamp in table.stamps):
        return [begin + (stamp.length or HOUR) for begin, stamp in zip(begins, table.stamps, strict=True)]
    whole_days = all(begin.time() == time() for begin in begins)
    steps = {later - earlier for earlier, later in pairwise(begins) if later > earlier}
    if not steps:
        says_date = header_words(table.columns[-1].header) <= {"date", "day"}
        is_date = table.dated and whole_days and (table.stamps[0].clock is None or says_date)
        return [begin + DAY for begin in begins] if is_date else None
    if (months := month_steps(begins)) and ((whole_days and begins[0].day == 1) or begins[0] <= first):
        return [add_months(begin, min(months)) for begin in begins]
    step = min(steps)
    aligned = not DAY % step and all(not (begin - _ANY_DAY) % step for begin in begins)
    spans_load = begins[0] <= first and (begins[-1] + step > last or len(begins) > 2)
    if (aligned and step in _USUAL_STEPS) or (
        len(steps) == 1 and (spans_load or (aligned and len(begins) > 2))
    ):
        return [begin + step for begin in begins]
    return [begin + DAY for begin in begins] if whole_days else None
