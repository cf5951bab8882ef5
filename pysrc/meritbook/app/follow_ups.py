"""Runs that follow from an earlier result: the next day, the rest of a day, and Why?"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from meritbook.app.inputs import read_book
from meritbook.app.run import Options, Run, run_book
from meritbook.app.stored import stale_inputs, stored_earlier
from meritbook.errors import InputError
from meritbook.problems import Problem
from meritbook.problems.common.follow_ups import FollowUps, Overrides, Query
from meritbook.results.earlier import Earlier
from meritbook.solver.control import Watch
from meritbook.tables.common import GAP, SOLVER, START, TIME_LIMIT
from meritbook.tables.grid import Book
from meritbook.tables.sources import open_book
from meritbook.words import listing, plain

DAILY = "schedule"  # the problem behind `meritbook why` and the daily buttons
WHY = "why"
_EFFORT = {plain(name) for each in (GAP, TIME_LIMIT, SOLVER) for name in (each.name, each.header)}


def follow_ups_of(problem: Problem[Any]) -> FollowUps:
    """Raises `InputError` for a problem whose runs stand alone."""
    if problem.follow_ups is None:
        raise InputError(f"Only {DAILY} carries on from an earlier result, and this is {problem.name}.")
    return problem.follow_ups


def open_earlier(problem: Problem[Any], path: Path) -> Earlier:
    """The result in a solved workbook."""
    if path.suffix.lower() == ".json":
        raise InputError(f'"{path.name}" lacks the state of each machine. Give the result as a workbook.')
    return stored_earlier(problem, open_book([path]))


def next_day(problem: Problem[Any], book: Book, earlier: Earlier, answers: Mapping[str, int]) -> Overrides:
    """The settings that move a book's horizon on from an earlier result."""
    return follow_ups_of(problem).next_day(earlier, lambda more: read_book(problem, book, more, answers))


def plan_again(problem: Problem[Any], earlier: Earlier, moment: str) -> Overrides:
    """The settings that cover the rest of an earlier result's horizon, from a moment in it."""
    kept = {name: value for name, value in earlier.overrides.items() if plain(name) != START.name}
    return kept | {START.name: follow_ups_of(problem).start_at(earlier, moment)}


def run_why(
    problem: Problem[Any],
    book: Book,
    query: Query,
    overrides: Mapping[str, object],
    watch: Watch,
    options: Options,
    plan: Earlier | None = None,
) -> Run:
    """Ask about `plan`, or else the plan in the book. One is solved first if none fits the inputs.

    Raises `Infeasible` if the other decision is forbidden.
    """
    follow_ups, notes = follow_ups_of(problem), []
    if plan is None and (changed := stale_inputs(problem, book)) is not None:
        plan = stored_earlier(problem, book)
        if changed:
            notes.append(f"The plan was solved again first, because of changes to {listing(changed)}.")
    effort = [name for name in overrides if plain(name) in _EFFORT]
    in_hand = plan is not None and not (notes or options.after) and len(effort) == len(overrides)
    query = replace(query, thorough=bool(effort))
    if plan and not options.after:
        given = set(map(plain, overrides))
        overrides = {k: v for k, v in plan.overrides.items() if plain(k) not in given} | dict(overrides)
        options = replace(options, after=plan, answers={**plan.answers, **options.answers})
        query = replace(query, about_earlier=True, in_hand=in_hand)
    prepare = partial(follow_ups.prepare_why, query)
    asking = replace(problem, name=WHY, prepare=prepare, solve=follow_ups.solve_why, formulate=None)
    asking = replace(asking, default_time_limit_s=lambda inquiry: None)
    run = run_book(asking, book, overrides, watch, options=options)
    run.outcome.messages += notes
    return run
