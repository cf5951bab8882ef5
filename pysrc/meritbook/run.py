"""One run from cells to outcome, the same for the command line, Python and Excel."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from meritbook.errors import InputError
from meritbook.outcome import Outcome
from meritbook.parallel.task import inside_task
from meritbook.problems import Problem
from meritbook.problems.schemas import all_schemas
from meritbook.render.page import Page, Text
from meritbook.report import Report, report_of
from meritbook.scenarios.declare import SCENARIO_PAGES
from meritbook.solver.control import Control, Watch
from meritbook.tables.checked import Inputs
from meritbook.tables.common import GAP, SCENARIOS, TIME_LIMIT
from meritbook.tables.grid import Book
from meritbook.tables.reader import read_inputs
from meritbook.tables.sources import open_book
from meritbook.words import figure

TICK_S = 0.25
Answer = TypeVar("Answer")


@dataclass
class Run:
    """A finished run: all that an output needs."""

    problem: Problem[Any]
    book: Book
    inputs: Inputs
    outcome: Outcome
    overrides: Mapping[str, object] = field(default_factory=dict)

    @cached_property
    def _drawn(self) -> list[Page]:
        return self.outcome.pages()

    @property
    def answer(self) -> list[str]:
        """The result in a sentence or two."""
        return [b.text for b in self._drawn[0].blocks if isinstance(b, Text) and b.style == "lead"]

    def report(self) -> Report:
        return report_of(self.problem.name, self.outcome, self._drawn, self.book, self.inputs)

    def pages(self) -> list[Page]:
        """For a workbook: the run's messages stand at the foot of the first, and the last is hidden."""
        from meritbook.stored import stored_page

        summary, *others = self._drawn
        if self.outcome.messages:
            notes = [Text("Notes", "heading"), *(Text(m, "note") for m in self.outcome.messages)]
            summary = replace(summary, blocks=[*summary.blocks, *notes])
        in_book = read_book(self.problem, self.book) if self.overrides else self.inputs
        return [summary, *others, stored_page(self.report(), self.inputs, self.overrides, in_book.settings)]


def open_input(problem: Problem[Any], paths: Sequence[Path]) -> Book:
    for path in paths:
        if importer := problem.importers.get(path.suffix.lower()):
            if len(paths) > 1:
                raise InputError(f'"{path.name}" holds a whole case. Give it alone.')
            return importer(path)
    return open_book(paths)


def run_book(
    problem: Problem[Any],
    book: Book,
    overrides: Mapping[str, object] | None = None,
    watch: Watch | None = None,
    cluster: str | None = None,
) -> Run:
    """Read, solve and verify. Raises a `MeritbookError` if there is no plan to show."""
    given, watch = dict(overrides or {}), watch or Watch()
    inputs = read_book(problem, book, given)
    if len(inputs[SCENARIOS.name]) or inputs.settings.has(SCENARIO_PAGES.key):
        from meritbook.scenarios.solve import solve_scenarios

        def reread(more: Mapping[str, object]) -> Inputs:
            return read_book(problem, book, {**given, **more})

        outcome = solve_scenarios(problem, inputs, reread, watch, cluster)
    else:
        outcome = solve_inputs(problem, inputs, watch, cluster)
    return Run(problem, book, inputs, outcome, given)


def read_book(problem: Problem[Any], book: Book, overrides: Mapping[str, object] | None = None) -> Inputs:
    return read_inputs(book, problem.schema, overrides, all_schemas)


def solve_inputs(problem: Problem[Any], inputs: Inputs, watch: Watch, cluster: str | None = None) -> Outcome:
    began = time.monotonic()
    case = problem.prepare(inputs)
    settings = inputs.settings
    gap = settings[GAP.key] if GAP in settings.declared else 0.0
    limit_s = settings[TIME_LIMIT.key] if TIME_LIMIT in settings.declared else math.inf
    own_limit_s = None if settings.has(TIME_LIMIT.key) else problem.default_time_limit_s(case)
    control = Control(gap, began + (own_limit_s or limit_s), watch, cluster)
    # Beside other scenarios the cores are taken.
    outcome = problem.solve(case, replace(control, cores=1) if inside_task.get() else control)
    outcome.messages += inputs.warnings
    if own_limit_s:
        outcome.defaults[TIME_LIMIT.name] = figure(own_limit_s)
    return outcome


def watched(work: Callable[[], Answer], watch: Watch, tick: Callable[[], None] = lambda: None) -> Answer:
    """Do the work in a thread while this one calls `tick`. Ctrl-C cancels, keeping the best plan."""
    with ThreadPoolExecutor(1, "meritbook") as pool:
        future = pool.submit(work)
        while not future.done():
            try:
                if not wait([future], TICK_S).done:
                    tick()
            except KeyboardInterrupt:
                watch.cancel()
            except BaseException:
                watch.cancel()
                raise
        return future.result()
