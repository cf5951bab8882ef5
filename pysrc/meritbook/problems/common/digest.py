"""An input's digest, from tables that may be faulty or only partly read."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from meritbook.problems.common.fuel_prices import PRICE_KEYS, fuel_price_per_gj
from meritbook.results.review import Digest
from meritbook.tables.checked import Inputs, Row, Table

GJ_PER_MWH_IN_ONE_KJ_PER_KWH = 1e-3
_COSTS = (
    "cost_at_min",
    "cost_above_min",
    "cost_constant",
    "cost_linear",
    "cost_quadratic",
    *PRICE_KEYS,
    "variable_cost",
)


def system_digest(inputs: Inputs) -> Digest:
    """The digest of a problem whose fleet is the Units table and whose load is the Load table."""
    units = inputs["Units"]
    digest = with_fleet(Digest(), units.values("max_mw"), _counts(units))
    digest = with_costs(digest, _costs_per_mwh(units, inputs.tables.get("Curves")))
    return with_load(digest, inputs["Load"])


def _counts(units: Table) -> list[int]:
    """A plant with modes counts once, as its largest mode."""
    counts = units.values("count")
    modes = sorted(
        (row for row in units if row.has("mode_of") and row["count"]), key=lambda row: row["max_mw"] or 0
    )
    largest = {row["mode_of"]: row.index for row in modes}
    for row in modes:
        counts[row.index] *= row.index == largest[row["mode_of"]]
    return counts


def with_fleet(digest: Digest, sizes_mw: Sequence[float | None], counts: Sequence[int] = ()) -> Digest:
    """Adds the number of units and their capacity. Without `counts`, each size is one unit."""
    counts = counts or [1] * len(sizes_mw)
    capacity_mw = total(mw and mw * count for mw, count in zip(sizes_mw, counts, strict=True))
    return replace(digest, units=sum(counts) if counts else None, capacity_mw=capacity_mw)


def with_costs(digest: Digest, costs_per_mwh: Iterable[float | None]) -> Digest:
    """Adds the range of the costs that are known."""
    costs = list(costs_per_mwh)
    negated = highest(cost and -cost for cost in costs)
    return replace(digest, cheapest_per_mwh=negated and -negated, dearest_per_mwh=highest(costs))


def with_periods(digest: Digest, table: Table) -> Digest:
    """Adds the number of periods and the labels at each end, of a table with a row for each period."""
    if not len(table):
        return digest
    first, last = (Row(table, at).label or None for at in (0, len(table) - 1))
    return replace(digest, periods=len(table), first=first, last=last)


def with_load(digest: Digest, load: Table) -> Digest:
    """Adds a Load table's periods, energy and peak. Its zones' columns, if any, are added up."""
    digest = with_periods(digest, load)
    columns = [found.values for found in load.series.values()] or [load.values("load_mw")]
    by_zone_mw = np.array(columns, float)
    given = ~np.isnan(by_zone_mw).all(axis=0)
    if not given.any():
        return digest
    load_mw = np.nansum(by_zone_mw, axis=0)[given]
    energy_mwh = load_mw @ np.array(load.values("duration_h"), float)[given]
    return replace(digest, energy_mwh=_rounded(energy_mwh), peak_mw=_rounded(load_mw.max()))


def total(values: Iterable[float | None]) -> float | None:
    """The sum of those that are known, or None if none is."""
    known = [value for value in values if value is not None]
    return _rounded(sum(known)) if known else None


def highest(values: Iterable[float | None]) -> float | None:
    """The highest of those that are known, or None if none is."""
    known = [value for value in values if value is not None]
    return _rounded(max(known)) if known else None


def _rounded(value: float) -> float | None:
    """Without the last digits that adding floats leaves. JSON has no infinity."""
    return float(f"{value:.12g}") if math.isfinite(value) else None


def _costs_per_mwh(units: Table, curves: Table | None) -> list[float | None]:
    points: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for point in curves or ():
        if point.has("output_mw") and point.has("cost"):
            points[point.label].append((point["output_mw"], point["cost"]))
    if not points and not any(map(units.has, _COSTS)):
        return []
    return [_cost_per_mwh(row, sorted(points.get(row.label, ()))) for row in units if row["count"]]


def _cost_per_mwh(row: Row, points: list[tuple[float, float]]) -> float | None:
    """A unit's average cost at Max, over all the cost forms that it has."""

    def given(key: str) -> float:
        return float(row[key]) if row.has(key) else 0.0

    max_mw, heat_rate = given("max_mw"), given("heat_rate_at_max") or given("heat_rate_at_min")
    per_h = given("cost_at_min") + given("cost_constant") - given("cost_above_min") * given("min_mw")
    if points:
        per_h += float(np.interp(max_mw, [mw for mw, _ in points], [cost for _, cost in points]))
    fuel_price = fuel_price_per_gj(row)
    needs_max = bool(per_h or given("cost_quadratic")) or row.has("max_mw")
    if (needs_max and not max_mw) or (heat_rate and fuel_price is None):
        return None
    per_mwh = given("cost_above_min") + given("cost_linear") + given("variable_cost")
    fuel = heat_rate * GJ_PER_MWH_IN_ONE_KJ_PER_KWH * (fuel_price or 0.0)
    return per_mwh + fuel + given("cost_quadratic") * max_mw + (per_h and per_h / max_mw)
