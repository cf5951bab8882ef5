"""Commitments known only as a number of machines for each unit and period."""

from collections.abc import Sequence

import numpy as np

from meritbook.problems.schedule.case import Case, Flags, State, Unit
from meritbook.solver.matrix import Floats


def choose_machines(
    running: Floats, before: Sequence[State], hours: Floats, starts: Floats | None = None
) -> Flags:
    """By machine and period. Those that have waited longest start or stop first.

    With `starts`, one machine may start in the period in which another stops.
    """
    now = np.array([at < running[0] if s.on is None else s.on for at, s in enumerate(before)], bool)
    held_h = np.array([state.hours for state in before], float)
    on = np.zeros((len(before), len(running)), bool)
    for period, count in enumerate(running.astype(int).tolist()):
        rise = count - int(now.sum())
        starting = min(max(rise, 0 if starts is None else int(starts[period])), count, int((~now).sum()))
        longest = np.argsort(-held_h, kind="stable")
        switching = [*longest[~now[longest]][:starting], *longest[now[longest]][: starting - rise]]
        now[switching], held_h[switching] = ~now[switching], 0.0
        on[:, period] = now
        held_h += hours[period]
    return on


def needs_order(unit: Unit) -> bool:
    """Whether its being on matters. Sun, wind and the like cost and give nothing by it."""
    return unit.min_mw > 0 or unit.curve[0][1] != 0 or not unit.switches_free


def kept_commitment(case: Case, running: Floats) -> Floats:
    """These counts as a Commitment, for the units that need an order to run."""
    pairs = zip(case.units, running, strict=True)
    return np.array([counts if needs_order(unit) else unit.committed for unit, counts in pairs])
