"""A season's cost for every combination of the stations' commitments, where those are few enough to list."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from meritbook.problems.expand.case import Case
from meritbook.problems.expand.model.commitment import Commitments
from meritbook.solver.matrix import Floats


class JointCommitments:
    """Every way to take one commitment at each station. They are given in merit order."""

    def __init__(self, case: Case, commitments: list[Commitments]) -> None:
        self._penalty = case.unmet_penalty
        fuels = [case.stations[k].fuel_cost for k in case.merit_order]
        stations = list(zip(fuels, commitments, strict=True))
        self._floor_mw = outer_sum([each.min_output_mw for each in commitments])
        self._floor_cost = outer_sum(
            [fuel * each.min_output_mw + case.downtime_penalty * each.down_chance for fuel, each in stations]
        )
        self._start_cost = outer_sum([each.start_cost for each in commitments])
        self._offers = [
            (fuel, _along(axis, each.max_output_mw - each.min_output_mw, len(commitments)))
            for axis, (fuel, each) in enumerate(stations)
            if fuel <= case.unmet_penalty
        ]

    def costs(self, hours: float, load_mw: float) -> Floats:
        """Of one season, not discounted."""
        hourly, left_mw = self._floor_cost.copy(), np.maximum(load_mw - self._floor_mw, 0.0)
        for fuel, offered_mw in self._offers:
            more_mw = np.minimum(left_mw, offered_mw)
            hourly += fuel * more_mw
            left_mw -= more_mw
        return np.asarray(self._start_cost + hours * (hourly + self._penalty * left_mw))


def _along(axis: int, values: Floats, axes: int) -> Floats:
    return values.reshape([-1 if each == axis else 1 for each in range(axes)])


def outer_sum(parts: Sequence[Floats]) -> Floats:
    """Every sum of one value from each part, with an axis for each part."""
    return np.asarray(reduce(np.add.outer, parts), float)
