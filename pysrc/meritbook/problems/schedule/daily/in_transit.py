"""Water that has left one store of a cascade and not yet reached the next."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from meritbook.problems.schedule.case import Case, Plan
from meritbook.solver.matrix import Floats


class Release(NamedTuple):
    """An even flow that leaves a store between two times, counted from a horizon's start."""

    into: str
    from_h: float
    to_h: float
    delay_h: float
    mw: float  # as it arrives


def releases_of(case: Case, plan: Plan) -> tuple[Release, ...]:
    """Those of a plan that take time to arrive."""
    ends_h = np.cumsum(case.horizon.duration_h)
    spans = list(zip((ends_h - case.horizon.duration_h).tolist(), ends_h.tolist(), strict=True))
    return tuple(
        Release(case.stores[store.flows_into].name, *span, store.delay_h, store.water_yield * mw)
        for store, discharge_mw, spill_mw in zip(case.stores, plan.discharge_mw, plan.spill_mw, strict=True)
        if store.flows_into is not None and store.delay_h
        for span, mw in zip(
            spans, (discharge_mw / store.discharge_efficiency + spill_mw).tolist(), strict=True
        )
        if mw > 0
    )


def released_before(releases: Sequence[Release], moment_h: float) -> tuple[Release, ...]:
    """What of them has left by a moment."""
    return tuple(each._replace(to_h=min(each.to_h, moment_h)) for each in releases if each.from_h < moment_h)


def shifted(releases: Sequence[Release], hours: float) -> tuple[Release, ...]:
    """So much later, without those that have then all arrived before the start."""
    moved = (each._replace(from_h=each.from_h + hours, to_h=each.to_h + hours) for each in releases)
    return tuple(each for each in moved if each.to_h + each.delay_h > 0)


def arriving_mw(releases: Sequence[Release], store: str, hours: Floats) -> Floats:
    """What they add to a store's inflow in each period."""
    edges_h, arrived_mwh = np.append(0.0, np.cumsum(hours)), np.zeros(len(hours) + 1)
    for each in (each for each in releases if each.into == store):
        arrived_mwh += each.mw * np.clip(edges_h - each.delay_h, each.from_h, each.to_h)
    return np.diff(arrived_mwh) / hours
