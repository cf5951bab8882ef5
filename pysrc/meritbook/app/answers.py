"""The analyst's answers: gathered one question at a time, and saved as Mapping rows."""

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from meritbook.app.check import Inspection, inspect_book
from meritbook.render.files import write_safely
from meritbook.results.review import numbered_answers
from meritbook.tables.common import MAPPING
from meritbook.tables.grid import Book
from meritbook.tables.questions import MappingRow, Question

_EDITABLE_WORKBOOKS = (".xlsx", ".xlsm")

# Given the open questions, returns the id of one and the number of its answer; or None to stop.
Chooser = Callable[[Sequence[Question]], tuple[str, int] | None]


@dataclass(frozen=True)
class Answered:
    """The answers so far, and how the book is read with them."""

    numbers: dict[str, int]
    inspection: Inspection


def gather_answers(
    book: Book,
    problem_name: str | None,
    overrides: Mapping[str, object] | None,
    given: Mapping[str, int],
    choose: Chooser,
) -> Answered:
    """Read again after each answer, since it may settle other questions or raise new ones."""
    numbers = dict(given)
    while True:
        inspection = inspect_book(book, problem_name, overrides, numbers)
        questions = inspection.review.questions
        chosen = choose(questions) if questions else None
        if chosen is None or numbers.get(chosen[0]) == chosen[1]:
            return Answered(numbers, inspection)
        numbers[chosen[0]] = chosen[1]


def chooser_of(choices: Mapping[str, str]) -> Chooser:
    """Takes answers by their numbered text, so that one chosen for other figures is asked again."""

    def choose(questions: Sequence[Question]) -> tuple[str, int] | None:
        for question in questions:
            texts = numbered_answers(question)
            if choices.get(question.id) in texts:
                return question.id, texts.index(choices[question.id]) + 1
        return None

    return choose


def mapping_target(paths: Sequence[Path]) -> Path:
    """Where an input's answers are saved: in its first workbook, or else in a new CSV file by its own."""
    workbooks = (path for path in paths if path.suffix.lower() in _EDITABLE_WORKBOOKS and path.is_file())
    folder = next((path for path in paths if path.is_dir()), paths[0].parent)
    files = (folder / f"{MAPPING.name}{f' {number}' if number > 1 else ''}.csv" for number in count(1))
    return next(workbooks, None) or next(file for file in files if not file.exists())


def save_answers(inspection: Inspection, target: Path) -> str:
    """Write the answers as a Mapping table of their own, so that no table of the analyst's is edited.

    Returns where they now are, in words.
    """
    if target.suffix.lower() in _EDITABLE_WORKBOOKS:
        from meritbook.render.mapping_sheet import add_mapping

        sheet = add_mapping(target, inspection.answered, inspection.mapping_choices)
        return f'the sheet "{sheet}" of "{target}"'
    write_safely(target, _mapping_csv(inspection.answered))
    return f'"{target}"'


def _mapping_csv(rows: Sequence[MappingRow]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(column.header for column in MAPPING.columns)
    # A space keeps Excel from running a source as a formula, and is dropped on reading.
    writer.writerows([f" {cell}" if cell.startswith(tuple("=+-@")) else cell for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")
