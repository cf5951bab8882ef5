"""Our cell styles added to an analyst's, whose own keep their numbers."""

import html

from meritbook.render.graft.markup import append, attribute, children, ensure, prefixed, with_attribute

_FIRST_CUSTOM_FORMAT = 164
_LISTS = (("fonts", "font", "fontId"), ("fills", "fill", "fillId"), ("borders", "border", "borderId"))


def merge_styles(theirs: str, ours: str) -> tuple[str, list[int]]:
    """The grown part, and the new number of each of our styles. One that is there already is reused."""
    theirs, formats = _merge_formats(theirs, ours)
    styles = children(ours, "cellXfs", "xf")
    for parent, tag, key in _LISTS:
        theirs, numbers = _merge(theirs, parent, tag, children(ours, parent, tag))
        styles = [with_attribute(style, key, numbers[int(attribute(style, key) or 0)]) for style in styles]
    for at, style in enumerate(styles):
        if (number := attribute(style, "numFmtId")) in formats:
            styles[at] = with_attribute(style, "numFmtId", formats[number or ""])
    return _merge(theirs, "cellXfs", "xf", styles)


def _merge(theirs: str, parent: str, tag: str, ours: list[str]) -> tuple[str, list[int]]:
    theirs = ensure(theirs, parent, "cellStyleXfs|cellXfs|cellStyles|dxfs|tableStyles|colors|extLst")
    present = children(theirs, parent, tag)
    numbers = {element: at for at, element in enumerate(present)}
    new = list(dict.fromkeys(element for element in ours if prefixed(element, theirs) not in numbers))
    numbers |= {prefixed(element, theirs): len(present) + at for at, element in enumerate(new)}
    found = [numbers[prefixed(element, theirs)] for element in ours]
    return append(theirs, parent, new, len(present) + len(new)) if new else theirs, found


def _merge_formats(theirs: str, ours: str) -> tuple[str, dict[str, int]]:
    present = children(theirs, "numFmts", "numFmt")
    by_code = {attribute(shown, "formatCode"): int(attribute(shown, "numFmtId") or 0) for shown in present}
    # Conditional formats number theirs in the same series.
    used = [
        int(attribute(shown, "numFmtId") or 0) for shown in (*present, *children(theirs, "dxfs", "numFmt"))
    ]
    free = max([_FIRST_CUSTOM_FORMAT - 1, *used]) + 1
    numbers, new = {}, list[str]()
    for shown in children(ours, "numFmts", "numFmt"):
        code = attribute(shown, "formatCode") or ""
        if code not in by_code:
            by_code[code] = free + len(new)
            new.append(f'<numFmt numFmtId="{by_code[code]}" formatCode="{html.escape(code)}"/>')
        numbers[attribute(shown, "numFmtId") or ""] = by_code[code]
    if new:
        theirs = append(ensure(theirs, "numFmts", "fonts"), "numFmts", new, len(present) + len(new))
    return theirs, numbers
