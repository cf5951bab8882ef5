import pytest

from meritbook.problems.common.pages import enough_digits
from meritbook.results.page import Figures, Format
from tests.support import run_tables


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        ([120.4, 0.3], Format.WHOLE),
        ([2.0, None], Format.WHOLE),
        ([2.44], Format.TENTHS),
        ([1e-12], Format.WHOLE),
        ([0.0044], Format.FINE),
    ],
)
def test_a_format_is_only_as_fine_as_the_largest_value_needs(values, shown):
    assert enough_digits(Format.WHOLE, values) is shown


@pytest.mark.parametrize(
    ("problem", "label", "tables"),
    [
        (
            "size",
            "Capacity",
            {"Options": "Type,Capacity (kW),Investment (per unit)\nA,8,900", "Load": "Load (kW)\n3"},
        ),
        ("adequacy", "Installed capacity", {"Units": "Unit,Max (kW)\nA,8", "Load": "Load (kW)\n3"}),
        (
            "maintain",
            "Least reserve",
            {"Units": "Unit,Max (kW)\nA,11", "Load": "Load (kW),Price (per MWh)\n3,90"},
        ),
    ],
)
def test_a_system_of_a_few_kw_does_not_read_as_zero(problem, label, tables):
    summary = run_tables(problem, **tables).outcome.pages()[0]
    figures = [each for block in summary.blocks if isinstance(block, Figures) for each in block.items]
    assert [each.format.show(each.value) for each in figures if each.label == label] == ["0.0080"]
