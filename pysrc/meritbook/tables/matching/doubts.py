"""The questions about a table's columns that neither headers nor figures have settled."""

from collections.abc import Sequence
from itertools import permutations

from meritbook.tables.common import NOT_READ
from meritbook.tables.declare import Column, Kind
from meritbook.tables.headers import Meaning, is_measure, is_numeric, mentions, stated_measure
from meritbook.tables.layout.source import SourceColumn
from meritbook.tables.layout.vocabulary import counts_up
from meritbook.tables.mapping.columns import Binding
from meritbook.tables.mapping.rows import size_column
from meritbook.tables.matching.columns import Match
from meritbook.tables.matching.loose import resemblance
from meritbook.tables.matching.search import Search
from meritbook.tables.measures import parse_measure
from meritbook.tables.questions import MAX_ANSWERS, Answer, MappingRow
from meritbook.words import figure, listing

_RUNNING_COSTS = frozenset(
    (
        "variable_cost",
        "cost_linear",
        "cost_quadratic",
        "cost_above_min",
        "heat_rate_at_min",
        "heat_rate_at_max",
    )
)
_HEAT_MEASURES = ("GJ/MWh", "MMBtu/MWh")
_HOURS_OF_A_MONTH = 730


class Doubts:
    """Asks about one match. `unsettled` collects the keys of our columns that wait for an answer."""

    def __init__(self, match: Match, search: Search, filled: set[str]) -> None:
        self._match, self._search, self._spec = match, search, match.spec
        self._filled = filled  # by any part of the table, or switched off
        self.unsettled: set[str] = set()

    def ask_all(self, is_main: bool, has_curves: bool) -> None:
        """The question that others hang on comes first."""
        self._rivals()
        self._shared()
        if is_main:
            self._missing()
        self._measures()
        self._heat_rates()
        self._loose()
        if is_main and not has_curves and not self.unsettled:
            self._running_cost()

    def _rows(self, pairs: Sequence[tuple[Column | str, SourceColumn | str]]) -> tuple[MappingRow, ...]:
        return self._search.rows_for(self._spec, self._match.table, pairs)

    def _without(self, sources: Sequence[SourceColumn]) -> tuple[MappingRow, ...]:
        return self._search.dismissal(self._spec, self._match.table, dict.fromkeys(sources))

    def _leaving_out(self, sources: Sequence[SourceColumn]) -> Answer:
        return Answer("Leave it out" if len(set(sources)) == 1 else "Leave them out", self._without(sources))

    def _ask(self, topic: str, text: str, answers: Sequence[Answer], about: Sequence[SourceColumn]) -> None:
        self._search.ask(f"{self._spec.name} {topic}", text, answers, about)

    def _shown(self, source: SourceColumn) -> str:
        numbers = self._search.numbers(source)
        ends = dict.fromkeys(figure(pick(numbers), 4) for pick in (min, max)) if numbers else ()
        name = source.header or f"the column at {source.head}"
        return f"{name} ({' to '.join(ends)})" if ends else name

    def _rivals(self) -> None:
        """Several of the analyst's columns for one of ours. A ramp for both ways is asked about once."""
        by_sources: dict[tuple[SourceColumn, ...], list[Column]] = {}
        for bindings in self._match.rivals.values():
            if not bindings[0].column.main and not bindings[0].column.ignored:
                by_sources.setdefault(tuple(b.source for b in bindings), []).append(bindings[0].column)
        for sources, columns in by_sources.items():
            self.unsettled.update(column.key for column in columns)
            answers = [
                Answer(
                    self._shown(source),
                    self._rows([(c, source) for c in columns])
                    + self._without([s for s in sources if s is not source]),
                )
                for source in sources[: MAX_ANSWERS - 1]
            ]
            if columns[0].money and len(sources) < MAX_ANSWERS:
                operands = ", ".join(self._search.locator.operand(s, self._match.table) for s in sources)
                answers.append(Answer("Their sum", self._rows([(c, f"sum({operands})") for c in columns])))
            choices = listing([source.title for source in sources], joint="or")
            self._ask(
                columns[0].name, f"{columns[0].header} could be {choices}. Which is it?", answers, sources
            )

    def _shared(self) -> None:
        """One of the analyst's columns for several of ours. Those with the same choices share a question."""
        groups: dict[tuple[Column, ...], list[SourceColumn]] = {}
        for bindings in self._match.shared:
            if not all(binding.column.ignored for binding in bindings):
                groups.setdefault(tuple(b.column for b in bindings), []).append(bindings[0].source)
        for columns, sources in groups.items():
            self.unsettled.update(column.key for column in columns)
            asked = sources[: len(columns)]
            ways = [list(zip(order, asked, strict=True)) for order in permutations(columns, len(asked))]
            if len(asked) == 2:  # the smaller figures go with the square, which is declared last
                ways.sort(
                    key=lambda way: sum(self._search.numbers(max(way, key=lambda p: columns.index(p[0]))[1]))
                )
            answers = [Answer(self._described(way), self._rows(way)) for way in ways[: MAX_ANSWERS - 1]]
            answers.append(self._leaving_out(asked))
            choices = listing([column.header for column in columns], joint="or")
            text = " ".join(f'"{source.header}" could be {choices}.' for source in asked)
            self._ask(" ".join(column.name for column in columns), f"{text} Which is it?", answers, asked)

    def _described(self, pairs: Sequence[tuple[Column, SourceColumn]]) -> str:
        by_source: dict[SourceColumn, list[str]] = {}
        for column, source in pairs:
            by_source.setdefault(source, []).append(column.header)
        return "; ".join(
            f"{self._shown(source)} is {listing(headers)}" for source, headers in by_source.items()
        )

    def _spare(self, numeric: bool = True) -> list[SourceColumn]:
        """The unread columns that mean nothing else to us."""
        search, spec = self._search, self._spec
        return [
            source
            for source in self._match.unused
            if source.head not in search.asked_about
            and (source.holds_figures and any(search.numbers(source)) if numeric else bool(source.sample))
            and not search.is_known_elsewhere(spec, source)
        ]

    def _missing(self) -> None:
        match = self._match
        column = next((c for c in match.missing if not c.main and c.key not in self._filled), None)
        if column is None or not (spare := self._spare(is_numeric(column))):
            return
        spare = [
            s for s in spare if s.holds_figures == is_numeric(column) and not counts_up(s.sample[:12])
        ] or spare
        spare.sort(
            key=lambda s: (-resemblance(self._spec, column, s), not _is_round(self._search.numbers(s)))
        )
        answers = [
            Answer(self._shown(source), self._rows([(column, source)])) for source in spare[:MAX_ANSWERS]
        ]
        count = match.fields.get("count")
        if count and column is size_column(self._spec) and mentions(spare[0].header, "group_totals"):
            total, units = (
                self._search.locator.operand(each, match.table) for each in (spare[0], count.source)
            )
            target = f"{column.name} ({stated_measure(spare[0].header) or column.measure})"
            text = f'{self._shown(spare[0])}, divided by "{count.source.header}"'
            answers.insert(0, Answer(text, self._rows([(target, f"{total} / max({units}, 1)")])))
        if not self._spec.required:
            leave = Answer(f"None: leave {self._spec.name} out", (MappingRow(self._spec.name, "", NOT_READ),))
            answers[MAX_ANSWERS - 1 :] = [leave]
        headers = listing([f'"{source.header}"' for source in match.unused if source.header], most=20)
        text = f"{self._spec.name} needs a column {column.header}. Which of {headers or 'these'} is it?"
        self.unsettled.update(each.key for each in match.missing)
        self._ask(column.name, text, answers, spare)

    def _measures(self) -> None:
        """A header of ours with a measure that is not."""
        match = self._match
        odd = [
            binding
            for binding in match.fields.values()
            if not (
                binding.instruction
                or binding.formula
                or binding.meaning.conversion(True)
                or binding.column.main
            )
            and binding.column.measure != "periods"
        ]
        for binding in list(odd):
            given = parse_measure(binding.meaning.measure)
            yearly = given and given.hours_below >= _HOURS_OF_A_MONTH and binding.column.measure == "per h"
            if yearly or binding.column.ignored:
                del match.fields[binding.column.key]
                odd.remove(binding)
        if not odd:
            return
        for binding in odd:
            del match.fields[binding.column.key]
        self.unsettled.update(binding.column.key for binding in odd)
        sources, pairs = [b.source for b in odd], [(b.column, b.source) for b in odd]
        answers = [Answer(f"Read the figures as they stand: {self._described(pairs)}", self._rows(pairs))]
        if not any(binding.column.required for binding in odd):
            leave = self._leaving_out(sources)
            answers.insert(not all(is_measure(b.meaning.measure) for b in odd), leave)
            ways = (
                [[(column, odd[0].source)] for column in self._costs_in(odd[0].meaning)]
                if len(odd) == 1
                else []
            )
            answers[:0] = [Answer(self._described(way), self._rows(way)) for way in ways[:2]]
            answers[len(ways[:2]) : len(ways[:2])] = self._per_mw_of_size(odd[0]) if len(odd) == 1 else []
        self._ask(
            "measures",
            f"{' '.join(dict.fromkeys(map(_trouble, odd)))} What should be done?",
            answers,
            sources,
        )

    def _per_mw_of_size(self, binding: Binding) -> list[Answer]:
        """An hour's cost may be given for each MW of the unit's size."""
        given = parse_measure(binding.meaning.measure)
        if not given or binding.column.measure != "per h" or given.dimensions[0] != -1 or given.heat:
            return []
        operand = self._search.locator.operand(binding.source, self._match.table)
        rows = self._rows([(binding.column, f"{operand} * {given.size:.12g} * capacity()")])
        return [Answer(f"It is for each MW of Max, and gives {binding.column.header}", rows)]

    def _costs_in(self, meaning: Meaning) -> list[Column]:
        """The other costs that could be given in this measure."""
        free = (
            c for c in self._spec.columns if c.money and meaning.column.money and c.key not in self._filled
        )
        free = (c for c in free if not c.ignored and not c.beside and c.measure)
        hows = ((column, Meaning(column, meaning.measure).conversion(True)) for column in free)
        return [column for column, how in hows if how and not how.assumed][::-1]

    def _heat_rates(self) -> None:
        low = [
            binding
            for binding in self._match.fields.values()
            if binding.column.least_plausible
            and binding.lacks_measure
            and not binding.formula
            and not binding.column.ignored
            and 2 < min(filter(None, self._search.numbers(binding.source)), default=0) < 100
        ]
        if low:
            for binding in low:
                del self._match.fields[binding.column.key]
                self._match.applied = [
                    each for each in self._match.applied if each is not binding.instruction
                ]
            self.unsettled.update(binding.column.key for binding in low)
            answers = [
                Answer(measure, self._rows([(f"{b.column.name} ({measure})", b.source) for b in low]))
                for measure in _HEAT_MEASURES
            ]
            text = (
                f"{self._shown(low[0].source)} is too low for {low[0].column.measure}. What is its measure?"
            )
            self._ask("heat rate measure", text, answers, [binding.source for binding in low])

    def _loose(self) -> None:
        """All the loose matches of a table share one question."""
        taken = self._filled | self.unsettled
        free = [c for c in self._spec.columns if c.key not in taken and not c.ignored and not c.main]
        scored = [
            (score + self._suits_by_size(column, source), column, source)
            for source in self._spare()
            if not any(
                m.conversion(True) and m.column.key in taken
                for m in self._search.meanings(self._spec, source)
            )
            for column in free
            if (score := resemblance(self._spec, column, source) or self._is_third_term(column, source))
            and self._is_plausible(column, source)
        ]
        scored.sort(key=lambda found: -found[0])
        scores = {(column, source): score for score, column, source in scored}
        best: list[tuple[Column, SourceColumn]] = []
        for score, column, source in scored:
            rivals = [(c, s) for c, s in best if c is column or s is source]
            both_ways = [
                (c, s)
                for c, s in rivals
                if s is source and _are_both_ways(c, column) and abs(score - scores[c, s]) < 0.06
            ]
            if len(rivals) == len(both_ways):
                best.append((column, source))
        if not best:
            return
        sources = list(dict.fromkeys([*(source for _, source in best), *(source for _, _, source in scored)]))
        chosen, ways = list(dict.fromkeys(source for _, source in best)), [best]
        for _, column, source in scored:
            if source in chosen and all(column is not other for other, _ in best):
                ways.append([*((c, s) for c, s in best if s is not source), (column, source)])
        fewer = [
            [(c, s) for c, s in best if s is not source] for source in reversed(chosen) if len(chosen) > 1
        ]
        ways = [*ways[:2], *fewer, *ways[2:]][: MAX_ANSWERS - 1]
        answers = []
        for way in ways:
            rest = [source for source in sources if all(source is not s for _, s in way)]
            text = self._described(way) + "".join(f"; leave out {source.header}" for source in rest)
            answers.append(Answer(text, self._rows(way) + self._without(rest)))
        has_a_cost = bool(self._filled & _RUNNING_COSTS) and all(c.key == "cost_linear" for c, _ in best)
        answers.insert(0 if has_a_cost else len(answers), self._leaving_out(sources))
        self.unsettled.update(column.key for column, _ in best)
        headers = listing([f'"{source.header}"' for source in sources])
        self._ask(
            "columns",
            f"What {'is' if len(sources) == 1 else 'are'} {headers} in {self._spec.name}?",
            answers,
            sources,
        )

    def _is_third_term(self, column: Column, source: SourceColumn) -> float:
        """Beside a and b, any other letter may be the constant."""
        linear = self._match.fields.get("cost_linear")
        letters = linear is not None and len(linear.source.header) == len(source.header) == 1
        return 0.3 * (letters and column.key == "cost_constant")

    def _suits_by_size(self, column: Column, source: SourceColumn) -> float:
        """Figures between each unit's Min and Max are more likely a power than a cost."""
        ends = [self._match.fields[key].source for key in ("min_mw", "max_mw") if key in self._match.fields]
        if column.measure != "MW" or len(ends) < 2:
            return 0.0
        rows = zip(*map(self._search.locator.catalogue.figures, (ends[0], source, ends[1])), strict=True)
        return 0.1 * all(set(map(type, row)) == {float} and row[0] <= row[1] <= row[2] for row in rows)

    def _is_plausible(self, column: Column, source: SourceColumn) -> bool:
        numbers = self._search.numbers(source)
        if column.beside and column.beside not in self._filled:
            return False
        if column.kind is Kind.YES_NO:
            return set(numbers) <= {0, 1}
        if column.kind is Kind.WHOLE and (
            not all(map(float.is_integer, numbers)) or counts_up(source.sample[:12])
        ):
            return False
        if column.key == "initial_h" and 0 in numbers:
            return False
        if column.key == "fuel_price" and not self._filled & {"heat_rate_at_min", "heat_rate_at_max"}:
            return False
        if column.key in ("cost_above_min", "cost_at_min", "cost_linear") and self._filled & (
            _RUNNING_COSTS - {"variable_cost", "cost_quadratic"}
        ):
            return False
        return column.low is None or min(numbers) >= column.low

    def _running_cost(self) -> None:
        """With no cost at all, any unknown column may be it."""
        columns = {column.key: column for column in self._spec.columns if not column.ignored}
        if "cost_quadratic" not in columns or self._filled & {*_RUNNING_COSTS, "cost_at_min"}:
            return
        spare = [s for s in self._spare() if not counts_up(s.sample[:12]) and not mentions(s.header, "zones")]
        spare.sort(key=lambda source: not mentions(source.header, "costs"))
        small = [source for source in spare if max(self._search.numbers(source)) < 1]
        large = [source for source in spare if source not in small]
        ways = [
            [(columns["cost_linear"], b), (columns["cost_quadratic"], a)]
            for a in small[:1]
            for b in large[:1]
        ]
        ways += [[(columns["variable_cost"], source)] for source in (*large, *small)]
        if ways and size_column(self._spec):
            self.unsettled.add("variable_cost")
            answers = [Answer(self._described(way), self._rows(way)) for way in ways[:MAX_ANSWERS]]
            if price := self._match.fields.get("fuel_price"):
                answers[:0] = self._with_fuel_price(spare[0], price, columns["variable_cost"])
            self._ask("running cost", "No unit has a running cost. Which column holds it?", answers, spare)

    def _with_fuel_price(self, source: SourceColumn, price: Binding, cost: Column) -> list[Answer]:
        use, money = (
            self._search.locator.operand(each, self._match.table) for each in (source, price.source)
        )
        ways = {"fuel used per MWh": f"{use} * {money}", "MWh made per unit of fuel": f"{money} / {use}"}
        return [
            Answer(
                f"{self._shown(source)} is {what}", self._rows([(cost, formula), (price.column, NOT_READ)])
            )
            for what, formula in ways.items()
        ]


def _trouble(binding: Binding) -> str:
    measure = binding.meaning.measure
    why = "cannot be converted to it" if is_measure(measure) else "is no measure that Meritbook knows"
    return f'"{binding.source.header}" looks like {binding.column.header}, but "{measure}" {why}.'


def _are_both_ways(one: Column, other: Column) -> bool:
    return {one.key, other.key} in ({"ramp_up", "ramp_down"}, {"min_up_h", "min_down_h"})


def _is_round(numbers: list[float]) -> bool:
    return all(number > 0 and number.is_integer() for number in numbers)
