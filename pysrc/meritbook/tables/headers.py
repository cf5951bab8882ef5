"""What a header may mean: a declared column in any usual spelling, and the measure it is given in."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from meritbook.tables.declare import Column, Kind
from meritbook.tables.measures import Conversion, Measure, conversion, parse_measure
from meritbook.tables.spellings import column_spellings, names_of_column, word_list

_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\]]*)\]")
_FULL_WIDTH = str.maketrans("（）［］【】／％＄", "()[][]/%$")
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_SAME_WORDS = {
    "minimum": "min",
    "maximum": "max",
    "startup": "start",
    "costs": "cost",
    "dn": "down",
    "var": "variable",
    "avg": "average",
    "gen": "generation",
    "uptime": "up time",
    "downtime": "down time",
    "of": "",
    "the": "",
    "and": "",
}
_MAX_LENGTH = 120


@dataclass(frozen=True)
class Meaning:
    """A declared column that a header may stand for, and how well it matches."""

    column: Column
    measure: str = ""  # as the header writes it
    rank: int = 1  # 0: our own name; 1: another spelling; 2: part of a longer header
    joint: bool = False
    inverse: bool = False

    @property
    def is_per_fuel(self) -> bool:
        """A rate per unit of fuel is another quantity than ours per MWh, whatever it is called."""
        given, ours = parse_measure(self.measure), parse_measure(self.column.measure)
        return bool(given and ours and given.heat and not ours.heat and not self.column.money)

    def conversion(self, by_period: bool) -> Conversion | None:
        """None if the measure is not understood, or is not of the column's kind."""
        given = parse_measure(self.measure)
        if self.inverse and given and not any(given.dimensions):
            ours = parse_measure(self.column.measure)
            return Conversion(1 / ours.size, given.percent, inverse=True) if ours else None
        if self.measure == self.column.measure or not is_numeric(self.column):
            return Conversion()
        how = conversion(given, self.column, by_period) if given else None
        if how is None and self.measure.startswith("/"):  # Load/MW
            return replace(self, measure=self.measure[1:]).conversion(by_period)
        return how


def names_another_quantity(text: str) -> bool:
    """Something else that is kept hour by hour, and so could be taken for a table's main column."""
    return not word_list("other_quantities").isdisjoint(words_of(text))


def mentions(text: str, kind: str) -> bool:
    """Whether the text has a word of this kind. Chinese and Japanese put no breaks between words."""
    words, listed = words_of(text), word_list(kind)
    if not listed.isdisjoint(words):
        return True
    return not text.isascii() and any(word in text for word in listed if not word.isascii())


def names_lost_capacity(header: str) -> bool:
    """Whether it heads the MW that an outage takes away, and not the MW that are left."""
    words = set(words_of(header))
    if words & {"to", "remaining", "after", "during"}:  # Derate to, MW during outage
        return False
    is_power = bool(words & {"kw", "mw", "gw", "capacity", "cap", "power", "available"})
    return mentions(header, "unavailable") or (is_power and mentions(header, "out"))


def is_numeric(column: Column) -> bool:
    """Whether the column holds figures."""
    return column.kind in (Kind.NUMBER, Kind.WHOLE, Kind.SHARE)


@lru_cache(maxsize=16384)
def words_of(text: str) -> tuple[str, ...]:
    """The words of a header, without case, accents or punctuation."""
    if not text.isascii():
        unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", re.sub("[¹³⁴†‡]", "", text)))
        text = unicodedata.normalize("NFC", unaccented)
    text = _WORD_BREAK.sub(" ", text.replace("*", "")).casefold()
    text = re.sub(r"\bstart[\W_]*up\b", "start", text.replace("#", " no ").replace("_", " "))
    words = re.findall(r"[a-z]+|[^\W\da-z]+|\d+", text)
    return tuple(" ".join(_SAME_WORDS.get(word, word) for word in words).split())


def _keys(text: str) -> tuple[str, str]:
    """One key ignores the breaks between words, the other their order."""
    return "".join(words_of(text)), " ".join(sorted(words_of(text)))


def is_measure(text: str) -> bool:
    """Whether the text is a unit of measure and nothing else."""
    return parse_measure(text.strip("[] ")) is not None


def splits(header: str) -> Iterator[tuple[str, str]]:
    """The ways to part a header into a name and a measure, longest name first."""
    header = " ".join(header.translate(_FULL_WIDTH).split())
    notes = [(a or b).strip() for a, b in _BRACKETS.findall(header)]
    measures = [note for note in notes if is_measure(note)]
    # A bracket that is no measure may be part of the name, as in Start cost (hot), or mark a footnote.
    kept = [note for note in notes if note not in measures and not re.fullmatch(r"\d", note)]
    measures = list({parse_measure(measure): measure for measure in measures}.values())  # said twice
    name = _BRACKETS.sub(" ", header)
    yield " ".join([name, *kept]), " ".join(measures)
    for gap in reversed(list(re.finditer(r"[\s_,:-]+|(?=/)|(?<=\w)(?=%)|(?<=[a-z])(?=[A-Z$€£%])", name))):
        tail = name[gap.end() :].strip()
        if _stands_as_measure(tail):
            others = [measure for measure in measures if parse_measure(measure) != parse_measure(tail)]
            yield " ".join([name[: gap.start()], *kept]), " ".join([tail, *others])
    if leading := re.fullmatch(r"(?i)([kmg]wh?)[\s_]+(\D+)", name.strip()):  # MW Load
        yield " ".join([leading[2], *kept]), " ".join([leading[1], *measures])
    if kept:
        yield name, " ".join(measures or kept)


def _stands_as_measure(tail: str) -> bool:
    """Outside brackets a lone letter, or a word such as `start`, is more likely part of the name."""
    measure = parse_measure(tail)
    if measure is None or re.fullmatch(r"[a-gi-zA-GI-VX-Z]?|\d+", tail):
        return False
    return measure != Measure() or tail.casefold().startswith(("per", "/", "pu", "p.u"))


def stated_measure(header: str) -> str:
    """The measure of a header whose name means nothing to us."""
    found = [measure for _, measure in splits(header) if measure and is_measure(measure)]
    if _BRACKETS.search(header.translate(_FULL_WIDTH)):
        return found[0] if found else ""
    # Outside brackets a letter or two is more likely part of a house code.
    return next(
        (m for m in reversed(found) if re.search(r"[kmg]w|[/%$€£]|btu|^per[ _]", m, re.IGNORECASE)), ""
    )


def _told_by_measure(found: list[Meaning], measure: str) -> list[Meaning]:
    """Of a fuel's prices per tonne, litre and cubic metre, only the one that is nearest the header's."""
    given = parse_measure(measure)
    fitting = [
        (abs(math.log(given.size / ours.size)), at)
        for at, meaning in enumerate(found)
        if meaning.column.told_by_measure and given and (ours := parse_measure(meaning.column.measure))
        if ours.dimensions == given.dimensions and ours.volume == given.volume
    ]
    return [found[min(fitting)[1]]] if fitting else [m for m in found if not m.column.told_by_measure]


class Glossary:
    """The headers that some columns go by."""

    def __init__(self, table: str, columns: Iterable[Column]) -> None:
        self._table, self._columns = table, tuple(columns)
        self._exact = {column.header: column for column in self._columns}
        self._by_key: dict[str, list[Meaning]] = defaultdict(list)
        self._found: dict[str, list[Meaning]] = {}

    def is_exact(self, header: object) -> bool:
        return header in self._exact

    def meanings(self, header: str) -> list[Meaning]:
        """The columns that a header may stand for."""
        if column := self._exact.get(header):
            return [Meaning(column, column.measure, 0)]
        if header not in self._found:
            self._found[header] = self._look_up(header) if len(header) <= _MAX_LENGTH else []
        return self._found[header]

    def meanings_of_parts(self, parts: Sequence[str]) -> list[Meaning]:
        """For a header of several rows: all of it, or its lower rows under a heading of no meaning."""
        measures = [part for part in parts if len(parts) > 1 and is_measure(part)]
        names = [part for part in parts if part not in measures]
        attempts: list[tuple[Sequence[str], Sequence[str]]] = [(parts, [])]
        # Unit, Min and Hour are measures, but names too.
        attempts += [([*names, m], [other for other in measures if other != m]) for m in measures]
        attempts.append((names, measures))
        if len(parts) > 1:
            above = [m for part in parts[:-1] if (m := stated_measure(part))]
            attempts.append((names[-1:], measures or ([] if stated_measure(parts[-1]) else above[-1:])))
            attempts.append((parts[-1:], above[-1:]))
        texts = [" ".join([*named, *(f"({m.strip('[]()')})" for m in given)]) for named, given in attempts]
        found = [meanings for text in texts if (meanings := self.meanings(text))]
        return min(found, key=lambda meanings: meanings[0].rank == 2, default=[])

    def _index(self) -> None:
        for column in self._columns:
            groups = (
                ((column.name,), Meaning(column, rank=0)),
                (names_of_column(self._table, column), Meaning(column)),
                (column_spellings(self._table, column.key, "whole"), Meaning(column)),
                (column_spellings(self._table, column.key, "joint"), Meaning(column, joint=True)),
                (column_spellings(self._table, column.key, "inverse"), Meaning(column, inverse=True)),
            )
            for names, meaning in groups:
                for key in {key for name in names for key in _keys(name)}:
                    self._by_key[key].append(meaning)

    def _look_up(self, header: str) -> list[Meaning]:
        if not self._by_key:
            self._index()
        first: list[Meaning] = []  # stands unless a later way to part the header has a measure that fits
        for name, measure in splits(header):
            if re.search(
                r"[%$€£¥¢]|(?i:[ _]per\s*$)", name
            ):  # part of a measure, which comparing by words would drop
                continue
            found = self._named(name)
            if (given := parse_measure(measure)) and given.relative:  # Unit X p.u. holds no names
                found = [meaning for meaning in found if is_numeric(meaning.column)]
            found = _told_by_measure(found, measure)
            best = {m.column.key: m for m in sorted(found, key=lambda meaning: -meaning.rank)}
            if best and not (measure and not is_measure(measure) and self._within(header)):
                meanings = [Meaning(m.column, measure, m.rank, m.joint, m.inverse) for m in best.values()]
                if any(meaning.conversion(True) for meaning in meanings) and (
                    not first or (first[0].column.money and meanings[0].column.money)
                ):
                    return meanings
                first = first or meanings
        return first or self._within(header)

    def _named(self, name: str) -> list[Meaning]:
        found = [meaning for key in _keys(name) for meaning in self._by_key.get(key, ())]
        if found or self._table != "Units":
            return found
        rest = " ".join(word for word in words_of(name) if word not in word_list("fillers"))
        found = [meaning for key in _keys(rest) for meaning in self._by_key.get(key, ())]
        return [replace(meaning, rank=1) for meaning in found if is_numeric(meaning.column)]

    def _within(self, header: str) -> list[Meaning]:
        """A main column's name among other words: Actual Total Load [MW] - Bulgaria."""
        words, measure = set(words_of(header)), stated_measure(header)
        bare = set(words_of(_BRACKETS.sub(" ", header)))
        is_time = bare == {"t"} or (
            bare & word_list("time") and bare <= word_list("time") | word_list("beside_time")
        )
        for column in self._columns:
            if is_time and column.kind is Kind.PERIOD:
                return [Meaning(column)]
            spellings = (column.name, *names_of_column(self._table, column)) if column.main else ()
            names = [set(words_of(name)) for name in spellings]
            for name in (name for name in names if name <= words):
                rest = {word for word in words - name if not word.isdigit()}
                if rest & word_list("other_quantities") or (
                    name <= word_list("qualifiers") and bare - word_list("qualifiers") - {*words_of(measure)}
                ):
                    continue
                meaning = Meaning(column, measure, rank=2)
                if meaning.conversion(True) if measure else rest <= word_list("qualifiers"):
                    return [meaning]
        return []
