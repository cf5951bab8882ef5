"""Powers given per unit of a base, as network studies have them."""

import re
from dataclasses import replace

from meritbook.tables.common import BASE_POWER, SETTINGS
from meritbook.tables.grid import Book
from meritbook.tables.headers import stated_measure
from meritbook.tables.layout.catalogue import as_figure
from meritbook.tables.mapping.columns import Binding
from meritbook.tables.mapping.rows import main_column, size_column
from meritbook.tables.matching.columns import Match
from meritbook.tables.matching.figures import is_per_unit
from meritbook.tables.matching.search import Search
from meritbook.tables.questions import Answer, MappingRow
from meritbook.words import figure

_USUAL_BASES = (100.0, 1000.0, 10.0, 1.0)
_ROWS_SEARCHED = 100
_BASE = re.compile(
    r"(?i)(?<![a-z])(?:s_? ?)?base(?: ?_?(?:mva|mw|power))?(?![a-z])|mva ?base|基准(?:容量|功率)"
)
_POWERS = {"MW": "* {}", "MW/h": "* {}", "MWh": "* {}", "per MWh": "/ {}", "per MW2h": "/ {}^2"}


def convert_per_unit(match: Match, search: Search) -> None:
    """Multiply by the base, and ask for it if the book does not state it."""
    size = size_column(match.spec)
    if size and not (size.key in match.fields and is_per_unit(match.fields[size.key])):
        return  # beside a size in MW, p.u. is a share of that size
    if match.spec.series and not main_column(match.spec):
        return
    bindings = [
        binding
        for binding in (*match.fields.values(), *match.series.values())
        if binding.column.measure in _POWERS
        and (is_per_unit(binding) or _follows_the_fleet(binding, search))
        and not (binding.instruction and (binding.instruction.measure or _is_typed_formula(binding)))
    ]
    search.fleet_is_per_unit |= bool(size)
    if not bindings:
        return
    given = search.inputs.settings.given.get(BASE_POWER.key)
    bases = [given] if given else _stated_bases(search.locator.catalogue.book)
    if len(bases) != 1:
        answers = [
            Answer(f"{figure(base)} MVA", (MappingRow(SETTINGS.name, BASE_POWER.name, f"{base:g}"),))
            for base in dict.fromkeys([*bases, *_USUAL_BASES])
        ]
        text = f'"{bindings[0].source.header}" is per unit. What is the base?'
        search.ask("base power", text, answers, [binding.source for binding in bindings])
    base = f"{(bases or _USUAL_BASES)[0]:g}"
    for binding in bindings:
        operand = binding.formula or search.locator.operand(binding.source, match.table)
        binding.formula = f"{operand} {_POWERS[binding.column.measure].format(base)}"
        binding.meaning = replace(binding.meaning, measure="")
    if len(bases) == 1:
        search.note(
            bindings[0].source, f"and the other figures in p.u. are converted on a base of {base} MVA."
        )


def _is_typed_formula(binding: Binding) -> bool:
    """The analyst's own arithmetic stands, but a sum of zones is still in their measure."""
    return bool(binding.formula) and bool(re.search(r"[*/]", re.sub(r"\[.*?\]", "", binding.formula)))


def _follows_the_fleet(binding: Binding, search: Search) -> bool:
    """A load with no measure is per unit too if the fleet is, and it would be far too small in MW."""
    if not (search.fleet_is_per_unit and binding.column.main and binding.lacks_measure):
        return False
    return 0 < 20 * max(search.numbers(binding.source), default=0) < search.fleet_capacity()


def _stated_bases(book: Book) -> list[float]:
    """`Base: 100 MVA` in one cell, or `baseMVA` with its figure beside or below it."""
    found = []
    for rows in (sheet.rows[:_ROWS_SEARCHED] for sheet in book.sheets):
        for down, row in enumerate(rows):
            for across, text in enumerate(row):
                if not isinstance(text, str) or not _BASE.search(text):
                    continue
                below = rows[down + 1][across : across + 1] if len(rows) == down + 2 else []
                beside = " ".join(
                    str(value) for value in row[across + 1 : across + 3] or below if value is not None
                )
                said = f"{text} {beside}"
                number = re.search(r"(?i)(\d[\d.,]*) ?(?:mva|mw)", said) or re.search(r"(\d[\d.,]*)", said)
                if (
                    number
                    and re.search(r"(?i)mva|mw\b|s_? ?base", said)
                    and not stated_measure(text).startswith("k")
                ):
                    found.append(as_figure(number[1].rstrip(".,"), "."))
    return list(dict.fromkeys(base for base in found if isinstance(base, float) and base > 0))
