"""New workbooks: an empty template for a problem, or one of its examples."""

import tomllib
from functools import partial
from pathlib import Path

from meritbook import problems
from meritbook.app.example_inputs import read_example
from meritbook.errors import InputError
from meritbook.render.input_sheets import TemplateTable, draw_inputs
from meritbook.render.layout import lay_out
from meritbook.render.xlsx import workbook_bytes
from meritbook.results.page import Block, Page, Text
from meritbook.tables.checked import Inputs
from meritbook.tables.grid import Book
from meritbook.tables.reader import read_inputs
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
    template = None
    if example is None:
        inputs = read_inputs(Book("template", []), schema)
        about = [
            "Fill in the required tables, and any others that you need. Each header's note says what goes "
            'below it. Grey cells that begin with "e.g." are samples, and are never read. Type over them.',
            "A wide table shows its usual columns. Click the + above its last column to see the rest.",
        ]
        template = _first_sight(problem, inputs)
    elif example in example_names(problem):
        inputs = read_example(EXAMPLES / problem / example, schema)
        _leave_durations_to_the_timestamps(inputs)
        about = (EXAMPLES / problem / example / "about.txt").read_text(encoding="utf-8").strip().split("\n\n")
    else:
        known = listing(example_names(problem), joint="or")
        raise InputError(f'There is no {problem} example "{example}". Choose {known}.')
    guide = lay_out([_guide(problem, inputs, about, template)], "new")
    del guide[0].ranges[0]  # the stamp: this sheet is the analyst's to keep
    return workbook_bytes(guide, partial(draw_inputs, inputs=inputs, template=template))


def _first_sight(problem: str, inputs: Inputs) -> dict[str, TemplateTable]:
    data = tomllib.loads(Path(__file__).with_name("template_samples.toml").read_text(encoding="utf-8"))
    samples, shown = data["samples"], data["shown"].get(problem, ())
    return {
        name: TemplateTable(
            samples.get(f"{problem}.{name}") or samples.get(name, {}),
            not (table.spec.required or name in shown),
        )
        for name, table in inputs.tables.items()
    }


def _leave_durations_to_the_timestamps(inputs: Inputs) -> None:
    """Written out, they would still hold after the analyst had pasted in half hours."""
    table = inputs.tables.get(inputs.leading)
    typed = any(
        each.table == inputs.leading and each.column.startswith("Duration") for each in inputs.readings
    )
    if table and not typed:
        table.fields.pop("duration_h", None)


def _guide(problem: str, inputs: Inputs, about: list[str], template: dict[str, TemplateTable] | None) -> Page:
    tables = [table.spec for table in inputs.tables.values() if template or len(table)]
    hidden = [spec for spec in tables if template and template[spec.name].hidden]
    how = f"Click {problem.title()} on Excel's Meritbook tab, or run: meritbook {problem} FILE.xlsx"
    sheets: list[Block] = [
        Text(f"{spec.name}{' (required)' if spec.required else ''}: {spec.help}")
        for spec in tables
        if spec not in hidden
    ]
    sheets.append(Text("Settings: each with its default and its meaning. A blank value takes the default."))
    if hidden:
        sheets.append(Text("More sheets, hidden until you need them", "heading"))
        sheets.append(Text("To show one, right-click any sheet's tab and choose Unhide."))
        sheets += [Text(f"{spec.name}: {spec.help}", "note") for spec in hidden]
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
