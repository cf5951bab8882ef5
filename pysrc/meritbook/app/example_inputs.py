"""An example's tables, with those of any other problems that its workbook is to serve."""

from dataclasses import replace
from pathlib import Path

from meritbook import problems
from meritbook.tables.checked import Inputs
from meritbook.tables.declare import Column, Schema
from meritbook.tables.reader import read_inputs
from meritbook.tables.sources import open_book

ALSO_FOR = "also-for.list"  # in an example's folder: the other problems' names


def read_example(folder: Path, schema: Schema) -> Inputs:
    """Raises `InputError` if the example has a fault."""
    if (listed := folder / ALSO_FOR).exists():
        for name in listed.read_text(encoding="utf-8").split():
            schema = _joined(schema, problems.load(name).schema)
    inputs = read_inputs(open_book([folder]), schema)
    inputs.raise_faults()
    return inputs


def _joined(schema: Schema, other: Schema) -> Schema:
    """Where both declare a column or a setting, the first one's declaration stands."""
    tables = {table.name: table for table in schema.tables}
    for table in other.tables:
        own = tables.get(table.name, table)
        tables[table.name] = replace(own, columns=_together(own.columns, table.columns))
    return Schema(tuple(tables.values()), _together(schema.settings, other.settings))


def _together(own: tuple[Column, ...], others: tuple[Column, ...]) -> tuple[Column, ...]:
    keys = {column.key for column in own}
    return (*own, *(column for column in others if column.key not in keys))
