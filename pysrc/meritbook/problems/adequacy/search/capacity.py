"""Capacity credit, and the firm capacity that a simulated system lacks."""

import math
from dataclasses import dataclass, replace

import numpy as np

from meritbook.errors import NoPlan
from meritbook.problems.adequacy.case import Case
from meritbook.problems.adequacy.model.system import System
from meritbook.problems.adequacy.model.tally import Estimate, Tally
from meritbook.problems.adequacy.search.batches import Sample, run_batches
from meritbook.problems.adequacy.search.crossing import find_crossing
from meritbook.problems.common.reliability.risk import assess
from meritbook.solver.control import Control

_SAME = 1 + 1e-12
_USUAL_RERUNS = 8
_OF_ERROR = 0.5  # a search ends this close to its target, in standard errors, and interpolates the rest


def exact_credit_mw(case: Case, eens_mwh: float, control: Control) -> float:
    """The flat extra load at which the fleet has the EENS that it has without the credited units."""
    hours = case.horizon.duration_h

    def eens_at(extra_mw: float, fleet: Case = case) -> float:
        risk = assess(fleet.units, case.load_mw, hours, control, case.load_uncertainty, extra_mw)
        return float(risk.shortfall_mw @ hours)

    target, most_mw = _SAME * eens_at(0.0, case.without_credited()), case.credited_mw
    step_mw = _first_step_mw(case)
    return find_crossing(
        eens_at, target, eens_mwh, step_mw, (0, most_mw), 1e-8 * target, 1e-7 * step_mw
    ).extra_mw


def _first_step_mw(case: Case) -> float:
    return min(case.credited_mw, float(np.abs(case.load_mw).max()) or case.credited_mw) / 2


@dataclass(frozen=True, eq=False)
class Reruns:
    """A sample's histories, followed again with the same outages and another load or fleet."""

    case: Case
    seed: int
    sample: Sample
    control: Control

    def within(self, seconds_a_batch: float, searches: int) -> "Reruns":
        """With only as many of the histories as these searches have time for."""
        batches = self.sample.batches
        affordable = self.control.remaining_s / (_USUAL_RERUNS * searches * seconds_a_batch)
        if affordable >= len(batches):
            return self
        fewer = run_batches(System.of(self.case), self.seed, batches[: max(1, int(affordable))], self.control)
        return replace(self, sample=fewer or self.sample)

    def firm_mw(self) -> Estimate:
        """The never-failing capacity that brings LOLE to the target. Negative: to spare."""
        self.control.watch.stage = "finding the firm capacity"
        target_h, tallies = self.case.target_h, [self.sample.tally]
        lole, eens = (tallies[0].estimate(index) for index in ("lole_h", "eens_mwh"))
        peak_mw = System.of(self.case).peak_mw

        def lole_at(extra_mw: float) -> float:
            tallies.append(self._again(self.case, extra_mw))
            return tallies[-1].estimate("lole_h").mean

        # LOLE falls by about e for each mean depth of a loss.
        step_mw = eens.mean / lole.mean * abs(math.log(lole.mean / target_h)) if lole.mean else peak_mw / 10
        error_h = lole.error * math.sqrt(target_h / lole.mean) if lole.mean else 0.0
        resolution_mw = 1e-4 * (peak_mw or self.case.installed_mw or 1.0)
        step_mw = max(step_mw, 10 * resolution_mw)
        limits_mw = -math.inf, math.inf
        found = find_crossing(
            lole_at, _SAME * target_h, lole.mean, step_mw, limits_mw, _OF_ERROR * error_h, resolution_mw
        )
        return Estimate(0.0 - found.extra_mw, found.mw_per_unit * tallies[-1].estimate("lole_h").error)

    def credit_mw(self) -> Estimate:
        """As `exact_credit_mw`. Its error is that of the difference between two runs on the same outages."""
        self.control.watch.stage = "finding the capacity credit"
        without, tallies = self._again(self.case.without_credited(), 0.0), [self.sample.tally]
        target = without.estimate("eens_mwh")
        if not target.mean:
            raise NoPlan("No history lost load even without them.")

        def eens_at(extra_mw: float) -> float:
            tallies.append(self._again(self.case, extra_mw))
            return tallies[-1].estimate("eens_mwh").mean

        at_zero, step_mw = tallies[0].estimate("eens_mwh").mean, _first_step_mw(self.case)
        # Behind a full line, a zone's share of the extra load is all that counts, so there is no upper limit.
        limits_mw, close = (0.0, math.inf if step_mw else 0.0), _OF_ERROR * target.error
        found = find_crossing(
            eens_at, _SAME * target.mean, at_zero, step_mw, limits_mw, close, 1e-4 * step_mw
        )
        apart_mwh = tallies[-1].block_eens_mwh - without.block_eens_mwh
        return Estimate(
            found.extra_mw, found.mw_per_unit * float(apart_mwh.std(ddof=1)) / len(apart_mwh) ** 0.5
        )

    def _again(self, case: Case, extra_mw: float) -> Tally:
        batches = self.sample.batches
        again = run_batches(System.of(case, extra_mw), self.seed, batches, self.control)
        if again is None or again.batches != batches:
            raise NoPlan(f"{self.control.why_stopped()} first.")
        return again.tally
