"""Hidden rows and struck-through cells of an `.xlsx` sheet, by which analysts take units out of use."""

import re

from meritbook.tables.files.package import Package
from meritbook.tables.places import column_index


def struck_styles(package: Package) -> set[int]:
    """The cell styles whose font is struck through."""
    part = package.linked(package.workbook, "styles")
    if not part or b"strike" not in package.read(part):
        return set()
    styles = package.tree(part)
    marks = [font.find("{*}strike") for font in styles.iterfind("{*}fonts/{*}font")]
    fonts = {
        str(at) for at, mark in enumerate(marks) if mark is not None and mark.get("val") not in ("0", "false")
    }
    return {
        at for at, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if style.get("fontId") in fonts
    }


def hidden_rows(xml: bytes) -> set[int]:
    """The rows, from 0, that a filter or the analyst has hidden."""
    if b' hidden="1"' not in xml and b' hidden="true"' not in xml:
        return set()
    numbers = re.findall(rb'<(?:\w+:)?row(?=[^>]* hidden="(?:1|true)")[^>]*? r="(\d{1,7})"', xml)
    return {int(number) - 1 for number in numbers}


def struck_cells(xml: bytes, styles: set[int]) -> set[tuple[int, int]]:
    """The row and column, from 0, of each filled cell that has one of these styles."""
    if not styles:
        return set()
    numbers = b"|".join(b"%d" % style for style in styles)
    tag = rb'<(?:\w+:)?c(?=[^>]* s="(?:%s)")[^>]*? r="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>(?!</)' % numbers
    return {(int(row) - 1, column_index(column.decode())) for column, row in re.findall(tag, xml)}
