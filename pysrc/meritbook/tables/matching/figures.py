"""What the figures of a list of units say that its headers do not: shares, totals and terms of a cost."""

import math
import re
from dataclasses import replace
from statistics import median

from meritbook.tables.declare import Column
from meritbook.tables.grid import Percent
from meritbook.tables.headers import Meaning, mentions, stated_measure, words_of
from meritbook.tables.layout.source import SourceColumn
from meritbook.tables.mapping.columns import Binding
from meritbook.tables.mapping.rows import meaning_of, size_column
from meritbook.tables.matching.columns import Match
from meritbook.tables.matching.search import Search
from meritbook.tables.measures import parse_measure
from meritbook.tables.questions import Answer, MappingRow
from meritbook.words import figure, listing

# Beside sizes of this many MW, a figure of at most 1 may be a share of them, or surely is one.
_MAY_BE_SHARE_MW, _IS_SHARE_MW = 20, 100
_MAX_SQUARE_TERM = 3  # times the linear term, at full output
_ROWS_TRIED_FIRST = 48  # which mostly saves going through a whole year
_TERMS = ("cost_constant", "cost_quadratic")


def weigh_units(match: Match, search: Search) -> None:
    """Rewrite the match's bindings as their figures show, and ask where they leave it open."""
    if not (size := size_column(match.spec)):
        return
    units = _Units(match, search, size)
    units.settle_sizes()
    units.settle_cost_terms()
    if size.key in match.fields:
        units.divide_group_total()
        for binding in list(match.fields.values()):
            if binding.column is not size and not binding.formula and not _has_own_measure(binding):
                units.scale_by_size(binding)
        units.settle_initial()
    units.price_fuel_amounts()


def weigh_series(match: Match, search: Search) -> None:
    """A unit's profile that never passes 1 is a share of its Max."""
    series = match.spec.series
    units = search.inputs[series.named_by[0][0]] if series else None
    if not (series and units and series.column.measure == "MW" and (size := size_column(units.spec))):
        return
    sizes = dict(zip(units.values(units.spec.label or ""), units.values(size.key), strict=True))
    block = match.table.block
    said = any(mentions(text, "shares") for text in (block.sheet.name, *block.titles[:1]))
    doubtful: dict[str, Binding] = {}
    for name, binding in match.series.items():
        if binding.formula or _has_own_measure(binding):
            continue
        factor = _share_factor(binding, search)
        is_bare = not (factor or binding.meaning.measure or binding.instruction)
        if (
            is_bare
            and (said or (sizes.get(name) or 0) >= _MAY_BE_SHARE_MW)
            and _never_above_one(binding, search, said)
        ):
            factor = 1.0 if said or _shows_percent(binding.source) else None
            doubtful |= {} if factor else {name: binding}
        if factor:
            _rewrite(
                binding, _times(search.locator.operand(binding.source, match.table), factor, "capacity()")
            )
    if doubtful:
        operands = {name: search.locator.operand(b.source, match.table) for name, b in doubtful.items()}
        shares = search.rows_for(
            match.spec, match.table, [(n, f"{o} * capacity()") for n, o in operands.items()]
        )
        plain = search.rows_for(match.spec, match.table, [(n, b.source) for n, b in doubtful.items()])
        text = f"{match.spec.name} is never above 1 for {listing(list(doubtful), most=4)}. What is it?"
        answers = [Answer("A share of the unit's Max", shares), Answer("MW", plain)]
        search.ask(f"{match.spec.name} shares", text, answers, [b.source for b in doubtful.values()])


class _Units:
    def __init__(self, match: Match, search: Search, size: Column) -> None:
        self._match, self._search, self._size = match, search, size
        self._nominal = "capacity()"  # what a share is a share of

    def _operand(self, source: SourceColumn) -> str:
        return self._search.locator.operand(source, self._match.table)

    def _rows(self, *pairs: tuple[Column | str, SourceColumn | str]) -> tuple[MappingRow, ...]:
        return self._search.rows_for(self._match.spec, self._match.table, pairs)

    def _pairs(self, *sources: SourceColumn) -> list[tuple[float, ...]]:
        rows = zip(*map(self._search.locator.catalogue.figures, sources), strict=True)
        return [row for row in rows if all(isinstance(value, float) for value in row)]

    def _sizes_mw(self) -> list[float]:
        binding = self._match.fields[self._size.key]
        how = binding.meaning.conversion(True)
        return [size * how.factor for size in self._search.numbers(binding.source) if size] if how else []

    def settle_sizes(self) -> None:
        """Beside the size there may be its usable share, or the size of the whole group."""
        match, key = self._match, self._size.key
        count, rivals = match.fields.get("count"), match.rivals.get(key, [])
        for each in rivals if count and len(rivals) == 2 else ():
            whole = next(other for other in rivals if other is not each)
            if count and self._is_product(whole.source, each.source, count.source):
                match.fields[key] = whole
                match.absorbed.add(each.source)
                del match.rivals[key]
                return
        size = match.fields.get(key)
        if not size or size.instruction or not size.meaning.conversion(True):
            return
        for source in match.unused:
            share = Binding(source, meaning_of(source, match.spec, self._size))
            is_size = self._is_like_a_size(source)
            if (
                is_size
                and (factor := _share_factor(share, self._search))
                and _never_above_one(share, self._search, True, factor)
            ):
                self._nominal = _times(self._operand(size.source), (size.meaning.conversion(True) or (1,))[0])
                size.formula = _times(self._operand(source), factor, self._operand(size.source))
                match.absorbed.add(source)
                self._search.note(source, f'is read as the share of "{size.source.header}" that can be used.')
                return

    def _is_like_a_size(self, source: SourceColumn) -> bool:
        meanings = self._search.meanings(self._match.spec, source)
        return any(meaning.column is self._size for meaning in meanings) or "size" in words_of(source.header)

    def _is_product(self, whole: SourceColumn, each: SourceColumn, count: SourceColumn) -> bool:
        rows = [row for row in self._pairs(whole, each, count) if row[2] > 1 and row[0]]
        return 2 * sum(math.isclose(total, one * n, rel_tol=0.02) for total, one, n in rows) > len(rows) > 0

    def divide_group_total(self) -> None:
        """Every figure of ours is for one unit."""
        match = self._match
        size, count = match.fields[self._size.key], match.fields.get("count")
        if (
            not count
            or count.formula
            or size.instruction
            or size.formula
            or max(self._search.numbers(count.source), default=0) <= 1
        ):
            return
        divided = f"{self._operand(size.source)} / max({self._operand(count.source)}, 1)"
        spare = [source for source in (*match.unused, *match.absorbed) if source.holds_figures]
        said = mentions(size.source.header, "group_totals")
        # Without a word for it, only a second column of sizes shows a total, since any may fit by chance.
        sizes = [s for s in spare if said or (size.meaning.rank and self._is_like_a_size(s))]
        if each := next((s for s in sizes if self._is_product(size.source, s, count.source)), None):
            size.formula = divided
            match.absorbed.add(each)
            self._search.note(
                size.source, f"is the size of a whole row, so it is divided by {count.source.title}."
            )
        elif said and not any(self._is_product(source, size.source, count.source) for source in spare):
            rows = self._pairs(size.source, count.source)
            as_total, as_each = sum(mw for mw, _ in rows), sum(mw * n for mw, n in rows)
            measure = size.meaning.measure or self._size.measure
            answers = [
                Answer(
                    f"All the row's units together ({figure(as_total)} {measure} in all)",
                    self._rows((f"{self._size.name} ({measure})", divided)),
                ),
                Answer(
                    f"The size of one unit ({figure(as_each)} {measure} in all)",
                    self._rows((self._size, size.source)),
                ),
            ]
            text = f'Beside "{count.source.header}", what is "{size.source.header}"?'
            self._search.ask(f"{match.spec.name} group size", text, answers, [size.source])

    def scale_by_size(self, binding: Binding) -> None:
        """A limit may be a share of the size, and a cost may be per MW of it."""
        column, given = binding.column, parse_measure(binding.meaning.measure)
        operand, search = self._operand(binding.source), self._search
        if (
            column.money
            and given
            and given.dimensions == (-1, 0, 0, 0)
            and column.measure in ("", "per unit")
        ):
            _rewrite(binding, _times(operand, given.size, self._nominal))
            search.note(binding.source, f"is per MW, so it is multiplied by {self._size.name}.")
        if column.measure not in ("MW", "MW/h") or is_per_unit(self._match.fields[self._size.key]):
            return
        factor, sizes = _share_factor(binding, search), self._sizes_mw()
        doubt = ""
        if factor and given and given.percent and "min" not in binding.meaning.measure.casefold():
            if factor < 1 and _never_above_one(binding, search, True) and any(search.numbers(binding.source)):
                doubt = "says percent, but is never above 1"
        elif binding.lacks_measure and sizes and _never_above_one(binding, search):
            if _shows_percent(binding.source) or (max(sizes) >= _IS_SHARE_MW and not binding.instruction):
                factor = 1.0
            elif median(sizes) >= _MAY_BE_SHARE_MW:
                doubt = f"is never above 1, so it may be a share and not {column.measure}"
        if doubt and binding.instruction:
            search.note(binding.source, f"{doubt}. It is read as Mapping says.")
        elif doubt:
            self._ask_if_share(binding, doubt, factor)
        if factor:
            _rewrite(binding, _times(operand, factor, self._nominal))
            search.note(binding.source, f"is read as a share of {self._size.name}.")

    def _ask_if_share(self, binding: Binding, doubt: str, factor: float | None) -> None:
        """Like columns share one question, so this one's rows join those of an earlier one."""
        operand, column = self._operand(binding.source), binding.column
        share = Answer(
            f"A share of {self._size.name}: 0.4 is 40%", self._rows((column, f"{operand} * {self._nominal}"))
        )
        other = (
            Answer("Percent: 0.4 is 0.4%", self._rows((column, _times(operand, factor, self._nominal))))
            if factor
            else Answer("MW, as it stands", self._rows((column, binding.source)))
        )
        topic = f"{self._match.spec.name} {'percent' if factor else 'shares'}"
        self._search.ask(
            topic,
            f'"{binding.source.header}" {doubt}. Which is it?',
            [share, other],
            [binding.source],
            join=True,
        )

    def settle_cost_terms(self) -> None:
        """Books differ on whether a or c goes with the square. That term is small beside the linear one."""
        match = self._match
        outer = [found for found in match.shared if tuple(b.column.key for b in found) == _TERMS]
        linear, size = match.fields.get("cost_linear"), match.fields.get(self._size.key)
        if linear and not outer and "variable_cost" in match.fields and not linear.instruction:
            terms = [match.fields[key].source for key in _TERMS if key in match.fields]
            is_symbol = words_of(linear.source.header) in (("b",), ("bi",), ("beta",))
            if is_symbol and all(len(source.header) > 5 and "(" not in source.header for source in terms):
                del match.fields["cost_linear"]  # with no other letter beside it, it may mean anything
        if not (linear and size and 0 < len(outer) <= 2):
            return
        kinds = [self._term(found[0].source, linear.source, size.source) for found in outer]
        for at, kind in enumerate(kinds):
            other = kinds[1 - at] if len(kinds) == 2 else None
            if kind == "zero":
                kinds[at] = _TERMS[other == _TERMS[0]]
        if None in kinds or len(set(kinds)) < len(kinds):
            return
        for found, key in zip(outer, kinds, strict=True):
            chosen = match.fields[str(key)] = next(binding for binding in found if binding.column.key == key)
            match.shared.remove(found)
            self._search.note(chosen.source, f"is read as {chosen.column.name}, by the size of its figures.")

    def _term(self, source: SourceColumn, linear: SourceColumn, size: SourceColumn) -> str | None:
        ratios = [
            abs(term * mw / slope) for term, slope, mw in self._pairs(source, linear, size) if term and slope
        ]
        if not any(self._search.numbers(source)):
            return "zero"
        if ratios and median(ratios) <= (_MAX_SQUARE_TERM if max(self._search.numbers(source)) < 1 else 1):
            return "cost_quadratic"
        return "cost_constant" if ratios and median(ratios) > 5 * _MAX_SQUARE_TERM else None

    def settle_initial(self) -> None:
        """Initial alone may be hours or MW, and Status with both signs is hours on or off."""
        match, search = self._match, self._search
        if all(column.key != "initial_h" or column.ignored for column in match.spec.columns):
            return
        hours, output = match.spec.column("initial_h"), match.spec.column("initial_output_mw")
        binding = match.fields.get(hours.key)
        for source in match.unused if hours.key not in match.keys | match.closed else ():
            numbers = search.numbers(source) if words_of(source.header) in (("status",), ("state",)) else []
            if numbers and min(numbers) < 0 < max(numbers) and all(n and n.is_integer() for n in numbers):
                match.fields[hours.key] = Binding(source, Meaning(hours))
                search.note(source, "is read as hours on (positive) or off (negative) before period 1.")
        if not binding or binding.instruction or not binding.lacks_measure or output.key in match.keys:
            return
        rows = self._pairs(binding.source, match.fields[self._size.key].source)
        if words_of(binding.source.header) != ("initial",) or not all(0 <= v <= mw for v, mw in rows):
            return
        odd = [value for value, mw in rows if not value.is_integer() or value == mw or value == 0]
        if not odd or max(rows)[0] <= 1:
            return
        if 0 in odd:  # no unit has been on for 0 hours
            match.fields[output.key] = Binding(match.fields.pop(hours.key).source, Meaning(output))
            search.note(binding.source, f"is read as {output.header}, by its figures.")
            return
        answers = [
            Answer("Output in MW", self._rows((output, binding.source))),
            Answer("Hours on", self._rows((hours, binding.source))),
        ]
        search.ask(
            f"{match.spec.name} initial",
            f'What does "{binding.source.header}" hold?',
            answers,
            [binding.source],
        )

    def price_fuel_amounts(self) -> None:
        """A cost given as an amount of fuel is multiplied by the price of that amount."""
        match = self._match
        price = match.fields.get("fuel_price")
        per = (
            re.split(r"/|\bper\b", price.meaning.measure.replace("_", " "))[-1].strip().casefold()
            if price
            else ""
        )
        if not price or not per or per == price.meaning.measure.casefold() or price.formula:
            return
        priced = False
        for binding in match.fields.values():
            amount, _, rest = binding.meaning.measure.partition("/")
            if (
                binding.column.money
                and binding is not price
                and amount.strip().casefold() == per
                and not binding.formula
            ):
                binding.formula = f"{self._operand(binding.source)} * {self._operand(price.source)}"
                binding.meaning = replace(binding.meaning, measure=f"per {rest}" if rest else "")
                self._search.note(
                    binding.source, f"is an amount of fuel, so it is multiplied by {price.source.title}."
                )
                priced = True
        if priced and not match.keys & {"heat_rate_at_min", "heat_rate_at_max"} and not price.instruction:
            match.absorbed.add(match.fields.pop("fuel_price").source)


def is_per_unit(binding: Binding) -> bool:
    """Whether its header says p.u."""
    return bool(re.search(r"(?i)\bp\.?u\b", binding.meaning.measure or stated_measure(binding.source.header)))


def _has_own_measure(binding: Binding) -> bool:
    return bool(binding.instruction and binding.instruction.measure and binding.meaning.conversion(True))


def _shows_percent(source: SourceColumn) -> bool:
    return any(isinstance(value, Percent) or "%" in str(value) for value in source.sample)


def _share_factor(binding: Binding, search: Search) -> float | None:
    """What makes its figures shares (an hour, for a ramp), if its header says that they are shares."""
    given = parse_measure(binding.meaning.measure)
    if (
        not given
        or not (given.relative or given.percent)
        or given.dimensions not in ((0, 0, 0, 0), (0, -1, 0, 0))
    ):
        return None
    return given.size * (100 if given.percent and _shows_percent(binding.source) else 1)


def _never_above_one(binding: Binding, search: Search, or_whole: bool = False, factor: float = 1) -> bool:
    start = binding.source.take(range(min(len(binding.source.values), _ROWS_TRIED_FIRST)))
    if max(search.numbers(start), default=0) * factor > 1 + 1e-6:
        return False
    numbers = [number * factor for number in search.numbers(binding.source) if number]
    return (or_whole or bool(numbers and min(numbers) < 1)) and max(numbers, default=0) <= 1 + 1e-6


def _times(operand: str, factor: float, *more: str) -> str:
    return " * ".join([operand, *([f"{factor:.12g}"] if factor != 1 else []), *more])


def _rewrite(binding: Binding, formula: str) -> None:
    binding.formula, binding.meaning = formula, replace(binding.meaning, measure="")
