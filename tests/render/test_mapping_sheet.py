from meritbook.render.mapping_sheet import add_mapping
from tests.render.workbooks import analyst_workbook, cell, sheet_names


def test_each_added_mapping_gets_a_sheet_of_its_own(tmp_path):
    path = analyst_workbook(tmp_path / "in.xlsx")
    names = [add_mapping(path, [["Units", "Max", source]], [source]) for source in ("CAP", "=MW")]
    assert sheet_names(path) == ["Units", "Load", *names] == ["Units", "Load", "Mapping", "Mapping 2"]
    assert [cell(path, name, "C2") for name in names] == ["CAP", "=MW"]
