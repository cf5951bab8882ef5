"""Where a long horizon is cut, how far each window looks, and how hard it is solved."""

from dataclasses import dataclass, replace

import numpy as np

from meritbook.problems.schedule.case import Case
from meritbook.solver.control import HIGHS, Control
from meritbook.words import counted, figure, percent

MAX_WHOLE_H = 192.0
MAX_WHOLE_PERIODS = 192
DEFAULT_WINDOW_H = 24.0
MONTH_H = 730.0
MIN_WINDOWS_PER_MONTH = 4
MAX_SMALL_WINDOW = 400  # machines x periods: proving one of these costs next to nothing
DEFAULT_GAP = Control.gap
QUICK_GAP = 0.005
SLACK_H = 1e-6


@dataclass(frozen=True)
class Layout:
    """The windows of one run."""

    window_h: float
    look_ahead_h: float
    ends: tuple[int, ...]  # the period after each window's last
    quick: bool  # windows are searched, and their gap is not proven
    gap: float
    solver: str
    priced: bool = True

    def effort(self, control: Control) -> Control:
        """The control for one window. It has one core, so that a run repeats exactly wherever it is made."""
        return replace(control, gap=self.gap, cores=1, prove=not self.quick)

    def between(self, first: int, last: int) -> "Layout":
        """The windows of those periods as a case of their own."""
        return replace(self, ends=tuple(end - first for end in self.ends if first < end <= last))

    def months(self, case: Case) -> list[tuple[int, int]]:
        """Runs of whole windows, each about a month. The cores at hand have no say, so results repeat."""
        months = round(float(case.horizon.duration_h.sum()) / MONTH_H)
        count = max(1, min(months, len(self.ends) // MIN_WINDOWS_PER_MONTH))
        count = 1 if self._carries_more_than_levels(case) else count
        ends = [self.ends[len(self.ends) * (month + 1) // count - 1] for month in range(count)]
        return list(zip([0, *ends], ends, strict=False))

    def _carries_more_than_levels(self, case: Case) -> bool:
        """Water on its way, or a constraint's sum so far, is known only from the windows before."""
        firsts = np.array(self.ends[:-1], int)
        return any(store.delay_h and store.flows_into is not None for store in case.stores) or any(
            ((each.block[firsts] == each.block[firsts - 1]) & (each.length[firsts] > 1)).any()
            for each in case.constraints
        )

    def in_words(self, case: Case, control: Control) -> list[str]:
        """Messages that tell the user how the horizon was cut and searched."""
        messages = [
            f"Solved in {counted(len(self.ends), 'window')} of {figure(self.window_h)} h, each looking "
            f"{figure(self.look_ahead_h)} h ahead. The joined schedule is verified as a whole, but "
            "no bound is claimed for it."
        ]
        if case.window_h is None:
            hours = figure(float(case.horizon.duration_h.sum()))
            messages.insert(
                0,
                f"The horizon is long and no window is set, so a window of {figure(self.window_h)} h was "
                f"chosen. To solve it in one piece, set window to {hours}.",
            )
        elif case.look_ahead_h is None:
            messages.append(
                "No look ahead is set. One of half a window or more usually gives a cheaper plan."
            )
        if self.quick and self.solver != HIGHS:
            messages.append(f"{self.solver} solved each window to a gap of {percent(self.gap)}.")
        elif self.quick and case.method == "milp":
            messages.append(
                f"Each window had a quick search that aims at a gap of {percent(self.gap)} and "
                f"does not prove it. Set a tighter gap, such as 0.2%, to have each window proven, slowly."
            )
        return messages


def window_ends(case: Case) -> tuple[int, ...]:
    """The period after each window's last. There is just one if the case is solved whole."""
    window_h, ends = _window_h(case), [0]
    while ends[-1] < case.periods:
        ends.append(max(ends[-1] + 1, period_after(case, ends[-1], window_h)))
    return tuple(ends[1:])


def lay_out_windows(case: Case, control: Control) -> Layout | None:
    """The windows that the settings ask for or the horizon needs. None to solve it whole."""
    ends, window_h = window_ends(case), _window_h(case)
    if len(ends) == 1:
        return None
    ahead_h = case.look_ahead_h
    if ahead_h is None and case.window_h is not None:
        ahead_h = 0.0
    elif ahead_h is None:
        longest_wait_h = max((max(unit.min_up_h, unit.min_down_h) for unit in case.units), default=0.0)
        ahead_h = min(max(longest_wait_h, window_h / 2), window_h)
    size = case.machine_count * period_after(case, 0, window_h + ahead_h)
    quick = size > MAX_SMALL_WINDOW and (control.gap >= QUICK_GAP or not case.gap_is_set)
    gap = max(control.gap, QUICK_GAP) if quick else control.gap
    return Layout(window_h, ahead_h, ends, quick, gap, control.solver)


def period_after(case: Case, first: int, hours: float) -> int:
    """The first period that begins at least this long after `first` does, or the horizon's end."""
    if hours <= 0:
        return first
    covered_h = np.cumsum(case.horizon.duration_h[first:])
    return min(case.periods, first + 1 + int(np.searchsorted(covered_h, hours - SLACK_H)))


def is_long(case: Case) -> bool:
    """Too long to be solved in one piece unasked, or to be shown period by period."""
    return case.periods > MAX_WHOLE_PERIODS and case.horizon.duration_h.sum() > MAX_WHOLE_H + SLACK_H


def _window_h(case: Case) -> float:
    if case.window_h is not None:
        return case.window_h
    return DEFAULT_WINDOW_H * max(1.0, float(np.median(case.horizon.duration_h))) if is_long(case) else np.inf
