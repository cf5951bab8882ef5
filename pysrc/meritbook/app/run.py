"""One run from cells to outcome, the same for the command line, Python and Excel."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from meritbook.app.inputs import read_book
from meritbook.app.report import Report, report_of
from meritbook.app.solve import solve_inputs
from meritbook.app.stored import stored_page
from meritbook.problems import Problem
from meritbook.results.outcome import Outcome
from meritbook.results.page import Page, Text
from meritbook.solver.control import Watch
from meritbook.tables.checked import Inputs
from meritbook.tables.common import SCENARIO_PAGES, SCENARIOS
from meritbook.tables.grid import Book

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
        summary, *others = self._drawn
        if self.outcome.messages:
            notes = [Text("Notes", "heading"), *(Text(m, "note") for m in self.outcome.messages)]
            summary = replace(summary, blocks=[*summary.blocks, *notes])
        in_book = read_book(self.problem, self.book) if self.overrides else self.inputs
        return [summary, *others, stored_page(self.report(), self.inputs, self.overrides, in_book.settings)]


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
        from meritbook.app.scenarios.solve import solve_scenarios

        def reread(more: Mapping[str, object]) -> Inputs:
            return read_book(problem, book, {**given, **more})

        outcome = solve_scenarios(problem, inputs, reread, watch, cluster)
    else:
        outcome = solve_inputs(problem, inputs, watch, cluster)
    return Run(problem, book, inputs, outcome, given)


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
