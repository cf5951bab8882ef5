"""The cells of one column as typed values in our measure."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from meritbook.errors import Cell, Fault
from meritbook.tables.checked import Field, Inputs, Reading, Table
from meritbook.tables.common import DECIMAL_MARK, NOT_READ, SETTINGS
from meritbook.tables.declare import Column, Kind
from meritbook.tables.grid import Percent
from meritbook.tables.headers import Meaning, is_measure, is_numeric, stated_measure, words_of
from meritbook.tables.layout.catalogue import Catalogue
from meritbook.tables.layout.source import SourceColumn
from meritbook.tables.layout.vocabulary import says_no_value
from meritbook.tables.mapping.rows import Instruction
from meritbook.tables.mapping.syntax import Call
from meritbook.tables.measures import Conversion, currency_in
from meritbook.tables.numbers import parse_number
from meritbook.tables.places import span
from meritbook.tables.questions import Answer, MappingRow, Question
from meritbook.tables.values import UNKNOWN_MARK, BadValue, parse, scaled
from meritbook.words import figure, listing

_PLAIN_DIGITS = re.compile(r"[0-9.\-]*")


@dataclass(eq=False)
class Binding:
    """A column of the analyst's, and the column of ours that it fills."""

    source: SourceColumn
    meaning: Meaning
    instruction: Instruction | None = None
    formula: str = ""  # the Source that the finder proposes, where that is more than the column itself

    @property
    def column(self) -> Column:
        return self.meaning.column

    @property
    def stated(self) -> bool:
        """Whether the analyst or a known format says so, and it is no guess."""
        return self.instruction is not None and not self.instruction.guessed

    @property
    def lacks_measure(self) -> bool:
        return bool(self.column.measure and self.source.sample) and not (
            self.meaning.measure or self.meaning.inverse
        )

    def note(self, text: str) -> str:
        return f'{self.source.head}: "{self.source.header}" {text}'


class ColumnReader:
    """Converts and checks the values of one column after another."""

    def __init__(self, inputs: Inputs, catalogue: Catalogue) -> None:
        self._inputs, self._catalogue = inputs, catalogue
        self._currency: tuple[str, Binding] | None = None

    @cached_property
    def _period_names(self) -> set[str]:
        """Week, day or month, where just one of them heads the first column of a table."""
        heads = ({*words_of(table.columns[0].header)} - {"no", "number"} for table in self._catalogue.tables)
        found = {word for words in heads if len(words) == 1 for word in words} & {"day", "week", "month"}
        return found if len(found) == 1 else set()

    def read(
        self,
        table: Table,
        binding: Binding,
        titles: Sequence[str],
        label: Callable[[int], str],
        name: str = "",
    ) -> Field:
        """`name` is the unit's or zone's, for a series. `label` names a row in messages."""
        source, column = binding.source, binding.column
        how, note = self._conversion(table, binding, titles)
        header = source.header
        if binding.instruction and isinstance(binding.instruction.formula, Call):
            header = header if binding.instruction.formula.name == "column" else binding.instruction.source
        self._inputs.readings.append(
            Reading(table.spec.name, name or column.header, header, span(source.cells), note)
        )
        if how is None:
            table.faulty_rows.update(range(len(source.values)))
            return Field([None] * len(source.values), source.cells)
        values = self._plain_numbers(binding, how) or self._parse_each(table, binding, how, label)
        if how.per_period:
            hours = table.values("duration_h")
            values = [None if value is None else value / h for value, h in zip(values, hours, strict=True)]
        self._check_sense(binding, how, values)
        return Field(values, source.cells)

    def _warn(self, binding: Binding, text: str) -> None:
        self._inputs.warnings.append(binding.note(text))

    def _conversion(
        self, table: Table, binding: Binding, titles: Sequence[str]
    ) -> tuple[Conversion | None, str]:
        """None, with a fault, if the values cannot be brought to our measure."""
        meaning, column = binding.meaning, binding.column
        by_period = any(other.key == "duration_h" for other in table.spec.columns)
        if meaning.rank == 2:
            self._warn(binding, f"is read as {column.header}.")
        if (
            not meaning.measure
            and is_numeric(column)
            and (titled := measure_in_titles(binding, titles, by_period))
        ):
            meaning = replace(meaning, measure=titled)
            self._warn(binding, f"is read in {titled}, as the text by the table says.")
        how = meaning.conversion(by_period)
        word = meaning.measure.casefold().removesuffix("s")
        if column.measure == "periods" and word in self._period_names:
            return Conversion(), f"a {word} is a period"
        if how is None and binding.stated and binding.instruction and not binding.instruction.measure:
            self._warn(binding, f"is read as {column.header}, as Mapping says, whatever its own measure.")
            return Conversion(), "as it stands"
        if how is None:
            trouble = (
                "cannot be converted to it"
                if is_measure(meaning.measure)
                else "is no measure that Meritbook knows"
            )
            text = (
                f'"{binding.source.header}" looks like {column.header}, '
                f'but "{meaning.measure}" {trouble}. Correct the '
                f"header, or on a Mapping sheet give {table.spec.name}, "
                f"{column.header} the Source that holds it, or {NOT_READ}."
            )
            self._inputs.faults.append(Fault(text, binding.source.head))
            return None, ""
        unsaid = (
            not meaning.measure
            and not how.inverse
            and bool(binding.source.parts)
            and (binding.source.made or re.search("/|GJ", column.measure))
        )
        if (how.assumed or unsaid) and is_numeric(column) and binding.source.sample and not binding.stated:
            self._warn(
                binding, f"is read as {column.header}. If its measure is another, put that in the header."
            )
        return how, _describe(how, meaning.measure)

    def _plain_numbers(self, binding: Binding, how: Conversion) -> list[Any] | None:
        """The whole source at once, if it holds nothing but numbers within the column's limits."""
        column, raw = binding.column, binding.source.values
        kinds = set(map(type, raw)) - {type(None)}
        if not is_numeric(column) or how.percent or how.inverse or not kinds:
            return None
        if kinds == {str}:
            text = "".join(filter(None, raw))
            if "," in text and "." not in text and self._catalogue.decimal_mark(binding.source.sheet) == ",":
                raw = [value and value.replace(",", ".") for value in raw]
                text = text.replace(",", "")
            if not _PLAIN_DIGITS.fullmatch(text) or (
                "." in text and self._catalogue.decimal_mark(binding.source.sheet) not in (".", None)
            ):
                return None
        elif not kinds <= {int, float}:
            return None
        try:
            values: list[Any] = [None if value is None else float(value) for value in raw]
        except (ValueError, OverflowError):
            return None
        if how.factor != 1:
            values = [None if value is None else scaled(value, how.factor) for value in values]
        numbers = [value for value in values if value is not None]
        if not math.isfinite(sum(numbers)) or not _allows(column, min(numbers), max(numbers)):
            return None
        if column.kind is Kind.WHOLE:
            whole = all(map(float.is_integer, numbers))
            return [None if value is None else int(value) for value in values] if whole else None
        return values

    def _parse_each(
        self, table: Table, binding: Binding, how: Conversion, label: Callable[[int], str]
    ) -> list[Any]:
        source, column = binding.source, binding.column
        numeric = is_numeric(column)
        mark = self._catalogue.decimal_mark(source.sheet) if numeric or column.deferred else None
        values: list[Any] = []
        dashes, commas = [], []
        for at, raw in enumerate(source.values):
            value = None
            try:
                if (numeric or column.kind is Kind.YES_NO) and says_no_value(raw):
                    dashes.append(at)
                else:
                    value = parse(raw, column, mark, how)
            except BadValue as error:
                table.faulty_rows.add(at)
                if mark == UNKNOWN_MARK and isinstance(raw, str):
                    self._ask_for_the_mark(raw, source.cells[at])
                self._inputs.faults.append(
                    Fault(f"{label(at)}: {error}" if label(at) else str(error), source.cells[at])
                )
            if numeric and mark is None and isinstance(raw, str) and "," in raw:
                commas += [at] * bool((written := parse_number(raw)) and written.ambiguous)
            values.append(value)
        if dashes and not (column.required or column.main):
            places = listing([source.cells[at].address for at in dashes])
            self._warn(
                binding, f'has "{source.values[dashes[0]].strip()}" in {places}, which is read as a blank.'
            )
        if commas:
            example = source.values[commas[0]].strip()
            self._warn(
                binding,
                f'has "{example}", whose comma is read as a thousands mark. '
                'If not, set "decimal mark" to comma.',
            )
        return values

    def _ask_for_the_mark(self, text: str, cell: Cell) -> None:
        written, questions = parse_number(text), self._inputs.questions
        if written and written.ambiguous and all(question.id != "decimal-mark" for question in questions):
            readings = {"comma": written.with_comma, "point": written.with_point}
            answers = tuple(
                Answer(
                    f"{number:g}: the decimal mark is a {word}",
                    (MappingRow(SETTINGS.name, DECIMAL_MARK.name, f'"{word}"'),),
                )
                for word, number in readings.items()
            )
            questions.append(Question("decimal-mark", f'Which number is "{text.strip()}"?', answers, cell))

    def _check_sense(self, binding: Binding, how: Conversion, values: list[Any]) -> None:
        source, column = binding.source, binding.column
        if column.money and (currency := currency_in(binding.meaning.measure)):
            first, other = self._currency = self._currency or (currency, binding)
            if currency != first:
                self._warn(
                    binding,
                    f"is in {currency}, but {other.source.title} is in {first}. Neither is converted.",
                )
        if source.sheet.guessed_encoding and (odd := [v for v in values if not str(v).isascii()]):
            advice = "If that is garbled, save the file as CSV UTF-8."
            self._warn(binding, f'has "{odd[0]}", read as {source.sheet.guessed_encoding}. {advice}')
        if how.percent and not any(isinstance(raw, Percent) or "%" in str(raw) for raw in source.values):
            shares = (
                float(v[:-1]) / 100 if str(v).endswith("%") else v for v in values if v not in column.words
            )
            largest = max((1 / v * how.factor if how.inverse else v for v in shares if v), default=1)
            if largest <= 0.01 and how.inverse:
                text = f'"{source.header}" is at most 1%. Write 40 for 40%, or take the % out of the header.'
                self._inputs.faults.append(Fault(text, source.head))
            elif largest <= 0.01:
                self._warn(
                    binding,
                    "is read as percentages, all at most 1%. "
                    "If they are shares, take the % out of the header.",
                )
        least = min((value for value in values if value), default=None) if column.least_plausible else None
        if (
            least
            and column.least_plausible
            and least < column.least_plausible
            and binding.meaning.measure != column.measure
        ):
            text = (
                f'"{source.header}" has {figure(least)}, too low for {column.measure}. '
                "Put its measure in the header."
            )
            self._inputs.faults.append(Fault(text, source.head))


def _allows(column: Column, least: float, most: float) -> bool:
    too_low = (column.low is not None and least < column.low) or (
        column.above is not None and least <= column.above
    )
    return not too_low and (column.high is None or most <= column.high)


def measure_in_titles(binding: Binding, titles: Sequence[str], by_period: bool) -> str:
    """`Load (GW)` or `All costs in thousands` above a table whose header gives no measure."""
    column = binding.column
    for title in titles:
        title = re.sub(r"(?i)\d[\d.,]*[ -]?[kmg]wh?\b", "", title)  # "A 2 GW system" gives no measure
        said = (
            [title]
            if re.fullmatch(r"(?i)[kmg]wh?", title)
            else re.findall(r"(?i)\bin ((?:thousands|millions)(?: of \w+)?|[^\s,;()]+)", title)
        )
        for measure in (stated_measure(title), *(words.rstrip(".") for words in said)):
            how = replace(binding.meaning, measure=measure).conversion(by_period) if measure else None
            if not how or how.percent or how.assumed or (how.factor == 1 and not binding.source.made):
                continue
            names_a_unit = re.search(r"(?i)[kmg]w|btu|[kmg]j", measure)
            if names_a_unit or (column.money and re.search(r"(?i)cost|price|money|[$€£]", title)):
                return measure
    return ""


def _describe(how: Conversion, measure: str) -> str:
    if how.inverse:
        return "from an efficiency"
    if how.per_period:
        return f"{measure} divided by the duration"
    return "from percent" if how.percent else f"{measure} × {how.factor:.6g}" if how.factor != 1 else ""
