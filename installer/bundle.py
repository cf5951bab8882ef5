"""The folder that a set-up installs: Python, Meritbook and its libraries, with bytecode and licences."""

import shutil
import subprocess
import sys
import tarfile
from importlib.resources import files
from pathlib import Path
from zipfile import ZipFile

from installer import cpython, licences

HERE = Path(__file__).parent
LOCK = HERE.parent / "requirements.lock"
WINDOWS = "win-64"
# uv's name for each platform, and PuLP's folder for its CBC. Apple silicon runs the Intel one.
_TARGETS = {
    WINDOWS: ("x86_64-pc-windows-msvc", "win/i64"),
    "osx-arm64": ("aarch64-apple-darwin", "osx/i64"),
    "osx-64": ("x86_64-apple-darwin", "osx/i64"),
    "linux-64": ("x86_64-manylinux_2_28", "linux/i64"),
}
_UNUSED_IN_PYTHON = ["test", "idlelib", "tkinter", "turtledemo", "lib2to3", "ensurepip", "**/__pycache__"]
_UNUSED_IN_LIBRARIES = [
    *("bin", "share", ".lock", "*.dist-info/direct_url.json"),
    *(f"{library}/**/tests" for library in ("numpy", "pandas", "matplotlib", "mpl_toolkits")),
    "olefile/olefile2.py",  # for Python 2, and does not compile
]
_UNUSED_IN_PYWIN32 = ["PyWin32.chm", "adodbapi", "isapi", "pythonwin", "win32*/**/test", "win32*/**/[Dd]emos"]
# These parts of xlwings are not open source, and may not be passed on.
_XLWINGS_PRO = ["xlwings/pro", "xlwings/xlwingslib.*", "xlwings-*.dist-info/**/*PRO*"]


def uv(*arguments: str | Path) -> None:
    """Run the locked version of uv."""
    subprocess.run([sys.executable, "-m", "uv", "--quiet", *arguments], check=True)


def install_libraries(target: str, folder: Path, *wanted: str | Path) -> None:
    """Unpack the platform's wheels, in their locked versions."""
    system = ["--python-platform", _TARGETS[target][0], "--python-version", cpython.VERSION]
    source = ["--only-binary", ":all:", "--constraints", LOCK.as_uri(), "--link-mode", "copy"]
    uv("pip", "install", "--python", sys.executable, *system, *source, "--target", str(folder), *wanted)


def for_windows(wheel: Path, folder: Path) -> None:
    """Make the folder, with `python.exe` at its top."""
    cpython.unpack(WINDOWS, folder)
    # Beside the modules that need them, so that nothing is looked for on the PATH.
    for library in (folder / "Library/bin").glob("*.dll"):
        if not (folder / library.name).exists():
            library.rename(folder / "DLLs" / library.name)
    _remove(folder, "Library", "Scripts", "Tools", "include", "libs", "etc", "*.pdb", "vcamp*", "vccorlib*")
    _remove(folder / "DLLs", "_*test*", "_tkinter*", "_sqlite3*", "xx*")
    libraries = _fill(WINDOWS, wheel, folder, folder / "Lib", cpython.packages(WINDOWS))
    # With this file Python heeds no other Python's variables, registry keys or user packages.
    # It reads no `.pth` file either, so pywin32's folders are listed and its DLLs moved.
    path = ["DLLs", "Lib", *(rf"Lib\site-packages{end}" for end in ("", r"\win32", r"\win32\lib"))]
    (folder / f"python{cpython.VERSION.replace('.', '')}._pth").write_text("\n".join(path) + "\n")
    for library in (libraries / "pywin32_system32").glob("*.dll"):
        library.rename(folder / library.name)
    shutil.copy(HERE / "user_path.py", folder)


def for_posix(target: str, wheel: Path, folder: Path, python: Path | None = None) -> None:
    """Make the folder, with `bin/python3`. `python` is a tar archive to carry instead of the pinned one."""
    standard_library = folder / "lib" / f"python{cpython.VERSION}"
    if python:
        with tarfile.open(python) as archive:
            archive.extractall(folder.with_suffix(".given"), filter="data")
        given = folder.with_suffix(".given") / "python"
        if not ((given / "bin/python3").exists() and (given / standard_library.relative_to(folder)).exists()):
            raise SystemExit(f"{python} does not hold Python {cpython.VERSION} as python/bin/python3.")
        given.rename(folder)
    else:
        cpython.unpack(target, folder)
    _remove(folder, "include", "share", "man", "lib/*.a", "lib/pkgconfig", "lib/python3.1")
    _fill(target, wheel, folder, standard_library, [] if python else cpython.packages(target))


def write_launcher(path: Path, python: str) -> None:
    """`meritbook.exe`, as pip makes one. `python` is relative to it, so that it runs from any folder."""
    path.parent.mkdir(parents=True, exist_ok=True)
    stub = files("distlib").joinpath("t64.exe").read_bytes()
    script = path.with_suffix(".zip")
    with ZipFile(script, "w") as archive:
        archive.writestr("__main__.py", "from meritbook.cli import run\nrun()\n")
    path.write_bytes(stub + f"#!<launcher_dir>\\{python} -I\r\n".encode() + script.read_bytes())
    script.unlink()


def _fill(target: str, wheel: Path, folder: Path, standard_library: Path, packages: list[Path]) -> Path:
    libraries = standard_library / "site-packages"
    _remove(standard_library, "site-packages", *_UNUSED_IN_PYTHON)
    install_libraries(target, libraries, wheel)
    _remove(libraries, *_UNUSED_IN_LIBRARIES, *_UNUSED_IN_PYWIN32, *_XLWINGS_PRO)
    solvers = libraries / "pulp/solverdir/cbc"
    for solver in list(solvers.glob("*/*/")):
        if solver != solvers / _TARGETS[target][1]:
            shutil.rmtree(solver)
    (folder / "licences.txt").write_text(licences.listing(packages, standard_library), encoding="utf-8-sig")
    # By hash, since a set-up need not keep the files' times; unchecked, since nobody edits them.
    options = ["-q", "-j", "0", "--invalidation-mode", "unchecked-hash", "-s", str(folder)]
    subprocess.run([cpython.interpreter(), "-I", "-m", "compileall", *options, standard_library], check=True)
    return libraries


def _remove(folder: Path, *patterns: str) -> None:
    for path in [path for pattern in patterns for path in folder.glob(pattern)]:
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)
