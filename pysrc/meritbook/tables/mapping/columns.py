"""One strip's cells as typed values in our measure."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from meritbook.errors import Fault
from meritbook.tables.checked import Field, Inputs, Reading, Table
from meritbook.tables.declare import Column, Kind
from meritbook.tables.grid import Percent, Sheet
from meritbook.tables.headers import is_measure, is_numeric, stated_measure
from meritbook.tables.layout.vocabulary import says_no_value
from meritbook.tables.mapping.rows import NOT_READ
from meritbook.tables.matching.columns import Bound
from meritbook.tables.measures import Conversion, currency_in
from meritbook.tables.numbers import parse_number, shown_decimal_mark
from meritbook.tables.places import span
from meritbook.tables.values import UNKNOWN_MARK, BadValue, parse, scaled
from meritbook.words import figure, listing

_PLAIN_DIGITS = re.compile(r"[0-9.\-]*")


class ColumnReader:
    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self._currency: tuple[str, Bound] | None = None
        self.period_names: set[str] = set()  # week or month, where a header counts the periods so
        self._marks: dict[int, str | None] = {}

    def decimal_mark(self, sheet: Sheet) -> str | None:
        """By the setting, else by the sheet's own numbers. Unknown where the separator hints at commas."""
        if setting := self._inputs.settings.given.get("decimal_mark"):
            return "," if setting == "comma" else "."
        if id(sheet) not in self._marks:
            mark = shown_decimal_mark(chain.from_iterable(sheet.rows[:50]))
            mark = mark or shown_decimal_mark(chain.from_iterable(sheet.rows))
            self._marks[id(sheet)] = mark or (UNKNOWN_MARK if sheet.separator == ";" else None)
        return self._marks[id(sheet)]

    def read(
        self, table: Table, bound: Bound, titles: Sequence[str], label: Callable[[int], str], name: str = ""
    ) -> Field:
        """`name` is the unit's or zone's, for a series. `label` names a row in messages."""
        strip, column = bound.strip, bound.column
        how, note = self._conversion(table, bound, titles)
        source = strip.header if strip.header and not strip.made else ""
        source = bound.pin.source if bound.pin else source
        self._inputs.readings.append(
            Reading(table.spec.name, name or column.header, strip.header, span(strip.cells), note, source)
        )
        if how is None:
            table.faulty_rows.update(range(len(strip.values)))
            return Field([None] * len(strip.values), strip.cells)
        values = self._plain_numbers(bound, how) or self._parse_each(table, bound, how, label)
        if how.per_period:
            hours = table.values("duration_h")
            values = [None if value is None else value / h for value, h in zip(values, hours, strict=True)]
        self._check_sense(bound, how, values)
        return Field(values, strip.cells)

    def _warn(self, bound: Bound, text: str) -> None:
        self._inputs.warnings.append(f'{bound.strip.head}: "{bound.strip.header}" {text}')

    def _conversion(self, table: Table, bound: Bound, titles: Sequence[str]) -> tuple[Conversion | None, str]:
        """None, with a fault, if the values cannot be brought to our measure."""
        meaning, column = bound.meaning, bound.column
        by_period = any(other.key == "duration_h" for other in table.spec.columns)
        if meaning.rank == 2:
            self._warn(bound, f"is read as {column.header}.")
        if (
            not meaning.measure
            and is_numeric(column)
            and (titled := measure_in_titles(bound, titles, by_period))
        ):
            meaning = replace(meaning, measure=titled)
            self._warn(bound, f"is read in {titled}, as the text by the table says.")
        how = meaning.conversion(by_period)
        word = meaning.measure.casefold().removesuffix("s")
        if column.measure == "periods" and word in self.period_names:
            return Conversion(), f"a {word} is a period"
        if how is None and bound.pin and not bound.pin.measure:
            self._warn(bound, f"is read as {column.header}, as Mapping says, whatever its own measure.")
            return Conversion(), "as it stands"
        if how is None:
            trouble = (
                "cannot be converted to it"
                if is_measure(meaning.measure)
                else "is no measure that Meritbook knows"
            )
            text = (
                f'"{bound.strip.header}" looks like {column.header}, '
                f'but "{meaning.measure}" {trouble}. Correct the '
                f"header, or on a Mapping sheet give {table.spec.name}, "
                f"{column.header} the Source that holds it, or {NOT_READ}."
            )
            self._inputs.faults.append(Fault(text, bound.strip.head))
            return None, ""
        unsaid = (
            not meaning.measure
            and not how.inverse
            and (bound.strip.made or re.search("/|GJ", column.measure))
        )
        if (how.assumed or unsaid) and is_numeric(column) and bound.strip.sample and not bound.pin:
            self._warn(
                bound, f"is read as {column.header}. If its measure is another, put that in the header."
            )
        return how, _describe(how, meaning.measure)

    def _plain_numbers(self, bound: Bound, how: Conversion) -> list[Any] | None:
        """The whole strip at once, if it holds nothing but numbers within the column's limits."""
        column, raw = bound.column, bound.strip.values
        kinds = set(map(type, raw)) - {type(None)}
        if not is_numeric(column) or how.percent or how.inverse or not kinds:
            return None
        if kinds == {str}:
            text = "".join(filter(None, raw))
            if "," in text and "." not in text and self.decimal_mark(bound.strip.sheet) == ",":
                raw = [value and value.replace(",", ".") for value in raw]
                text = text.replace(",", "")
            if not _PLAIN_DIGITS.fullmatch(text) or (
                "." in text and self.decimal_mark(bound.strip.sheet) not in (".", None)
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
        self, table: Table, bound: Bound, how: Conversion, label: Callable[[int], str]
    ) -> list[Any]:
        strip, column = bound.strip, bound.column
        numeric = is_numeric(column)
        mark = self.decimal_mark(strip.sheet) if numeric or column.deferred else None
        values: list[Any] = []
        dashes, commas = [], []
        for at, raw in enumerate(strip.values):
            value = None
            try:
                if (numeric or column.kind is Kind.YES_NO) and says_no_value(raw):
                    dashes.append(at)
                else:
                    value = parse(raw, column, mark, how)
            except BadValue as error:
                table.faulty_rows.add(at)
                self._inputs.faults.append(
                    Fault(f"{label(at)}: {error}" if label(at) else str(error), strip.cells[at])
                )
            if numeric and mark is None and isinstance(raw, str) and "," in raw:
                commas += [at] * bool((written := parse_number(raw)) and written.ambiguous)
            values.append(value)
        if dashes and not (column.required or column.main):
            places = listing([strip.cells[at].address for at in dashes])
            self._warn(
                bound, f'has "{strip.values[dashes[0]].strip()}" in {places}, which is read as a blank.'
            )
        if commas:
            example = strip.values[commas[0]].strip()
            self._warn(
                bound,
                f'has "{example}", whose comma is read as a thousands mark. '
                'If not, set "decimal mark" to comma.',
            )
        return values

    def _check_sense(self, bound: Bound, how: Conversion, values: list[Any]) -> None:
        strip, column = bound.strip, bound.column
        if column.money and (currency := currency_in(bound.meaning.measure)):
            first, other = self._currency = self._currency or (currency, bound)
            if currency != first:
                self._warn(
                    bound, f"is in {currency}, but {other.strip.title} is in {first}. Neither is converted."
                )
        if strip.sheet.guessed_encoding and (odd := [v for v in values if not str(v).isascii()]):
            advice = "If that is garbled, save the file as CSV UTF-8."
            self._warn(bound, f'has "{odd[0]}", read as {strip.sheet.guessed_encoding}. {advice}')
        if how.percent and not any(isinstance(raw, Percent) or "%" in str(raw) for raw in strip.values):
            largest = max((1 / v * how.factor if how.inverse else v for v in values if v), default=1)
            if largest <= 0.01 and how.inverse:
                text = f'"{strip.header}" is at most 1%. Write 40 for 40%, or take the % out of the header.'
                self._inputs.faults.append(Fault(text, strip.head))
            elif largest <= 0.01:
                self._warn(
                    bound,
                    "is read as percentages, all at most 1%. "
                    "If they are shares, take the % out of the header.",
                )
        least = min((value for value in values if value), default=None) if column.least_plausible else None
        if (
            least
            and column.least_plausible
            and least < column.least_plausible
            and bound.meaning.measure != column.measure
        ):
            text = (
                f'"{strip.header}" has {figure(least)}, too low for {column.measure}. '
                "Put its measure in the header."
            )
            self._inputs.faults.append(Fault(text, strip.head))


def _allows(column: Column, least: float, most: float) -> bool:
    too_low = (column.low is not None and least < column.low) or (
        column.above is not None and least <= column.above
    )
    return not too_low and (column.high is None or most <= column.high)


def measure_in_titles(bound: Bound, titles: Sequence[str], by_period: bool) -> str:
    """`Load (GW)` or `All costs in thousands` above a table whose header gives no measure."""
    column = bound.column
    for title in titles:
        title = re.sub(r"(?i)\d[\d.,]*[ -]?[kmg]wh?\b", "", title)  # "A 2 GW system" gives no measure
        said = (
            [title]
            if re.fullmatch(r"(?i)[kmg]wh?", title)
            else re.findall(r"(?i)\bin ((?:thousands|millions)(?: of \w+)?|[^\s,;()]+)", title)
        )
        for measure in (stated_measure(title), *(words.rstrip(".") for words in said)):
            how = replace(bound.meaning, measure=measure).conversion(by_period) if measure else None
            if not how or how.percent or how.assumed or (how.factor == 1 and not bound.strip.made):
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
