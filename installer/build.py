"""Build the Windows set-up program and the macOS archives: `python -m installer.build [FOLDER]`.

Each carries Python, Meritbook and the locked libraries, so that installing needs no network.
"""

import argparse
import shlex
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

from installer import bundle
from installer.signing import Certificate
from meritbook import __version__
from meritbook.problems import QUESTIONS

HERE = Path(__file__).parent
MACS = {"arm64": "osx-arm64", "x86_64": "osx-64"}  # by `uname -m`
# Where the first release put the command, so that a script that gives its full path keeps working.
COMMAND_FOLDER = r"venv\Scripts"


def build_wheel(folder: Path) -> Path:
    """Meritbook's wheel, from this checkout. It is never fetched by name from an index."""
    bundle.uv("build", "--wheel", "--python", sys.executable, "--out-dir", folder, HERE.parent)
    return folder / f"meritbook-{__version__}-py3-none-any.whl"


def windows_setup(
    wheel: Path, folder: Path, certificate: Certificate | None = None, quick: bool = False
) -> Path:
    """Write the set-up program into the folder. A `quick` one is not compressed."""
    output = folder.resolve() / f"meritbook-{__version__}-setup.exe"
    with tempfile.TemporaryDirectory() as scratch:
        carried, shortcuts = Path(scratch, "bundle"), Path(scratch, "shortcuts.nsh")
        bundle.for_windows(wheel, carried)
        bundle.write_launcher(
            carried.joinpath(*COMMAND_FOLDER.split("\\"), "meritbook.exe"), r"..\..\python.exe"
        )
        shortcuts.write_text("".join(f"!insertmacro SolveShortcut {name}\n" for name in QUESTIONS))
        values = {
            "OUTPUT": output,
            "BUNDLE": carried,
            "SHORTCUTS": shortcuts,
            "VERSION": __version__,
            "COMMAND_FOLDER": COMMAND_FOLDER,
            "SIZE_KB": sum(path.stat().st_size for path in carried.rglob("*")) // 1024,
        }
        if quick:
            values["QUICK"] = 1
        if certificate:
            certificate.sign_all(carried)
            values["SIGN"] = shlex.join(certificate.command())
        defines = [f"-D{name}={value}" for name, value in values.items()]
        subprocess.run(["makensis", "-V2", "-WX", *defines, HERE / "windows.nsi"], check=True)
    if certificate:
        certificate.sign(output)
    return output


def mac_archive(
    wheel: Path, machine: str, folder: Path, python: Path | None = None, quick: bool = False
) -> Path:
    """Write the archive for one kind of Mac into the folder. `python` is as for `bundle.for_posix`."""
    output = folder / f"meritbook-{__version__}-macos-{machine}.zip"
    with tempfile.TemporaryDirectory() as scratch:
        carried, packed = Path(scratch, "bundle"), Path(scratch, "files.tar.gz")
        bundle.for_posix(MACS[machine], wheel, carried, python)
        # A tar file keeps Python's links and modes, whichever program opens the zip.
        with tarfile.open(packed, "w:gz", compresslevel=0 if quick else 9) as archive:
            archive.add(carried, ".")
        with zipfile.ZipFile(output, "w", strict_timestamps=False) as archive:
            for path in (
                HERE / "install.command",
                HERE / "uninstall.command",
                carried / "licences.txt",
                packed,
            ):
                archive.write(path, f"Meritbook/{path.name}")
    return output


def main() -> None:
    """Build what the command line asks for."""
    parser = argparse.ArgumentParser("python -m installer.build", description="Build Meritbook's set-ups.")
    add = parser.add_argument
    add("folder", nargs="?", type=Path, default=Path("dist"), help="where they go; dist if not given")
    add("--only", choices=["windows", *MACS], help="build this one alone")
    add("--certificate", type=_file, metavar="FILE.pfx", help="sign the Windows set-up and what it carries")
    add("--password-file", type=_file, metavar="FILE", help="holds the certificate's password")
    add(
        "--timestamp-url",
        metavar="URL",
        help="an RFC 3161 server, so that signatures outlive the certificate",
    )
    for machine in MACS:
        add(f"--python-{machine}", type=_file, metavar="FILE.tar.gz", help="another Python for this Mac")
    call = parser.parse_args()
    if (call.password_file or call.timestamp_url) and not call.certificate:
        parser.error("--password-file and --timestamp-url need --certificate")
    call.folder.mkdir(parents=True, exist_ok=True)
    wheel = build_wheel(call.folder)
    if call.only in (None, "windows"):
        certificate = call.certificate and Certificate(
            call.certificate, call.password_file, call.timestamp_url
        )
        print(f"Wrote {windows_setup(wheel, call.folder, certificate)}")
    for machine in MACS:
        if call.only in (None, machine):
            print(f"Wrote {mac_archive(wheel, machine, call.folder, getattr(call, f'python_{machine}'))}")


def _file(name: str) -> Path:
    if not Path(name).is_file():
        raise argparse.ArgumentTypeError(f"there is no file {name}")
    return Path(name)


if __name__ == "__main__":
    main()
