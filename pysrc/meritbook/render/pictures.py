"""Charts as pictures, drawn by matplotlib in the sheets' colours."""

import io
import math
import warnings
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from meritbook.render import fonts
from meritbook.render.axes import MILLIONS_FROM, category_labels, date_range
from meritbook.render.report_layout import Section, ems, printable
from meritbook.results import colours
from meritbook.results.page import Chart, Format, Series
from meritbook.words import figure

DPI = 200
BAR_HEIGHT = 13.0  # points
TEXT_SIZE = 8
MAX_LABEL_LENGTH = 36
MAX_SEPARATE_COLUMNS = 60
MAX_LEGEND_ROWS = 18  # in one column
_STYLE: Any = {
    "font.size": TEXT_SIZE,
    "text.parse_math": False,  # a name may hold `$`
    "text.usetex": False,
    "text.color": colours.INK,
    "axes.labelcolor": colours.INK,
    "axes.edgecolor": colours.MUTED,
    "axes.axisbelow": True,
    "xtick.color": colours.MUTED,
    "ytick.color": colours.MUTED,
    "xtick.labelcolor": colours.INK,
    "ytick.labelcolor": colours.INK,
    "grid.color": colours.RULE,
    **{f"axes.spines.{side}": False for side in ("top", "right", "left")},
}


@dataclass
class Picture:
    """A drawn chart and its size in points."""

    png: bytes
    width: float
    height: float
    missing: set[str]  # letters that no font could draw


def picture_of(chart: Chart, section: Section) -> Picture:
    """Draw a chart as a PNG as wide as the section."""
    data, width = chart.data, section.width
    labels = [_short(data.headings[0].format.show(row[0])) for row in data.rows]
    names = [_short(heading.text) for heading in data.headings[1 : len(chart.series) + 1]]
    titles = [printable(text) for text in (chart.title, chart.x_title, chart.y_title)]
    found = {letter: fonts.fonts_with(letter) for letter in sorted(set("".join(labels + names + titles)))}
    families = dict.fromkeys([fonts.REGULAR.family, *(each[0].family for each in found.values() if each)])
    horizontal = chart.is_horizontal
    height = section.chart_height
    if horizontal:
        height = min(section.max_chart_height, 90 + BAR_HEIGHT * max(len(labels), len(names)))
    with matplotlib.rc_context(_STYLE | {"font.family": list(families)}), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # of missing letters, which the caller reports
        drawing = Figure((width / 72, height / 72), DPI, layout="constrained")
        axes = drawing.add_subplot()
        drawn = _draw_series(axes, chart, horizontal)
        _draw_axes(axes, chart, labels, horizontal, height if horizontal else width)
        axes.set_title(titles[0], loc="left", size=10, weight="bold", color=colours.HEADER, wrap=True)
        axes.set(xlabel=titles[2 if horizontal else 1], ylabel=titles[1 if horizontal else 2])
        _draw_legend(drawing, chart, drawn, names, horizontal)
        png = io.BytesIO()
        FigureCanvasAgg(drawing).print_png(png)  # type: ignore[no-untyped-call]
    return Picture(png.getvalue(), width, height, {letter for letter, each in found.items() if not each})


def _short(text: str) -> str:
    return printable(text if len(text) <= MAX_LABEL_LENGTH else f"{text[:22]}…{text[-13:]}")


def _column(chart: Chart, at: int) -> Any:
    values: list[Any] = [None if isinstance(row[at], str) else row[at] for row in chart.data.rows]
    return np.array([date2num(v) if isinstance(v, datetime) else v for v in values], float)  # type: ignore[no-untyped-call]


def _draw_series(axes: Any, chart: Chart, horizontal: bool) -> list[Any]:
    count = len(chart.data.rows)
    x = _column(chart, 0) if chart.numeric_x else np.arange(count)
    above, below, drawn = np.zeros(count), np.zeros(count), []
    for at, series in enumerate(chart.series, start=1):
        values = _column(chart, at)
        if series.kind == "mark":
            drawn.append(_draw_mark(axes, values, series, chart.data.headings[at].text))
            continue
        if chart.numeric_x or series.kind in ("line", "dashed"):
            drawn.append(_draw_line(axes, x, values, series, chart.numeric_x))
            continue
        # As in Excel, what is negative stacks downward from the axis.
        values = np.nan_to_num(values)
        start = np.where(values < 0, below, above)
        colour = "none" if series.kind == "hidden bar" else series.colour
        if horizontal:
            drawn.append(axes.barh(x, values, 0.7, start, color=colour))
        elif series.kind == "column" and count <= MAX_SEPARATE_COLUMNS:
            drawn.append(axes.bar(x, values, 0.8, start, color=colour))
        else:
            stepped = series.kind == "column" or chart.label_every
            style = {"color": colour, "linewidth": 0, "step": "mid" if stepped else None}
            drawn.append(axes.fill_between(x, above, above + values.clip(min=0), **style))
            axes.fill_between(x, below, below + values.clip(max=0), **style)
        above, below = above + values.clip(min=0), below + values.clip(max=0)
    _set_value_limits(axes, above, below, horizontal)
    if horizontal and len(drawn) == 1 and count <= MAX_SEPARATE_COLUMNS / 2:
        _label_bars(axes, drawn[0], chart)
    return drawn


def _label_bars(axes: Any, bars: Any, chart: Chart) -> None:
    axes.bar_label(bars, [chart.data.headings[1].format.show(row[1]) for row in chart.data.rows], padding=3)
    low, high = axes.get_xlim()
    margin = 0.17 * (high - low)
    axes.set_xlim(low - margin * (low < 0), high + margin)


def _draw_mark(axes: Any, values: Any, series: Series, name: str) -> Any:
    at = int(np.nanargmax(values))
    side = "left" if at < 0.1 * len(values) else "right" if at > 0.9 * len(values) else "center"
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}  # another mark may pass behind it
    axes.annotate(
        printable(name), (at, values[at]), (0, 2), textcoords="offset points", ha=side, bbox=backing
    )
    return axes.plot([at, at], [0, values[at]], color=series.colour, linestyle="--", linewidth=1)[0]


def _draw_line(axes: Any, x: Any, values: Any, series: Series, numeric_x: bool) -> Any:
    dashed = series.kind == "dashed"
    return axes.plot(
        x,
        values,
        color=series.colour,
        linestyle="--" if dashed else "-",
        linewidth=1 if dashed or len(x) > 200 else 2.2 if numeric_x else 1.5,
        marker="o" if np.isfinite(values).sum() == 1 else "",
    )[0]


def _set_value_limits(axes: Any, above: Any, below: Any, horizontal: bool) -> None:
    """The axis starts at zero, but for lines that keep far from it, as Excel's does."""
    low, high = axes.dataLim.intervalx if horizontal else axes.dataLim.intervaly
    if above.any() or below.any() or 0 <= low < 5 / 6 * high:
        margin = 0.04 * (max(high, 0) - min(low, 0))
        (axes.set_xlim if horizontal else axes.set_ylim)(
            low - margin if low < 0 else 0, high + margin if high > 0 else 0
        )
        if low < 0:
            (axes.axvline if horizontal else axes.axhline)(0, color=colours.MUTED, linewidth=0.8)


def _draw_axes(axes: Any, chart: Chart, labels: list[str], horizontal: bool, room: float) -> None:
    category_axis, value_axis = (axes.yaxis, axes.xaxis) if horizontal else (axes.xaxis, axes.yaxis)
    _show_numbers(value_axis, chart.data.headings[1].format)
    if span := date_range(chart):
        axes.set_xlim(*span)
        value_axis.set_major_locator(locator := AutoDateLocator(maxticks=14))  # type: ignore[no-untyped-call]
        value_axis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))  # type: ignore[no-untyped-call]
    value_axis.grid(True)
    axes.tick_params(axis="y", length=0)
    if chart.numeric_x:
        _show_numbers(category_axis, chart.data.headings[0].format)
        return
    step, shown = category_labels(chart)
    if (shown or chart.label_every) and not horizontal:
        firsts: list[Any] = [row[0] for row in chart.data.rows[::step]]
        texts = [shown.show(x) if shown else figure(x, 6) for x in firsts]
        if shown in (Format.DAY_TIME, Format.MONTH, Format.DATE):
            texts = ["\n".join(text.rsplit(" ", 1)) for text in texts]
        category_axis.set_ticks(range(0, len(labels), step), texts)
        axes.set_xlim(-0.6, len(labels) - 0.4)
        return
    each = TEXT_SIZE * (1.2 if horizontal else max(map(ems, labels)) + 0.8)
    max_labels = max(1, int((room - 60 if horizontal else 0.7 * room) / each))
    # Names cannot be guessed from their neighbours, so they slant before any is left out.
    slant = not horizontal and max_labels < len(labels) <= 30 and not labels[0][:1].isdigit()
    step = 1 if slant else category_labels(chart, max_labels).step
    slanted = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if slant else {}
    category_axis.set_ticks(range(0, len(labels), step), labels[::step], **slanted)
    if horizontal:
        axes.set_ylim(len(labels) - 0.4, -0.6)
    else:
        axes.set_xlim(-0.6, len(labels) - 0.4)


def _show_numbers(axis: Any, shown: Format) -> None:
    def text(value: float, _: object) -> str:
        if shown in (Format.PERCENT, Format.FINE_PERCENT):
            return f"{figure(100 * round(value, 12), 4)}%"
        if value and max(map(abs, axis.get_view_interval())) >= MILLIONS_FROM:
            return f"{figure(value / 1e6)} million"
        return f"{value:zg}" if shown is Format.PLAIN else figure(round(value, 12), 6)

    low, high = axis.get_view_interval()
    whole = shown is Format.PLAIN or (shown is Format.WHOLE and high - low >= 2)
    long = axis.axis_name == "x" and max(abs(low), abs(high)) >= 1e6
    axis.set_major_locator(MaxNLocator(4 if long else 7, steps=[1, 2, 5, 10], integer=whole))
    axis.set_major_formatter(FuncFormatter(text))


def _draw_legend(drawing: Figure, chart: Chart, drawn: list[Any], names: list[str], horizontal: bool) -> None:
    entries = [
        entry
        for *entry, s in zip(drawn, names, chart.series, strict=True)
        if s.kind not in ("hidden bar", "mark")
    ]
    if len(entries) > 1:
        if (
            not horizontal
            and chart.series[0].kind in ("column", "area")
            and not (chart.numeric_x or chart.label_every)
        ):
            entries.reverse()  # in the order of the stack
        handles, texts = zip(*entries, strict=True)
        columns = math.ceil(len(entries) / MAX_LEGEND_ROWS)
        legend = drawing.legend(
            handles, [" "] * len(texts), loc="outside right center", frameon=False, ncols=columns
        )
        # Set afterwards, because matplotlib may leave out a name that starts with `_`.
        for label, text in zip(legend.get_texts(), texts, strict=True):
            label.set_text(text)
