"""Add a folder to the user's PATH on Windows, or take it out: `user_path.py add|remove FOLDER`.

The set-up runs this because NSIS's own strings end at 1,024 characters, and a PATH may be longer.
"""

import ntpath
import sys


def edited(path: str, folder: str, add: bool) -> str:
    """The PATH with or without the folder. Every other entry stays as it was typed."""
    entries = path.split(";") if path else []
    others = [entry for entry in entries if _plain(entry) != _plain(folder)]
    if not add:
        return ";".join(others)
    return path if others != entries else ";".join([*entries, folder])


def _plain(entry: str) -> str:
    return ntpath.normcase(ntpath.expandvars(entry.strip('"'))).rstrip("\\")


if __name__ == "__main__" and sys.platform == "win32":
    import winreg

    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        try:
            present, kind = winreg.QueryValueEx(key, "Path")
        except FileNotFoundError:
            present, kind = "", winreg.REG_EXPAND_SZ
        if wanted := edited(present, sys.argv[2], sys.argv[1] == "add"):
            winreg.SetValueEx(key, "Path", 0, kind, wanted)
        elif present:
            winreg.DeleteValue(key, "Path")
