"""Outages as limits on a case's units, stores and lines, and trips as changes to its initial state."""

from dataclasses import replace

import numpy as np

from meritbook.problems.common.outages import read_outages
from meritbook.problems.schedule.case import Case, State, Unit
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs
from meritbook.words import listing


def with_outages(case: Case, inputs: Inputs) -> Case:
    """The case with the Outages table applied. Its faults are added to `inputs`."""
    if not inputs["Outages"]:
        return case
    outages, units, tripped = read_outages(inputs, case.horizon), [], []
    if inputs.faults:
        return case
    for unit in case.units:
        limit_mw, machines_out = outages.unit_mw.get(unit.name), outages.machines_out.get(unit.name)
        if limit_mw is None and machines_out is None:
            units.append(unit)
            continue
        limited = _limited(unit, limit_mw, machines_out)
        trips = _trips(limited, limit_mw, float(case.horizon.duration_h[0]))
        tripped += [unit.name if trips == unit.count else f"{unit.name} ({trips} of {unit.count})"] * (
            trips > 0
        )
        units.append(_stopped(limited, trips))
    if tripped:
        inputs.warnings.append(
            f"An outage stops {listing(tripped)} in period 1. That is taken as a trip: a stop just before "
            "the horizon, at no cost, from which Min down runs."
        )
    stores = (replace(s, available_mw=outages.store_mw.get(s.name, s.available_mw)) for s in case.stores)
    lines = (
        replace(line, available_mw=outages.line_mw.get(at, line.available_mw))
        for at, line in enumerate(case.lines)
    )
    return replace(case, units=tuple(units), stores=tuple(stores), lines=tuple(lines))


def _limited(unit: Unit, limit_mw: Floats | None, machines_out: Floats | None) -> Unit:
    """A Floor gives way to an outage."""
    if limit_mw is not None:
        floor_mw = np.minimum(unit.floor_mw, limit_mw) * (limit_mw >= unit.min_mw)
        unit = replace(unit, available_mw=np.minimum(unit.available_mw, limit_mw), floor_mw=floor_mw)
    out = np.zeros(len(unit.floor_mw)) if machines_out is None else machines_out
    return replace(unit, machines_out=out if out.any() else None, has_outages=True)


def _trips(unit: Unit, limit_mw: Floats | None, first_h: float) -> int:
    """How many running machines cannot run in period 1. Machines that are off are the first to be out."""
    running = [state for state in unit.states if state.on]
    if limit_mw is not None and limit_mw[0] < unit.min_mw:
        return len(running)
    # With a Min of 0 a machine can stay on through an outage, but only if it can ramp down to nothing.
    too_high = any((state.output_mw or 0.0) > unit.ramp_down * first_h for state in running)
    if limit_mw is not None and not limit_mw[0] and too_high:
        return len(running)
    out = 0 if unit.machines_out is None else int(unit.machines_out[0])
    return max(0, len(running) - (unit.count - out))


def _stopped(unit: Unit, trips: int) -> Unit:
    running = [nth for nth, state in enumerate(unit.states) if state.on]
    stopped = running[len(running) - trips :]
    states = (State(False, 0.0) if nth in stopped else state for nth, state in enumerate(unit.states))
    return replace(unit, states=tuple(states))
