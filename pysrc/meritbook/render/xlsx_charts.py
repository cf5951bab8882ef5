"""Native Excel charts, tied to the cells of their tables."""

from datetime import datetime
from typing import Any

from meritbook.render.axes import MILLIONS_FROM, category_labels, date_range, date_ticks
from meritbook.render.chart_defaults import LEVEL, write_defaults_out
from meritbook.render.layout import PlacedChart
from meritbook.render.sheet_names import cut_to_length
from meritbook.results import colours
from meritbook.results.page import Chart, Format, Series

MAX_TITLE_LENGTH = 255
MAX_TICKS = 60
DAYS_TO_1904 = 1462
_FONT = {"size": 9, "color": colours.INK}
_TYPES = {
    "column": {"type": "column", "subtype": "stacked"},
    "area": {"type": "area", "subtype": "stacked"},
    "bar": {"type": "bar", "subtype": "stacked"},
    "line": {"type": "line"},
    "points": {"type": "scatter", "subtype": "straight"},
}


def native_chart(workbook: Any, placed: PlacedChart) -> Any:
    """An XlsxWriter chart, ready to insert in a sheet."""
    chart = placed.chart
    parts: dict[str, Any] = {}
    for column, series in enumerate(chart.series, start=1):
        family = _family(chart, series)
        if family not in parts:
            parts[family] = workbook.add_chart(_TYPES[family])
        parts[family].add_series(_series_options(placed, column, series))
    main, *others = parts.values()
    for other in others:
        main.combine(other)
    title_font = {"size": 12, "bold": True, "color": colours.HEADER}
    main.set_title({"name": _literal(chart.title), "name_font": title_font})
    _set_axes(main, placed, workbook.date_1904)
    hidden = [index for index, series in enumerate(chart.series) if series.kind in ("hidden bar", "mark")]
    if len(chart.series) - len(hidden) > 1:
        main.set_legend({"position": "right", "font": _FONT, "delete_series": hidden})
    else:
        main.set_legend({"none": True})
    main.set_chartarea({"border": {"color": colours.RULE}})
    write_defaults_out(main)
    return main


def _family(chart: Chart, series: Series) -> str:
    if chart.numeric_x:
        return "points"
    return {"dashed": "line", "mark": "line", "hidden bar": "bar"}.get(series.kind, series.kind)


def _series_options(placed: PlacedChart, column: int, series: Series) -> dict[str, Any]:
    sheet, top, chart = placed.data_sheet, placed.data_row, placed.chart
    bottom = top + len(chart.data.rows)
    options: dict[str, Any] = {
        "name": [sheet, top, column],
        "categories": [sheet, top + 1, placed.label_column, bottom, placed.label_column],
        "values": [sheet, top + 1, column, bottom, column],
    }
    if series.kind == "mark":
        stroke = {"color": series.colour, "width": 1.25, "dash_type": "dash"}
        drop = {"type": "percentage", "value": 100, "direction": "minus", "end_style": 0, "line": stroke}
        label = {"series_name": True, "value": False, "position": "above", "font": _FONT}
        options |= {"line": {"none": True}, "y_error_bars": drop, "data_labels": label}
    elif series.kind == "dashed":
        options["line"] = {"color": series.colour, "width": 1.25, "dash_type": "dash"}
    elif series.kind == "line" or chart.numeric_x:
        options["line"] = {"color": series.colour, "width": 2}
    else:
        options["fill"] = {"none": True} if series.kind == "hidden bar" else {"color": series.colour}
        options |= {"border": {"none": True}, "gap": 25 if len(chart.data.rows) <= 60 else 0}
    return options


def _set_axes(main: Any, placed: PlacedChart, from_1904: bool) -> None:
    chart, horizontal = placed.chart, placed.chart.is_horizontal

    def axis(title: str) -> dict[str, Any]:
        named = {"name": _literal(title), "name_font": {**_FONT, "bold": False}} if title else {}
        return {**named, "num_font": _FONT, "line": {"color": colours.MUTED}}

    category_axis = axis(chart.x_title) | {"label_position": "low", "major_gridlines": {"visible": False}}
    if chart.numeric_x:
        category_axis["num_format"] = axis_format(chart, range(1))
    elif horizontal:
        category_axis["reverse"] = True
    else:
        # Excel's own date axis has no step below a day, so times are categories with a date format.
        step, shown = category_labels(chart)
        if shown or chart.label_every:
            category_axis["num_format"] = shown.value if shown else axis_format(chart, range(1))
        if len(chart.data.rows) > MAX_TICKS:
            category_axis["major_tick_mark"] = "none"
        if placed.label_column:
            category_axis["num_font"] = _FONT | {"rotation": LEVEL}
        category_axis |= {"interval_unit": step, "interval_tick": step, "text_axis": True}
    value_axis = axis(chart.y_title) | {
        "num_format": axis_format(chart, range(1, len(chart.series) + 1)),
        "line": {"none": True},
        "label_position": "low",
        "major_gridlines": {"visible": True, "line": {"color": colours.RULE}},
    }
    if span := date_range(chart):
        first, last = ((day - datetime(1899, 12, 30)).days - DAYS_TO_1904 * from_1904 for day in span)
        days, dates = date_ticks(*span)
        value_axis |= {"min": first, "max": last, "major_unit": days, "num_format": dates}
    # XlsxWriter's x axis is the horizontal one, whatever it shows.
    main.set_x_axis(value_axis if horizontal else category_axis)
    main.set_y_axis(category_axis if horizontal else value_axis)


def axis_format(chart: Chart, columns: range) -> str:
    """The number format of an axis that shows these columns of the chart's table."""
    if chart.data.headings[columns[0]].format in (Format.PERCENT, Format.FINE_PERCENT):
        return "0.0#%"
    values = (row[column] for row in chart.data.rows for column in columns)
    largest = max((abs(value) for value in values if isinstance(value, int | float)), default=0)
    if largest >= MILLIONS_FROM:
        return '[=0]0;#,##0,," million"'
    return "#,##0" if largest >= 100 else "General"


def _literal(title: str) -> str:
    """XlsxWriter takes a title like `=A!B1` or `A!B1` for a reference; an invisible joiner stops that."""
    return cut_to_length(title.replace("!", "!\u2060"), MAX_TITLE_LENGTH)
