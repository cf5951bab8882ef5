"""What searches that run side by side share: the best solution and the best bound so far."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace

from meritbook.solver.control import Control, Watch
from meritbook.solver.engine import Ending, Solution
from meritbook.solver.matrix import Floats, Matrix

THREAD_NAME = "meritbook-search"
STOP_WAIT_S = 0.3


class Race:
    """`control` stops every runner once the gap is closed."""

    def __init__(self, matrix: Matrix, control: Control) -> None:
        self.matrix = matrix
        self._outer = control
        self.control = replace(control, watch=Watch())
        self.values: Floats | None = None
        self.objective = math.inf
        self.bound = -math.inf
        self._solved = False
        self._lock = threading.Lock()
        self._over = threading.Event()

    def offer(self, values: Floats | None) -> bool:
        """Keep a solution of the whole problem if it is the best yet, and say whether it was."""
        if values is None:
            return False
        objective = self.matrix.objective(values)
        with self._lock:
            better = objective < self.objective - 1e-9 * abs(objective)
            if better:
                self.values, self.objective = values, objective
                self._report()
        return better

    def raise_bound(self, bound: float) -> None:
        """Only for a bound on the whole problem, never on a restricted one."""
        with self._lock:
            if bound > self.bound:
                self.bound = bound
                self._report()

    def settle(self, found: Solution) -> None:
        """Take in the end of a solve of the whole problem."""
        self.offer(found.values)
        if found.ending is not Ending.INFEASIBLE or self.values is None:
            self.raise_bound(found.bound)
        if found.ending is not Ending.STOPPED:
            self._finish()
        self.control.watch.cancel()

    def _report(self) -> None:
        if self._over.is_set():
            return
        watch, unit = self._outer.watch, self._outer.objective_unit
        watch.best, watch.bound = (
            x * unit if math.isfinite(x) else None for x in (self.objective, self.bound)
        )
        if self.bound == math.inf or (
            self.values is not None and self.control.proves(self.objective, min(self.bound, self.objective))
        ):
            self._finish()

    def _finish(self) -> None:
        self._solved = True
        self.control.watch.cancel()
        self._over.set()

    def run(self, runners: Sequence[Callable[[], None]]) -> Solution:
        """Run each in a thread until one closes the gap, all have ended, or time is up.

        HiGHS can take many seconds to notice a stop, so a runner is not waited for after that.
        """
        errors: list[BaseException] = []
        left = [len(runners)]

        def guarded(runner: Callable[[], None]) -> None:
            try:
                runner()
            except BaseException as error:
                errors.append(error)
            with self._lock:
                left[0] -= 1
                if errors or not left[0]:
                    self._over.set()

        threads = [threading.Thread(target=guarded, args=(each,), name=THREAD_NAME) for each in runners]
        with self._outer.watch.on_cancel(self._over.set):
            for thread in threads:
                thread.start()
            self._over.wait(min(self._outer.remaining_s, threading.TIMEOUT_MAX))
        self._over.set()
        self.control.watch.cancel()
        for thread in threads if not self._solved else ():
            thread.join(STOP_WAIT_S)
        if errors:
            raise errors[0]
        with self._lock:
            if self.bound == math.inf and self.values is None:
                return Solution(Ending.INFEASIBLE, bound=math.inf)
            return Solution(
                Ending.SOLVED if self._solved else Ending.STOPPED, self.values, self.objective, self.bound
            )


def runners_linger() -> bool:
    """Whether a stopped runner is still inside HiGHS, which would hold up the interpreter's exit."""
    return any(thread.name == THREAD_NAME for thread in threading.enumerate())
