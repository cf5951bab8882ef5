"""Where the add-in and its working files live. All of it is in the user's own folders."""

import os
import platform
import re
from itertools import count
from pathlib import Path

# The only folder that Excel's sandbox lets VBA and AppleScript both write to.
_MAC_OFFICE = "Library/Group Containers/UBF8T346G9.Office"


def on_windows() -> bool:
    """Asked of `platform`, so that a test can pose as either system."""
    return platform.system() == "Windows"


def on_mac() -> bool:
    """As `on_windows`, for macOS."""
    return platform.system() == "Darwin"


def work_folder() -> Path:
    """The log, the lock and files on their way into Excel. Uninstalling removes it."""
    if on_windows():
        return Path(os.environ["LOCALAPPDATA"], "Meritbook")
    return Path.home() / (_MAC_OFFICE if on_mac() else ".local/state") / "Meritbook"


def work_file(name: str) -> Path:
    """A path in the work folder, which is made if it is missing."""
    work_folder().mkdir(parents=True, exist_ok=True)
    return work_folder() / name


def log_file() -> Path:
    """Where both the macro and Python record each click."""
    return work_folder() / "meritbook.log"


def addin_file() -> Path:
    """In the folder that Excel opens at start-up and trusts by default, so nothing needs registering."""
    if on_windows():
        return Path(os.environ["APPDATA"], "Microsoft", "Excel", "XLSTART", "meritbook.xlam")
    return Path.home() / _MAC_OFFICE / "User Content.localized/Startup.localized/Excel/meritbook.xlam"


def mac_script_file() -> Path:
    """In the only folder from which Excel's sandbox runs AppleScript."""
    return Path.home() / "Library/Application Scripts/com.microsoft.Excel/meritbook.applescript"


def new_user_file(stem: str) -> Path:
    """An unused name for a workbook that is the analyst's to keep. Uninstalling leaves these."""
    folder = Path.home() / "Meritbook"
    folder.mkdir(exist_ok=True)
    stem = re.sub(r'[<>:"/\\|?*\x00-\x1f]', " ", stem)
    paths = (folder / f"{stem}{f' {number}' if number > 1 else ''}.xlsx" for number in count(1))
    return next(path for path in paths if not path.exists())
