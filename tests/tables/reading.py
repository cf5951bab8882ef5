"""Small books, read as `schedule` reads them."""

from meritbook.app.inputs import all_schemas
from meritbook.problems.schedule.tables import SCHEMA
from meritbook.tables.common import with_scenarios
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
