"""Why the Meritbook tab does not work: each known cause, with its cure."""

import locale
import os
import subprocess
import sys
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from meritbook.errors import MeritbookError
from meritbook.excel import places
from meritbook.excel.connection import ExcelBusy, NotPermitted, patiently, running_excels
from meritbook.excel.install import MAC_SCRIPT, Launch, configured_addin

REINSTALL = "Close Excel and run Meritbook's set-up again, or: meritbook install"
FROM_OUTSIDE = 'Until then, use "Solve the open workbook" in the Start menu, or: meritbook PROBLEM --open'
START_PATIENCE_S = 120
BUSY_PATIENCE_S = 3

_EXCEL_SECURITY = [
    rf"HKEY_CURRENT_USER\Software\{branch}Microsoft\Office\16.0\Excel\Security"
    for branch in ("Policies\\", "")
]
_DISABLED_ITEMS = r"HKEY_CURRENT_USER\Software\Microsoft\Office\16.0\Excel\Resiliency\DisabledItems"
_DEFENDER = r"Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
_DEFENDER_POLICY = r"HKEY_LOCAL_MACHINE\SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager"
_NO_CHILD_PROCESSES = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"  # Defender's name for the rule


@dataclass(frozen=True)
class Finding:
    """One reason why the add-in may not work, and its cure."""

    cause: str
    cure: str


def examine() -> dict[str, list[Finding]]:
    """What was looked at, and what is wrong with each."""
    if not (places.on_windows() or places.on_mac()):
        cure = "Solve files instead: meritbook PROBLEM FILE.xlsx"
        return {"System": [Finding("The add-in needs Excel on Windows or macOS.", cure)]}
    checks: dict[str, Callable[[], Iterator[Finding]]] = {
        "Add-in": _addin,
        "Python": _python,
        "Paths": _paths,
    }
    if places.on_windows():
        checks |= {"Macro settings": _macro_settings, "Defender": _defender}
    checks["Excel, if it is running"] = _excel
    return {name: list(check()) for name, check in checks.items()}


def report(findings: dict[str, list[Finding]]) -> str:
    """The findings as text for a terminal or a message box."""
    lines = []
    for name, found in findings.items():
        lines += [f"{name}: {each.cause}\n  Cure: {each.cure}" for each in found] or [
            f"{name}: no fault found"
        ]
    if "System" not in findings:
        lines += [
            "Workbooks in OneDrive, and names with quotes, & or accents, need no care: no path is used.",
            f"The log is {places.log_file()}",
        ]
    return "\n".join(lines)


def _installed() -> Launch | None:
    try:
        return Launch.of(places.addin_file())
    except (OSError, KeyError, TypeError, SyntaxError, zipfile.BadZipFile):
        return None


def _addin() -> Iterator[Finding]:
    addin, launch = places.addin_file(), _installed()
    if launch is None:
        yield Finding(f"{addin} is missing, damaged or was copied there by hand.", REINSTALL)
        return
    if addin.read_bytes() != configured_addin(launch):
        yield Finding("The add-in is from another version of Meritbook.", REINSTALL)
    if Path(f"{addin}:Zone.Identifier").exists():
        yield Finding("Windows marks the add-in as downloaded, so Office blocks it.", REINSTALL)
    script = places.mac_script_file()
    if places.on_mac() and not (script.is_file() and script.read_bytes() == MAC_SCRIPT.read_bytes()):
        yield Finding(f"{script}, by which Excel starts Python, is missing or old.", REINSTALL)


def _python() -> Iterator[Finding]:
    launch = _installed()
    python = launch.python if launch else sys.executable
    modules = "meritbook.excel.bridge, highspy, xlwings"
    modules = f"pythoncom, win32com.client, {modules}" if places.on_windows() else f"appscript, {modules}"
    try:
        done = subprocess.run(
            [python, "-I", "-c", f"import {modules}; import os; os._exit(0)"],  # skips xlwings' exit hook
            capture_output=True,
            stdin=subprocess.DEVNULL,
            text=True,
            errors="replace",
            timeout=START_PATIENCE_S,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        yield Finding(f"The interpreter {python} is not found or does not start ({error}).", REINSTALL)
        return
    if done.returncode:
        last = (done.stderr.strip().splitlines() or [f"exit code {done.returncode}"])[-1]
        if any(word in last for word in ("pythoncom", "pywintypes", "win32")):
            cure = (
                "Run Meritbook's set-up again, or in your own Python: pip install --force-reinstall pywin32"
            )
            yield Finding(f"pywin32, by which Python talks to Excel, is broken ({last}).", cure)
        else:
            yield Finding(f"{python} cannot load Meritbook ({last}).", REINSTALL)


def _paths() -> Iterator[Finding]:
    launch = _installed()
    for path in (launch.python, launch.work_folder) if launch else ():
        if "onedrive" in path.casefold():
            cure = "Install Meritbook outside OneDrive. The set-up program does."
            yield Finding(f"{path} is in OneDrive, which locks files and moves them online.", cure)
        if places.on_windows() and not _fits_code_page(path):
            cure = "Turn on UTF-8 in Windows, under Region > Administrative > Change system locale."
            yield Finding(f"{path} has letters that VBA cannot pass to Windows.", f"{cure} {FROM_OUTSIDE}")
    try:
        places.work_file("started").touch()
    except OSError as error:
        cure = "Give your account the right to write there."
        if places.on_mac():
            cure = "Run this again, and click Allow when macOS asks about data from other apps."
        yield Finding(f"{places.work_folder()} cannot be written to ({error.strerror}).", cure)


def _fits_code_page(text: str) -> bool:
    return text.encode(locale.getencoding(), "replace").decode(locale.getencoding()) == text


def _macro_settings() -> Iterator[Finding]:
    policy, own = (_registry(key) for key in _EXCEL_SECURITY)
    trust_center = "File > Options > Trust Center > Trust Center Settings"
    if (own | policy).get("requireaddinsig") == 1:
        cure = f"Allow unsigned add-ins in {trust_center} > Add-ins, or ask IT to. {FROM_OUTSIDE}"
        yield Finding("Excel blocks add-ins that are not signed, as Meritbook's is not.", cure)
    if (own | policy).get("disablealladdins") == 1:
        yield Finding("Excel blocks all add-ins.", f"Allow them in {trust_center}. {FROM_OUTSIDE}")
    if any(
        _registry(rf"{key}\Trusted Locations").get("alllocationsdisabled") == 1 for key in _EXCEL_SECURITY
    ):
        cure = f"Turn them on in {trust_center} > Trusted Locations, or ask IT to. {FROM_OUTSIDE}"
        yield Finding("Trusted locations are off, so Excel may block the add-in's macros.", cure)
    if _registry(r"HKEY_CURRENT_USER\Software\Policies\Microsoft\Office\16.0\Common").get("vbaoff") == 1:
        yield Finding("Your office has turned VBA off.", f"Ask IT to allow it. {FROM_OUTSIDE}")
    disabled = [item for item in _registry(_DISABLED_ITEMS).values() if isinstance(item, bytes)]
    if any("meritbook".encode("utf-16-le") in item.lower() for item in disabled):
        cure = "Enable it in File > Options > Add-ins > Manage: Disabled Items."
        yield Finding("Excel disabled the add-in after a crash.", cure)


def _defender() -> Iterator[Finding]:
    keys = [rf"HKEY_LOCAL_MACHINE\SOFTWARE\{branch}{_DEFENDER}" for branch in ("Policies\\", "")]
    by_intune = str(_registry(_DEFENDER_POLICY).get("asrrules", "")).casefold().split("|")
    rules = [f"{name}={mode}" for key in keys for name, mode in _registry(key).items()] + by_intune
    if {f"{_NO_CHILD_PROCESSES}=1", f"{_NO_CHILD_PROCESSES}=6"} & set(rules):  # block, or block and warn
        cure = f"Ask IT to exclude {Launch.here().python} from that rule. {FROM_OUTSIDE}"
        yield Finding("Microsoft Defender forbids Office to start programs.", cure)


def _registry(key: str) -> dict[str, object]:
    """A key's values by lower-case name; none if it is absent or closed to this account."""
    values: dict[str, object] = {}
    if sys.platform == "win32":
        import winreg

        root, _, path = key.partition("\\")
        try:
            with winreg.OpenKey(getattr(winreg, root), path) as opened:
                for index in range(winreg.QueryInfoKey(opened)[1]):
                    name, value, _ = winreg.EnumValue(opened, index)
                    values[name.casefold()] = value
        except OSError:
            pass
    return values


def _excel() -> Iterator[Finding]:
    try:
        patiently(lambda: [len(app.books) for app in running_excels()], BUSY_PATIENCE_S)
    except (ExcelBusy, NotPermitted) as error:
        cause, _, cure = str(error).partition(". ")
        yield Finding(f"{cause}.", cure)
    except MeritbookError:
        yield Finding("xlwings has no way to reach Excel.", REINSTALL)
    except Exception as error:
        cache = Path(os.environ.get("TEMP", ""), "gen_py")
        cure = f"Restart Excel, not as administrator. If that fails, delete {cache}, pywin32's cache."
        yield Finding(f"Excel does not answer ({error}).", cure if places.on_windows() else "Restart Excel.")
