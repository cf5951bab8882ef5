"""A run's progress line, and the moment at which its time limit stops it."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from meritbook.parallel.task import repeating
from meritbook.solver.control import Control, Watch

POLL_S = 0.1


class Progress:
    """Windows work under `control`, which has no deadline and is cancelled when the run is to stop.

    So no window's plan depends on how near the limit is, and no worker needs this machine's clock.
    A resumed run is not stopped before it has finished a step, or it might never end.
    """

    def __init__(self, run: Control, windows: int, done: int, resumed: bool) -> None:
        self.control = replace(run, deadline=math.inf, watch=Watch())
        self._run, self._windows, self._done_before = run, windows, done
        self._stoppable, self._finishing = not resumed, False
        self._began = time.monotonic()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Pass on a cancel and keep the time limit while the block runs."""
        watch = self._run.watch
        self.windows_solved(0)
        try:
            with watch.on_cancel(self.control.watch.cancel), repeating(self._keep_time_limit, POLL_S):
                yield
        finally:
            watch.done = watch.total = 0

    def windows_solved(self, count: int) -> None:
        """Show that this run has solved `count` windows so far."""
        watch = self._run.watch
        watch.done, watch.total, watch.stage = self._done_before + count, self._windows, "windows"
        if count > 0:
            left_s = (time.monotonic() - self._began) / count * (watch.total - watch.done)
            left = f"{left_s:.0f} s" if left_s < 100 else f"{left_s / 60:.0f} min"
            watch.stage = f"about {left} left, windows"
            self._stoppable = True
        self._keep_time_limit()

    def step_done(self) -> None:
        """Note work, other than a new window, that a checkpoint keeps."""
        self._stoppable = True

    def stage(self, text: str) -> None:
        self._run.watch.stage = text

    def finishing(self) -> Control:
        """The control for a whole plan in hand, which only a cancel stops."""
        self._finishing = True
        return replace(self.control, watch=self._run.watch)

    def _keep_time_limit(self) -> None:
        if self._run.stopped and self._stoppable and not self._finishing:
            self.control.watch.cancel()
