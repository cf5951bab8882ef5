"""The CPython that the set-ups carry: conda-forge's build, pinned in `cpython.json`.

`python -m installer.cpython` pins the newest one.
"""

import fcntl
import hashlib
import json
import os
import platform
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

VERSION = "3.12"
PINS = Path(__file__).with_name("cpython.json")
CACHE = Path(__file__).parents[1] / "build" / "setup"
HOSTS = {
    "Darwin arm64": "osx-arm64",
    "Darwin x86_64": "osx-64",
    "Linux x86_64": "linux-64",
}
# Meritbook has no use for these. Windows 10 has the C runtime, `ucrt`, built in.
_UNUSED = {
    *("pip", "setuptools", "wheel", "packaging", "tk", "readline", "ncurses", "icu", "libsqlite", "zstd"),
    *("tzdata", "ca-certificates", "ucrt", "vc", "vcomp14", "ld_impl_linux-64", "libgomp", "_openmp_mutex"),
}
# The solver of versions asks what system it is on, even when it solves for another.
_SYSTEMS = {"CONDA_OVERRIDE_WIN": "10", "CONDA_OVERRIDE_OSX": "11.0", "CONDA_OVERRIDE_GLIBC": "2.28"}


def this_platform() -> str:
    """conda-forge's name for the system that runs the build."""
    return HOSTS[f"{platform.system()} {platform.machine()}"]


def packages(target: str) -> list[Path]:
    """The unpacked packages that make up Python for a platform."""
    return download(target, json.loads(PINS.read_text())[target])


def download(target: str, sha256_by_name: dict[str, str]) -> list[Path]:
    """Packages named as `NAME-VERSION-BUILD`, checked by their hashes, unpacked and not altered."""
    root = CACHE / "conda" / target
    with _cache_lock(target):
        if missing := [name for name in sha256_by_name if not _unpacked(root, name)]:
            specs = ["{}=={}={}".format(*name.rsplit("-", 2)) for name in missing]
            _micromamba(target, "--download-only", "--no-deps", *specs)
    folders = []
    for name, sha256 in sha256_by_name.items():
        (folder,) = _unpacked(root, name)
        if hashlib.sha256(folder.with_name(f"{name}.conda").read_bytes()).hexdigest() != sha256:
            raise SystemExit(f"{folder}.conda is not the file that is pinned. Delete {root} and try again.")
        folders.append(folder)
    return folders


def unpack(target: str, folder: Path) -> None:
    """Lay out Python in the folder. It finds its own files wherever that is moved."""
    for package in packages(target):
        for entry in json.loads((package / "info/paths.json").read_text())["paths"]:
            copy = folder / entry["_path"]
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.unlink(missing_ok=True)
            shutil.copy2(package / entry["_path"], copy, follow_symlinks=False)


def interpreter() -> Path:
    """The same version of Python for this system. Bytecode is the same on all of them."""
    folder = CACHE / f"python-{hashlib.sha256(PINS.read_bytes()).hexdigest()[:12]}"
    with _cache_lock("interpreter"):
        if not folder.exists():
            unpack(this_platform(), folder.with_suffix(".part"))
            folder.with_suffix(".part").rename(folder)
    return folder / "bin" / "python3"


@contextmanager
def _cache_lock(name: str) -> Iterator[None]:
    """Two builds may run side by side."""
    CACHE.mkdir(parents=True, exist_ok=True)
    with (CACHE / f"{name}.lock").open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


def _unpacked(root: Path, name: str) -> list[Path]:
    return [found.parents[1] for found in root.glob(f"**/{name}/info/paths.json")]


def _micromamba(target: str, *arguments: str) -> Any:
    if not shutil.which("micromamba"):
        raise SystemExit(
            "The build needs micromamba on the PATH, to fetch Python from conda-forge. "
            "See https://mamba.readthedocs.io/en/latest/installation/micromamba-installation.html"
        )
    root = CACHE / "conda" / target
    where = ["--root-prefix", str(root), "--name", "unused", "--platform", target]
    source = ["--override-channels", "--channel", "conda-forge"]
    done = subprocess.run(
        ["micromamba", "create", "--yes", "--json", *where, *source, *arguments],
        env=os.environ | _SYSTEMS | {"CONDA_PKGS_DIRS": str(root / "pkgs")},
        stdout=subprocess.PIPE,
        text=True,
        check=False,
    )
    if done.returncode:
        raise SystemExit(f"micromamba could not get Python for {target}.\n{done.stdout}")
    return json.loads(done.stdout)


def _newest(target: str) -> dict[str, str]:
    found = _micromamba(target, "--dry-run", f"python={VERSION}")["actions"]["LINK"]
    return {
        each["fn"].removesuffix(".conda"): each["sha256"] for each in found if each["name"] not in _UNUSED
    }


if __name__ == "__main__":
    pins = {target: _newest(target) for target in ["win-64", *HOSTS.values()]}
    PINS.write_text(json.dumps(pins, indent=2, sort_keys=True) + "\n")
