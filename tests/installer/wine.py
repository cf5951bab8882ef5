"""A Windows account under Wine, mended where Wine 8 falls short of Windows 10. None of this is shipped."""

import os
import shutil
import subprocess
from pathlib import Path

from installer import bundle, cpython
from tests.parallel.chores import wait_until

USER = "Service réseau"
# Microsoft's C runtime. numpy calls `crealf`, which is a stub in Wine's.
UCRT = {"ucrt-10.0.26100.0-h57928b3_0": "3005729dce6f3d3f5ec91dfc49fc75a0095f9cd23bab49efb899657297ac91a5"}
# Libraries written in Rust take their random numbers from this DLL, which Wine lacks.
RANDOM_DLL = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"
# Python asks WMI which Windows this is, and does without if the module is missing. Wine's answer is slow.
SETTINGS = r"""REGEDIT4

[HKEY_CURRENT_USER\Software\Wine]
"Version"="win10"

[HKEY_CURRENT_USER\Software\Wine\Drivers]
"Graphics"="null"

[HKEY_CURRENT_USER\Software\Wine\AppDefaults\python.exe\DllOverrides]
"ucrtbase"="native"
"msvcp140"="native"
"_wmi.pyd"=""

[HKEY_CURRENT_USER\Software\Wine\AppDefaults\pythonw.exe\DllOverrides]
"ucrtbase"="native"
"msvcp140"="native"
"_wmi.pyd"=""
"""


class Wine:
    def __init__(self, folder):
        self.folder, self.drive = folder, folder / "prefix/drive_c"
        self.profile = self.drive / "users" / USER
        self.home = self.profile / "AppData/Local/Programs/Meritbook"
        self.python, self.pythonw = self.home / "current/python.exe", self.home / "current/pythonw.exe"
        self.addin = self.profile / "AppData/Roaming/Microsoft/Excel/XLSTART/meritbook.xlam"
        self.variables = {
            "PATH": os.environ["PATH"],
            "HOME": str(folder),
            "USER": USER,
            "LANG": "C.UTF-8",
            "WINEPREFIX": str(self.drive.parent),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=",
        }

    def boot(self):
        self.drive.parent.mkdir(parents=True)
        (self.folder / "settings.reg").write_text(SETTINGS)
        quiet = {"env": self.variables, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        subprocess.run(["wine", "regedit", "/S", "settings.reg"], cwd=self.folder, check=True, **quiet)
        subprocess.run(["wineserver", "-k"], **quiet)
        subprocess.run(["wineserver", "-w"], **quiet)
        system = self.drive / "windows/system32"
        (ucrt,) = cpython.download(bundle.WINDOWS, UCRT)
        (system / "ucrtbase.dll").unlink()
        shutil.copy(ucrt / "ucrtbase.dll", system)
        (self.folder / "random.def").write_text(RANDOM_DLL)
        link = ["ld", "-m", "i386pep", "--shared", "-e", "0", "-o", system / "bcryptprimitives.dll"]
        subprocess.run([*link, self.folder / "random.def"], check=True)
        # Wine's services and desktop would hold open the pipes of whichever command first needs them.
        # So they are started now, and a window keeps the desktop from closing.
        subprocess.run(["wineserver", "-p"], check=True, **quiet)
        subprocess.run(["wine", "start", "notepad"], check=True, **quiet)
        wait_until(lambda: "explorer.exe" in self.run("wmic", "process", "get", "name").replace("\0", ""))

    def shut_down(self):
        subprocess.run(["wineserver", "-k"], env=self.variables)  # this prefix's only
        subprocess.run(["wineserver", "-w"], env=self.variables)

    def start(self, *command, cwd=None):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        return subprocess.Popen(
            ["wine", *command],
            env=self.variables,
            cwd=cwd or self.profile,
            errors="replace",
            encoding="cp1252",
            **pipes,
        )

    def run(self, *command, code=0, cwd=None):
        """What the command printed. It must exit with `code`."""
        with self.start(*command, cwd=cwd) as process:
            try:
                output, errors = process.communicate(timeout=900)
            finally:
                process.kill()
        assert process.returncode == code, output + errors
        return output

    def path(self, path):
        """A path as Windows programs know it."""
        inside = Path(path).is_relative_to(self.drive)
        return (f"C:/{Path(path).relative_to(self.drive)}" if inside else f"Z:{path}").replace("/", "\\")
