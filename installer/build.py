"""Build the Windows set-up program and the macOS archive: `python -m installer.build [FOLDER]`.

Each carries uv, Meritbook's wheel and the pins of its libraries. Meritbook itself is never
fetched by name from an index.
"""

import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from meritbook import __version__
from meritbook.problems import QUESTIONS

HERE = Path(__file__).parent
LOCK = HERE.parent / "requirements.lock"
PYTHON = "3.12"
WINDOWS = "x86_64-pc-windows-msvc"
MACS = {"arm64": "aarch64-apple-darwin", "x86_64": "x86_64-apple-darwin"}  # by `uname -m`


def _uv(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "uv", "--quiet", *arguments], check=True)


def build_wheel(folder: Path) -> Path:
    _uv("build", "--wheel", "--python", sys.executable, "--out-dir", folder, HERE.parent)
    return folder / f"meritbook-{__version__}-py3-none-any.whl"


def fetch_uv(platform: str, folder: Path) -> Path:
    """uv's own program for another system, out of its pinned wheel."""
    target = folder / platform
    where = ["--python", sys.executable, "--python-platform", platform, "--target", str(target)]
    _uv("pip", "install", *where, "--only-binary", ":all:", "--constraints", LOCK.as_uri(), "uv")
    return next(path for path in target.rglob("uv*") if path.name in ("uv", "uv.exe") and path.is_file())


def windows_setup(wheel: Path, uv: Path, folder: Path) -> Path:
    output = folder.resolve() / f"meritbook-{__version__}-setup.exe"
    with tempfile.TemporaryDirectory() as payload:
        for source, name in ((wheel, wheel.name), (uv, "uv.exe"), (LOCK, LOCK.name)):
            shutil.copy(source, Path(payload, name))
        shortcuts = "".join(f"!insertmacro SolveShortcut {name}\n" for name in QUESTIONS)
        Path(payload, "shortcuts.nsh").write_text(shortcuts, encoding="ascii")
        values = {
            "OUTPUT": output,
            "PAYLOAD": payload,
            "WHEEL": wheel.name,
            "VERSION": __version__,
            "PYTHON": PYTHON,
        }
        defines = [f"-D{name}={value}" for name, value in values.items()]
        subprocess.run(["makensis", "-V2", "-WX", *defines, HERE / "windows.nsi"], check=True)
    return output


def mac_archive(wheel: Path, uv_by_machine: dict[str, Path], folder: Path) -> Path:
    output = folder / f"meritbook-{__version__}-macos.zip"
    files = {name: HERE / name for name in ("install.command", "uninstall.command")}
    files |= {f"files/{path.name}": path for path in (wheel, LOCK)}
    files |= {f"files/uv-{machine}": path for machine, path in uv_by_machine.items()}
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name, path in files.items():
            archive.write(path, f"Meritbook/{name}")
        archive.writestr("Meritbook/files/python-version", PYTHON)
    return output


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    wheel = build_wheel(folder)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        print(f"Wrote {windows_setup(wheel, fetch_uv(WINDOWS, scratch), folder)}")
        programs = {machine: fetch_uv(platform, scratch) for machine, platform in MACS.items()}
        print(f"Wrote {mac_archive(wheel, programs, folder)}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "dist"))
