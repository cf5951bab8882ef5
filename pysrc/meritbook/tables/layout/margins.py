"""Rows inside a table that are no data: blanks, totals, notes and repeated headers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from meritbook.tables.declare import Kind, TableSpec
from meritbook.tables.layout.source import SourceColumn
from meritbook.tables.layout.summaries import (
    heads_of_groups,
    is_statistic_of,
    is_statistic_word,
    is_summary_word,
    names_the_whole,
    sums_up,
)
from meritbook.tables.layout.vocabulary import is_figure, is_word, says_no_value
from meritbook.tables.time.words import month_number
from meritbook.tables.values import is_blank, text_of

_NOTE = re.compile(r"(?is)[*#†(\[¹²³].*|(?:sources?|notes?|n\.?b\.?)\b.*|.*:.*|\S+(?:\s+\S+){3,}")
_REMARKS = frozenset(("source", "note", "comment", "remark", "reference", "description"))
_TOO_MANY_FOR_CHANCE = 12


def data_rows(
    spec: TableSpec,
    label: SourceColumn | None,
    others: Sequence[SourceColumn],
    unused: Sequence[SourceColumn],
    tidy: bool,
    warnings: list[str],
) -> list[int]:
    """The rows to read. `label` holds the rows' names or periods."""
    columns = [label, *others] if label else list(others)
    by_period = bool(spec.label) and spec.column(spec.label or "").kind is Kind.PERIOD
    timed = bool(label and by_period and _holds_times(label))
    judge = _Judge(label, [column.values for column in others], unused, timed, tidy)
    kept = judge.kept
    gaps: list[int] = []
    for at, row in enumerate(zip(*(column.values for column in columns), strict=True)):
        first = row[0]
        if not (is_blank(first) or is_word(first)):
            kept.append(at)
        elif is_blank(first) and all(is_blank(value) or says_no_value(value) for value in row):
            gaps.append(at)
        elif all(
            column.parts and text_of(value) in column.parts
            for column, value in zip(columns, row, strict=True)
        ):
            continue
        elif why := judge.why_no_data(row, at):
            if why != "a note":
                warnings.append(f"{columns[0].cells[at]}: this row is taken for {why}, and left out.")
        else:
            if label and is_summary_word(first):
                warnings.append(
                    f'{label.cells[at]}: "{first}" is no sum of the rows above, so it is read as data.'
                )
            kept.append(at)
    if by_period and not label and kept:
        warnings += [
            f"{columns[0].cells[at]}: this empty row is no period."
            for at in gaps[:20]
            if kept[0] < at < kept[-1]
        ]
    if len(kept) > 4 and sums_up(kept[-1], kept[:-1], judge.columns):
        place = columns[0].cells[kept[-1]]
        if by_period and not label:
            # One column of a short table may add up by chance.
            filled = [values for values in judge.columns if is_figure(values[kept[-1]])]
            if all(sums_up(kept[-1], kept[:-1], [values]) for values in filled) and (
                len(kept) > _TOO_MANY_FOR_CHANCE or not tidy
            ):
                warnings.append(f"{place}: this row is taken for a total, and left out.")
                kept.pop()
            else:
                warnings.append(f"{place}: this row is read as a period. If it is a total, remove it.")
        elif not (tidy or timed):
            warnings.append(f"{place}: this row is read as data. If it is a total, name it Total.")
    if spec.unique and not tidy:
        warnings += [
            f"{columns[0].cells[at]}: this row is read as data. If it sums the rows below, name it Subtotal."
            for at in heads_of_groups(kept, judge.columns)
        ]
    return kept


def _holds_times(label: SourceColumn) -> bool:
    first = [text_of(value) for value in label.sample[:3]]
    numbered = all(month_number(text) or any(map(str.isdigit, text)) for text in first)
    return label.holds_figures or (len(first) == 3 and numbered and not any(map(is_statistic_word, first)))


@dataclass
class _Judge:
    label: SourceColumn | None
    columns: list[Sequence[Any]]  # the values beside the label
    unused: Sequence[SourceColumn]
    timed: bool
    tidy: bool
    kept: list[int] = field(default_factory=list)

    def why_no_data(self, row: Sequence[Any], at: int) -> str:
        first, rest = text_of(row[0]), [value for value in row[1:] if not is_blank(value)]
        label, timed = self.label, self.timed
        if not first:
            if len(rest) == 1 and is_word(rest[0]) and _NOTE.fullmatch(rest[0].strip()):
                return "a note"
            last = label and all(map(is_blank, label.values[at + 1 : at + 3]))
            return "a total" if (last or self._marked(at) or self._lacks(at)) and self._adds_up(at) else ""
        if is_summary_word(first) or (timed and is_statistic_word(first)):
            if timed or not label or not rest or self._is_total(first, at):
                return "a total"
        elif not rest and _NOTE.fullmatch(first):
            return "a note"
        elif not rest and len(row) > 1 and not self.tidy and (timed or not any(map(str.isdigit, first))):
            return "a heading" if timed or len(row) > 2 or not label else ""
        elif first.casefold().removesuffix("s") in _REMARKS and not any(map(is_figure, rest)):
            return "" if self.tidy else "a note"
        elif label and not self.tidy:
            whole = (names_the_whole(first) or self._marked(at)) and self._adds_up(at)
            if whole or (is_statistic_word(first) and is_statistic_of(first, at, self.kept, self.columns)):
                return "a total"
        return ""

    def _lacks(self, at: int) -> bool:
        """Whether the row leaves out what every row before it has."""
        return any(is_blank(v[at]) and not any(is_blank(v[row]) for row in self.kept) for v in self.columns)

    def _marked(self, at: int) -> bool:
        """Total may stand in another column than the names."""
        return any(
            is_summary_word(v[at]) for v in (*self.columns, *(column.values for column in self.unused))
        )

    def _adds_up(self, at: int, rounded: bool = False) -> bool:
        since = [row for offset, row in enumerate(reversed(self.kept), start=1) if row == at - offset]
        return any(len(rows) > 1 and sums_up(at, rows, self.columns, rounded) for rows in (self.kept, since))

    def _is_total(self, name: str, at: int) -> bool:
        """A unit may be named Total. A real total adds up, or leaves out what every unit has."""
        if re.search(r"(?i)sub-?\s?total|grand total|average|\bavg|\bmean", name):
            return True
        alone = self.kept[-1:] == [at - 1] and self.kept[-2:-1] != [at - 2] and not self.tidy
        repeats = alone and all(values[at] == values[at - 1] for values in self.columns)
        if self.kept and (self._lacks(at) or repeats or self._adds_up(at, rounded=True)):
            return True
        names = self.label.values if self.label else ()
        below = [row for row in range(at + 1, len(names)) if not is_summary_word(names[row])]
        section = [row for offset, row in enumerate(below, start=1) if row == at + offset]
        return any(len(rows) > 1 and sums_up(at, rows, self.columns, True) for rows in (below, section))
