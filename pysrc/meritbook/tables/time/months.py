"""Steps of whole calendar months, which differ in length."""

from calendar import monthrange
from collections.abc import Sequence
from datetime import datetime, time
from itertools import pairwise


def add_months(moment: datetime, months: int) -> datetime:
    """The same day so many months later, or that month's last if it has no such day."""
    year, month = divmod(moment.year * 12 + moment.month - 1 + months, 12)
    year = min(year, datetime.max.year)
    return moment.replace(year, month + 1, min(moment.day, monthrange(year, month + 1)[1]))


def month_steps(moments: Sequence[datetime]) -> list[int] | None:
    """The months from each moment to the next, or None unless all are a whole number of months apart."""
    steps = []
    for earlier, later in pairwise(moments):
        months = (later.year - earlier.year) * 12 + later.month - earlier.month
        if not months or add_months(earlier, months) != later:
            return None
        steps.append(months)
    return steps or None


def is_month_end(moment: datetime) -> bool:
    """Whether this is the date of a month's last day, with no time."""
    return moment.day == monthrange(moment.year, moment.month)[1] and moment.time() == time()
