"""Native charts in an open workbook, tied to the cells of their tables."""

import logging
from typing import Any

from meritbook.errors import column_letters
from meritbook.excel.places import on_mac
from meritbook.render.layout import CHART_SIZE_PX, PlacedChart
from meritbook.render.xlsx_charts import axis_format
from meritbook.results.page import Chart, Series

log = logging.getLogger(__name__)

MAX_TITLE_LENGTH = 255  # Excel's limit, in UTF-16 code units
POINTS_PER_PIXEL = 0.75
_TYPES = {
    "column": "column_stacked",
    "area": "area_stacked",
    "bar": "bar_stacked",
    "hidden bar": "bar_stacked",
    "line": "line",
    "dashed": "line",
}
_POINTS = "xy_scatter_lines_no_markers"
_MSO_LINE_DASH, _XL_LOW = 4, -4134


def add_chart(live: Any, sheet: Any, placed: PlacedChart) -> None:
    """Draw a native chart on the sheet, from its table's live cells."""
    chart, data = placed.chart, live.sheets(placed.data_sheet)
    top, bottom = placed.data_row + 1, placed.data_row + 1 + len(chart.data.rows)
    types = [_POINTS if chart.numeric_x else _TYPES[series.kind] for series in chart.series]
    # Given the x column too, Excel would plot numbered periods as one more series.
    drawn = sheet.charts.add(
        width=CHART_SIZE_PX[0] * POINTS_PER_PIXEL,
        height=CHART_SIZE_PX[1] * POINTS_PER_PIXEL,
        anchor=sheet.range(f"A{placed.row + 1}"),
        source=data.range(f"B{top}:{column_letters(len(chart.series))}{bottom}"),
        plot_by="columns",
        chart_type="column_stacked",
    )
    drawn.set_x_axis_values(data.range(f"A{top + 1}:A{bottom}"))
    drawn.chart_type = types[0]
    for native, series, kind in zip(list(drawn.series), chart.series, types, strict=True):
        if kind != types[0]:
            native.chart_type = kind
        if kind in ("line", _POINTS):
            native.set(line_color=series.colour, marker_style="none")
        else:
            native.fill_color = series.colour
    _label(drawn, chart)
    _finish(drawn, chart)


def _label(drawn: Any, chart: Chart) -> None:
    drawn.title = _literal(chart.title)
    drawn.category_axis.title = _literal(chart.x_title)
    drawn.value_axis.title = _literal(chart.y_title)
    drawn.value_axis.number_format = axis_format(chart, range(1, len(chart.series) + 1))
    if _TYPES[chart.series[0].kind] == "bar_stacked":
        drawn.category_axis.reverse_order = True
    if sum(series.kind != "hidden bar" for series in chart.series) > 1:
        drawn.legend.position = "right"
    else:
        drawn.legend.visible = False


def _literal(title: str) -> str | None:
    """Excel takes a title that starts with = for a formula; an invisible joiner stops that."""
    text = f"\u2060{title}" if title.startswith("=") else title
    return text.encode("utf-16-le")[: 2 * MAX_TITLE_LENGTH].decode("utf-16-le", "ignore") or None


def _finish(drawn: Any, chart: Chart) -> None:
    """What xlwings has no words for, said in each system's own."""
    native = _MacChart(drawn) if on_mac() else _WindowsChart(drawn)
    hidden = [number for number, series in enumerate(chart.series, 1) if series.kind == "hidden bar"]
    for number in hidden:
        native.hide(number)
    try:
        for number, series in enumerate(chart.series, 1):
            if chart.numeric_x or series.kind in ("line", "dashed"):
                native.stroke(number, _weight_pt(chart, series), series.kind == "dashed")
        native.labels_below()
        if not chart.numeric_x and _TYPES[chart.series[0].kind] in ("column_stacked", "bar_stacked"):
            native.gap(25 if len(chart.data.rows) <= 60 else 0)
        if len(chart.series) - len(hidden) > 1:
            for number in reversed(hidden):
                native.drop_legend_entry(number)
    except Exception:  # The chart is right without these touches.
        log.exception("Could not finish the chart %s", chart.title)


def _weight_pt(chart: Chart, series: Series) -> float:
    return 1.25 if series.kind == "dashed" else 3 if chart.numeric_x else 2


class _WindowsChart:
    def __init__(self, drawn: Any) -> None:
        self._drawn = drawn

    def hide(self, number: int) -> None:
        self._drawn.series(number).api.Format.Fill.Visible = False

    def stroke(self, number: int, weight_pt: float, dashed: bool) -> None:
        line = self._drawn.series(number).api.Format.Line
        line.Weight = weight_pt
        if dashed:
            line.DashStyle = _MSO_LINE_DASH

    def labels_below(self) -> None:
        self._drawn.category_axis.api.TickLabelPosition = _XL_LOW

    def gap(self, percent: int) -> None:
        self._drawn.api[1].ChartGroups(1).GapWidth = percent

    def drop_legend_entry(self, number: int) -> None:
        self._drawn.legend.api.LegendEntries(number).Delete()


class _MacChart:
    def __init__(self, drawn: Any) -> None:
        from appscript import k  # type: ignore[import-not-found, unused-ignore]

        self._drawn, self._words = drawn, k

    def hide(self, number: int) -> None:
        self._drawn.series(number).api.chart_format.fill_format.visible.set(False)

    def stroke(self, number: int, weight_pt: float, dashed: bool) -> None:
        line = self._drawn.series(number).api.chart_format.line_format
        line.line_weight.set(weight_pt)
        if dashed:
            line.dash_style.set(self._words.line_dash_style_dash)

    def labels_below(self) -> None:
        self._drawn.category_axis.api.tick_label_position.set(self._words.tick_label_position_low)

    def gap(self, percent: int) -> None:
        self._drawn.api[1].chart_groups[1].gap_width.set(percent)

    def drop_legend_entry(self, number: int) -> None:
        self._drawn.legend.api.legend_entries[number].delete()
