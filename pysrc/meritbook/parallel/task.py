"""One task, wherever it runs."""

import pickle
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from meritbook.solver.control import Watch

Function = Callable[[Any, Watch], Any]
Tell = Callable[[int], None]  # is told how many of its steps a task has done
TELL_EVERY_S = 0.3
inside_task = ContextVar("inside_task", default=False)


def run_here(function: Function, task: object, watch: Watch, tell: Tell) -> Any:
    """Run a task in this thread. Its own watch hears of a cancel, but leaves the run's progress alone."""
    own, told = Watch(), 0

    def follow() -> None:
        nonlocal told
        if own.done != told:
            tell(told := own.done)

    token = inside_task.set(True)
    try:
        with watch.on_cancel(own.cancel), repeating(follow, TELL_EVERY_S):
            return function(task, own)
    finally:
        inside_task.reset(token)


@contextmanager
def repeating(action: Callable[[], None], every_s: float) -> Iterator[None]:
    """Call `action` from another thread at this interval until the block ends."""
    over = threading.Event()

    def repeat() -> None:
        while not over.wait(every_s):
            action()

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()


def run_packed(packed: bytes, watch: Watch, tell: Tell) -> bytes:
    """A pickled function and task in, their result or error out, for `unpack`."""
    try:
        function, task = pickle.loads(packed)
        return pickle.dumps((run_here(function, task, watch, tell), None))
    except Exception as error:
        error.add_note(traceback.format_exc())
        return pickle.dumps((None, error))


def unpack(answer: bytes) -> Any:
    """The result in an answer of `run_packed`. An error in it is raised here."""
    result, error = pickle.loads(answer)
    if error is not None:
        raise error
    return result
