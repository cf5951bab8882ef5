"""Makes a chart look the same in any workbook, by writing out the options that XlsxWriter leaves implied.

XlsxWriter omits what Excel 2007 took as the default, and marks its files as Excel 2007's. In a workbook
saved by a later Excel the schema's defaults apply instead: curved lines, no axes, a colour for each point.
"""

import re
from typing import Any
from xml.etree import ElementTree

_NAMESPACES = {
    "c": "http://schemas.openxmlformats.org/drawingml/2006/chart",
    "a": "http://schemas.openxmlformats.org/drawingml/2006/main",
}
LEVEL = 360  # degrees, for text that must not slant: XlsxWriter takes 0 for "as Excel likes"
_CACHE = r"(?s)<c:numCache>.*?</c:numCache>|<c:strCache>.*?</c:strCache>"
_AXES = "c:catAx c:valAx"
_BEFORE_TICKS = "axPos majorGridlines minorGridlines title numFmt"
# The parents, the option, its value, and the siblings that the schema puts before it.
_DEFAULTS = (
    (".", "roundedCorners", "0", "date1904 lang"),
    ("c:chart", "autoTitleDeleted", "0", "title"),
    ("c:chart", "dispBlanksAs", "gap", "plotArea legend plotVisOnly"),
    ("c:title", "overlay", "0", "tx layout"),
    ("c:legend", "overlay", "0", "legendPos legendEntry layout"),
    ("c:areaChart c:barChart c:lineChart c:scatterChart", "varyColors", "0", "barDir grouping scatterStyle"),
    ("c:barChart/c:ser", "invertIfNegative", "0", "order tx spPr"),
    ("c:lineChart/c:ser c:scatterChart/c:ser", "smooth", "0", "val yVal"),
    ("c:dLbls", "showLegendKey", "0", "numFmt spPr txPr dLblPos"),
    ("c:dLbls", "showVal", "0", "showLegendKey"),
    ("c:dLbls", "showCatName", "0", "showVal"),
    ("c:dLbls", "showSerName", "0", "showCatName"),
    ("c:dLbls", "showPercent", "0", "showSerName"),
    ("c:dLbls", "showBubbleSize", "0", "showPercent"),
    (_AXES, "delete", "0", "scaling"),
    (_AXES, "majorTickMark", "out", _BEFORE_TICKS),
    (_AXES, "minorTickMark", "none", "majorTickMark"),
    ("c:catAx", "auto", "0", "crossAx crosses crossesAt"),
    ("c:catAx", "noMultiLvlLbl", "0", "auto lblAlgn lblOffset tickLblSkip tickMarkSkip"),
)


def write_defaults_out(chart: Any) -> None:
    """Have an XlsxWriter chart of an in-memory workbook state every option. It has no setting for that."""
    assemble = chart._assemble_xml_file

    def assemble_with_defaults() -> None:
        assemble()
        xml = _with_defaults(chart.fh.getvalue())
        chart.fh.seek(0)
        chart.fh.truncate()
        chart.fh.write(xml)

    chart._assemble_xml_file = assemble_with_defaults


def _find(root: ElementTree.Element, path: str) -> list[ElementTree.Element]:
    """The elements at `c:a` or `c:a/c:b`, at any depth. ElementTree's own paths are slow to compile."""
    if path == ".":
        return [root]
    first, *rest = (f"{{{_NAMESPACES['c']}}}{tag.removeprefix('c:')}" for tag in path.split("/"))
    found = list(root.iter(first))
    return [child for parent in found for child in parent if child.tag == rest[0]] if rest else found


def _with_defaults(xml: str) -> str:
    for prefix, namespace in _NAMESPACES.items():
        ElementTree.register_namespace(prefix, namespace)
    # The cached values are most of the text, and none of the options is among them.
    caches = re.findall(_CACHE, xml)
    xml = re.sub(_CACHE, "<c:cache />", xml)
    root = ElementTree.fromstring(xml.replace(f'<a:bodyPr rot="{60_000 * LEVEL}"', '<a:bodyPr rot="0"'))
    for paths, option, value, earlier in _DEFAULTS:
        for path in paths.split():
            for parent in _find(root, path):
                tags = [child.tag.rpartition("}")[2] for child in parent]
                if option not in tags:
                    at = max((at + 1 for at, tag in enumerate(tags) if tag in earlier.split()), default=0)
                    parent.insert(at, ElementTree.Element(f"{{{_NAMESPACES['c']}}}{option}", val=value))
    for label in root.findall(".//c:dLbls/c:txPr/a:bodyPr", _NAMESPACES):
        label.set("wrap", "none")
    pieces = ElementTree.tostring(root, "unicode").split("<c:cache />")
    whole = (piece + cache for piece, cache in zip(pieces, [*caches, ""], strict=True))
    return xml[: xml.index("<c:chartSpace")] + "".join(whole)
