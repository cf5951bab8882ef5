"""A problem's input, opened and read as checked tables."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from meritbook import problems
from meritbook.errors import InputError
from meritbook.problems import Problem
from meritbook.tables.checked import Inputs
from meritbook.tables.declare import Schema
from meritbook.tables.grid import Book
from meritbook.tables.reader import read_inputs
from meritbook.tables.sources import open_book


def open_input(problem: Problem[Any], paths: Sequence[Path]) -> Book:
    for path in paths:
        if importer := problem.importers.get(path.suffix.lower()):
            if len(paths) > 1:
                raise InputError(f'"{path.name}" holds a whole case. Give it alone.')
            return importer(path)
    return open_book(paths)


def read_book(problem: Problem[Any], book: Book, overrides: Mapping[str, object] | None = None) -> Inputs:
    return read_inputs(book, problem.schema, overrides, all_schemas)


def all_schemas() -> list[Schema]:
    """What every problem reads, for a workbook that serves several."""
    return [problems.load(name).schema for name in problems.QUESTIONS]
