"""One workbook's cell styles added to another's, whose own keep their numbers."""

import html
from typing import NamedTuple

from meritbook.render.ooxml.markup import append, attribute, children, ensure, prefixed, with_attribute

_FIRST_CUSTOM_FORMAT = 164
_LISTS = (("fonts", "font", "fontId"), ("fills", "fill", "fillId"), ("borders", "border", "borderId"))
_ORDER = "fonts|fills|borders|cellStyleXfs|cellXfs|cellStyles|dxfs|tableStyles|colors|extLst"


class StyleNumbers(NamedTuple):
    """The new number of each style that was added, by its old one."""

    cells: list[int]
    conditional: list[int]


def merge_styles(target: str, source: str) -> tuple[str, StyleNumbers]:
    """The target's styles part with the source's styles added. One that is there already is reused."""
    target, formats = _merge_formats(target, source)
    styles = children(source, "cellXfs", "xf")
    for parent, tag, key in _LISTS:
        target, numbers = _merge(target, parent, tag, children(source, parent, tag))
        styles = [with_attribute(style, key, numbers[int(attribute(style, key) or 0)]) for style in styles]
    for at, style in enumerate(styles):
        if (number := attribute(style, "numFmtId")) in formats:
            style = with_attribute(style, "numFmtId", formats[number or ""])
        styles[at] = with_attribute(style, "xfId", 0)  # named styles are not copied
    target, cells = _merge(target, "cellXfs", "xf", styles)
    target, conditional = _merge(target, "dxfs", "dxf", children(source, "dxfs", "dxf"))
    return target, StyleNumbers(cells, conditional)


def _merge(target: str, parent: str, tag: str, added: list[str]) -> tuple[str, list[int]]:
    if not added:
        return target, []
    target = ensure(target, parent, _ORDER.partition(f"{parent}|")[2])
    present = children(target, parent, tag)
    numbers = {element: at for at, element in enumerate(present)}
    new = list(dict.fromkeys(element for element in added if prefixed(element, target) not in numbers))
    numbers |= {prefixed(element, target): len(present) + at for at, element in enumerate(new)}
    found = [numbers[prefixed(element, target)] for element in added]
    return append(target, parent, new, len(present) + len(new)) if new else target, found


def _merge_formats(target: str, source: str) -> tuple[str, dict[str, int]]:
    present = children(target, "numFmts", "numFmt")
    by_code = {attribute(shown, "formatCode"): int(attribute(shown, "numFmtId") or 0) for shown in present}
    # Conditional formats number target in the same series.
    used = [
        int(attribute(shown, "numFmtId") or 0) for shown in (*present, *children(target, "dxfs", "numFmt"))
    ]
    free = max([_FIRST_CUSTOM_FORMAT - 1, *used]) + 1
    numbers, new = {}, list[str]()
    for shown in children(source, "numFmts", "numFmt"):
        code = attribute(shown, "formatCode") or ""
        if code not in by_code:
            by_code[code] = free + len(new)
            new.append(f'<numFmt numFmtId="{by_code[code]}" formatCode="{html.escape(code)}"/>')
        numbers[attribute(shown, "numFmtId") or ""] = by_code[code]
    if new:
        target = append(ensure(target, "numFmts", "fonts"), "numFmts", new, len(present) + len(new))
    return target, numbers
