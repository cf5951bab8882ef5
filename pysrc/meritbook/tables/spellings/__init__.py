"""The other names under which analysts keep our tables, columns and settings: one data file per language.

A file's sections are:

    [tables]           by the table's name
    [Units], [Load]    by column key, in that table of any problem
    [Settings]         by setting key
    [any]              by column key, in every table that has such a column
    [Units.joint]      headers that fill several columns at once: one ramp rate for up and down
    [Units.inverse]    headers of the reciprocal: an efficiency for a heat rate
    [Load.whole]       words that mean the column only as a whole header, since inside a longer one
                       they may be another language's: German Last, French Charge

Commas part the spellings, and `|` the alternatives for one word. Each spelling also counts without the
words that its file lists as `optional`. Case, accents, punctuation, word order and a measure make no
difference, so list no such variants. List only what has one sure meaning: a spelling is taken without a
question, unless two columns share it and its measure does not settle which. A spelling that holds in one
problem alone stands in that problem's declaration of the column.

`words.toml` holds single words by kind, for headers that are no spelling as a whole.
"""

import tomllib
from collections.abc import Iterator
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any, Literal

from meritbook.tables.declare import Column, TableSpec

LANGUAGES = ("en", "abbreviations", "es", "pt", "fr", "de", "it", "zh", "ja")

Match = Literal["plain", "joint", "inverse", "whole"]


def names_of_table(spec: TableSpec) -> tuple[str, ...]:
    """A table's other names: those that it declares, then those of the data files."""
    return (*spec.spellings, *table_spellings(spec.name))


def names_of_column(table: str, column: Column) -> tuple[str, ...]:
    """A column's other headers: those that it declares, then those of the data files."""
    return (*column.spellings, *column_spellings(table, column.key))


@cache
def table_spellings(table: str) -> tuple[str, ...]:
    """The sheet names, file names and titles that stand for a table."""
    return _gather(("tables",), table)


@cache
def column_spellings(table: str, key: str, kind: Match = "plain") -> tuple[str, ...]:
    """The headers that stand for a column. A setting is a column of the table `Settings`."""
    if kind != "plain":
        return _gather((table, kind), key)
    return tuple(dict.fromkeys(_gather((table,), key) + _gather(("any",), key)))


@cache
def word_list(kind: str) -> frozenset[str]:
    """Single words of one kind, such as those for a time or a cost, in every language."""
    return frozenset(read_language("words")[kind].split())


@cache
def same_words() -> dict[str, str]:
    """Abbreviations, each with the word that it stands for."""
    listed = read_language("words")["same"]
    return {short: word for word, shorts in listed.items() for short in shorts.split()}


@cache
def read_language(language: str) -> dict[str, Any]:
    """One data file as it stands."""
    return tomllib.loads(Path(__file__).with_name(f"{language}.toml").read_text(encoding="utf-8"))


def _gather(path: tuple[str, ...], key: str) -> tuple[str, ...]:
    found: list[str] = []
    for language in LANGUAGES:
        section = data = read_language(language)
        for name in path:
            section = section.get(name, {})
        if key in section:
            found += _variants(section[key], data.get("optional", "").split())
    return tuple(dict.fromkeys(found))


def _variants(listed: str, optional: list[str]) -> Iterator[str]:
    for spelling in listed.split(","):
        for words in product(*(word.split("|") for word in spelling.split())):
            yield " ".join(words)
            if needed := [word for word in words if word not in optional]:
                yield " ".join(needed)
