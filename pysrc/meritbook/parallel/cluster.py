"""Tasks on a Dask cluster. The scheduler hands the tasks of a lost worker to another."""

import importlib
import importlib.metadata
import logging
import pickle
import threading
import time
import uuid
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from meritbook import __version__
from meritbook.errors import InputError, NoPlan
from meritbook.parallel.task import Function, run_packed, unpack
from meritbook.solver.control import Watch

CONNECT_S = 10.0
WORKERLESS_S = 60.0
POLL_S = 0.1


def run_on_cluster(
    function: Function, tasks: Sequence[Any], watch: Watch, tell: Callable[[int, int], None], address: str
) -> Generator[tuple[int, Any]]:
    dask = _distributed()
    with _quiet(), _connect(address) as client:
        stop = dask.Event(f"meritbook-{uuid.uuid4().hex}", client)
        waiting: dict[int, Any] = {}
        try:
            _check_workers(client, address)
            client.subscribe_topic(stop.name, lambda event: tell(*event[1]))
            if watch.cancelled:
                stop.set()
            for index, task in enumerate(tasks):
                # As bytes, because Dask would take a task's tuples and dataclasses apart.
                packed = pickle.dumps((function, task))
                waiting[index] = client.submit(_run, index, packed, stop.name, pure=False, priority=-index)
            yield from _collect(client, waiting, watch, stop)
        except dask.KilledWorker as error:
            raise NoPlan("Several workers died on one task. They may be out of memory.") from error
        except (OSError, CancelledError) as error:
            raise NoPlan(
                f"The cluster at {address} lost its scheduler or all its workers. Start it and solve again."
            ) from error
        finally:
            if waiting and client.status == "running":
                with suppress(OSError):
                    stop.set()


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


def _connect(address: str) -> Any:
    try:
        return _distributed().Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise InputError(
            f'No Dask scheduler answers at "{address}" ({error}). Give the address that '
            '"dask scheduler" prints, or leave --cluster out to use this machine.'
        ) from error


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


def _collect(client: Any, waiting: dict[int, Any], watch: Watch, stop: Any) -> Generator[tuple[int, Any]]:
    staffed_at, told = time.monotonic(), False
    while waiting:
        if watch.cancelled and not told:
            stop.set()
            told = True
        for index, future in list(waiting.items()):
            if future.done():
                # A result that is lost with its worker is made again, so do not block on it.
                with suppress(TimeoutError):
                    answer = future.result(timeout=CONNECT_S)
                    del waiting[index]
                    yield index, unpack(answer)
        if client.status != "running":
            raise ConnectionError("the scheduler is gone.")
        if client.nthreads():
            staffed_at = time.monotonic()
        elif told or time.monotonic() - staffed_at > WORKERLESS_S:
            raise ConnectionError("it has no workers left.")
        time.sleep(POLL_S)


def _run(index: int, packed: bytes, stop_name: str) -> bytes:
    """On a worker: the task, and a thread that passes a cancel on to it."""
    dask = _distributed()
    stop, watch, over = dask.Event(stop_name, dask.get_client()), Watch(), threading.Event()

    def listen() -> None:
        with suppress(OSError):
            while not stop.is_set():
                if over.wait(5 * POLL_S):
                    return
        watch.cancel()

    worker = dask.get_worker()
    if stop.is_set():
        watch.cancel()
    threading.Thread(target=listen, daemon=True).start()
    try:
        return run_packed(packed, watch, lambda done: worker.log_event(stop_name, [index, done]))
    finally:
        over.set()
