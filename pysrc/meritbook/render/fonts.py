"""Fonts for any script: matplotlib's own DejaVu Sans, then whatever this machine has."""

import logging
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager, ft2font

from meritbook.words import listing


@dataclass(frozen=True)
class Font:
    """One face of a font family, and its file."""

    family: str
    path: str


_SHIPPED = Path(matplotlib.get_data_path(), "fonts", "ttf")
REGULAR = Font("DejaVu Sans", str(_SHIPPED / "DejaVuSans.ttf"))
BOLD = Font("DejaVu Sans", str(_SHIPPED / "DejaVuSans-Bold.ttf"))


@lru_cache(8192)
def fonts_with(letter: str) -> tuple[Font, ...]:
    """The fonts that can draw it, best first. The machine's are searched only if DejaVu cannot."""
    if has(REGULAR, letter) or unicodedata.category(letter) in ("Cf", "Cc"):
        return (REGULAR,)
    return tuple(font for font in _system_fonts() if has(font, letter))


def has(font: Font, letters: str) -> bool:
    """Whether the font can draw all the letters."""
    return _letters_of(font).issuperset(map(ord, letters))


def missing_warning(letters: Iterable[str], consequence: str) -> list[str]:
    """A warning that names the letters which no font has, if there are any."""
    shown = [f"{letter} (U+{ord(letter):04X})" for letter in sorted(letters)]
    if not shown:
        return []
    return [
        f"No usable font on this machine has {listing(shown, 6)}, so {consequence}. "
        "Install a TrueType font for that script."
    ]


@cache
def _letters_of(font: Font) -> frozenset[int]:
    try:
        return frozenset(ft2font.FT2Font(font.path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()


@cache
def _system_fonts() -> list[Font]:
    """One upright face of each family, sans-serif first."""
    manager = font_manager.fontManager
    logging.getLogger(font_manager.__name__).setLevel(logging.ERROR)  # it remarks on each absent bold face
    # matplotlib's list is made once, so it lacks a font that was installed on our advice.
    for path in sorted(set(font_manager.findSystemFonts()) - {entry.fname for entry in manager.ttflist}):
        try:
            manager.addfont(path)
        except (OSError, RuntimeError, NotImplementedError, ValueError):
            continue
    faces = [
        entry
        for entry in manager.ttflist
        if entry.style == "normal" and _SHIPPED not in Path(entry.fname).parents and "Last" not in entry.name
    ]
    faces.sort(
        key=lambda e: (e.weight not in (400, "normal"), "Sans" not in e.name, "Mono" in e.name, e.name)
    )
    by_path = {entry.fname: Font(entry.name, entry.fname) for entry in reversed(faces)}
    by_family: dict[str, Font] = {}
    for entry in faces:
        by_family.setdefault(by_path[entry.fname].family, by_path[entry.fname])
    return list(by_family.values())
