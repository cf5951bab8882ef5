"""Writing a file so that nothing is lost to a crash, a full disk, another run or a name chosen in haste."""

import os
import shutil
import stat
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from meritbook.errors import InputError

NOT_OURS = "was not written by Meritbook, or has been edited since"
MAX_ATTEMPTS = 20
STALE_LOCK_S = 10.0


class Revision(NamedTuple):
    """What a file is to hold next."""

    content: bytes
    set_aside: str = ""  # why the present file must be kept under another name; follows that file's name
    notes: Sequence[str] = ()


def write_safely(path: Path, content: bytes) -> None:
    """Replace the file in one step, or raise `InputError` and leave it unchanged."""
    with _staged(path, content) as (temporary, target):
        temporary.replace(target)


def replace_own_file(path: Path, content: bytes, is_ours: Callable[[bytes], bool]) -> list[str]:
    """Replace an earlier output, but set any other file of that name aside. Returns what to tell the user."""

    def revise(present: bytes) -> Revision:
        return Revision(content, "" if present in (b"", content) or is_ours(present) else NOT_OURS)

    return update_file(path, revise)


def update_file(path: Path, revise: Callable[[bytes], Revision]) -> list[str]:
    """Write what `revise` makes of the file's bytes, which are empty if there is no file.

    It is asked again if someone saves the file meanwhile. Returns what to tell the user.
    """
    for _ in range(MAX_ATTEMPTS):
        present = read_if_present(path)
        revision = revise(present)
        with _staged(path, revision.content) as (temporary, target), locked(target):
            if read_if_present(path) != present:
                continue
            if not revision.set_aside:
                temporary.replace(target)
                return [*revision.notes]
            old = _replace_and_keep(temporary, target)
            shown = old if path.is_symlink() else path.with_name(old.name)
            return [f'"{path}" {revision.set_aside}, so it is kept as "{shown}".', *revision.notes]
    raise InputError(
        f'"{path}" keeps being saved by another program, and is left to it. Choose another name.'
    )


def read_if_present(path: Path) -> bytes:
    """The file's bytes, or none if there is no such file."""
    with _reporting_failure(path):
        return path.read_bytes() if path.is_file() else b""


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Make other runs wait for this name. A lock file works on any system, and on a shared drive."""
    lock, deadline = path.with_name(f".{path.name}.lock"), time.monotonic() + STALE_LOCK_S
    # It is held for a moment only, so one that outlasts the deadline was left by a crash.
    while time.monotonic() < deadline:
        try:
            lock.touch(exist_ok=False)
            break
        except FileExistsError:
            time.sleep(0.02)
    try:
        yield
    finally:
        with suppress(OSError):
            lock.unlink()


def refuse_unwritable(path: Path) -> None:
    """Refuse a file that is read-only or open in Office, whose next save would undo our write."""
    target = path.resolve()
    if not target.exists():
        return
    if not (os.access(target, os.W_OK) and target.stat().st_mode & stat.S_IWUSR):
        raise InputError(f'"{path}" is read-only, and is unchanged. Choose another name.')
    for lock in (f"~${target.name}", f".~lock.{target.name}#"):
        if os.name != "nt" and target.with_name(lock).exists():  # Windows itself refuses the rename
            raise InputError(
                f'"{path}" is open in Excel or LibreOffice, and is unchanged. Close it, or choose another '
                f'name. If it is not open, delete "{lock}" beside it.'
            )


@contextmanager
def _staged(path: Path, content: bytes) -> Iterator[tuple[Path, Path]]:
    """The content in a temporary file, and the real file beside it that it is to replace."""
    target = path.resolve()
    temporary = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        with _reporting_failure(path):
            refuse_unwritable(path)
            with temporary.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            with suppress(FileNotFoundError):
                shutil.copymode(target, temporary)
            yield temporary, target
    finally:
        with suppress(OSError):
            temporary.unlink()


def _replace_and_keep(temporary: Path, target: Path) -> Path:
    names = (target.with_stem(f"{target.stem} (old{f' {n}' if n > 1 else ''})") for n in count(1))
    old = target.rename(next(name for name in names if not os.path.lexists(name)))
    try:
        temporary.replace(target)
    except BaseException:
        old.rename(target)
        raise
    return old


@contextmanager
def _reporting_failure(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        hint = " If it is open in Excel, close it." if isinstance(error, PermissionError) else ""
        raise InputError(
            f'"{path}" could not be written and is unchanged: {error.strerror}.{hint}'
        ) from error
