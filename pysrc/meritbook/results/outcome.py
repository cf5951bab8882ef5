"""What a problem hands back: the figures of the JSON result, and its pages."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from meritbook.errors import MeritbookError
from meritbook.results.page import Page
from meritbook.results.review import Review
from meritbook.solver.control import Control, relative_gap
from meritbook.tables.checked import Inputs
from meritbook.words import percent

Records = list[dict[str, Any]]
EXIT_CODES = {"optimal": 0, "feasible": 0, "invalid": 2, "infeasible": 3, "no_plan": 4}


@dataclass(frozen=True)
class Proof:
    """How good a verified plan is known to be."""

    status: str
    objective: float | None = None
    bound: float | None = None

    @classmethod
    def of(cls, objective: float, bound: float | None, control: Control) -> "Proof":
        """`objective` is the verifier's figure. `bound` must hold for the whole problem."""
        if bound is None or not math.isfinite(bound):
            return cls("feasible", objective)
        if relative_gap(objective, bound) == 0:
            bound = objective
        return cls("optimal" if control.proves(objective, bound) else "feasible", objective, bound)

    @classmethod
    def exact(cls, objective: float | None) -> "Proof":
        """For an evaluation, or a given plan costed."""
        return cls("optimal", objective, objective)

    @property
    def gap(self) -> float | None:
        if self.objective is None or self.bound is None:
            return None
        gap = relative_gap(self.objective, self.bound)
        return gap if math.isfinite(gap) else None

    def in_words(self) -> str:
        if self.gap is None:
            return "The plan obeys every rule. How close it is to the best is not proven."
        if self.gap == 0:
            return "The plan obeys every rule and is proven the best possible."
        return f"The plan obeys every rule and is proven within {percent(self.gap)} of the best possible."

    def shortfall(self, control: Control) -> list[str]:
        """The message for a solve that was stopped short of its gap, if it was."""
        if self.status == "optimal" or not (control.stopped or control.watch.out_of_time):
            return []
        return [f"{control.why_stopped()}, so this is the best plan found so far. {self.in_words()}"]


@dataclass
class Outcome:
    """How a run ended, with the plan if it has one."""

    proof: Proof
    summary: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, Records] = field(default_factory=dict)
    messages: list[str] = field(default_factory=list)
    # Drawn only when asked for. A `functools.partial` of a module's function, so it can be pickled.
    pages: Callable[[], list[Page]] = list
    # Defaults that depend on the case, by the setting's name.
    defaults: dict[str, str] = field(default_factory=dict)
    # How the input was read. The run fills it in, not the problem.
    review: Review = field(default_factory=Review)
    # What a later run needs of this one beyond its tables, as JSON data. Pickled as `pages` is.
    handover: Callable[[], dict[str, Any]] = dict
    # Makes, of this run's input, one for other problems. A workbook under a new name then holds that one.
    new_input: Callable[[Inputs], Inputs] | None = None

    @classmethod
    def refusal(cls, error: MeritbookError) -> "Outcome":
        """For a run that ended without a plan."""
        return cls(Proof(error.status), messages=error.messages)

    def as_json(self, problem: str) -> dict[str, Any]:
        """The JSON result."""
        return {
            "problem": problem,
            "status": self.proof.status,
            "objective": self.proof.objective,
            "bound": self.proof.bound,
            "gap": self.proof.gap,
            "summary": self.summary,
            "tables": self.tables,
            "messages": self.messages,
            **self.review.as_json(),
        }
