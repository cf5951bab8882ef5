"""Tasks on a Dask cluster. The scheduler hands the tasks of a lost worker to another."""

import importlib
import importlib.metadata
import logging
import pickle
import queue
import threading
import time
import uuid
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from meritbook import __version__
from meritbook.errors import InputError, NoPlan
from meritbook.parallel.task import Function, repeating, run_packed, unpack
from meritbook.solver.control import Watch

CONNECT_S = 10.0
GRACE_S = 2.0  # lets Dask's own time-out, which says more, come first
SILENCE_S = 60.0
WORKERLESS_S = 60.0
POLL_S = 0.1
WORKER_POLL_S = 0.5


def run_on_cluster(
    function: Function, tasks: Sequence[Any], watch: Watch, tell: Callable[[int, int], None], address: str
) -> Generator[tuple[int, Any]]:
    """Each task's index and result as they finish, from the cluster whose scheduler is at `address`."""
    connection = _Connection(address, watch, tell)
    # As bytes, because Dask would take a task's tuples and dataclasses apart.
    packed = [pickle.dumps((function, task)) for task in tasks]
    thread = threading.Thread(target=connection.serve, args=(packed,), name="meritbook cluster", daemon=True)
    with _quiet():
        thread.start()
        try:
            for _ in tasks:
                index, answer = connection.next_answer()
                yield index, unpack(answer)
        finally:
            connection.closing.set()
            thread.join(GRACE_S)


class _Connection:
    """All talk with the scheduler, in a thread that can be given up on.

    Dask waits without end for a peer that accepts a connection and says nothing.
    """

    def __init__(self, address: str, watch: Watch, tell: Callable[[int, int], None]) -> None:
        self.closing = threading.Event()
        self._dask, self._address, self._watch, self._tell = _distributed(), address, watch, tell
        self._answers = queue.SimpleQueue[tuple[int, bytes] | Exception]()
        self._connected, self._heard_at = False, time.monotonic()

    def next_answer(self) -> tuple[int, bytes]:
        while True:
            with suppress(queue.Empty):
                answer = self._answers.get(timeout=POLL_S)
                if isinstance(answer, Exception):
                    raise answer
                return answer
            patient = self._connected and not self._watch.cancelled
            if time.monotonic() - self._heard_at > (SILENCE_S if patient else CONNECT_S + GRACE_S):
                raise self._lost() if self._connected else self._no_scheduler("the port stays silent")

    def serve(self, packed: list[bytes]) -> None:
        try:
            with self._connect() as client:
                self._connected, self._heard_at = True, time.monotonic()
                self._run_all(client, packed)
        except self._dask.KilledWorker:
            self._answers.put(NoPlan("Several workers died on one task. They may be out of memory."))
        except (OSError, CancelledError):
            self._answers.put(self._lost())
        except Exception as error:
            self._answers.put(error)

    def _connect(self) -> Any:
        try:
            return self._dask.Client(self._address, timeout=CONNECT_S, set_as_default=False)
        except Exception as error:  # another kind of server's bytes can raise nearly anything
            raise self._no_scheduler(str(error) or type(error).__name__) from error

    def _run_all(self, client: Any, packed: list[bytes]) -> None:
        _check_workers(client, self._address)
        stop = self._dask.Event(f"meritbook-{uuid.uuid4().hex}", client)
        client.subscribe_topic(stop.name, lambda event: self._tell(*event[1]))
        if told := self._watch.cancelled:
            stop.set()
        waiting = {
            index: client.submit(_run, index, task, stop.name, pure=False, priority=-index)
            for index, task in enumerate(packed)
        }
        staffed_at = time.monotonic()
        while waiting and not self.closing.wait(POLL_S):
            if self._watch.cancelled and not told:
                stop.set()
                told = True
            self._collect(waiting)
            if client.status != "running":
                raise ConnectionError("the scheduler is gone.")
            if client.nthreads():
                staffed_at = time.monotonic()
            elif told or time.monotonic() - staffed_at > WORKERLESS_S:
                raise ConnectionError("it has no workers left.")
            self._heard_at = time.monotonic()

    def _collect(self, waiting: dict[int, Any]) -> None:
        for index, future in list(waiting.items()):
            if future.done():
                # A result that is lost with its worker is made again, so do not block on it.
                with suppress(TimeoutError):
                    self._answers.put((index, future.result(timeout=CONNECT_S)))
                    del waiting[index]

    def _no_scheduler(self, why: str) -> InputError:
        return InputError(
            f'No Dask scheduler answers at "{self._address}" ({why}). Give the address that '
            '"dask scheduler" prints, or leave --cluster out to use this machine.'
        )

    def _lost(self) -> NoPlan:
        return NoPlan(
            f"The cluster at {self._address} lost its scheduler or all its workers. Start it and solve again."
        )


def _distributed() -> Any:
    try:
        return importlib.import_module("distributed")
    except ImportError:
        raise InputError(
            '--cluster needs Dask. Install Meritbook with its "cluster" extra, or leave --cluster out.'
        ) from None


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for a lost connection, which is reported here in a sentence."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=CONNECT_S)
    except TimeoutError:
        raise InputError(f"The cluster has no workers. Start one with: dask worker {address}") from None
    versions = client.run(importlib.metadata.version, "meritbook", on_error="return")
    faults = [
        f"Worker {worker} has {f'Meritbook {found}' if isinstance(found, str) else 'no Meritbook'}. "
        f"Install Meritbook {__version__} there."
        for worker, found in versions.items()
        if found != __version__ and not isinstance(found, OSError)
    ]
    if faults:
        raise InputError(*faults)


def _run(index: int, packed: bytes, stop_name: str) -> bytes:
    """On a worker: the task, cancelled when its run asks for that or no longer waits for it."""
    dask = _distributed()
    stop, watch, over = dask.Event(stop_name, dask.get_client()), Watch(), threading.Event()
    worker, heard_at = dask.get_worker(), time.monotonic()
    own = worker.state.tasks[worker.get_current_task()]

    def listen() -> None:
        nonlocal heard_at
        with suppress(OSError):
            while not stop.is_set():
                heard_at = time.monotonic()
                if over.wait(WORKER_POLL_S):
                    return
        watch.cancel()

    def cancel_if_abandoned() -> None:
        # Dask marks the task of a client that has gone, but lets it run on.
        if own.state == "cancelled" or time.monotonic() - heard_at > 2 * SILENCE_S:
            watch.cancel()

    if stop.is_set():
        watch.cancel()
    threading.Thread(target=listen, daemon=True).start()
    try:
        with repeating(cancel_if_abandoned, WORKER_POLL_S):
            return run_packed(packed, watch, lambda done: worker.log_event(stop_name, [index, done]))
    finally:
        over.set()
