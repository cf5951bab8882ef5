"""A problem's input, opened and read as checked tables."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from meritbook import problems
from meritbook.app.stored_sheet import changes_since, find_stored, unpacked
from meritbook.errors import InputError
from meritbook.problems import Problem
from meritbook.tables.checked import Inputs
from meritbook.tables.declare import Schema
from meritbook.tables.grid import Book
from meritbook.tables.reader import read_inputs
from meritbook.tables.sources import open_book


def open_input(problem: Problem[Any], paths: Sequence[Path]) -> Book:
    """The cells of these files and folders, or of one file in a format of the problem's own."""
    for path in paths:
        if importer := problem.importers.get(path.suffix.lower()):
            if len(paths) > 1:
                raise InputError(f'"{path.name}" holds a whole case. Give it alone.')
            return importer(path)
    return open_book(paths)


def open_for(problem_name: str | None, paths: Sequence[Path]) -> Book:
    """As `open_input`. Without a name, a file is opened by whichever problem has its format."""
    suffixes = {path.suffix.lower() for path in paths}
    loaded = [problems.load(name) for name in ([problem_name] if problem_name else problems.QUESTIONS)]
    return open_input(next((each for each in loaded if suffixes & set(each.importers)), loaded[0]), paths)


def read_book(
    problem: Problem[Any],
    book: Book,
    overrides: Mapping[str, object] | None = None,
    answers: Mapping[str, int] | None = None,
) -> Inputs:
    """The problem's tables and settings. Faults and questions are collected in the result, not raised."""
    inputs = read_inputs(book, problem.schema, overrides, all_schemas, answers)
    if problem.hand_over:
        problem.hand_over(inputs, partial(_stored_result, book))
    return inputs


def _stored_result(book: Book, name: str) -> tuple[dict[str, Any] | None, list[str]]:
    """A problem's JSON result in the book, if there is one, and what has changed in its inputs since."""
    sheet = find_stored(book, name)
    if sheet is None:
        return None, []
    with unpacked(sheet) as content:
        return content["result"], changes_since(content, partial(read_book, problems.load(name), book), {})[0]


def answer_numbers(given: Mapping[str, object]) -> dict[str, int]:
    """Answers as a user gave them, checked to be whole numbers from 1."""
    typed = {str(name).strip(): str(number).strip() for name, number in given.items()}
    if wrong := [name for name, text in typed.items() if not re.fullmatch("0*[1-9][0-9]{0,8}", text)]:
        raise InputError(
            *(f'The answer to "{name}" must be its number, from 1, not "{typed[name]}".' for name in wrong)
        )
    return {name: int(text) for name, text in typed.items()}


def all_schemas() -> list[Schema]:
    """What every problem reads, for a workbook that serves several."""
    return [problems.load(name).schema for name in problems.QUESTIONS]
