"""The list of what a set-up carries, with the text of each licence."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib.metadata import Distribution, distributions
from pathlib import Path

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice|(^|[-_])OFL", re.IGNORECASE)
_NOT_TEXT = {".py", ".pyc", ".pyi", ".rtf", ".docx"}
_MAX_NAME_LENGTH = 70
_INTRODUCTION = """Meritbook carries the software below. The text of each licence follows the list.

The source of each library is published on PyPI under its name and version, and that of Python and
its parts by conda-forge. PuLP brings CBC (https://github.com/coin-or/Cbc), whose licence is under PuLP's.
The Windows set-up program is made with NSIS (zlib licence), and meritbook.exe is distlib's launcher
(Python Software Foundation licence). The manual is made with MkDocs (BSD-2-Clause), and carries its
Read the Docs theme, jQuery and lunr.js (MIT), the fonts Lato and Font Awesome (SIL OFL 1.1) and the
font Roboto Slab (Apache-2.0). The parts of xlwings that are not open source are left out.
"""


@dataclass(frozen=True)
class Component:
    """One library, or one part of Python."""

    name: str
    version: str
    licence: str
    texts: list[Path]


def listing(packages: Iterable[Path], standard_library: Path) -> str:
    """For Python's conda packages, if it came as such, and each library in its `site-packages`."""
    python = list(map(_package, packages)) or [
        Component("python", standard_library.name, "PSF-2.0", _texts(standard_library.glob("*")))
    ]
    libraries = map(_library, distributions(path=[str(standard_library / "site-packages")]))
    components = sorted([*python, *libraries], key=lambda each: each.name.lower())
    licensed = [each for each in components if "public domain" not in each.licence.lower()]
    if missing := [each.name for each in licensed if not each.texts]:
        raise SystemExit(f"No licence text was found for {', '.join(missing)}.")
    table = [f"{each.name:<20} {each.version:<14} {each.licence}" for each in components]
    return "\n".join([_INTRODUCTION, *table, *(part for each in components for part in _in_full(each))])


def _package(folder: Path) -> Component:
    index = json.loads((folder / "info/index.json").read_text())
    texts = sorted(path for path in (folder / "info/licenses").rglob("*") if _is_text(path))
    return Component(index["name"], index["version"], index["license"], texts)


def _library(found: Distribution) -> Component:
    metadata = found.metadata
    classes = [line.split(" :: ")[-1] for line in metadata.get_all("Classifier", []) if "License ::" in line]
    # Some put the whole text where the name belongs.
    names = [metadata.get("License-Expression"), metadata.get("License"), " or ".join(classes), "see below"]
    licence = next(name for name in names if name and len(name) <= _MAX_NAME_LENGTH and "\n" not in name)
    paths = (Path(str(found.locate_file(file))) for file in found.files or [])
    return Component(found.name, found.version, licence, _texts(paths))


def _texts(paths: Iterable[Path]) -> list[Path]:
    named = (path for path in paths if _LICENCE_FILE.search(path.name) or "licenses" in path.parts[-6:])
    return sorted(filter(_is_text, named))


def _is_text(path: Path) -> bool:
    return path.is_file() and path.suffix.lower() not in _NOT_TEXT


def _in_full(component: Component) -> Iterator[str]:
    for path in component.texts:
        content = path.read_bytes()
        text = content.decode("utf-16" if content.startswith(b"\xff\xfe") else "utf-8", "replace")
        yield f"\n{'=' * 79}\n{component.name} {component.version}: {path.name}\n{'=' * 79}\n\n{text}"
