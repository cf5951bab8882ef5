"""Neither of xlwings' back ends runs here, so what the bridge asks of them is checked against their source.

The bridge can use only what the LibreOffice engine has, which makes the engine the list of its calls.
"""

import ast
import inspect
import json
import re
from functools import cache
from pathlib import Path

import pytest
import pyvbaanalysis
import xlwings
from xlwings import mac_dict

from meritbook.excel import cells, charts, marks
from tests.excel import uno_charts, uno_engine
from tests.excel.uno_base import Counted

BACK_ENDS = ["_xlwindows", "_xlmac"]
ENGINE = {
    name: each
    for module in (uno_engine, uno_charts)
    for name, each in vars(module).items()
    if inspect.isclass(each) and issubclass(each, Counted) and each.__module__ == module.__name__
}


@cache
def tree(module):
    return ast.parse(Path(xlwings.__file__).with_name(f"{module}.py").read_text(encoding="utf-8"))


def definitions(module, class_name, member):
    """The back end's own: those of `base_classes` only raise NotImplementedError, but for `snapshot`."""
    module = "base_classes" if member == "snapshot" else module
    (found,) = (node for node in tree(module).body if getattr(node, "name", "") == class_name)
    stored = [
        node for node in ast.walk(found) if isinstance(node, ast.Attribute) and type(node.ctx) is ast.Store
    ]
    return [node for node in found.body if getattr(node, "name", "") == member] or [
        node for node in stored if node.attr == member
    ]


@pytest.mark.parametrize("module", BACK_ENDS)
@pytest.mark.parametrize("class_name", ENGINE)
def test_each_call_is_implemented(module, class_name):
    members = {name: each for name, each in vars(ENGINE[class_name]).items() if not name.startswith("_")}
    assert members
    for name, member in members.items():
        found = definitions(module, class_name, name)
        text = "\n".join(map(ast.unparse, found))
        assert found, name
        assert not re.search(r"\):\n    raise ", text), f"{name} is not supported"
        if isinstance(member, property) and member.fset:
            assert f"@{name}.setter" in text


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
    not_excels = {
        "_drawn",
        "_words",
        "api",
        "category_axis",
        "delete",
        "get",
        "legend",
        "raw_value",
        "series",
        "set",
    }
    mac_code = (charts._MacChart, cells._mac_values, marks._mac_is_struck, marks._mac_visible_address)
    used = attributes(*mac_code) - not_excels
    assert used and used <= known


def test_native_windows_members_are_in_excels_type_library():
    owners = {
        "Value2": "Range",
        "Font": "Range",
        "Strikethrough": "Font",
        "SpecialCells": "Range",
        "Address": "Range",
        "Format": "Series",
        "Fill": "ChartFormat",
        "Line": "ChartFormat",
        "Visible": "FillFormat",
        "Weight": "LineFormat",
        "DashStyle": "LineFormat",
        "TickLabelPosition": "Axis",
        "ChartGroups": "Chart",
        "GapWidth": "ChartGroup",
        "LegendEntries": "Legend",
        "Delete": "LegendEntry",
    }
    assert {name for name in attributes(charts, cells, marks) if re.match("[A-Z][a-z]", name)} == set(owners)
    library = Path(pyvbaanalysis.__file__).with_name("data") / "excel_host_model.json"
    types = json.loads(library.read_text(encoding="utf-8"))["types"]
    for name, owner in owners.items():
        assert name in [member["name"] for member in types[f"Excel.{owner}"]["members"]]
