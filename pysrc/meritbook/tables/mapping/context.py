"""What the text and the columns around a header say of a measure that the header leaves out."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from meritbook.errors import Cell, Fault
from meritbook.tables.checked import Inputs
from meritbook.tables.layout.source import MEASURE_HEADERS, SourceTable
from meritbook.tables.layout.vocabulary import is_word
from meritbook.tables.mapping.columns import Binding, measure_in_titles
from meritbook.tables.values import text_of
from meritbook.words import plain


def surrounding_text(table: SourceTable, used: Collection[Cell]) -> list[str]:
    """Titles, the sheet's name, footnotes, and a measure that an export repeats in every row."""
    last = [text_of(value) for value in table.columns[0].values[-4:] if is_word(value)]
    footnotes = [text for text in last if " in " in text or re.match(r"(?i)\*|note|unit:", text)]
    repeated = [
        set(map(text_of, column.values)) - {""}
        for column in table.columns
        if column.head not in used and plain(column.header) in MEASURE_HEADERS
    ]
    measures = [texts.pop() for texts in repeated if len(texts) == 1]
    return [*table.block.titles, table.block.sheet.name, *footnotes, *measures]


def take_measures_from_neighbours(
    fields: Mapping[str, Binding], table: SourceTable, titles: Sequence[str], inputs: Inputs
) -> None:
    """A measure merged over Min and Max stands only under Min."""
    places = {column: at for at, column in enumerate(table.columns)}
    bindings = sorted((b for b in fields.values() if b.source in places), key=lambda b: places[b.source])
    for bare in bindings:
        if not bare.lacks_measure or (not table.block.tidy and measure_in_titles(bare, titles, True)):
            continue
        alike = [b for b in bindings if b.column.measure == bare.column.measure and b.meaning.measure]
        hows = [binding.meaning.conversion(True) for binding in alike]
        if not alike or not all(how and how.factor != 1 for how in hows):
            continue
        left = next((b for b in alike if places[b.source] + 1 == places[bare.source]), None)
        other = left or alike[0]
        said = f"has no measure, but {other.source.title} is in {other.meaning.measure}"
        if left and other.meaning.measure in (part.strip("()[] ") for part in left.source.parts):
            bare.meaning = replace(bare.meaning, measure=other.meaning.measure)
            inputs.warnings.append(bare.note(f"{said}, so it is read in that too."))
        elif bare.column.measure == "MW" and not bare.stated:
            text = f'"{bare.source.header}" {said}. Put its measure in the header.'
            inputs.faults.append(Fault(text, bare.source.head))
        else:
            inputs.warnings.append(bare.note(f"{said}. It is read as {bare.column.header}."))
