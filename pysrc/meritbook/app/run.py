"""One run from cells to outcome, the same for the command line, Python and Excel."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from meritbook.app.inputs import read_book
from meritbook.app.report import Report, report_of
from meritbook.app.review import attach_review, find_faults, review_inputs, strict_faults, unasked_faults
from meritbook.app.solve import solve_inputs
from meritbook.app.stored import stored_page
from meritbook.errors import InputError, MeritbookError
from meritbook.problems import QUESTIONS, Problem
from meritbook.results.earlier import Earlier
from meritbook.results.outcome import Outcome
from meritbook.results.page import Block, Page, Text
from meritbook.solver.control import Watch
from meritbook.tables.checked import Inputs
from meritbook.tables.common import SCENARIO_PAGES, SCENARIOS
from meritbook.tables.grid import Book

TICK_S = 0.25
T = TypeVar("T")


@dataclass(frozen=True)
class Options:
    """What a caller may ask of a run, besides its settings."""

    answers: Mapping[str, int] = field(default_factory=dict)  # by the question's id, counted from 1
    strict: bool = False  # refuse the input if anything is left out
    model_file: Path | None = None  # write the model here before solving
    after: Earlier | None = None  # start in the state that this result leaves


@dataclass
class Run:
    """A finished run: all that an output needs."""

    problem: Problem[Any]
    book: Book
    inputs: Inputs
    outcome: Outcome
    overrides: Mapping[str, object] = field(default_factory=dict)
    answers: Mapping[str, int] = field(default_factory=dict)

    @cached_property
    def _drawn(self) -> list[Page]:
        """The problem's pages, with the digest and what was left out under the first one's headline."""
        summary, *others = self.outcome.pages()
        blocks = list(summary.blocks)
        under = next((at + 1 for at, block in enumerate(blocks) if _is_lead(block)), 0)
        blocks[under:under] = self.outcome.review.blocks()
        return [replace(summary, blocks=blocks), *others]

    @property
    def answer(self) -> list[str]:
        """The result in a sentence or two."""
        return [block.text for block in self._drawn[0].blocks if isinstance(block, Text) and _is_lead(block)]

    def report(self) -> Report:
        """The figures and pages for a PDF, Word, CSV or JSON file."""
        return report_of(self.problem.name, self.outcome, self._drawn, self.book, self.inputs)

    def pages(self) -> list[Page]:
        """For a workbook: the run's messages stand at the foot of the first, and the last is hidden."""
        summary, *others = self._drawn
        if messages := self.outcome.review.notes(self.outcome.messages):
            notes = [Text("Notes", "heading"), *(Text(message, "note") for message in messages)]
            summary = replace(summary, blocks=[*summary.blocks, *notes])
        if self.problem.name not in QUESTIONS:  # an answer about a plan, with no plan to keep
            return [summary, *others]
        in_book = read_book(self.problem, self.book, None, self.answers) if self.overrides else self.inputs
        handover = self.outcome.handover()
        stored = stored_page(
            self.report(), handover, self.inputs, self.overrides, self.answers, in_book.settings
        )
        return [summary, *others, stored]

    def as_earlier(self) -> Earlier:
        """This run, for a later one to start from."""
        result, handover = self.outcome.as_json(self.problem.name), self.outcome.handover()
        return Earlier(self.book.name, result, handover, dict(self.overrides), dict(self.answers))


def run_book(
    problem: Problem[Any],
    book: Book,
    overrides: Mapping[str, object] | None = None,
    watch: Watch | None = None,
    cluster: str | None = None,
    options: Options | None = None,
) -> Run:
    """Read, solve and verify. Raises a `MeritbookError` if there is no plan to show."""
    given, watch, options = dict(overrides or {}), watch or Watch(), options or Options()
    notes: list[str] = []

    def read(more: Mapping[str, object]) -> Inputs:
        inputs = read_book(problem, book, {**given, **more}, options.answers)
        inputs.earlier = options.after
        return inputs

    inputs = read({})
    try:
        _refuse_unless_ready(problem, inputs, options)
        if options.model_file:
            from meritbook.app.model_file import write_model

            notes += write_model(problem, inputs, options.model_file)
        has_scenarios = len(inputs[SCENARIOS.name]) or inputs.settings.has(SCENARIO_PAGES.key)
        if has_scenarios and problem.name in QUESTIONS:
            from meritbook.app.scenarios.solve import solve_scenarios

            outcome = solve_scenarios(problem, inputs, read, watch, cluster)
        else:
            outcome = solve_inputs(problem, inputs, watch, cluster)
    except MeritbookError as error:
        error.messages += notes
        attach_review(error, review_inputs(problem, inputs))
        raise
    # A case that is prepared twice, for its model and for its solve, warns twice.
    outcome.messages = list(dict.fromkeys([*outcome.messages, *notes]))
    outcome.review = review_inputs(problem, inputs)
    return Run(problem, book, inputs, outcome, given, options.answers)


def _refuse_unless_ready(problem: Problem[Any], inputs: Inputs, options: Options) -> None:
    """An ordinary run leaves its faults to the solve, so that a large case is prepared only once."""
    faults = unasked_faults(options.answers, [inputs])
    if faults or inputs.questions or options.strict:
        faults += find_faults(problem, inputs)
        faults += strict_faults(inputs.left_out) if options.strict else []
    if faults:
        raise InputError(*faults)


def _is_lead(block: Block) -> bool:
    return isinstance(block, Text) and block.style == "lead"


def watched(work: Callable[[], T], watch: Watch, tick: Callable[[], None] = lambda: None) -> T:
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
