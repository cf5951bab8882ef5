"""The charts of the LibreOffice engine."""

from functools import partial
from types import SimpleNamespace

from xlwings.base_classes import _UNSET

from tests.excel.office import uno
from tests.excel.uno_base import Collection, Counted

_TYPES = {
    "column_stacked": "Column",
    "bar_stacked": "Column",
    "area_stacked": "Area",
    "line": "Line",
    "xy_scatter_lines_no_markers": "Scatter",
}


def _given(values):
    return {name: value for name, value in values.items() if value is not _UNSET}


class _Com:
    """A COM object with just these properties, each of which can only be set."""

    def __init__(self, **setters):
        vars(self).update(setters)

    def __setattr__(self, name, value):
        vars(self)[name](value)


class Chart(Counted):
    def __init__(self, sheet, name):
        self._sheet, self._name = sheet, name
        self._model = sheet._sheet.Charts.getByName(name).EmbeddedObject
        self._system = self._model.FirstDiagram.CoordinateSystems[0]
        self._series = [ChartSeries(self, s) for kind in self._system.ChartTypes for s in kind.DataSeries]
        self._x = None

    series = property(lambda self: Collection(self._series))
    legend = property(lambda self: ChartLegend(self))
    category_axis = property(lambda self: ChartAxis(self, 0))
    value_axis = property(lambda self: ChartAxis(self, 1))

    @property
    def api(self):
        def gap(percent):
            self._system.ChartTypes[0].GapwidthSequence = uno.Any("[]long", (percent, percent))

        return None, SimpleNamespace(ChartGroups=lambda number: _Com(GapWidth=gap))

    def _set_title(self, text):
        self._model.HasMainTitle = True
        self._model.Title.String = text

    def _set_type(self, kind):
        self._system.SwapXAndYAxis = kind == "bar_stacked"
        for series in self._series:
            series._kind = kind
        self._regroup()

    title = property(None, _set_title)
    chart_type = property(None, _set_type)

    def _make(self, name):
        return self._sheet._book._app._office.service(f"com.sun.star.chart2.{name}")

    def _regroup(self):
        for old in self._system.ChartTypes:
            old.setDataSeries(())
        groups = {}
        for series in self._series:
            if series._kind not in groups:
                groups[series._kind] = self._make(f"{_TYPES[series._kind]}ChartType")
            stacking = "Y_STACKING" if "stacked" in series._kind else "NO_STACKING"
            series._data.StackingDirection = uno.Enum("com.sun.star.chart2.StackingDirection", stacking)
            if "scatter" in series._kind:
                series._data.setData((self._sequence("values-x"), *series._data.DataSequences))
                self._rescale(0, AxisType=0)
            groups[series._kind].addDataSeries(series._data)
        self._system.setChartTypes(tuple(groups.values()))

    def _sequence(self, role):
        values = self._model.DataProvider.createDataSequenceByRangeRepresentation(self._x)
        values.Role = role
        labelled = self._make("data.LabeledDataSequence")
        labelled.setValues(values)
        return labelled

    def _rescale(self, dimension, **changes):
        axis = self._system.getAxisByDimension(dimension, 0)
        scale = axis.ScaleData
        for name, value in changes.items():
            setattr(scale, name, value)
        axis.ScaleData = scale

    def set_x_axis_values(self, rng):
        self._x = rng._cells.AbsoluteName
        self._rescale(0, Categories=self._sequence("categories"))

    def delete(self):
        self._sheet._sheet.Charts.removeByName(self._name)


class ChartSeries(Counted):
    def __init__(self, chart, data):
        self._chart, self._data, self._kind = chart, data, None

    @property
    def api(self):
        def dash(style):
            self._data.LineStyle = uno.Enum("com.sun.star.drawing.LineStyle", "DASH")
            self._data.LineDashName = "Dash"

        fill = _Com(Visible=lambda on: setattr(self._data, "Transparency", 0 if on else 100))
        line = _Com(
            Weight=lambda points: setattr(self._data, "LineWidth", round(points * 35)), DashStyle=dash
        )
        return SimpleNamespace(Format=SimpleNamespace(Fill=fill, Line=line))

    def set(self, **values):
        for name, value in _given(values).items():
            if name == "chart_type":
                self._kind = value
                self._chart._regroup()
            elif name in ("line_color", "fill_color"):
                self._data.Color = int.from_bytes(bytes(value))
            else:
                assert (name, value) == ("marker_style", "none")


class ChartAxis(Counted):
    def __init__(self, chart, dimension):
        self._chart, self._dimension = chart, dimension
        self._axis = chart._system.getAxisByDimension(dimension, 0)

    @property
    def api(self):
        outside = uno.Enum("com.sun.star.chart.ChartAxisLabelPosition", "OUTSIDE_START")
        return _Com(TickLabelPosition=lambda low: setattr(self._axis, "LabelPosition", outside))

    def set(self, **values):
        diagram, letter = self._chart._model.Diagram, "XY"[self._dimension]
        for name, value in _given(values).items():
            if name == "title" and value:
                setattr(diagram, f"Has{letter}AxisTitle", True)
                getattr(diagram, f"{letter}AxisTitle").String = value
            elif name == "reverse_order":
                backwards = uno.Enum("com.sun.star.chart2.AxisOrientation", "REVERSE")
                self._chart._rescale(self._dimension, Orientation=backwards)
            else:
                assert name in ("title", "number_format")


class ChartLegend(Counted):
    def __init__(self, chart):
        self._chart = chart

    def _show(self, wanted):
        self._chart._model.HasLegend = bool(wanted)

    visible = position = property(None, _show)

    @property
    def api(self):
        def entry(number):
            data = self._chart._series[number - 1]._data
            return SimpleNamespace(Delete=partial(setattr, data, "ShowLegendEntry", False))

        return SimpleNamespace(LegendEntries=entry)
