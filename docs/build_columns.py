"""Writes columns.md from the problems' declarations."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from meritbook import problems
from meritbook.render.input_sheets import describe
from meritbook.tables.common import SCENARIOS
from meritbook.tables.declare import Column, TableSpec
from meritbook.tables.settings import settings_of
from meritbook.tables.spellings import names_of_column

PAGE = Path(__file__).with_name("columns.md")
MAX_SPELLINGS = 5
INTRODUCTION = """# Columns and settings

Written by `docs/build_columns.py` from the declarations that the reader itself uses.
A blank cell takes the default. [Your own workbooks](workbooks.md) covers other layouts and measures.
The last column gives a few of the other headers that are read. Many more are known, in eight languages.
"""


def reference() -> str:
    lines = [INTRODUCTION]
    for name in problems.QUESTIONS:
        problem = problems.load(name)
        schema = problem.template or problem.schema
        lines.append(f"## {name}\n")
        for spec in schema.tables:
            if spec.name != SCENARIOS.name:
                lines += _table(spec)
        lines += ["### Settings\n", *_rows("Setting", "Settings", settings_of(schema))]
    return "\n".join([*lines, "## Every problem\n", *_table(SCENARIOS)])


def _table(spec: TableSpec) -> list[str]:
    return [
        f"### {spec.name}{' (required)' if spec.required else ''}\n",
        f"{spec.help}\n",
        *_rows("Column", spec.name, spec.columns),
    ]


def _rows(kind: str, table: str, columns: Iterable[Column]) -> Iterator[str]:
    yield f"| {kind} | Meaning | Also read as |\n| --- | --- | --- |"
    for column in columns:
        name = column.name if kind == "Setting" else column.header
        others = ", ".join(names_of_column(table, column)[:MAX_SPELLINGS])
        yield f"| `{name}` | {describe(column)} | {others} |"
    yield ""


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
