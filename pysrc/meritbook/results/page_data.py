"""Pages as lists and dictionaries that JSON can hold, and back. Workbooks in users' hands hold this form."""

import re
from datetime import datetime
from typing import Any

from meritbook.results.page import Block, Chart, Figure, Figures, Format, Heading, Page, Series, Table, Text


def page_as_data(page: Page) -> dict[str, Any]:
    """The page in a form that `json.dumps` takes."""
    return {**vars(page), "blocks": [_block_as_data(block) for block in page.blocks]}


def page_from_data(data: dict[str, Any]) -> Page:
    """The page that `page_as_data` was given."""
    return Page(**{**data, "blocks": [_block_from_data(block) for block in data["blocks"]]})


def _block_as_data(block: Block) -> list[Any]:
    fields = dict(vars(block))
    match block:
        case Figures():
            fields["items"] = [
                {**vars(item), "format": item.format.name, "value": _packed(item.value)}
                for item in block.items
            ]
        case Table():
            fields["headings"] = [{**vars(each), "format": each.format.name} for each in block.headings]
            fields["rows"] = list(block.rows)
            if any(each.format.is_date for each in block.headings):
                fields["rows"] = [list(map(_packed, row)) for row in block.rows]
            fields["total"] = block.total and list(map(_packed, block.total))
            fields["fills"] = [[*place, colour] for place, colour in block.fills.items()]
        case Chart():
            fields |= {"data": _block_as_data(block.data), "series": [vars(each) for each in block.series]}
    return [type(block).__name__, fields]


def _block_from_data(data: list[Any]) -> Any:
    kind, fields = data
    match kind:
        case "Figures":
            fields["items"] = [
                Figure(**_formatted(item) | {"value": _unpacked(item["value"])}) for item in fields["items"]
            ]
        case "Table":
            fields["headings"] = [Heading(**_formatted(each)) for each in fields["headings"]]
            if any(each.format.is_date for each in fields["headings"]):
                fields["rows"] = [list(map(_unpacked, row)) for row in fields["rows"]]
            fields["total"] = fields["total"] and list(map(_unpacked, fields["total"]))
            fields["fills"] = {(row, column): _colour(colour) for row, column, colour in fields["fills"]}
        case "Chart":
            fields["data"] = _block_from_data(fields["data"])
            fields["series"] = [Series(**each) for each in fields["series"]]
    return {"Text": Text, "Figures": Figures, "Table": Table, "Chart": Chart}[kind](**fields)


def _packed(value: Any) -> Any:
    """A date goes in a list of its own, which tells it from text."""
    return [value.isoformat()] if isinstance(value, datetime) else value


def _unpacked(value: Any) -> Any:
    return datetime.fromisoformat(value[0]) if isinstance(value, list) else value


def _formatted(fields: dict[str, Any]) -> dict[str, Any]:
    return {**fields, "format": Format[fields["format"]]}


def _colour(text: str) -> str:
    """Checked, because it is written into a document's XML."""
    if not re.fullmatch("#[0-9A-Fa-f]{6}", text):
        raise ValueError(f"{text!r} is not a colour")
    return text
