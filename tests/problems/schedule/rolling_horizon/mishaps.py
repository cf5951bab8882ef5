"""Processes that are killed outright in the middle of a run, in a module that they can import."""

import itertools
import os

from meritbook.parallel import local
from meritbook.problems.schedule.rolling_horizon import checkpoint, layout, months, sequence
from tests.parallel.chores import wait_until
from tests.problems.schedule.rolling_horizon.fleets import season, solved

SIGKILL = 9


def die_in_window(number, ready=lambda: True):
    solve, count = sequence.WindowSequence.solve, itertools.count(1)

    def solve_or_die(self, span):
        if next(count) == number:
            wait_until(ready)
            os.kill(os.getpid(), SIGKILL)
        return solve(self, span)

    sequence.WindowSequence.solve = solve_or_die


def run_and_die(window, month_h, save_every_s):
    layout.MONTH_H, checkpoint.SAVE_EVERY_S, local.core_count = month_h, save_every_s, lambda: 1
    die_in_window(window, ready=lambda: any(checkpoint.cache_folder().rglob("*.npz")))
    solved({"window": 24, "gap": 1e-4}, **season(10, step_h=6))


def month_that_kills_one_worker(grave, month, watch):
    try:
        grave.touch(exist_ok=False)
        die_in_window(4, ready=lambda: grave.write_text("killed"))
    except FileExistsError:
        pass
    return months.solve_month(month, watch)
