"""The formulas that a saved workbook holds in its cells, charts and defined names."""

import html
import re
from collections.abc import Collection, Iterator, Sequence
from xml.etree import ElementTree

from meritbook.render.ooxml.parts import reachable
from meritbook.tables.files.package import Package, SheetPart


def formulas_naming(
    package: Package, sheets: Sequence[SheetPart], words: Collection[str]
) -> Iterator[tuple[str, str]]:
    """The place and text of each formula, on these sheets or their charts, that may hold one of the words."""
    marks = [html.escape(word.partition("'")[0], quote=False).encode() for word in words]
    for sheet in sheets:
        for part in sorted(reachable(package, [sheet.link.part])):
            is_cells = part == sheet.link.part
            if part in package and (is_cells or re.search(r"/chart[^/]*\.xml$", part)):
                xml = package.read(part)
                if re.search(rb"[<:]f[ >]", xml) and any(mark in xml for mark in marks):
                    root = ElementTree.fromstring(xml)
                    if is_cells:
                        yield from _in_cells(root, sheet.name)
                    else:
                        yield from (
                            (f"a chart on {sheet.name}", f.text or "") for f in root.iterfind(".//{*}f")
                        )


def _in_cells(root: ElementTree.Element, sheet: str) -> Iterator[tuple[str, str]]:
    """A formula that was filled down is saved once, and each further cell only points at that one."""
    shared: dict[str | None, tuple[str, str]] = {}
    for cell in root.iterfind("{*}sheetData/{*}row/{*}c"):
        formula, address = cell.find("{*}f"), cell.get("r", "")
        if formula is None:
            continue
        if formula.text:
            shared[formula.get("si")] = address, formula.text
            yield f"{sheet}!{address}", formula.text
        elif formula.get("t") == "shared" and address and "!" in shared.get(formula.get("si"), ("", ""))[1]:
            yield f"{sheet}!{address}", _filled(*shared[formula.get("si")], address)


def _filled(origin: str, text: str, address: str) -> str:
    from openpyxl.formula.tokenizer import TokenizerError
    from openpyxl.formula.translate import Translator, TranslatorError

    try:
        return str(Translator(f"={text}", origin).translate_formula(address))
    except (TokenizerError, TranslatorError):
        return text
