"""The periods of the Load table, and other tables' rows matched to them."""

from collections import defaultdict, deque
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from meritbook.errors import Fault, InputError
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs, Row, Table, label_text
from meritbook.words import counted, figure, listing

MAX_HORIZON_YEARS = 1000
_CLEARLY_MORE_THAN_ONE_MW = 5


@dataclass(frozen=True, eq=False)
class Horizon:
    """The periods that a problem covers."""

    labels: tuple[str, ...]
    duration_h: Floats
    starts: tuple[datetime, ...] | None = None  # if the periods are timestamps

    def __len__(self) -> int:
        return len(self.labels)

    def name(self, period: int) -> str:
        """A period counted from 0, as a message names it."""
        label = self.labels[period]
        return f"period {period + 1}" + ("" if label == str(period + 1) else f" ({label})")


def refuse_long_horizon(table: Table) -> None:
    """Raise an error at the longest Duration if a table's periods add up to an absurd length."""
    hours = [given or 0.0 for given in table.values("duration_h")]
    if sum(hours) > MAX_HORIZON_YEARS * 8784:
        longest = max(hours)
        shown = figure(longest) if longest < 1e15 else f"{longest:g}"
        text = (
            f"this period lasts {shown} h, and {table.spec.name} then covers more than "
            f"{MAX_HORIZON_YEARS:,} years. Write Duration in hours."
        )
        raise InputError(Row(table, hours.index(longest)).fault("duration_h", text))


def read_horizon(load: Table) -> Horizon:
    """The periods of the Load table."""
    refuse_long_horizon(load)
    periods = load.values("period")
    labels = tuple(str(at + 1) if label is None else label_text(label) for at, label in enumerate(periods))
    timestamps = bool(periods) and all(isinstance(label, datetime) for label in periods)
    return Horizon(labels, np.array(load.values("duration_h"), float), tuple(periods) if timestamps else None)


def read_series(inputs: Inputs, name: str, horizon: Horizon) -> dict[str, Floats]:
    """Each column of a table by period, in Load's order. Blanks and absent periods are NaN."""
    table = inputs[name]
    if not table.series or not len(horizon):
        return {}
    periods = np.array(_periods_of_rows(inputs, table, horizon), int)
    matched = periods >= 0
    columns = {}
    for unit, found in table.series.items():
        columns[unit] = np.full(len(horizon), np.nan)
        columns[unit][periods[matched]] = np.array(found.values, float)[matched]
    if matched.all() and (missing := len(horizon) - len(periods)) > 0:
        maybe_coarser = horizon.starts is None and len(periods) > 1 and not len(horizon) % len(periods)
        advice = " If its rows are longer than Load's, label both tables with times." if maybe_coarser else ""
        inputs.warnings.append(
            f"{name} has no row for {counted(missing, 'period')} of Load, and sets nothing there.{advice}"
        )
    if name == "Availability":
        _warn_of_shares(inputs, columns)
    return columns


def _warn_of_shares(inputs: Inputs, columns: dict[str, Floats]) -> None:
    """Profiles are often kept as shares of capacity, which would read as less than one MW."""
    large = {row["unit"] for row in inputs["Units"] if (row["max_mw"] or 0) >= _CLEARLY_MORE_THAN_ONE_MW}
    small = [unit for unit, mw in columns.items() if unit in large and (mw > 0).any() and not (mw > 1).any()]
    if small:
        inputs.warnings.append(
            f"Availability is read in MW, and is never above 1 for {listing(small)}. "
            "If it is a share of capacity, multiply it by Max."
        )


def _periods_of_rows(inputs: Inputs, table: Table, horizon: Horizon) -> list[int]:
    """By label, else by position; -1 for a row that has no period."""
    name = table.spec.name
    # A label can stand twice, as when the clocks go back: the rows then pair off in order.
    waiting: dict[str, deque[int]] = defaultdict(deque)
    for period, label in enumerate(horizon.labels):
        waiting[label].append(period)
    labels = [row.label for row in table]
    # Where Load has no labels, rows numbered from 0 are a whole table in order, not one with a stray row.
    from_zero = not inputs[inputs.leading].has("period") and labels == [str(at) for at in range(len(horizon))]
    if from_zero or not any(label in waiting for label in labels):
        if len(table) != len(horizon):
            inputs.faults.append(
                Fault(
                    f"{name} has {len(table):,} rows and Load has {len(horizon):,}, and "
                    "no Period label is in "
                    "both. Give each period a row, or use Load's labels.",
                    table.header_cell,
                )
            )
            return [-1] * len(table)
        if any(labels) and inputs[inputs.leading].has("period"):
            inputs.warnings.append(f"{name}'s Period labels are not Load's, so its rows are taken in order.")
        return list(range(len(table)))
    periods = []
    for row, label in zip(table, labels, strict=True):
        if waiting.get(label):
            periods.append(waiting[label].popleft())
            continue
        periods.append(-1)
        trouble = "stands twice" if label in waiting else "is not a period of Load" if label else "is blank"
        if not row.faulty:
            inputs.faults.append(row.fault("period", f"this Period {trouble}. Correct it or remove the row."))
    return periods
