"""Sets up `.venv` in this checkout with the locked versions, then solves an example or runs the tests.

    python3 installer/quickstart.py                  solve the Ghana example
    python3 installer/quickstart.py test [ARG ...]   run the tests; the arguments go to pytest

It needs only Python 3.11 or later.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
LOCK = ROOT / "requirements.lock"


def run(*arguments: object, folder: Path = ROOT) -> None:
    path = f"{PYTHON.parent}{os.pathsep}{os.environ.get('PATH', '')}"
    code = subprocess.call([PYTHON, "-m", *map(str, arguments)], cwd=folder, env={**os.environ, "PATH": path})
    if code:
        sys.exit(code)


def set_up() -> None:
    wanted = hashlib.sha256(LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    marker = ENVIRONMENT / "installed.sha256"
    if marker.exists() and marker.read_text() == wanted:
        return
    print(f"Setting up {ENVIRONMENT}", flush=True)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, symlinks=os.name != "nt")
    if subprocess.call([PYTHON, "-c", "import uv"], stderr=subprocess.DEVNULL):
        run("ensurepip", "--default-pip")
        run("pip", "install", "--quiet", "--constraint", LOCK, "uv")
    run(
        "uv",
        "pip",
        "install",
        "--quiet",
        "--compile-bytecode",
        "--python",
        PYTHON,
        "-r",
        LOCK.name,
        "--editable",
        ".",
    )
    marker.write_text(wanted)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Meritbook needs Python 3.11 or later.")
    if sys.argv[1:2] not in ([], ["test"]):
        sys.exit(__doc__)
    set_up()
    if sys.argv[1:]:
        run("pytest", "--numprocesses", 2, "--dist", "loadfile", *sys.argv[2:])
    else:
        run("meritbook", "schedule", ROOT / "workbooks" / "schedule-ghana.xlsx", folder=Path.cwd())
