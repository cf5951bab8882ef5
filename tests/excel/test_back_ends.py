"""What is asked of Excel, checked against its type library and, for macOS, against xlwings' source."""

import ast
import inspect
import json
import re
import sys
from functools import cache
from pathlib import Path

import pytest
import pyvbaanalysis
import xlwings
from xlwings import mac_dict

from meritbook.excel import cells, connection, native
from meritbook.results.page import Series
from tests.excel.com import application, charts, ranges, sheets
from tests.excel.com.base import Collection, ComObject
from tests.excel.live import cell, plan, show
from tests.questions import write_workbook

BACK_ENDS = ["_xlwindows", "_xlmac"]


@cache
def tree(module):
    return ast.parse(Path(xlwings.__file__).with_name(f"{module}.py").read_text(encoding="utf-8"))


def mac_definitions(class_name, member):
    """Its own or its Collection's: those of `base_classes` only raise NotImplementedError."""
    classes = [
        node for node in tree("_xlmac").body if getattr(node, "name", "") in (class_name, "Collection")
    ]
    nodes = [node for each in classes for node in ast.walk(each)]
    stored = [node for node in nodes if isinstance(node, ast.Attribute) and type(node.ctx) is ast.Store]
    return [node for node in nodes if getattr(node, "name", "") == member] or [
        node for node in stored if node.attr == member
    ]


def test_each_call_of_the_windows_back_end_is_implemented_on_macos(app, office, tmp_path):
    document, called = office.load(write_workbook(tmp_path / "Mine.xlsx")), set()

    def note(frame, event, argument):
        files = frame.f_back.f_code.co_filename, frame.f_code.co_filename
        if event == "call" and files[0].endswith("main.py") and files[1].endswith("_xlwindows.py"):
            called.add((type(frame.f_locals["self"]).__name__, frame.f_code.co_name))

    page = plan([["a", 1, 2]], series=[Series("#0072B2")])
    show(page)
    cell(document, "Load", "F1").Formula = "=SUM(Schedule_Plan[A])"
    sys.setprofile(note)
    try:
        cells.read_book(connection.find_book())
        show(page)
    finally:
        sys.setprofile(None)
    assert {("Range", "formula2"), ("Table", "name"), ("Chart", "series")} <= called
    for class_name, member in {*called, ("Names", "add")}:
        text = "\n".join(map(ast.unparse, mac_definitions(class_name, member)))
        assert text and not re.search(r"\):\n    raise ", text), (class_name, member)


@pytest.mark.parametrize("module", BACK_ENDS)
def test_the_exit_hook_is_where_the_bridge_unregisters_it(module):
    hooks = [node for node in tree(module).body if ast.unparse(node).startswith("@atexit.register")]
    assert [hook.name for hook in hooks] == ["cleanup"]


def test_windows_reads_its_limit_on_retries_from_the_name_that_the_bridge_sets():
    assert "n_attempt < N_COM_ATTEMPTS" in ast.unparse(tree("_xlwindows"))


def attributes(*objects):
    trees = [ast.parse(inspect.getsource(each)) for each in objects]
    return {node.attr for each in trees for node in ast.walk(each) if isinstance(node, ast.Attribute)}


def test_native_mac_words_are_in_excels_dictionary():
    known = {
        entry[0] for entry in mac_dict.properties + mac_dict.elements + mac_dict.enums + mac_dict.commands
    }
    used = {word for path in native.MAC_PROPERTIES.values() for word in path.split(".")}
    used |= {name for name in attributes(native, cells._mac_values) if name.islower()}
    assert used - known <= {"api", "get", "set", "split", "raw_value"}


def test_each_member_of_the_stand_in_is_in_excels_type_library():
    library = Path(pyvbaanalysis.__file__).with_name("data") / "excel_host_model.json"
    types = json.loads(library.read_text(encoding="utf-8"))["types"]
    kinds = {
        each
        for module in (application, charts, ranges, sheets)
        for each in vars(module).values()
        if inspect.isclass(each)
    }
    kinds = {
        each
        for each in kinds - {ComObject, Collection}
        if issubclass(each, ComObject) and each.__name__[0] != "_"
    }
    assert len(kinds) > 10
    for kind in kinds:
        known = {member["name"] for member in types[f"Excel.{kind.__name__}"]["members"]}
        assert {name for name in vars(kind) if name[0].isupper()} <= known, kind
