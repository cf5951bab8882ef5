"""The Python API: paths or data frames in, data frames out.

Everything heavy is imported on use, because the command line imports this package too.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from meritbook.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from meritbook.app.run import Options, Run
    from meritbook.problems import Problem
    from meritbook.results.earlier import Earlier
    from meritbook.tables.grid import Book

    FileName = str | os.PathLike[str]
    Source = FileName | Sequence[FileName] | Mapping[str, pd.DataFrame]


class Result:
    """A verified plan. Its attributes are the fields of the JSON result."""

    def __init__(self, run: Run) -> None:
        self._run = run
        proof = run.outcome.proof
        self.problem: str = run.problem.name
        self.status: str = proof.status
        self.objective: float | None = proof.objective
        self.bound: float | None = proof.bound
        self.gap: float | None = proof.gap
        self.summary: dict[str, Any] = run.outcome.summary
        self.messages: list[str] = run.outcome.messages
        review = run.outcome.review.as_json()
        self.digest: dict[str, Any] = review["digest"]
        self.questions: list[dict[str, Any]] = review["questions"]
        self.left_out: list[dict[str, str]] = review["left_out"]

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The plan's tables, by name."""
        import pandas as pd

        return {name: pd.DataFrame(records) for name, records in self._run.outcome.tables.items()}

    def save(self, path: FileName) -> None:
        """Write a file of the kind its extension names, as `-o` does."""
        from meritbook.app.outputs import write_output

        for message in write_output(self._run, os.fspath(path)):
            warnings.warn(message, stacklevel=2)

    def __repr__(self) -> str:
        return f"<Result {self.problem}: {self.status}, objective {self.objective}>"


def schedule(source: Source, /, **settings: object) -> Result:
    """Which units run in each period, how hard, and at what marginal cost.

    `source` is a path, several paths, or data frames by table name. A setting's spaces are written
    as `_`: `time_limit=60`. Five keywords are no settings, and work as the command's flags do: `answers`
    (by a question's id, the number of its answer), `strict`, `write_lp`, `cluster`, and `after` (an earlier
    `Result`, or the path of a solved workbook).
    Raises `InputError`, `Infeasible` or `NoPlan`.
    """
    return _solve("schedule", source, settings)


def why(source: Source | Result, unit: str, period: object, /, **settings: object) -> Result:
    """What a schedule costs with one machine fewer of a unit in a period, or one more if none runs.

    `source` is a `Result` of `schedule`, or anything that `schedule` takes. `period` is a label, a number
    from 1, a time or a timestamp. `summary` has the `answer` in words and the `extra_cost`.
    Raises `Infeasible`, naming the rules, if that is forbidden.
    """
    from meritbook import problems
    from meritbook.app.follow_ups import DAILY, run_why
    from meritbook.app.run import watched
    from meritbook.problems.common.follow_ups import Query
    from meritbook.solver.control import Watch

    problem, watch, query = problems.load(DAILY), Watch(), Query(str(unit), period)
    plan = _earlier(problem, source) if isinstance(source, Result) else None
    book = source._run.book if isinstance(source, Result) else _open(problem, source)
    options = _options(problem, settings)
    return Result(watched(lambda: run_why(problem, book, query, settings, watch, options, plan), watch))


def size(source: Source, /, **settings: object) -> Result:
    """Which generator type a site should buy, and how many. Called as `schedule` is."""
    return _solve("size", source, settings)


def adequacy(source: Source, /, **settings: object) -> Result:
    """How often a fleet will fall short of load. Called as `schedule` is."""
    return _solve("adequacy", source, settings)


def expand(source: Source, /, **settings: object) -> Result:
    """What to build, keep and retire, year by year. Called as `schedule` is."""
    return _solve("expand", source, settings)


def maintain(source: Source, /, **settings: object) -> Result:
    """When each unit goes on maintenance, and what it generates. Called as `schedule` is."""
    return _solve("maintain", source, settings)


def mix(source: Source, /, **settings: object) -> Result:
    """What plant, storage and lines to build, tested on every hour. Called as `schedule` is."""
    return _solve("mix", source, settings)


def _solve(name: str, source: Source, settings: dict[str, Any]) -> Result:
    from meritbook import problems
    from meritbook.app.run import run_book, watched
    from meritbook.solver.control import Watch

    problem, cluster = problems.load(name), settings.pop("cluster", None)
    book, options = _open(problem, source), _options(problem, settings)
    watch, address = Watch(), None if cluster is None else str(cluster)
    return Result(watched(lambda: run_book(problem, book, settings, watch, address, options), watch))


def _open(problem: Problem[Any], source: Source) -> Book:
    from meritbook.app.inputs import open_input
    from meritbook.tables.frames import book_of_frames

    if isinstance(source, Mapping):
        return book_of_frames(source)
    paths = [source] if isinstance(source, str | os.PathLike) else source
    return open_input(problem, [Path(path) for path in paths])


def _options(problem: Problem[Any], settings: dict[str, Any]) -> Options:
    """Takes the keywords that are no settings out of `settings`."""
    from meritbook.app.inputs import answer_numbers
    from meritbook.app.run import Options

    answers, model_file, after = (settings.pop(name, None) for name in ("answers", "write_lp", "after"))
    if not isinstance(answers, Mapping | None):
        raise InputError('Give answers as a dictionary of ids and numbers, such as {"load": 2}.')
    return Options(
        answer_numbers(answers or {}),
        bool(settings.pop("strict", False)),
        model_file and Path(model_file),
        None if after is None else _earlier(problem, after),
    )


def _earlier(problem: Problem[Any], result: object) -> Earlier:
    from meritbook.app.follow_ups import follow_ups_of, open_earlier

    follow_ups_of(problem)
    if isinstance(result, str | os.PathLike):
        return open_earlier(problem, Path(result))
    if not isinstance(result, Result) or result.problem != problem.name:
        raise InputError(f"Give a Result of {problem.name}, or the path of a workbook that holds one.")
    return result._run.as_earlier()
