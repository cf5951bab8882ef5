"""Batches of histories, on this machine's cores or a cluster, until EENS is known well enough.

Batch n always draws from the stream (seed, n), and sums are added in the batches' order. How many
batches follow depends only on the results so far, so the cores have no say in the result.
"""

import math
from dataclasses import dataclass, replace
from functools import reduce
from operator import add

import numpy as np

from meritbook.errors import NoPlan, refuse_unverified
from meritbook.parallel import run_tasks
from meritbook.parallel.task import repeating
from meritbook.problems.adequacy.case import Sampling
from meritbook.problems.adequacy.model.dispatch import dispatch
from meritbook.problems.adequacy.model.histories import OUT, Histories, draw
from meritbook.problems.adequacy.model.system import System
from meritbook.problems.adequacy.model.tally import Tally, tally_of
from meritbook.problems.adequacy.verify import dispatch_breaches
from meritbook.solver.control import Control, Watch
from meritbook.words import percent

MIN_HISTORIES_WITH_LOSS = 100  # with fewer, the standard error is itself too uncertain to stop on
_MAX_TASKS = 64  # in a round
_MAX_GROWTH = 8
_CHECKED_CELLS = 8  # of each batch
_TICK_S = 0.1


@dataclass(frozen=True, eq=False)
class Sample:
    """The histories that a run followed."""

    tally: Tally
    batches: list[int]
    precise: bool = False


def simulate(system: System, sampling: Sampling, control: Control) -> Sample:
    """Follow histories until the precision is reached or the run is stopped. At least one batch is run."""
    if control.watch.cancelled:
        raise NoPlan(f"{control.why_stopped()} before any history was followed.")
    control.watch.stage = "simulating"
    sample = Sample(_run_batch(system, sampling.seed, 0), [0])
    if not system.is_random or (not sample.tally.with_loss and _cannot_lose_load(system)):
        return replace(sample, precise=True)
    while (lacking := _lacking(sample.tally, sampling.precision)) > 1 and not control.stopped:
        done, (mean, error) = len(sample.batches), sample.tally.estimate("eens_mwh")
        known = f"EENS known to {percent(error / mean)}" if mean else "no loss of load yet"
        control.watch.stage = f"simulating, {known}"
        # A rough estimate of what is lacking must not commit the run to far too much.
        wanted = math.ceil(done * min(1.03 * lacking, _MAX_GROWTH))
        if more := run_batches(system, sampling.seed, list(range(done, wanted)), control, done):
            sample = Sample(sample.tally + more.tally, sample.batches + more.batches)
    return replace(sample, precise=lacking <= 1)


def _lacking(tally: Tally, precision: float) -> float:
    """By what factor the histories are too few."""
    mean, error = tally.estimate("eens_mwh")
    if not mean:
        return math.inf
    return max((error / (precision * mean)) ** 2, MIN_HISTORIES_WITH_LOSS / tally.with_loss)


def _cannot_lose_load(system: System) -> bool:
    """Whether load is met at its highest with no store, and with all that can fail out at once."""
    margin_mw = system.whole_mw - system.load_mw - 3 * system.load_uncertainty * np.abs(system.load_mw)
    for each in system.machines:
        left_mw = 0.0 if each.failure.outage_rate else np.minimum(each.available_mw, each.derated_mw)
        margin_mw[each.zone] -= each.count * (each.available_mw - left_mw)
    out = np.full(len(system.duration_h), OUT, np.int8)
    lines = {at: out for at, line in enumerate(system.lines) if line.failure.chance}
    return not len(dispatch(replace(system, stores=()), Histories(1, margin_mw, {}, lines)).cells)


def run_batches(
    system: System, seed: int, batches: list[int], control: Control, done_before: int = 0
) -> Sample | None:
    """These batches, or as many as are finished when the run is stopped. Progress is shown in histories."""
    size, inner = math.prod(system.batch_shape), Watch()
    parts = [part.tolist() for part in np.array_split(batches, min(len(batches), _MAX_TASKS))]

    def follow() -> None:
        control.watch.done, control.watch.total = (
            size * (done_before + n) for n in (inner.done, len(batches))
        )
        if control.stopped and not inner.cancelled:
            inner.cancel()

    follow()
    tasks, steps = [(system, seed, part) for part in parts], [len(part) for part in parts]
    with repeating(follow, _TICK_S):
        answers = dict(run_tasks(_run_task, tasks, inner, control.cluster, steps))
    found = [sample for at in sorted(answers) if (sample := answers[at])]
    if not found:
        return None
    return Sample(reduce(add, (part.tally for part in found)), [n for part in found for n in part.batches])


def _run_task(task: tuple[System, int, list[int]], watch: Watch) -> Sample | None:
    system, seed, batches = task
    total = None
    for batch in batches:
        if watch.cancelled:
            break
        tally = _run_batch(system, seed, batch)
        total = tally if total is None else total + tally
        watch.done += 1
    return None if total is None else Sample(total, batches[: watch.done])


def _run_batch(system: System, seed: int, batch: int) -> Tally:
    count = math.prod(system.batch_shape)
    histories = draw(system, count, np.random.default_rng([seed, batch]))
    losses = dispatch(system, histories)
    for at in range(0, len(losses.cells), len(losses.cells) // _CHECKED_CELLS + 1):
        cell = int(losses.cells[at])
        period = cell % len(system.duration_h)
        out = {line for line, states in histories.line_states.items() if states[cell] == OUT}
        working = [line for number, line in enumerate(system.lines) if number not in out]
        margin_mw = histories.margin_mw[:, cell] + losses.offered_mw[:, at]
        unserved_mw = float(losses.unserved_mw[:, at].sum())
        refuse_unverified(dispatch_breaches(period, margin_mw.tolist(), working, unserved_mw, system.peak_mw))
    return tally_of(system, count, losses)
