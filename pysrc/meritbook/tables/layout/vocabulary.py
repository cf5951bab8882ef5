"""What a cell looks like to someone searching a sheet for tables."""

import re
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

from meritbook.tables.common import MAPPING, SCENARIOS, SETTINGS
from meritbook.tables.declare import TableSpec
from meritbook.tables.headers import Glossary, is_measure, words_of
from meritbook.tables.numbers import parse_number
from meritbook.tables.spellings import names_of_table, word_list
from meritbook.tables.time.timestamps import parse_stamp
from meritbook.tables.values import is_blank, text_of
from meritbook.words import plain

CONTROL_TABLES = (SETTINGS, MAPPING, SCENARIOS)
_SETTING_HEADERS = {
    "setting",
    "settings",
    "parameter",
    "parameters",
    "option",
    "assumption",
    "name",
    "key",
    "item",
}
_NO_VALUE = frozenset(("-", "–", "—", "--", "n/a", "n.a.", "na", "nan", "null", "none", "n/e"))


@cache
def glossary_of(spec: TableSpec) -> Glossary:
    """The headers under which a table's columns are known."""
    return Glossary(spec.name, spec.columns)


def says_no_value(value: object) -> bool:
    """Whether a cell's text says that there is no value."""
    return isinstance(value, str) and value.strip().casefold() in _NO_VALUE


def is_word(value: object) -> bool:
    """Text that is no number, date or time."""
    if not isinstance(value, str) or not value.strip() or value.replace(".", "", 1).isdigit():
        return False
    if not any(map(str.isdigit, value)):
        return True
    if parse_stamp(value):
        return False
    written = parse_number(value)
    return written is None or len(written.measure) > 4


def is_figure(value: object) -> bool:
    """A number, date or time, or a cell that should have held one."""
    return not is_blank(value) and not is_word(value)


def are_measures(values: Sequence[Any]) -> bool:
    """A row such as MW, $/MWh, h. Unit and Min alone would be headers."""
    words = all(is_word(value) and is_measure(value.strip("()[] ")) for value in values)
    return words and any(re.search(r"(?i)[kmg]w|[/%$€£]", value) for value in values)


def counts_up(values: Sequence[Any]) -> bool:
    """Whether these could head columns: 1, 2, 3, or times or dates."""
    texts = [text_of(value).removesuffix(".0") for value in values]
    if len(texts) > 1 and all(text.isdecimal() and len(text) < 9 for text in texts):
        return all(int(later) - int(earlier) == 1 for earlier, later in pairwise(texts))
    return len(texts) > 1 and all(map(parse_stamp, values))


def control_table(headers: Sequence[Any]) -> TableSpec | None:
    """Settings, Mapping or Scenarios, if these are its headers."""
    names = [plain(header) for header in headers if isinstance(header, str)]
    if {"table", "column", "source"} <= set(names):
        return MAPPING
    if {"scenario", "table"} <= set(names):
        return SCENARIOS
    if names[:2] == ["value", "setting"]:
        return SETTINGS
    return SETTINGS if names and names[0] in _SETTING_HEADERS and "value" in names[1:3] else None


@cache
def _names_of(spec: TableSpec) -> frozenset[frozenset[str]]:
    return frozenset(frozenset(words_of(name)) for name in (spec.name, *names_of_table(spec)))


def name_rank(spec: TableSpec, text: str) -> int:
    """How surely a sheet's name or a title names the table: 3 for its own name, down to 0."""
    if plain(text.rpartition("]")[2]) == plain(spec.name):
        return 3
    words = frozenset(words_of(text)) - word_list("beside_table_names")
    names = _names_of(spec)
    return 2 if words in names else int(len(words) < 8 and any(name <= words for name in names))


class Vocabulary:
    """Every header that some table of one problem, or the Mapping sheet, knows."""

    def __init__(self, specs: Iterable[TableSpec], mapped: Iterable[str] = ()) -> None:
        self.specs = [spec for spec in specs if all(spec.name != c.name for c in CONTROL_TABLES)]
        self._mapped = {plain(header) for header in mapped}
        self.has_mapping = bool(self._mapped)
        self._tables: dict[str, frozenset[str]] = {}

    def tables_knowing(self, value: object) -> frozenset[str]:
        if not isinstance(value, str) or not is_word(value):
            return frozenset()
        if value not in self._tables:
            mapped = plain(value) in self._mapped
            knowing = (spec for spec in self.specs if mapped or glossary_of(spec).meanings(value.strip()))
            self._tables[value] = frozenset(spec.name for spec in knowing)
        return self._tables[value]

    def count(self, values: Iterable[Any]) -> int:
        """How many different known headers stand among these."""
        return len({value for value in values if self.tables_knowing(value)})

    def names_rows(self, value: object) -> bool:
        """Whether this heads the column of names or periods with which a table begins."""
        meanings = ((spec, m) for spec in self.specs for m in glossary_of(spec).meanings(text_of(value)))
        return any(meaning.column.key == spec.label for spec, meaning in meanings)
