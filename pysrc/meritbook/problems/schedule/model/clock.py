"""Time as the model counts it."""

from itertools import accumulate

from meritbook.solver.matrix import Floats

EPSILON_H = 1e-9


class Clock:
    """Periods from 0. On a cyclic clock, indices before 0 and past the end wrap round."""

    def __init__(self, duration_h: Floats, cyclic: bool) -> None:
        self.durations: list[float] = duration_h.tolist()
        self.periods = len(self.durations)
        self.cyclic = cyclic
        *self._begins, self._length_h = accumulate(self.durations, initial=0.0)
        self._earlier: dict[float, list[list[int]]] = {}

    def begin_h(self, period: int) -> float:
        laps, within = divmod(period, self.periods)
        return self._begins[within] + laps * self._length_h

    def sooner(self, first: int, second: int, hours: float) -> bool:
        """Whether `second` begins less than `hours` after `first` does."""
        return self.begin_h(second) - self.begin_h(first) < hours - EPSILON_H

    def exists(self, period: int) -> bool:
        return self.cyclic or 0 <= period < self.periods

    def recent(self, hours: float) -> list[list[int]]:
        """For each period, itself and those that began less than `hours` before it, latest first."""
        if hours not in self._earlier:
            self._earlier[hours] = [self._recent(period, hours) for period in range(self.periods)]
        return self._earlier[hours]

    def _recent(self, period: int, hours: float) -> list[int]:
        first = period
        while (
            period - first + 1 < self.periods
            and self.exists(first - 1)
            and self.sooner(first - 1, period, hours)
        ):
            first -= 1
        return list(range(period, first - 1, -1))
