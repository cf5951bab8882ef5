"""Small books, read as `schedule` reads them."""

import csv
import io

from meritbook.app.inputs import all_schemas
from meritbook.problems.schedule.tables import SCHEMA
from meritbook.tables.common import with_scenarios
from meritbook.tables.grid import Sheet
from meritbook.tables.reader import read_inputs
from tests.support import book_of

UNITS = "Unit,Max (MW),Variable cost (per MWh)\nCoal,100,10\nGas,50,20"
LOAD = "Period,Load (MW)\n1,80\n2,120\n3,90"


def read_book(book, settings=None):
    return read_inputs(book, with_scenarios(SCHEMA), settings, all_schemas)


def read(settings=None, **sheets):
    """With the usual Units and Load, unless they are given or set to None."""
    sheets = {"Units": UNITS, "Load": LOAD} | sheets
    return read_book(book_of(**{name: text for name, text in sheets.items() if text}), settings)


def clean(inputs):
    assert not inputs.faults, faults(inputs)
    return inputs


def faults(inputs):
    return "\n".join(map(str, inputs.faults))


def warnings(inputs):
    return "\n".join(inputs.warnings)


def answered(answers, **sheets):
    """Read with these answers, and check that the Mapping, once saved, reads the same and asks nothing."""
    sheets = {name: text for name, text in ({"Units": UNITS, "Load": LOAD} | sheets).items() if text}
    inputs = clean(read_inputs(book_of(**sheets), with_scenarios(SCHEMA), None, all_schemas, answers))
    assert inputs.answered_ids == list(answers)
    typed = list(csv.reader(io.StringIO(sheets.pop("Mapping", ""))))[1:]
    for rows in (inputs.mapping, typed + inputs.answered):
        again = clean(read_book(with_mapping(book_of(**sheets), rows)))
        assert contents(again) == contents(inputs), rows
    return inputs


def settled(**sheets):
    return answered({}, **sheets)


def with_mapping(book, rows):
    book.sheets.append(Sheet("Mapping", [["Table", "Column", "Source"], *map(list, rows)]))
    return book


def mapping(*rows):
    """The text of a Mapping sheet, from rows written `Table | Column | Source`."""
    text = io.StringIO()
    csv.writer(text).writerows([["Table", "Column", "Source"], *(map(str.strip, r.split("|")) for r in rows)])
    return text.getvalue()


def contents(inputs):
    return {
        (name, key): found.values
        for name, table in inputs.tables.items()
        for key, found in (*table.fields.items(), *table.series.items())
    }


def left_out(inputs):
    return "\n".join(map(str, inputs.left_out))
