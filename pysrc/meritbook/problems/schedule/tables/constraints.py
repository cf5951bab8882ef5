"""The Constraints table: which periods fall into each day, week or month, and who is counted."""

from calendar import monthrange
from dataclasses import replace
from itertools import pairwise

import numpy as np

from meritbook.problems.common.horizon import Horizon
from meritbook.problems.common.naming import Named, named, periods_between
from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.case.constraints import (
    COUNTS,
    IN_EACH_PERIOD,
    OUTSIDE,
    Constraint,
    CountConstraint,
)
from meritbook.solver.matrix import Floats, Indices, Mask
from meritbook.tables.checked import Inputs, Row
from meritbook.tables.time.clocks import at_clock_change
from meritbook.words import counted, figure, listing, percent

HOURS = {"day": 24.0, "week": 168.0}


def read_constraints(inputs: Inputs, horizon: Horizon) -> list[tuple[Constraint, Named]]:
    """Each sound row as a constraint, with the names that it adds up."""
    found, markets = [], [row.label for row in inputs["Markets"] if row.label]
    for row in inputs["Constraints"] if len(horizon) else ():
        if row.faulty:
            continue
        members = named(row, "units", inputs, markets)
        _check(row, members, inputs)
        block, share = _blocks(row, periods_between(row, horizon, inputs), horizon, inputs)
        low = share * row["min"] if row.has("min") else np.full(len(horizon), -np.inf)
        most = np.maximum(share, 1) if row["measure"] == "starts" else share
        high = most * row["max"] if row.has("max") else np.full(len(horizon), np.inf)
        length = np.bincount(block + 1)[block + 1] * (block != OUTSIDE)
        kind = CountConstraint if row["measure"] in COUNTS else Constraint
        nothing = np.zeros(len(horizon))
        found.append(
            (kind(row.label, row["measure"], block, length, low, high, row["penalty"], nothing), members)
        )
    return found


def with_constraints(case: Case, found: list[tuple[Constraint, Named]]) -> Case:
    """The case with these constraints, each listed by the units, stores and markets that it adds up."""
    if not found:
        return case

    def counting(kind: str, name: str) -> tuple[int, ...]:
        return tuple(at for at, (_, members) in enumerate(found) if name in getattr(members, kind))

    return replace(
        case,
        constraints=tuple(constraint for constraint, _ in found),
        units=tuple(replace(each, counted_in=counting("units", each.name)) for each in case.units),
        stores=tuple(replace(each, counted_in=counting("stores", each.name)) for each in case.stores),
        markets=tuple(replace(each, counted_in=counting("markets", each.name)) for each in case.markets),
    )


def _check(row: Row, members: Named, inputs: Inputs) -> None:
    measure, notes = row["measure"], []
    if row.has("min") and row.has("max") and row["min"] > row["max"]:
        trouble = f"Min ({figure(row['min'])}) is above Max ({figure(row['max'])}). Correct one."
        inputs.faults.append(row.fault("min", trouble))
    for key in ("min", "max"):
        if (row[key] or 0) < 0 and measure != "output":
            inputs.faults.append(
                row.fault(key, f"{measure} cannot be below 0. Correct it or leave it blank.")
            )
    if not row.has("min") and not row.has("max"):
        notes.append(("constraint", "it has no Min and no Max, so it is only measured."))
    if (others := members.stores + members.markets) and measure not in ("energy", "output"):
        trouble = f"only energy and output can count a store or a market. Take out {listing(others)}."
        inputs.faults.append(row.fault("units", trouble))
    if measure in IN_EACH_PERIOD and row["per"] not in (None, "period"):
        trouble = f"{measure} holds in each period. Clear Per, or measure energy or hours for a sum."
        inputs.faults.append(row.fault("per", trouble))
    keys = {"fuel": ("heat_rate_at_min", "heat_rate_at_max"), "emissions": ("emissions",)}.get(measure, ())
    units = [unit for unit in inputs["Units"] if unit.label in members.units]
    uncounted = [unit.label for unit in units if keys and not any(unit[key] for key in keys)]
    if uncounted and (len(uncounted) == len(units) or (measure == "fuel" and not members.is_all)):
        lacks = "a heat rate" if measure == "fuel" else "Emissions (t/MWh)"
        notes.append(("units", f"without {lacks}, {listing(uncounted, most=4)} cannot count towards it."))
    if members.is_all and not members.units:
        notes.append(("units", "all means all units, and there are none. Name the stores or markets."))
    inputs.warnings += [str(row.fault(key, note)) for key, note in notes]


def _blocks(row: Row, within: Mask, horizon: Horizon, inputs: Inputs) -> tuple[Indices, Floats]:
    """Each period's block, and the share of that day, week or month which the span covers."""
    per, whole = "period" if row["measure"] in IN_EACH_PERIOD else row["per"], np.ones(len(horizon))
    if per == "month" and not horizon.starts:
        inputs.faults.append(row.fault("per", "months need timestamps as periods. Add them, or use weeks."))
        per = None
    if per in (None, "period"):
        return np.where(within, np.arange(len(horizon)) if per else 0, OUTSIDE), whole
    numbers, whole_h = _calendar(horizon, per)
    block = np.where(within, np.cumsum(np.diff(numbers, prepend=numbers[0]) != 0), OUTSIDE)
    share = np.bincount(block + 1, _clock_hours(horizon))[block + 1] / whole_h
    share = np.where(np.isclose(share, 1, rtol=1e-9) | ~within, 1.0, share)
    if len(odd := np.flatnonzero(share != 1)):
        count = len(set(block[odd].tolist()))
        more = f", and likewise for {counted(count - 1, f'other {per}')}" if count > 1 else ""
        whole_max = " Starts keep their Max whole." if row["measure"] == "starts" and row.has("max") else ""
        note = (
            f"the periods from {horizon.name(odd[0])} make {percent(share[odd[0]])} of a {per}, so they get "
            f"that share of its limits{more}.{whole_max}"
        )
        inputs.warnings.append(str(row.fault("per", note)))
    return block, share


def _calendar(horizon: Horizon, per: str) -> tuple[Indices, Floats | float]:
    """A number for the day, week or month in which each period begins, and the hours that it has."""
    starts = horizon.starts
    if starts is None:
        begins_h = np.cumsum(horizon.duration_h) - horizon.duration_h
        return (begins_h / HOURS[per] + 1e-9).astype(np.intp), HOURS[per]
    if per == "month":
        days = np.array([monthrange(at.year, at.month)[1] for at in starts], float)
        return np.array([12 * at.year + at.month for at in starts]), 24 * days
    # Day 1 of the calendar is a Monday.
    return np.array([(at.toordinal() - 1) // (7 if per == "week" else 1) for at in starts]), HOURS[per]


def _clock_hours(horizon: Horizon) -> Floats:
    """Durations as the clock shows them, so that a day of 23 or 25 hours is still one whole day."""
    hours = horizon.duration_h.copy()
    for at, (start, following) in enumerate(pairwise(horizon.starts or ())):
        on_clock_h = (following - start).total_seconds() / 3600
        if abs(abs(on_clock_h - hours[at]) - 1) < 1e-9 and at_clock_change(following):
            hours[at] = on_clock_h
    return hours
