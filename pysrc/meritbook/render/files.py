"""Writing a file so that a crash, a full disk or a lock loses nothing."""

import os
import shutil
from pathlib import Path

from meritbook.errors import InputError


def write_safely(path: Path, content: bytes) -> None:
    """Write beside the target, then rename over it."""
    target = path.resolve()
    temporary = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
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
        if temporary.exists():
            temporary.unlink()
