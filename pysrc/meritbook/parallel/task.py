"""One task, wherever it runs."""

import pickle
import traceback
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from meritbook.solver.control import Watch

Function = Callable[[Any, Watch], Any]
inside_task = ContextVar("inside_task", default=False)


def run_here(function: Function, task: object, watch: Watch) -> Any:
    """The task gets a watch of its own: it hears of a cancel, but leaves the run's progress alone."""
    own = Watch()
    token = inside_task.set(True)
    try:
        with watch.on_cancel(own.cancel):
            return function(task, own)
    finally:
        inside_task.reset(token)


def run_packed(packed: bytes, watch: Watch) -> bytes:
    """A pickled function and task in, their result or error out, for `unpack`."""
    try:
        function, task = pickle.loads(packed)
        return pickle.dumps((run_here(function, task, watch), None))
    except Exception as error:
        error.add_note(traceback.format_exc())
        return pickle.dumps((None, error))


def unpack(answer: bytes) -> Any:
    result, error = pickle.loads(answer)
    if error is not None:
        raise error
    return result
