"""Headers that are only like a spelling of ours. Such a match is offered as an answer, and never taken."""

from difflib import SequenceMatcher
from functools import cache

from meritbook.tables.declare import Column, Kind, TableSpec
from meritbook.tables.headers import (
    Meaning,
    is_numeric,
    mentions,
    names_lost_capacity,
    splits,
    stated_measure,
    words_of,
)
from meritbook.tables.layout.source import SourceColumn
from meritbook.tables.measures import parse_measure
from meritbook.tables.spellings import column_spellings, names_of_column, same_words, word_list
from meritbook.words import plain

_LEAST_LIKENESS = 0.86  # of a misspelt header to a spelling
_TELLING = frozenset(("start", "stop", "ramp", "initial", "constant", "variable"))


def resemblance(spec: TableSpec, column: Column, source: SourceColumn) -> float:
    """From 0 for a header that is nothing like the column, up to 1."""
    header, measure = source.header, stated_measure(source.header)
    if not header or not (is_numeric(column) or column.kind is Kind.YES_NO):
        return 0.0
    if spec.name == "Outages" and names_lost_capacity(header):
        return 0.0
    name = next((name for name, said in splits(header) if said == measure), header)
    given, how = parse_measure(measure), Meaning(column, measure).conversion(True)
    if (
        measure
        and given
        and not how
        and not (given.relative or given.percent or given.dimensions == (-1, 0, 0, 0))
    ):
        return 0.0
    is_cost = mentions(name, "costs") or bool(given and given.money)
    if is_cost and not column.money:
        return 0.0
    literal = set(words_of(name)) - word_list("fillers")
    words = _normalised(name)
    spelt_out = _normalised(" ".join(word for word in literal if len(word) > 1))  # a letter says too little
    best = 0.0
    for spelling, own in _spellings(spec.name, column):
        if literal & word_list("unrelated") - set(words_of(spelling)):
            continue
        if not spelling.isascii() and len(spelling) > 2 and spelling in header:
            best = max(best, 0.5 + len(spelling) / 100)
        elif (
            (own == words and len(name) > 1)
            or (len(own) > 1 and own <= spelt_out)
            or _stands_out(own, literal)
        ):
            best = max(best, len(own) / len(words))
        elif words < own and words & _TELLING and len(own) == len(words) + 1:
            best = max(best, 0.45 if column.money else 0.4)
        elif len(name) > 5 and _is_misspelt(name, spelling):
            best = max(best, 0.9)
    fits_by_measure = (
        is_cost
        and column.money
        and measure
        and how
        and not how.assumed
        and any(given.dimensions if given else ())
    )
    return (
        best + 0.1
        if fits_by_measure and not literal & word_list("unrelated") and (best or len(words) <= 1)
        else best
    )


def _stands_out(spelling: frozenset[str], header: set[str]) -> bool:
    """Whether a spelling of one word says enough inside a longer header."""
    return spelling <= header and ("ramp" in spelling or ("cost" in spelling and len(header) <= 2))


def _is_misspelt(name: str, spelling: str) -> bool:
    matcher = SequenceMatcher(None, plain(name), plain(spelling))
    return matcher.real_quick_ratio() >= _LEAST_LIKENESS and matcher.ratio() >= _LEAST_LIKENESS


def _normalised(text: str) -> frozenset[str]:
    words = (word for word in words_of(text) if word not in word_list("fillers"))
    return frozenset(same_words().get(word, word) for word in words)


@cache
def _spellings(table: str, column: Column) -> list[tuple[str, frozenset[str]]]:
    """Symbols such as a and c0 are like too much."""
    names = (column.name, *names_of_column(table, column), *column_spellings(table, column.key, "joint"))
    names = tuple(name for name in names if len(name) > 2 or not name.isascii())
    found = (
        (name, _normalised(name)) for name in names if name.casefold() not in ("cost a", "cost b", "cost c")
    )
    return [(name, words) for name, words in found if words]
