"""Each year's seasons and pooled loads, from Demand or from an hourly Load table."""

from collections import defaultdict

import numpy as np

from meritbook.errors import Fault
from meritbook.problems.common import calendar
from meritbook.problems.common.calendar import HOURS_A_YEAR
from meritbook.problems.common.horizon import read_horizon
from meritbook.problems.expand.case import Year
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs, Row
from meritbook.tables.questions import LeftOut
from meritbook.words import figure, listing

SEASONS = ("Dec–Feb", "Mar–May", "Jun–Aug", "Sep–Nov")
_YEAR_LENGTHS_H = (8736, 8784)  # from 52 weeks to a leap year


def read_years(inputs: Inputs) -> tuple[Year, ...]:
    """The years to plan for. None at all if their table has faults."""
    demand, load = inputs["Demand"], inputs["Load"]
    if len(demand):
        unused = [key for key in ("years", "load_growth", "load_blocks") if inputs.settings.has(key)]
        if unused := ["the Load table"] * bool(len(load)) + [key.replace("_", " ") for key in unused]:
            inputs.warnings.append(f"Demand gives the years and loads, so {listing(unused)} went unused.")
        if len(load):
            inputs.left_out.append(LeftOut("The Load table", "Demand gives the loads", load.header_cell))
        return _from_demand(inputs)
    if not len(load):
        inputs.faults.append(Fault("There is no Demand table with rows in it, and no hourly Load. Add one."))
    return _from_load(inputs) if len(load) and not load.faulty_rows else ()


def _weight(inputs: Inputs, year: int) -> float:
    return float((1 + inputs.settings["discount_rate"]) ** -year)


def _from_demand(inputs: Inputs) -> tuple[Year, ...]:
    demand = inputs["Demand"]
    rows: dict[int, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in demand:
        if not row.faulty:
            same_season = rows[row["year"]][row["season"].casefold()]
            _check_against(row, same_season, inputs)
            same_season.append(row)
    if demand.faulty_rows:
        return ()
    labels = range(min(rows) if min(rows) > 1900 else 1, max(rows) + 1)
    if missing := [str(label) for label in labels if label not in rows]:
        trouble = f"Demand has no rows for year {listing(missing)}. Give every year from the first."
        inputs.faults.append(Fault(trouble, demand.header_cell))
        return ()
    years = []
    for at, label in enumerate(labels):
        hours = np.array([regions[0]["hours"] for regions in rows[label].values()], float)
        load_mw = np.array(
            [sum(row["load_mw"] for row in regions) for regions in rows[label].values()], float
        )
        firsts = [regions[0] for regions in rows[label].values()]
        if not hours.any():
            inputs.faults.append(firsts[0].fault("hours", f"year {label} has no hours at all. Give it some."))
        names = tuple(row["season"] for row in firsts)
        years.append(Year(label, _weight(inputs, at), names, hours, load_mw, hours, load_mw))
    _warn_of_absent_regions(inputs, rows)
    if odd := [f"{figure(y.hours.sum())} in year {y.label}" for y in years if not _is_a_year(y.hours.sum())]:
        inputs.warnings.append(f"Demand's Hours do not add up to a year: {listing(odd, 3)}.")
    return tuple(years)


def _warn_of_absent_regions(inputs: Inputs, rows: dict[int, dict[str, list[Row]]]) -> None:
    absent: list[str] = []
    for year, seasons in rows.items():
        regions = dict.fromkeys(
            row["region"] for season in seasons.values() for row in season if row["region"]
        )
        for season in seasons.values():
            given = {row["region"] for row in season}
            absent += [
                f"{name} in {season[0]['season']} of year {year}" for name in regions if name not in given
            ]
    if absent:
        inputs.warnings.append(f"Demand has no row for {listing(absent, 3)}, so that load is taken as 0.")


def _check_against(row: Row, same_season: list[Row], inputs: Inputs) -> None:
    if any(other["region"] == row["region"] for other in same_season):
        trouble = f"year {row['year']} has this season twice for one region. Remove or rename one."
        inputs.faults.append(row.fault("season", trouble))
    elif same_season and abs(same_season[0]["hours"] - row["hours"]) > 1e-6:
        trouble = f"it lasts {figure(same_season[0]['hours'])} hours in another region. Make them agree."
        inputs.faults.append(row.fault("hours", trouble))


def _is_a_year(hours: float) -> bool:
    return bool(_YEAR_LENGTHS_H[0] - 0.5 <= hours <= _YEAR_LENGTHS_H[1] + 0.5)


def _from_load(inputs: Inputs) -> tuple[Year, ...]:
    settings, horizon = inputs.settings, read_horizon(inputs["Load"])
    curve_mw, curve_hours = np.array(inputs["Load"].values("load_mw"), float), horizon.duration_h
    if not _is_a_year(total_h := curve_hours.sum()):
        inputs.warnings.append(f"Load covers {figure(total_h)} hours, which are scaled to stand for a year.")
        curve_hours = curve_hours * HOURS_A_YEAR / total_h
    if horizon.starts is None:
        inputs.warnings.append(calendar.UNDATED)
    if not settings.has("years"):
        inputs.warnings.append('The setting "years" is not given, so only one year is planned.')
    season_of = np.array([start.month % 12 // 3 for start in calendar.starts(horizon)])
    names, blocks = [], []
    for season in np.unique(season_of):
        found = load_blocks(
            curve_mw[season_of == season], curve_hours[season_of == season], settings["load_blocks"]
        )
        names += [f"{SEASONS[season]} {number}" for number in range(1, len(found) + 1)]
        blocks += found
    hours, load_mw = np.array(blocks).T
    growths = [(1 + settings["load_growth"]) ** year for year in range(settings["years"])]
    return tuple(
        Year(
            at + 1, _weight(inputs, at), tuple(names), hours, load_mw * growth, curve_hours, curve_mw * growth
        )
        for at, growth in enumerate(growths)
    )


def load_blocks(load_mw: Floats, hours: Floats, count: int) -> list[tuple[float, float]]:
    """(hours, mean load) of `count` blocks, highest first. They keep the hours and the energy.

    The top blocks are the shortest, for the highest loads decide what is built.
    """
    order = np.argsort(-load_mw, kind="stable")
    passed_h = np.concatenate(([0.0], np.cumsum(hours[order])))
    passed_mwh = np.concatenate(([0.0], np.cumsum((hours * load_mw)[order])))
    edges_h = passed_h[-1] * np.linspace(0, 1, count + 1) ** 3
    lengths_h = np.diff(edges_h)
    means_mw = np.diff(np.interp(edges_h, passed_h, passed_mwh)) / lengths_h
    return list(zip(lengths_h.tolist(), means_mw.tolist(), strict=True))
