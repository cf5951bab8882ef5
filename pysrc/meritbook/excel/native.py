"""What xlwings has no word for, asked of Excel through COM on Windows and through AppleScript on macOS."""

from functools import reduce
from typing import Any

from meritbook.excel.places import on_mac

MAC_PROPERTIES = {
    "Date1904": "date_1904",
    "CopyObjectsWithCells": "copy_objects_with_cells",
    "AutoFilterMode": "autofilter_mode",
    "Formula": "formula",
    "Path": "path",
    "Value2": "value2",
    "Font.Strikethrough": "font_object.strikethrough",
    "FreezePanes": "freeze_panes",
    "ScrollRow": "scroll_row",
    "ScrollColumn": "scroll_column",
    "SplitRow": "split_row",
    "SplitColumn": "split_column",
}
_VISIBLE_CELLS = 12  # xlCellTypeVisible


def read(api: Any, name: str) -> Any:
    """A property of an xlwings object's `api`, by its COM name."""
    found = reduce(getattr, (MAC_PROPERTIES[name] if on_mac() else name).split("."), api)
    return found.get() if on_mac() else found


def write(api: Any, name: str, value: object) -> None:
    """Set a property of an xlwings object's `api`, by its COM name."""
    if on_mac():
        getattr(api, MAC_PROPERTIES[name]).set(value)
    else:
        setattr(api, name, value)


def tab_names(live: Any) -> list[str]:
    """The names of all sheets. `Book.sheets` leaves out chart sheets, though they take up a name."""
    return list(live.api.sheets.name.get()) if on_mac() else [sheet.Name for sheet in live.api.Sheets]


def first_window(live: Any) -> Any:
    """The workbook's front window, for `read` and `write`."""
    return live.api.windows[1] if on_mac() else live.api.Windows(1)


def visible_address(area: Any) -> str:
    """The cells of a range that are not hidden. Raises if there are none, or the sheet is protected."""
    if on_mac():
        from appscript import k  # type: ignore[import-not-found, unused-ignore]

        return str(area.api.special_cells(type=k.cell_type_visible).get_address())
    return str(area.api.SpecialCells(_VISIBLE_CELLS).Address)


def array_address(cell: Any) -> str:
    """All the cells of the array formula that this cell is part of."""
    return str(cell.api.current_array.get_address() if on_mac() else cell.api.CurrentArray.Address)


def linked_workbooks(live: Any) -> list[str]:
    """The other files that the workbook's formulas, names and charts read."""
    found = live.api.link_sources() if on_mac() else live.api.LinkSources()
    return list(found) if isinstance(found, list | tuple) else []
