"""The few quantities through which what is built and closed bears on a year's operation."""

from dataclasses import dataclass

import numpy as np

from meritbook.problems.mix.case import Case
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Name

NO_LIMIT = 1000.0  # times the system's size: stands in for no limit on a build or a trade


class Capacities:
    """In order: each candidate's MW, each new store's MWh, and the open MW of each unit that may close."""

    def __init__(self, case: Case) -> None:
        self.names: list[Name] = [("capacity", each.name) for each in case.candidates]
        self.mwh_of: dict[int, int] = {}  # by candidate
        self.mw_of: dict[int, int] = {}  # by generator; one whose MW are fixed has none
        for at, candidate in enumerate(case.candidates):
            if candidate.is_store:
                self.mwh_of[at] = len(self.names)
                self.names.append(("energy_capacity", candidate.name))
        for at, generator in enumerate(case.generators):
            if generator.candidate is not None:
                self.mw_of[at] = generator.candidate
            elif generator.may_close:
                self.mw_of[at] = len(self.names)
                self.names.append(("open", generator.name))

    def __len__(self) -> int:
        return len(self.names)


@dataclass(frozen=True, eq=False)
class FirmFloor:
    """A further rule for one year: weights x capacities >= mw."""

    year: int
    weights: Floats
    mw: float


def present_value(case: Case) -> Floats:
    """What one year's cost counts for in each row of Years: sum of (1 + rate)^-(y - first) over its span."""
    first, growth = case.years[0].year, 1 + case.discount_rate
    return np.array(
        [(growth ** -(np.arange(each.span) + each.year - first + 0.0)).sum() for each in case.years]
    )
