"""What the rest of Meritbook asks of a problem whose runs lead on from one another."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from meritbook.results.earlier import Earlier
from meritbook.results.outcome import Outcome
from meritbook.solver.control import Control
from meritbook.tables.checked import Inputs

Overrides = dict[str, object]
Read = Callable[[Overrides], Inputs]  # the input, with these settings overridden


@dataclass(frozen=True)
class Query:
    """The decision that Why? asks about, as the user named it."""

    unit: str
    period: object  # a number, a label, a time or a timestamp
    about_earlier: bool = False  # `Inputs.earlier` is the run to ask about, not one to carry on from
    in_hand: bool = False  # and its plan still fits the inputs, so it need not be solved again
    thorough: bool = False  # search up to the gap and the time limit, not for a few seconds


@dataclass(frozen=True)
class FollowUps:
    """A problem that has these also takes its starting state from `Inputs.earlier`."""

    # The settings that move the horizon a day on from a result, and the start setting for a moment of one.
    next_day: Callable[[Earlier, Read], Overrides]
    start_at: Callable[[Earlier, str], str]
    # Stand-ins for `Problem.prepare` and `Problem.solve` that answer a query.
    prepare_why: Callable[[Query, Inputs], Any]
    solve_why: Callable[[Any, Control], Outcome]
    # The query for a row and a column of a result sheet's values. None if that cell is no decision.
    query_at: Callable[[Earlier, Sequence[Sequence[object]], int, int], Query | None]
