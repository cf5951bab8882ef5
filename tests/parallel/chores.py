"""Tasks for the executor's tests, in a module that workers can import."""

import os
import time
from pathlib import Path

from meritbook.errors import Cell, Fault, InputError
from meritbook.parallel import run_tasks
from meritbook.solver.control import Watch


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def square(number, watch):
    print("noise on standard output")
    return number * number


def meet(folder, watch):
    """Returns only when two processes are in a task at once."""
    (folder / str(os.getpid())).touch()
    wait_until(lambda: len(list(folder.iterdir())) >= 2)
    return os.getpid()


def until_cancelled(folder, watch):
    meet(folder, watch)
    wait_until(lambda: watch.cancelled)
    return "best so far"


def nested(folder, watch):
    return meet(folder, watch), [pid for _, pid in run_tasks(own_pid, range(3), watch)]


def own_pid(task, watch):
    return os.getpid()


def refuse_apart(task, watch):
    folder, parent = task
    if meet(folder, watch) != parent:
        raise InputError(Fault("Too big.", Cell("Units", 1, 2)))
    wait_until(lambda: watch.cancelled)


def die_once(task, watch):
    """The first process apart from the parent to take a task dies in it."""
    folder, parent, number = task
    grave = Path(folder) / "grave"
    if os.getpid() != parent:
        try:
            grave.touch(exist_ok=False)
            os._exit(1)
        except FileExistsError:
            pass
    wait_until(grave.exists)
    return number * number


def half_way(folder, watch):
    watch.done = 5
    return until_cancelled(folder, watch)


def note_the_cancel(folder, watch):
    (folder / "started").touch()
    wait_until(lambda: watch.cancelled, seconds=30)
    (folder / "cancelled").touch()


def submit_and_wait(folder, address):
    list(run_tasks(note_the_cancel, [Path(folder)], Watch(), address))
