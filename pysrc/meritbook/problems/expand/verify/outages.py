"""The verifier's own failure states of a set of units. The models have theirs elsewhere."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from meritbook.solver.matrix import Floats

EQUAL = 1e-10  # capacity within this share of a load meets it: 0.1 + 0.7 is not quite 0.8
_MAX_LISTED, _MAX_STEPS = 1_000_000, 4_000_000
_IMPOSSIBLE = 1e-24


class Alike(NamedTuple):
    """Units of one size that fail independently."""

    size_mw: float
    reliability: float
    units: int


class States(NamedTuple):
    """Each possible size of the working units, rising, and its chance."""

    working_mw: Floats
    chance: Floats

    def loss(self, load_mw: Floats) -> tuple[Floats, Floats]:
        """Pr(W < L) and E[max(0, L - W)] for each load L."""
        short = np.searchsorted(self.working_mw, load_mw * (1 - EQUAL))
        chance = np.append(0.0, np.cumsum(self.chance))[short]
        supplied_mw = np.append(0.0, np.cumsum(self.chance * self.working_mw))[short]
        return np.minimum(chance, 1.0), np.maximum(chance * load_mw - supplied_mw, 0.0)


def failure_states(units: Sequence[Alike], peak_mw: float = math.inf) -> States:
    """The states of all the units together. They hold for loads up to `peak_mw`."""
    return next(cumulative_states([units], peak_mw))


def cumulative_states(stations: Sequence[Sequence[Alike]], peak_mw: float) -> Iterator[States]:
    """The states of the first station, of the first two, and so on. They hold for loads up to `peak_mw`."""
    step_mw = _common_divisor(frozenset(alike.size_mw for alike in chain(*stations)))
    # A unit above the peak serves no more than one at it, and a huge one would stretch the grid.
    cap_mw = (peak_mw // step_mw + 1) * step_mw if math.isfinite(peak_mw) else peak_mw
    stations = [[Alike(min(mw, cap_mw), chance, n) for mw, chance, n in units] for units in stations]
    units = list(chain(*stations))
    combinations, span_mw = math.prod(alike.units + 1 for alike in units), _likely_span_mw(units)
    if combinations <= min(_MAX_LISTED, max(64, span_mw / step_mw)):
        return _listed(stations)
    if span_mw > _MAX_STEPS * step_mw:
        step_mw = 10.0 ** math.ceil(math.log10(4 * span_mw / _MAX_STEPS))
    return _on_grid(stations, step_mw)


def _listed(stations: Sequence[Sequence[Alike]]) -> Iterator[States]:
    """One state for each number of working units of each size."""
    working_mw, chance = np.zeros(1), np.ones(1)
    for units in stations:
        for size_mw, reliability, count in units:
            binomial = np.ones(1)
            for _ in range(count):
                binomial = np.append(binomial * (1 - reliability), 0) + np.append(0, binomial * reliability)
            working_mw = (size_mw * np.arange(count + 1)[:, None] + working_mw).ravel()
            chance = (binomial[:, None] * chance).ravel()
        rising = np.argsort(working_mw, kind="stable")
        working_mw, chance = working_mw[rising], chance[rising]
        yield States(working_mw, chance)


def _on_grid(stations: Sequence[Sequence[Alike]], step_mw: float) -> Iterator[States]:
    """One state for each multiple of the step. A size between two is split so as to keep its mean."""
    chance, first, firm_mw = np.ones(1), 0, 0.0
    for units in stations:
        for size_mw, reliability, count in units:
            if reliability == 1:
                firm_mw += count * size_mw
                continue
            steps = int(size_mw / step_mw + 1e-6)
            part = size_mw / step_mw - steps
            for _ in range(count):
                after = np.zeros(len(chance) + steps + 1)
                after[: len(chance)] = (1 - reliability) * chance
                if part > 1e-6:
                    after[steps:-1] += reliability * (1 - part) * chance
                    after[steps + 1 :] += reliability * part * chance
                else:
                    after[steps:-1] += reliability * chance
                possible = after > _IMPOSSIBLE
                low, end = int(possible.argmax()), len(after) - int(possible[::-1].argmax())
                chance, first = after[low:end], first + low
        yield States(firm_mw + step_mw * np.arange(first, first + len(chance), dtype=float), chance)


def _likely_span_mw(units: Sequence[Alike]) -> float:
    failing = [alike for alike in units if alike.reliability < 1]
    deviation_mw = math.sqrt(sum(n * chance * (1 - chance) * mw**2 for mw, chance, n in failing))
    tail_mw = 8 * max((alike.size_mw for alike in failing), default=0.0)
    return min(sum(mw * n for mw, _, n in failing), 18 * deviation_mw + tail_mw)


@lru_cache(maxsize=1024)
def _common_divisor(sizes_mw: frozenset[float]) -> float:
    decimals = [Fraction(f"{mw:.12g}") for mw in sizes_mw]
    denominator = math.lcm(*(each.denominator for each in decimals))
    return math.gcd(*(int(each * denominator) for each in decimals)) / denominator or 1.0
