"""Periods from hourly load and price: energy, peak, and the line of price against load duration."""

from itertools import pairwise

import numpy as np

from meritbook.errors import Fault
from meritbook.problems.common.surplus import without_surplus
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs
from meritbook.words import figure, listing

SAME_H = 1e-6


def derive(inputs: Inputs, duration_h: Floats, needs_prices: bool) -> dict[str, Floats]:
    """Columns of Periods, by key, given the durations that it has. Empty if there is a fault."""
    load = inputs["Load"]
    load_mw, price, hours = (np.array(load.values(key), float) for key in ("load_mw", "price", "duration_h"))
    if needs_prices:
        _report_missing_prices(inputs)
    if load.faulty_rows or inputs["Periods"].faulty_rows:
        return {}
    served_mw = without_surplus(inputs, load_mw, "Load")
    ends_h = np.cumsum(hours)
    rows: list[tuple[float, ...]] = []
    rising = []
    for begin_h, end_h in pairwise(_edges_h(inputs, hours, duration_h)):
        # A row that lies across an edge is shared between its two periods.
        inside_h = np.minimum(ends_h, end_h) - np.maximum(ends_h - hours, begin_h)
        at = inside_h > SAME_H
        at_peak, slope = price_line(load_mw[at], price[at], inside_h[at])
        if slope > 0:
            rising += (
                [str(len(rows) + 1)] if slope * (end_h - begin_h) > 1e-9 * np.abs(price[at]).max() else []
            )
            at_peak, slope = float(np.average(price[at], weights=inside_h[at])), 0.0
        rows.append((end_h - begin_h, served_mw[at] @ inside_h[at], load_mw[at].max(), at_peak, slope))
    if rising:
        inputs.warnings.append(
            f"In period {listing(rising)} the price rises as load falls, so its mean is used, with no slope."
        )
    keys = ("duration_h", "energy_mwh", "peak_mw", "price_at_peak", "price_slope")
    return dict(zip(keys, np.array(rows).T, strict=True)) if rows else {}


def price_line(load_mw: Floats, price: Floats, hours: Floats) -> tuple[float, float]:
    """Intercept and slope of the least-squares line of price against hours from the peak."""
    # Rows of equal load stand together at their common middle, so that their order does not matter.
    _, level = np.unique(-load_mw, return_inverse=True)
    level_h = np.bincount(level, hours)
    middle_h = (np.cumsum(level_h) - level_h / 2)[level]
    mean_h, mean_price = np.average(middle_h, weights=hours), np.average(price, weights=hours)
    apart_h = middle_h - mean_h
    slope = (hours * apart_h) @ (price - mean_price) / (hours @ apart_h**2) if len(level_h) > 1 else 0.0
    return float(mean_price - slope * mean_h), float(slope)


def _report_missing_prices(inputs: Inputs) -> None:
    load = inputs["Load"]
    if "price" not in load.fields:
        text = "Load needs a column Price (per MWh) when the objective is profit. Add it, or choose cost."
        inputs.faults.append(Fault(text, load.header_cell))
        return
    blanks = [row for row in load if not row.has("price") and not row.faulty]
    inputs.faults += [row.fault("price", "Price (per MWh) is blank. Fill it in.") for row in blanks]


def _edges_h(inputs: Inputs, hours: Floats, duration_h: Floats) -> list[float]:
    """Where periods begin and end, in hours from Load's start. Empty if there is a fault."""
    table, total_h, length_h = inputs["Periods"], float(hours.sum()), inputs.settings["period_length_h"]
    has_lengths = not np.isnan(duration_h).all()
    if length_h < hours.min() - SAME_H and not has_lengths:
        text = (
            f"The period length is {figure(length_h)} h, shorter than Load's rows ({figure(hours.min())} h). "
            "Write it in hours: a week is 168."
        )
        inputs.faults.append(inputs.settings.fault("period_length_h", text))
        return []
    count = len(table) or max(1, int(total_h / length_h + 0.5))
    lengths_h = np.nan_to_num(duration_h, nan=length_h) if len(table) else np.full(count, length_h)
    edges_h: list[float] = np.cumsum([0.0, *lengths_h]).tolist()
    over_h = total_h - edges_h[-1]
    if abs(over_h) <= SAME_H:
        return edges_h
    if has_lengths and not table.has("duration_h") and edges_h[-2] < total_h < edges_h[-1] + lengths_h[-1]:
        return [*edges_h[:-1], total_h]  # the starts do not say when the last period ends
    if len(table) and (has_lengths or abs(over_h) >= length_h):
        text = (
            f"Periods covers {figure(edges_h[-1])} h and Load covers {figure(total_h)} h. "
            "Correct Duration (h) or the period length, so that they agree."
        )
        inputs.faults.append(Fault(text, table.header_cell))
        return []
    inputs.warnings.append(
        f"Load's {figure(total_h)} h are not a whole number of periods of {figure(length_h)} h, "
        f"so period {count}, the last, has {figure(length_h + over_h)} h."
    )
    return [*edges_h[:-1], total_h]
