"""Dialogs of the operating system. They work while Excel is busy or gone."""

import ctypes
import logging
import os
import subprocess
import sys
from pathlib import Path

from meritbook.errors import InputError

log = logging.getLogger(__name__)

_INFORMATION_ON_TOP = 0x40 | 0x10000 | 0x40000  # MB_ICONINFORMATION, MB_SETFOREGROUND, MB_TOPMOST
_MAC_USER_CANCELLED = "(-128)"


def tell(message: str) -> None:
    """Show a message box, and wait until it is closed."""
    log.info("Told the user: %s", message)
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, message, "Meritbook", _INFORMATION_ON_TOP)
    elif sys.platform == "darwin":
        _applescript('display alert "Meritbook" message (item 1 of argv)', message)


def open_file(path: Path) -> None:
    """As a double click would. On macOS that also lets sandboxed Excel read the file."""
    if sys.platform == "win32":
        os.startfile(path)
    elif sys.platform == "darwin":
        program = ["-b", "com.microsoft.Excel"] if path.suffix == ".xlsx" else []
        subprocess.run(["/usr/bin/open", *program, path], check=True)
    else:
        tell(f"Wrote {path}")


def ask_where_to_save(name: str) -> Path | None:
    """None if the analyst cancels. The dialog itself asks before a file is replaced."""
    if sys.platform == "win32":
        import win32con  # type: ignore[import-untyped, unused-ignore]
        import win32gui  # type: ignore[import-untyped, unused-ignore]

        kind = Path(name).suffix[1:]
        try:
            chosen, _, _ = win32gui.GetSaveFileNameW(
                hwndOwner=win32gui.GetForegroundWindow(),
                Title="Export report",
                File=name,
                DefExt=kind,
                Filter=f"{kind.upper()}\0*.{kind}\0",
                Flags=win32con.OFN_EXPLORER | win32con.OFN_OVERWRITEPROMPT | win32con.OFN_PATHMUSTEXIST,
            )
        except win32gui.error as error:
            if error.winerror:
                raise
            return None
        return Path(chosen)
    elif sys.platform == "darwin":  # noqa: RET505 (mypy follows `sys.platform` only through a chain)
        ask = 'POSIX path of (choose file name with prompt "Export report" default name (item 1 of argv))'
        chosen = _applescript(ask, name)
        return Path(chosen) if chosen else None
    else:
        raise InputError("There is no Save dialog on this system. Use: meritbook export")


def _applescript(statement: str, text: str) -> str:
    """The text goes in as an argument, so none of it is ever read as script."""
    lines = ["on run argv", "activate", statement, "end run"]
    command = ["/usr/bin/osascript", *(part for line in lines for part in ("-e", line)), "--", text]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if done.returncode and _MAC_USER_CANCELLED not in done.stderr:
        raise OSError(done.stderr)
    return done.stdout.removesuffix("\n")
