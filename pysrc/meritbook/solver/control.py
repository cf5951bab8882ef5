"""How long and how hard to solve, and how a solve is watched and cancelled."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

ZERO_GAP = 1e-7
HIGHS = "highs"


def relative_gap(objective: float, bound: float) -> float:
    """How far a bound lies from the objective, as a share of the objective."""
    distance = abs(objective - bound)
    if distance <= max(ZERO_GAP * abs(objective), 1e-9):
        return 0.0
    return distance / abs(objective) if objective and math.isfinite(distance) else math.inf


class Watch:
    """Shared by a solve and whoever waits for it: the solve writes progress, the other may cancel."""

    def __init__(self) -> None:
        self.began = time.monotonic()
        self.best: float | None = None  # the objective, in the user's terms
        self.bound: float | None = None
        self.stage = ""
        self.done = 0  # steps, when a run has a known number: scenarios, windows
        self.total = 0
        self.cancelled = False
        self.out_of_time = False  # a search ended early, to leave time for finishing its plan
        self._stoppers: list[Callable[[], None]] = []
        self._lock = threading.RLock()

    @property
    def elapsed_s(self) -> float:
        return time.monotonic() - self.began

    def cancel(self) -> None:
        with self._lock:
            self.cancelled = True
            for stop in self._stoppers:
                stop()

    @contextmanager
    def on_cancel(self, stop: Callable[[], None]) -> Iterator[None]:
        """Have `stop` called, perhaps from another thread, if a cancel comes before the block ends."""
        with self._lock:
            self._stoppers.append(stop)
            if self.cancelled:
                stop()
        try:
            yield
        finally:
            with self._lock:
                self._stoppers.remove(stop)

    def describe(self) -> str:
        """One line for a terminal or a status bar."""
        parts = [f"{self.elapsed_s:.0f} s", self.stage]
        if self.total:
            parts.append(f"{self.done:,} of {self.total:,}")
        if self.best is not None:
            parts.append(f"best {self.best:,.0f}")
            if self.bound is not None and math.isfinite(gap := relative_gap(self.best, self.bound)):
                parts.append(f"gap {gap:.2%}")
        return ", ".join(part for part in parts if part)


@dataclass(frozen=True)
class Control:
    """When a solve is to stop, and what it may use."""

    gap: float = 1e-4
    deadline: float = math.inf  # on the `time.monotonic` clock
    watch: Watch = field(default_factory=Watch)
    cluster: str | None = None  # a Dask scheduler's address, for work that can be spread
    # With 1, a solve that is not cut short always gives the same plan.
    cores: int = min(2, os.cpu_count() or 1)
    prove: bool = True  # False: settle for a quick search's plan, even short of the gap
    solver: str = HIGHS  # or one that PuLP finds, which is then handed every integer programme
    objective_unit: float = 1.0  # the user's money for 1 of the objective, where a model is rescaled

    @property
    def remaining_s(self) -> float:
        return 0.0 if self.watch.cancelled else max(0.0, self.deadline - time.monotonic())

    @property
    def stopped(self) -> bool:
        return self.remaining_s <= 0

    def proves(self, objective: float, bound: float | None) -> bool:
        return bound is not None and relative_gap(objective, bound) <= self.gap

    def within(self, seconds: float) -> "Control":
        """The same, but ending no later than `seconds` from now."""
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))

    def finishing(self, seconds: float) -> "Control":
        """At least `seconds` more, cancelled or not, to finish off a plan that is in hand."""
        return replace(self, deadline=time.monotonic() + max(seconds, self.remaining_s), watch=Watch())

    def why_stopped(self) -> str:
        return "The solve was cancelled" if self.watch.cancelled else "The time limit was reached"
