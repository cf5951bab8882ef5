"""The add-in that ships, read back."""

import io
import re
import warnings
import zipfile
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from PIL import Image
from pyopenvba.interpreter._parse import parse_module
from pyvbaanalysis import analyze_office_file

from addin import build
from meritbook.excel.install import ADDIN
from meritbook.problems import QUESTIONS


@pytest.fixture(scope="module")
def source():
    with warnings.catch_warnings(action="ignore"):  # olevba uses pyparsing's old names
        from oletools.olevba import VBA_Parser

    parser = VBA_Parser(str(ADDIN))
    modules = {name: code for _, _, name, code in parser.extract_macros()}
    parser.close()
    return modules["Meritbook.bas"]


def part(name):
    with zipfile.ZipFile(ADDIN) as package:
        return package.read(name)


def controls():
    return [each.attrib for each in ElementTree.fromstring(part(build.RIBBON)).iter() if "id" in each.attrib]


def test_the_shipped_file_is_built_from_the_sources(source):
    current = ADDIN.read_bytes() == build.addin_bytes()
    assert current, "run: python -m addin.build"
    assert source == build.vba_source()


@pytest.mark.parametrize("system", ["Mac", "Windows"])
def test_the_vba_parses_on_each_system(source, system):
    code = re.sub(r"#If Mac Then(.*?)#End If", r"\1" if system == "Mac" else "", source, flags=re.DOTALL)
    parse_module(code)
    with pytest.raises(Exception, match=r"(?i)end"):
        parse_module(code.replace("End If", "", 1))


def test_the_vba_has_no_lint():
    assert [problem for found in analyze_office_file(ADDIN).values() for problem in found] == []


def test_every_callback_and_every_problem_has_its_macro(source):
    callbacks = {control["onAction"] for control in controls() if "onAction" in control}
    assert callbacks
    assert callbacks <= set(re.findall(r"Public Sub (\w+)\(control As Object\)", source))
    for name in QUESTIONS:
        assert f'Sub Meritbook{name.title()}()\r\n    StartPython "{name}"' in source


def test_the_ribbon_has_each_button_with_an_icon_and_a_tip():
    assert build.RIBBON.encode() in part("_rels/.rels")
    assert len({control["id"] for control in controls()}) == len(controls())
    # A split button takes its label, icon and tips from the button that follows it.
    large = [
        c if "label" in c else then for c, then in pairwise([*controls(), {}]) if c.get("size") == "large"
    ]
    problems = [name.title() for name in QUESTIONS]
    assert [each["label"] for each in large] == [
        "New",
        "Check inputs",
        *problems,
        "Cancel",
        "Next day",
        "Plan again from",
        "Why?",
        "Export report",
        "Help",
    ]
    links = ElementTree.fromstring(part("customUI/_rels/customUI14.xml.rels"))
    images = {link.get("Id"): link.get("Target") for link in links}
    for control in large:
        assert control["screentip"] and control["supertip"]
        assert Image.open(io.BytesIO(part(f"customUI/{images[control['image']]}"))).format == "PNG"
    assert "new:schedule/ghana" in [control.get("tag") for control in controls()]
