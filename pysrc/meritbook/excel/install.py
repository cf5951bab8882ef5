"""Putting the add-in where Excel finds it, and taking it away."""

import ctypes
import io
import shutil
import sys
import zipfile
from dataclasses import astuple, dataclass
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from meritbook.errors import InputError
from meritbook.excel import places
from meritbook.excel.run_lock import only_run
from meritbook.render.files import write_safely

ADDIN = Path(__file__).with_name("meritbook.xlam")
MAC_SCRIPT = Path(__file__).with_name("meritbook.applescript")
_SHEET = "xl/worksheets/sheet1.xml"


@dataclass(frozen=True)
class Launch:
    """What the macro needs to start Python. It reads these from column A of the add-in's own sheet."""

    python: str
    work_folder: str  # with its closing separator
    patience_s: str = "45"

    @classmethod
    def here(cls) -> "Launch":
        python = Path(sys.executable)
        if places.on_windows() and python.with_name("pythonw.exe").exists():
            python = python.with_name("pythonw.exe")
        folder = places.work_file("started").parent
        return cls(_for_vba(python), _for_vba(folder) + ("\\" if sys.platform == "win32" else "/"))

    @classmethod
    def of(cls, addin: Path) -> "Launch":
        with zipfile.ZipFile(addin) as package:
            sheet = ElementTree.fromstring(package.read(_SHEET))
        return cls(*(cell.text or "" for cell in sheet.iterfind(".//{*}t")))


def configured_addin(launch: Launch) -> bytes:
    """The `.xlam` file, with the way to start Python written on its sheet."""
    rows = "".join(
        f'<row r="{row}"><c r="A{row}" t="inlineStr"><is><t>{escape(text)}</t></is></c></row>'
        for row, text in enumerate(astuple(launch), start=1)
    )
    output = io.BytesIO()
    with zipfile.ZipFile(ADDIN) as source, zipfile.ZipFile(output, "w") as copy:
        for entry in source.infolist():
            content = source.read(entry)
            if entry.filename == _SHEET:
                content = content.replace(b"<sheetData/>", f"<sheetData>{rows}</sheetData>".encode())
            copy.writestr(entry, content)
    return output.getvalue()


def install() -> Path:
    """Also the way to upgrade: it replaces the same files."""
    _refuse_other_systems()
    # The add-in comes last, so that a set-up that fails here leaves the earlier one in place.
    files = {places.mac_script_file(): MAC_SCRIPT.read_bytes()} if places.on_mac() else {}
    try:
        files[places.addin_file()] = configured_addin(Launch.here())
        for path in files:
            path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f'The folder "{error.filename}" could not be made: {error.strerror}.') from error
    for path, content in files.items():
        write_safely(path, content)
    return places.addin_file()


def uninstall() -> None:
    """Remove the add-in and its working files. The analyst's workbooks stay."""
    _refuse_other_systems()
    try:
        with only_run():
            places.addin_file().unlink(missing_ok=True)
            places.mac_script_file().unlink(missing_ok=True)
        shutil.rmtree(places.work_folder())
    except OSError as error:
        raise InputError(
            f'"{error.filename}" could not be removed: {error.strerror}. Close Excel and try again.'
        ) from error


def _refuse_other_systems() -> None:
    if not (places.on_windows() or places.on_mac()):
        raise InputError(
            "The add-in is for Excel on Windows and macOS. Here, use: meritbook PROBLEM FILE.xlsx"
        )


def _for_vba(path: Path) -> str:
    """VBA's `Shell` and file functions know only the system's code page; a short name always fits it."""
    if sys.platform == "win32" and str(path).encode("mbcs", "replace").decode("mbcs") != str(path):
        short = ctypes.create_unicode_buffer(32768)
        if ctypes.windll.kernel32.GetShortPathNameW(str(path), short, len(short)):
            return short.value
    return str(path)
