"""One run at a time. Each click is a process of its own, so they meet through files."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from meritbook.errors import InputError
from meritbook.excel.places import work_file


class AlreadyRunning(InputError):
    """Another click's process holds the lock."""

    def __init__(self) -> None:
        super().__init__("Meritbook is already at work. Wait for it, or click Cancel.")


@contextmanager
def only_run() -> Iterator[None]:
    """The system drops the lock when its process dies, so a crash never blocks the next click."""
    with work_file("run.lock").open("ab") as file:
        try:
            _lock(file)
        except OSError:
            raise AlreadyRunning from None
        work_file("cancel").unlink(missing_ok=True)
        yield


def ask_to_cancel() -> bool:
    """Whether there was a run to cancel."""
    try:
        with only_run():
            return False
    except AlreadyRunning:
        work_file("cancel").touch()
        return True


def cancel_asked() -> bool:
    """Whether Cancel has been clicked since this run began."""
    return work_file("cancel").exists()


def _lock(file: BinaryIO) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
