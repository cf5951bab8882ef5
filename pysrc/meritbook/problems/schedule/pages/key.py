"""One colour per unit, or per fuel when units are many, the same on every page."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import timedelta

import numpy as np

from meritbook.problems.common.fuel_colours import fuel_shades
from meritbook.problems.common.horizon import Horizon
from meritbook.problems.common.pages import period_cells, period_heading
from meritbook.problems.schedule.case import Case, Store
from meritbook.results import colours
from meritbook.results.page import Chart, Format, Heading, Series, Table, Value
from meritbook.solver.matrix import Floats
from meritbook.words import figure

COST_BANDS = 6
MAX_POINTS = 400
MAX_CHART_ROWS = 1000


class Key:
    """`layers` are the series of a chart, in merit order, each with the units that it sums."""

    def __init__(self, case: Case) -> None:
        self.by_fuel = len(case.units) > len(colours.PALETTE)
        names = _fuels(case) if self.by_fuel else [unit.name for unit in case.units]
        self.layers: dict[str, list[int]] = defaultdict(list)
        for index in case.merit_order:
            self.layers[names[index]].append(index)
        fuels = {name: "" if self.by_fuel else case.units[at[0]].fuel for name, at in self.layers.items()}
        fuels |= {store.name: _kind_of(store) for store in case.stores}
        self.colours = fuel_shades(fuels | {market.name: "" for market in case.markets})
        self.unit_colours = [self.colours[name] for name in names]


def _kind_of(store: Store) -> str:
    """A store that cannot charge is a reservoir."""
    return "storage" if store.charge_mw else "hydro"


def _fuels(case: Case) -> list[str]:
    """Each unit's fuel. Those with none, or one of too many, fall into bands of cost."""
    fuels = [unit.fuel for unit in case.units]
    if len(set(fuels)) > len(colours.PALETTE):
        fuels = [""] * len(fuels)
    bare = [index for index in case.merit_order if not fuels[index]]
    sizes_mw = np.array([case.units[index].count * case.units[index].max_mw + 1e-9 for index in bare])
    bands = ((np.cumsum(sizes_mw) - sizes_mw / 2) / sizes_mw.sum() * COST_BANDS).astype(int)
    for band in np.unique(bands):
        members = [index for index, its in zip(bare, bands, strict=True) if its == band]
        ends = dict.fromkeys(figure(case.cost_at_max(case.units[members[at]]), 1) for at in (0, -1))
        for index in members:
            fuels[index] = f"Units at {' to '.join(ends)} per MWh"
    return fuels


def short_labels(horizon: Horizon) -> list[str]:
    """Periods as they fit on an axis or over a narrow column."""
    starts = horizon.starts
    if starts is None:
        return list(horizon.labels)
    return [
        f"{at:%H:%M}" if starts[0].date() == starts[-1].date() else f"{at.day} {at:%b %H:%M}" for at in starts
    ]


def over_time(horizon: Horizon, *columns: Floats) -> tuple[Heading, list[list[Value]]]:
    """A chart's first heading and its rows. A longer period takes more rows, so that time runs evenly."""
    minutes = np.maximum(np.round(60 * horizon.duration_h).astype(int), 1)
    step = int(np.gcd.reduce(minutes))
    if step == minutes.max() or minutes.sum() > step * MAX_CHART_ROWS:
        return period_heading(horizon), by_period(period_cells(horizon), *columns)
    repeats = minutes // step
    values = np.repeat(np.vstack(columns), repeats, axis=1)
    if horizon.starts:
        pairs = zip(horizon.starts, repeats.tolist(), strict=True)
        times = [start + timedelta(minutes=step * at) for start, count in pairs for at in range(count)]
        return Heading("Time", Format.DATE_TIME), by_period(times, values)
    hours = (np.arange(repeats.sum()) * step / 60).tolist()
    return Heading("Hours from the start", Format.HUNDREDTHS if step % 60 else Format.WHOLE), by_period(
        hours, values
    )


def chart_over_time(
    horizon: Horizon,
    title: str,
    measure: str,
    columns: Mapping[str, Floats],
    series: list[Series],
    shown: Format = Format.WHOLE,
) -> Chart:
    """A chart of figures by period. Where periods are too many to draw, it shows means of whole days."""
    values = np.array(list(columns.values()))
    if len(horizon) <= MAX_POINTS:
        time, rows = over_time(horizon, values)
    else:
        day = max(1, round(24 / float(horizon.duration_h.mean())))
        stride = day * math.ceil(len(horizon) / day / MAX_POINTS)
        firsts = np.arange(0, len(horizon), stride)
        known = np.add.reduceat(np.isfinite(values), firsts, axis=1, dtype=float)
        means = np.add.reduceat(np.nan_to_num(values), firsts, axis=1) / np.where(known, known, np.nan)
        time, rows = period_heading(horizon), by_period(period_cells(horizon)[::stride], means)
        title += f", means of {stride} periods"
    table = Table(f"{title} ({measure})", [time, *(Heading(name, shown) for name in columns)], rows)
    return Chart(title, table, series, time_title(time), measure)


def time_title(heading: Heading) -> str:
    """The title of a chart's x axis. Dates need none."""
    return "" if heading.format.is_date else heading.text


def by_period(labels: Sequence[Value], *columns: Floats) -> list[list[Value]]:
    """A row per period: its label, then its value in each column (or block of columns), NaN as blank."""
    values = np.vstack(columns)
    # The solver's noise goes, but not the digits of a small system.
    largest = np.abs(np.nan_to_num(values)).max(initial=0)
    values = np.round(values, 6 if largest >= 0.1 else 9) + 0.0
    return [
        [label, *(None if value != value else value for value in row)]
        for label, row in zip(labels, values.T.tolist(), strict=True)
    ]
