"""Whether an input is ready to solve, and what to show the analyst of how it was read."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from meritbook.app.solve import control_of
from meritbook.errors import Fault, InputError, MeritbookError
from meritbook.problems import Problem
from meritbook.results.review import Review, describe_left_out
from meritbook.tables.checked import Inputs
from meritbook.tables.common import NOT_READ
from meritbook.tables.questions import LeftOut
from meritbook.words import suggestion


def review_inputs(problem: Problem[Any], inputs: Inputs) -> Review:
    """The digest, the open questions and what was left out."""
    return Review(problem.digest(inputs), tuple(inputs.questions), tuple(dict.fromkeys(inputs.left_out)))


def find_faults(problem: Problem[Any], inputs: Inputs) -> list[Fault]:
    """All that stands in the way of a solve. The problem adds its warnings to `inputs` on the way."""
    try:
        if inputs.questions:  # the problem's own checks would only complain of what is not yet read
            inputs.raise_faults()
        problem.prepare(inputs)
        control_of(inputs, 0)
    except InputError as error:
        return error.faults
    return []


def strict_faults(left_out: Iterable[LeftOut]) -> list[Fault]:
    """For `--strict`: a fault for each thing left out, with the Mapping rows that would settle it."""

    def fault(item: LeftOut) -> Fault:
        rows = "; ".join(" | ".join(row) for row in item.mapping)
        cure = f"add to Mapping: {rows}" if rows else f"say {NOT_READ} for it on a Mapping sheet."
        said = describe_left_out(replace(item, cell=None))
        return Fault(f"Left out of a strict run: {said} To leave it out on purpose, {cure}", item.cell)

    return list(map(fault, dict.fromkeys(left_out)))


def unasked_faults(answers: Mapping[str, int], readings: Sequence[Inputs]) -> list[Fault]:
    """A fault for each answer to a question that none of these readings asked."""
    asked = [name for inputs in readings for name in inputs.answered_ids]
    asked += [question.id for inputs in readings for question in inputs.questions]
    return [
        Fault(f'No question "{name}" was asked.{suggestion(name, asked) or " Leave that answer out."}')
        for name in answers
        if name not in asked
    ]


def attach_review(error: MeritbookError, review: Review) -> None:
    """Let a run that has no plan still show what it read. Python callers get the JSON's fields."""
    vars(error).update(review.as_json(), review=review)


def review_of_error(error: MeritbookError) -> Review:
    """What was read before the run failed; empty if it failed sooner."""
    review: Review = vars(error).get("review", Review())
    return review
