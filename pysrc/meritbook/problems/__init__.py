"""The one list of problems. The command line, the API, the ribbon and reports all go through it."""

import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

if TYPE_CHECKING:
    from meritbook.problems.common.follow_ups import FollowUps
    from meritbook.results.comparison import Criterion, Outline
    from meritbook.results.outcome import Outcome
    from meritbook.results.review import Digest
    from meritbook.solver.control import Control
    from meritbook.solver.model import Statement
    from meritbook.tables.checked import Inputs
    from meritbook.tables.declare import Schema
    from meritbook.tables.grid import Book

# Each name is a package here whose `problem` module has a `PROBLEM`.
QUESTIONS = {
    "schedule": "Which units run in each period, how hard, and at what marginal cost?",
    "size": "Which generator type should a site buy, and how many?",
    "adequacy": "How often will this fleet fall short of load?",
    "expand": "What to build, keep and retire, year by year, given that units fail?",
    "maintain": "When does each unit go on maintenance, and what does it generate all year?",
    "mix": "What mix of plant, storage and lines serves the coming years at least cost?",
}

Case = TypeVar("Case")


def _system_digest(inputs: "Inputs") -> "Digest":
    from meritbook.problems.common.digest import system_digest

    return system_digest(inputs)


@dataclass(frozen=True)
class Problem(Generic[Case]):
    """All that the rest of Meritbook needs to know of one problem."""

    name: str
    schema: "Schema"
    # Tables to typed inputs. Adds its faults to the reader's, then calls `Inputs.raise_faults`.
    prepare: Callable[["Inputs"], Case]
    # Typed inputs to a verified plan. Raises `Infeasible` or `NoPlan`.
    solve: Callable[[Case, "Control"], "Outcome"]
    # For comparing two runs: the figure that counts, and a plan's main decisions.
    criterion: Callable[["Inputs"], "Criterion"]
    outline: Callable[["Outcome", "Inputs"], "Outline"]
    # Readers of the problem's own file formats, by suffix.
    importers: Mapping[str, Callable[[Path], "Book"]] = field(default_factory=dict)
    # The time limit for a case whose settings give none, where the usual one does not suit.
    default_time_limit_s: Callable[[Case], float | None] = lambda case: None
    # The part of the schema that a new workbook shows, where the whole would be clutter.
    template: "Schema | None" = None
    # The model as it is written to an LP file. None for a problem that optimises nothing.
    formulate: Callable[[Case, "Control"], "Statement"] | None = None
    # The input in a few figures, from tables that may be faulty. By default, those of Units and Load.
    digest: Callable[["Inputs"], "Digest"] = _system_digest
    # A workbook is taken to be for this problem, unasked, only if it has one of these tables.
    known_by: tuple[str, ...] = ()
    # Adds to the tables what another problem left in the same workbook. It is given a function from a
    # problem's name to its stored JSON result (None if there is none) and what has changed since.
    hand_over: Callable[["Inputs", Callable[[str], tuple[dict[str, Any] | None, list[str]]]], None] | None = (
        None
    )
    # How one run leads to the next. None for a problem whose runs stand alone.
    follow_ups: "FollowUps | None" = None


def load(name: str) -> Problem[Any]:
    """A problem by its name, with the Scenarios table that every problem reads."""
    from meritbook.tables.common import with_scenarios

    problem: Problem[Any] = importlib.import_module(f"{__name__}.{name}.problem").PROBLEM
    template = problem.template and with_scenarios(problem.template)
    return replace(problem, schema=with_scenarios(problem.schema), template=template)
