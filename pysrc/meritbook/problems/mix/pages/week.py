"""The dispatch of the hardest week."""

import numpy as np

from meritbook.problems.common.calendar import elapsed_h
from meritbook.problems.common.fuel_colours import UNSERVED
from meritbook.problems.common.pages import period_cells, period_heading
from meritbook.problems.mix.pages.fuels import NOT_SERVED, Fuels
from meritbook.problems.mix.study import Study
from meritbook.problems.mix.verify import TOLERANCE, YearAudit
from meritbook.results.colours import INK, MUTED
from meritbook.results.page import Chart, Heading, Page, Series, Table, Text, Value
from meritbook.solver.matrix import Floats

WEEK_H = 168
MIN_PERIODS = 24  # shown where the periods are long
MAX_PERIODS_AS_COLUMNS = 48


def week_page(study: Study, fuels: Fuels) -> Page:
    """The week of most unserved energy or, with none, of most load beyond what renewables can give."""
    case, horizon = study.case, study.case.horizon
    count = min(max(MIN_PERIODS, int(np.searchsorted(elapsed_h(horizon), WEEK_H))), len(horizon))
    audit, first, why = _hardest(study, count)
    shown, run = slice(first, first + count), audit.dispatch
    layers = {fuel: np.zeros(len(horizon)) for fuel in fuels.colours}
    for unit, output_mw in zip(case.generators, run.output_mw, strict=True):
        layers[unit.fuel or unit.name] += output_mw
    for store, discharge_mw in zip(case.stores, run.discharge_mw, strict=True):
        layers[store.fuel] += discharge_mw
    for each in study.holdings[0]:
        if each.kind == "market":
            layers[each.fuel] = np.maximum((run.bought_mw - run.sold_mw).sum(axis=0), 0)
    layers[NOT_SERVED] = run.unserved_mw.sum(axis=0)
    least_mw = TOLERANCE * case.size_mw
    layers = {name: mw for name, mw in layers.items() if mw[shown].max() > least_mw}
    load_mw = case.load_mw.sum(axis=0) * audit.year.load_scale
    taken_mw = run.charge_mw.sum(axis=0) + np.maximum((run.sold_mw - run.bought_mw).sum(axis=0), 0)
    columns, colours = {**layers, "Load": load_mw}, fuels.colours | {NOT_SERVED: UNSERVED}
    series = [
        Series(colours[name], "area" if count > MAX_PERIODS_AS_COLUMNS else "column") for name in layers
    ]
    series.append(Series(INK, "line"))
    if taken_mw[shown].max() > least_mw:
        columns["Load with charging" + " and sales" * bool(case.markets)] = load_mw + taken_mw
        series.append(Series(MUTED, "dashed"))
    values = np.array([mw[shown] for mw in columns.values()]).T.tolist()
    rows: list[list[Value]] = [
        [cell, *row] for cell, row in zip(period_cells(horizon)[shown], values, strict=True)
    ]
    table = Table("Dispatch (MW)", [period_heading(horizon), *map(Heading, columns)], rows)
    of_year = f" in {audit.year.year}" if len(case.years) > 1 else ""
    text = f"These are the periods{of_year} with {why}. All zones are added up."
    if count == len(horizon):
        text = f"These are all the periods{f' of {audit.year.year}, the year with {why}' * bool(of_year)}. "
        text += "All zones are added up."
    if horizon.starts and horizon.starts[first].year != audit.year.year:
        text += " The dates are those of Load."
    chart = Chart(f"Dispatch{of_year}", table, series, "", "MW")
    is_week = abs(horizon.duration_h[shown].sum() - WEEK_H) < 24
    return Page("Hardest week", "The hardest week" if is_week else "The hardest periods", [Text(text), chart])


def _hardest(study: Study, count: int) -> tuple[YearAudit, int, str]:
    case, years = study.case, study.audit.years
    if any(year["unserved_mwh"] for year in study.years):
        by_year, why = [year.dispatch.unserved_mw.sum(axis=0) for year in years], "the most unserved energy"
    else:
        by_year, why = [_net_load_mw(year) for year in years], "the most load beyond what renewables can give"
    # Weighted towards the middle, so that a short event does not stand at the chart's edge.
    window = 1 + 0.05 * np.hanning(count)
    sums = np.array([np.convolve(mw * case.horizon.duration_h, window, "valid") for mw in by_year])
    year, first = np.unravel_index(sums.argmax(), sums.shape)
    return years[year], int(first), why


def _net_load_mw(audit: YearAudit) -> Floats:
    case = audit.case
    renewable_mw = sum(audit.available_mw(at) for at, unit in enumerate(case.generators) if unit.renewable)
    return np.asarray(np.maximum(case.load_mw.sum(axis=0) * audit.year.load_scale - renewable_mw, 0))
