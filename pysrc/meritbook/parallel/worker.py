"""A worker process. Pickled messages come on standard input, and answers leave on standard output."""

import os
import pickle
import queue
import threading
from contextlib import suppress
from functools import partial
from typing import IO

from meritbook.parallel.task import run_packed
from meritbook.solver.control import Watch

CANCEL = b""


def send(pipe: IO[bytes], message: object) -> None:
    """Write one message between a worker and its parent."""
    pickle.dump(message, pipe)
    pipe.flush()


def serve() -> None:
    # Only private copies of the pipes stay open. A stray print would corrupt an answer, and on
    # Windows a read that waits on standard input can block the loading of a library.
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    pickle.load(orders)  # the function: its imports are done before a task is taken
    send(answers, "ready")
    watch, inbox = Watch(), queue.SimpleQueue[bytes]()
    threading.Thread(target=_listen, args=(orders, inbox, watch), daemon=True).start()
    while True:
        send(answers, run_packed(inbox.get(), watch, partial(send, answers)))


def _listen(orders: IO[bytes], inbox: queue.SimpleQueue[bytes], watch: Watch) -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            if (message := pickle.load(orders)) == CANCEL:
                watch.cancel()
            else:
                inbox.put(message)
    os._exit(0)  # the parent is gone, so nobody wants the answer


if __name__ == "__main__":
    serve()
