"""New workbooks: an empty template for a problem, or one of its examples."""

from functools import partial
from pathlib import Path

from meritbook import problems
from meritbook.errors import InputError
from meritbook.render.input_sheets import draw_inputs
from meritbook.render.layout import lay_out
from meritbook.render.xlsx import workbook_bytes
from meritbook.results.page import Page, Text
from meritbook.tables.checked import Inputs
from meritbook.tables.grid import Book
from meritbook.tables.reader import read_inputs
from meritbook.tables.sources import open_book
from meritbook.words import listing

# One folder per problem and example, with a CSV file per table and `about.txt` on its source.
EXAMPLES = Path(__file__).parent / "examples"


def example_names(problem: str) -> list[str]:
    """The names of the examples that ship for a problem."""
    return sorted(about.parent.name for about in (EXAMPLES / problem).glob("*/about.txt"))


def new_workbook(problem: str, example: str | None = None) -> bytes:
    """An `.xlsx` with a Read me and the problem's input sheets, empty or filled with an example."""
    declared = problems.load(problem)
    schema = declared.template or declared.schema
    if example is None:
        inputs = read_inputs(Book("template", []), schema)
        about = [
            "Fill in the required tables and leave the others empty. Each header's note "
            "says what goes below it."
        ]
    elif example in example_names(problem):
        inputs = read_inputs(open_book([EXAMPLES / problem / example]), schema)
        inputs.raise_faults()
        about = (EXAMPLES / problem / example / "about.txt").read_text(encoding="utf-8").strip().split("\n\n")
    else:
        known = listing(example_names(problem), joint="or")
        raise InputError(f'There is no {problem} example "{example}". Choose {known}.')
    guide = lay_out([_guide(problem, inputs, about, example is None)], "new")
    del guide[0].ranges[0]  # the stamp: this sheet is the analyst's to keep
    return workbook_bytes(guide, partial(draw_inputs, inputs=inputs, template=example is None))


def _guide(problem: str, inputs: Inputs, about: list[str], template: bool) -> Page:
    tables = [table.spec for table in inputs.tables.values() if template or len(table)]
    how = f"Click {problem.title()} on Excel's Meritbook tab, or run: meritbook {problem} FILE.xlsx"
    sheets = [Text(f"{spec.name}{' (required)' if spec.required else ''}: {spec.help}") for spec in tables]
    return Page(
        "Read me",
        f"Meritbook {problem}",
        [
            Text(problems.QUESTIONS[problem], "lead"),
            *(Text(" ".join(paragraph.split())) for paragraph in about),
            Text(how),
            Text("Sheets", "heading"),
            *sheets,
        ],
    )
