"""A sheet's XML made fit for another workbook, which has strings and styles of its own."""

import re
from collections.abc import Iterable

from meritbook.render.ooxml.parts import reachable
from meritbook.render.ooxml.styles import StyleNumbers
from meritbook.tables.files.package import Package, SheetPart

# The kinds of part that belong to their sheet alone. A pivot table, say, has entries in the workbook too.
_SELF_CONTAINED = {
    *("drawing", "image", "hdphoto", "vmlDrawing", "comments", "ctrlProp", "table", "printerSettings"),
    *("chart", "chartEx", "chartStyle", "chartColorStyle", "chartUserShapes", "themeOverride"),
}
_SELECTED = re.compile(rb'tabSelected="(?:1|true)"')
_SHARED_STRING = re.compile(rb' t="s"([^<>]*)>\s*<v>(\d+)</v>')
_CELL_STYLE = re.compile(rb'(<(?:c|row|col)(?: [^>]*?)?? s(?:tyle)?=")(\d+)')
_CONDITIONAL_STYLE = re.compile(rb'( \w*[dD]xfId=")(\d+)')
_PHONETIC_OPTIONS = re.compile(rb"<phoneticPr [^>]*/>")  # they name a font by its number
_WORKBOOK_DATA = re.compile(rb'<c [^>]* [cv]m="|<(?:c:)?(?:f|formula\d?)(?: [^>]*)?>[^<]*\[\d+\]')


class NotCopyable(ValueError):
    """A sheet cannot be taken out of its workbook whole. The text says why."""


def check_removable(package: Package, sheets: Iterable[SheetPart]) -> None:
    """Raise `NotCopyable` if the workbook has entries of its own for something on one of the sheets."""
    for sheet in sheets:
        kinds = {link.kind for part in reachable(package, [sheet.link.part]) for link in package.links(part)}
        if kinds - _SELF_CONTAINED or sheet.link.kind not in ("worksheet", "chartsheet"):
            raise NotCopyable(f'the sheet "{sheet.name}" has a pivot table, a query or the like')


def check_copyable(package: Package, sheets: Iterable[SheetPart]) -> None:
    """Raise `NotCopyable` if one of the sheets needs more of its workbook than strings and styles."""
    for sheet in sheets:
        check_removable(package, [sheet])
        parts = reachable(package, [sheet.link.part])
        texts = [package.read(part) for part in parts if part.endswith(".xml")]
        if any(map(_WORKBOOK_DATA.search, texts)):
            raise NotCopyable(f'the sheet "{sheet.name}" has a dynamic array or a link to another file')
        if not re.search(rb"<(?:work|chart)sheet\s", package.read(sheet.link.part)[:1000]):
            raise NotCopyable(f'the sheet "{sheet.name}" was not saved by Excel')


def shared_strings(package: Package) -> list[bytes]:
    """The XML inside each of the workbook's shared strings."""
    part = package.linked(package.workbook, "sharedStrings")
    xml = _PHONETIC_OPTIONS.sub(b"", package.read(part)) if part else b""
    return re.findall(rb"(?s)<si(?:\s*/>|>(.*?)</si>)", xml)


def rewritten(xml: bytes, strings: list[bytes], styles: StyleNumbers) -> bytes:
    """A sheet or an Excel Table with its text inline and its styles renumbered."""
    xml = _PHONETIC_OPTIONS.sub(b"", xml)
    xml = _CELL_STYLE.sub(lambda m: b"%s%d" % (m[1], styles.cells[int(m[2])]), xml)
    if styles.conditional:
        xml = _CONDITIONAL_STYLE.sub(lambda m: b"%s%d" % (m[1], styles.conditional[int(m[2])]), xml)
    return _SHARED_STRING.sub(lambda m: b' t="inlineStr"%s><is>%s</is>' % (m[1], strings[int(m[2])]), xml)


def is_selected(package: Package, sheet: SheetPart) -> bool:
    """Whether the sheet's tab is selected when the workbook opens."""
    return sheet.link.part in package and bool(_SELECTED.search(package.zip.open(sheet.link.part).read(8192)))


def unselected(xml: bytes) -> bytes:
    """The sheet with its tab no longer selected."""
    end = re.search(rb"</(?:\w+:)?sheetViews>", xml)
    return _SELECTED.sub(b"", xml[: end.start()]) + xml[end.start() :] if end else xml
