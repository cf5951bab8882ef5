"""One `adequacy` run, by convolution or by simulation."""

import time
from collections.abc import Callable

import numpy as np

from meritbook.errors import NoPlan, refuse_unverified
from meritbook.problems.adequacy.case import Case, Sampling
from meritbook.problems.adequacy.explain.study import ExactStudy, SimulatedStudy
from meritbook.problems.adequacy.model.system import System
from meritbook.problems.adequacy.model.tally import Estimate, Tally
from meritbook.problems.adequacy.results import outcome_of
from meritbook.problems.adequacy.search.batches import MIN_HISTORIES_WITH_LOSS, simulate
from meritbook.problems.adequacy.search.capacity import Reruns, exact_credit_mw
from meritbook.problems.adequacy.verify import breaches
from meritbook.problems.common.reliability.outages import outage_table
from meritbook.problems.common.reliability.risk import assess
from meritbook.results.outcome import Outcome, Proof
from meritbook.solver.control import Control
from meritbook.words import figure, percent


def solve(case: Case, control: Control) -> Outcome:
    """The verified indices of this case, with their tables and pages."""
    return _simulated(case, case.sampling, control) if case.sampling else _exact(case, control)


def _exact(case: Case, control: Control) -> Outcome:
    control.watch.stage = "building outage tables"
    hours, messages = case.horizon.duration_h, list[str]()
    risk = assess(case.units, case.load_mw, hours, control, case.load_uncertainty)
    refuse_unverified(breaches(case, risk.mean_mw, risk.chance, risk.shortfall_mw))
    if risk.rounded_to_mw:
        messages.append(
            "The capacities have too many decimals for an exact table of so many units. Each was shared "
            f"between the two nearest multiples of {figure(risk.rounded_to_mw, 12)} MW, keeping its mean."
        )

    def credit() -> Estimate:
        return Estimate(exact_credit_mw(case, float(risk.shortfall_mw @ hours), control), 0.0)

    study = ExactStudy(
        case,
        risk.chance,
        risk.shortfall_mw,
        Estimate(float(risk.deficits.firm_mw(np.array([case.target_h]))[0]), 0.0),
        _searched(credit, "capacity credit", messages) if case.credited else None,
        risk.deficits,
        risk.only_table or outage_table([unit.group() for unit in case.units]),
    )
    return outcome_of(study, Proof.exact(None), messages)


def _simulated(case: Case, sampling: Sampling, control: Control) -> Outcome:
    system, began = System.of(case), time.monotonic()
    searches = case.target_given + bool(case.credited)
    sample = simulate(system, sampling, control.within(control.remaining_s / 2) if searches else control)
    tally, firm_mw, credit_mw = sample.tally, None, None
    messages = [] if sample.precise else [_short_of_precision(tally, sampling, control, bool(searches))]
    if searches:
        seconds_a_batch = max(time.monotonic() - began, 1e-6) / len(sample.batches)
        reruns = Reruns(case, sampling.seed, sample, control).within(seconds_a_batch, searches)
        firm_mw = _searched(reruns.firm_mw, "firm capacity", messages) if case.target_given else None
        credit_mw = _searched(reruns.credit_mw, "capacity credit", messages) if case.credited else None
        if (used := reruns.sample.tally.histories) < tally.histories:
            messages.append(
                f"To keep to the time limit, the figures in MW rest on only {used:,} of the histories."
            )
    chance, shortfall_mw = tally.by_period / tally.histories
    study = SimulatedStudy(case, chance, shortfall_mw, firm_mw, credit_mw, tally, system.peak_mw)
    return outcome_of(study, Proof("optimal" if sample.precise else "feasible"), messages)


def _searched(search: Callable[[], Estimate], name: str, messages: list[str]) -> Estimate | None:
    """A search that is stopped does not take the indices with it."""
    try:
        return search()
    except NoPlan as error:
        messages.append(f"The {name} was not found. {' '.join(error.messages)}")
        return None


def _short_of_precision(tally: Tally, sampling: Sampling, control: Control, shared: bool) -> str:
    why = control.why_stopped()
    if shared and not control.watch.cancelled:
        why = "The simulation's half of the time limit ran out"
    stopped, (mean, error) = f"{why} after {tally.histories:,} histories", tally.estimate("eens_mwh")
    if not mean:
        # The rule of three.
        return (
            f"{stopped}, and none lost load. The risk is small but may not be zero: with 95% confidence, "
            f"fewer than 1 in {tally.histories // 3:,} histories lose any."
        )
    if tally.with_loss < MIN_HISTORIES_WITH_LOSS:
        return f"{stopped}. Only {tally.with_loss} lost load, so the indices and their errors are rough."
    return (
        f"{stopped}. The standard error of EENS is {percent(error / mean)} of it, and the precision "
        f"asks for {percent(sampling.precision)}."
    )
