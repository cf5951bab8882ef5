"""Writing a file so that a crash, a full disk or a lock loses nothing."""

import os
import shutil
import stat
from contextlib import suppress
from pathlib import Path

from meritbook.errors import InputError


def write_safely(path: Path, content: bytes) -> None:
    """Write beside the target, then rename over it."""
    target = path.resolve()
    temporary = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        _refuse_locked(path, target)
        with temporary.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        hint = " If it is open in Excel, close it." if isinstance(error, PermissionError) else ""
        raise InputError(
            f'"{path}" could not be written and is unchanged: {error.strerror}.{hint}'
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def _refuse_locked(path: Path, target: Path) -> None:
    """Outside Windows a rename passes any lock, and the program's next save would undo it."""
    if not target.exists():
        return
    if not (os.access(target, os.W_OK) and target.stat().st_mode & stat.S_IWUSR):
        raise InputError(f'"{path}" is read-only, and is unchanged. Choose another name.')
    for lock in (f"~${target.name}", f".~lock.{target.name}#"):
        if os.name != "nt" and target.with_name(lock).exists():
            raise InputError(
                f'"{path}" is open in Excel or LibreOffice, and is unchanged. Close it, or choose another '
                f'name. If it is not open, delete "{lock}" beside it.'
            )
