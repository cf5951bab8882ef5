"""What the hours that have passed leave of each limit on a total, for the rest of a plan."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from meritbook.problems.schedule.case import Case, of_periods
from meritbook.problems.schedule.case.constraints import OUTSIDE, Constraint
from meritbook.problems.schedule.daily.history import History, constraint_keys
from meritbook.problems.schedule.tables.constraints import read_constraints
from meritbook.tables.checked import Inputs
from meritbook.words import figure, listing


def limits_counted_from(history: History, period: int, rows_before: int) -> int:
    """The period of an earlier plan from which the limits count, for a run that covers its rest.

    A Load that still holds the hours before start is the whole day's, and so are the limits beside it.
    A result saved as a new workbook has lost those hours but not its limits, so the plan's own count stands.
    """
    if not rows_before:
        return history.limits_from if period == history.first else period
    return history.limits_from if period - rows_before >= history.limits_from else 0


def with_what_is_left(case: Case, history: History, past: slice, inputs: Inputs) -> Case:
    """The case less what the earlier plan used in these periods: energy, emissions and Constraints."""
    given_mwh = history.output_mw[:, past] @ history.horizon.duration_h[past]
    units, emitted_t, used = [], 0.0, []
    for unit in case.units:
        own_mwh = given_mwh[history.machines[unit.name]]
        left_mwh = np.maximum(np.array(unit.energy_limits_mwh) - own_mwh, 0)
        units.append(replace(unit, energy_limits_mwh=tuple(left_mwh.tolist())))
        emitted_t += unit.emissions * float(own_mwh.sum())
        if own_mwh.any() and math.isfinite(unit.energy_limits_mwh[0]):
            used.append(f"{figure(own_mwh.sum())} MWh of {unit.name}'s Energy limit")
    case = replace(case, units=tuple(units))
    if case.emission_limit_t is not None and emitted_t:
        case = replace(case, emission_limit_t=max(0.0, case.emission_limit_t - emitted_t))
        used.append(f"{figure(emitted_t)} t of the emission limit")
    if case.constraints:
        case = replace(case, constraints=tuple(_constraints_left(case, history, past, inputs, used)))
    if used:
        inputs.warnings.append(
            f"Before this run begins, the earlier plan used {listing(used)}. This plan has what is left."
        )
    return case


def _constraints_left(
    case: Case, history: History, past: slice, inputs: Inputs, used: list[str]
) -> Iterator[Constraint]:
    """Each is read again for the whole plan. One that the earlier plan did not measure stays as it is."""
    period, horizon = past.stop - past.start, history.horizon_with(past.stop, case.horizon, past.start)
    alone = replace(inputs, faults=[], warnings=[])
    whole = replace(inputs, faults=[], warnings=[], periods_before_start=inputs.periods_before_start - period)
    read_constraints(alone, case.horizon)
    again = [each for each, _ in read_constraints(whole, horizon)]
    for own, joined, key in zip(case.constraints, again, constraint_keys(again), strict=True):
        before = history.measured.get(key, np.full(past.stop, np.nan))[past]
        if whole.faults or np.isnan(before).any():
            yield own
            continue
        # Its notes on days that are covered in part are now the whole plan's.
        about = f": {own.name}: "
        inputs.warnings[:] = [
            note for note in inputs.warnings if not (about in note and note in alone.warnings)
        ]
        inputs.warnings += [note for note in whole.warnings if about in note]
        rest = of_periods(joined, slice(period, None))
        is_open = (rest.block == rest.block[0]) & (rest.block != OUTSIDE)
        earlier = (joined.block[:period] == rest.block[0]) & is_open[0]
        if amount := float(before[earlier].sum()):
            used.append(f"{figure(amount)} of the constraint {own.name}")
        high = rest.high - amount * is_open
        if own.penalty is None and earlier.any():  # with a Penalty, what is over already is paid for here
            high = np.where(is_open, np.maximum(high, 0), high)
        yield replace(
            rest, low=rest.low - amount * is_open, high=high, length=rest.length - earlier.sum() * is_open
        )
