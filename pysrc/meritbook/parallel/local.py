"""Tasks on this machine's cores: one in this process, and a worker process for each other core.

`multiprocessing` would run the user's script again in each worker unless it guards `__main__`.
A worker takes a task only once it has started, so a few quick tasks never wait for one.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from meritbook.errors import NoPlan
from meritbook.parallel.task import Function, Tell, run_here, unpack
from meritbook.parallel.worker import CANCEL, send
from meritbook.solver.control import Watch

ATTEMPTS = 3
_BROKEN = (EOFError, OSError, ValueError, pickle.UnpicklingError)


def core_count() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_on_cores(
    function: Function, tasks: Sequence[Any], watch: Watch, tell: Callable[[int, int], None]
) -> Generator[tuple[int, Any]]:
    """Each task's index and result as they finish, from this machine's cores."""
    pool = _Pool(function, tasks, tell)
    lanes = [pool.work_here] + [pool.work_apart] * (min(core_count(), len(tasks)) - 1)
    threads = [threading.Thread(target=lane, name="meritbook task", daemon=True) for lane in lanes]
    with watch.on_cancel(pool.watch.cancel):
        for thread in threads:
            thread.start()
        try:
            for _ in tasks:
                index, result, error = pool.finished.get()
                if error is not None:
                    raise error
                yield index, result
        finally:
            pool.close()
            for thread in threads:
                thread.join()


class _Pool:
    def __init__(self, function: Function, tasks: Sequence[Any], tell: Callable[[int, int], None]) -> None:
        self.watch = Watch()
        self.finished = queue.SimpleQueue[tuple[int, Any, BaseException | None]]()
        self._function, self._tell = function, tell
        self._waiting = deque(enumerate(tasks))
        self._closing = Watch()

    def close(self) -> None:
        self._waiting.clear()
        self._closing.cancel()
        self.watch.cancel()

    def work_here(self) -> None:
        self._drain(lambda task, tell: run_here(self._function, task, self.watch, tell))

    def work_apart(self) -> None:
        worker = _Worker(self._function, self.watch)
        # If no worker can start, this process does the tasks itself.
        with suppress(*_BROKEN), self._closing.on_cancel(worker.end):
            worker.start()
            self._drain(worker.run)
        worker.end()
        worker.release()

    def _drain(self, run: Callable[[Any, Tell], Any]) -> None:
        while True:
            try:
                index, task = self._waiting.popleft()
            except IndexError:
                return
            try:
                self.finished.put((index, run(task, partial(self._tell, index)), None))
            except BaseException as error:
                self.finished.put((index, None, error))


class _Worker:
    """A process that runs one task at a time, and is replaced if it dies."""

    def __init__(self, function: Function, watch: Watch) -> None:
        self._function, self._watch = function, watch
        self._process: Any = None
        self._ended = False
        self._lock = threading.Lock()

    def start(self) -> None:
        self.release()
        with self._lock:
            if self._ended:
                raise EOFError
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "meritbook.parallel.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,  # pythonw has none to hand down
                env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                # Ctrl-C is for the parent, which cancels in good order.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        send(self._process.stdin, self._function)
        pickle.load(self._process.stdout)

    def run(self, task: object, tell: Tell) -> Any:
        packed = pickle.dumps((self._function, task))
        for attempt in range(ATTEMPTS):
            try:
                if attempt:
                    self.start()
                if self._watch.cancelled:
                    self._cancel()
                send(self._process.stdin, packed)
                with self._watch.on_cancel(self._cancel):
                    while not isinstance(answer := pickle.load(self._process.stdout), bytes):
                        tell(answer)
            except _BROKEN:
                continue
            return unpack(answer)
        raise NoPlan(f"A worker process died {ATTEMPTS} times on one task. The machine may be out of memory.")

    def end(self) -> None:
        """Safe to call from any thread."""
        with self._lock:
            self._ended = True
            if self._process:
                self._process.kill()

    def release(self) -> None:
        if self._process:
            self._process.kill()
            with suppress(OSError):
                self._process.stdin.close()
            self._process.stdout.close()
            self._process.wait()

    def _cancel(self) -> None:
        with suppress(*_BROKEN):
            send(self._process.stdin, CANCEL)
