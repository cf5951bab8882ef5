"""The rows of a list of units: what they are called, and which are marked as no longer counting."""

import re
from collections import Counter
from typing import NamedTuple

from meritbook.tables.declare import Kind
from meritbook.tables.headers import Meaning, mentions, words_of
from meritbook.tables.layout.marks import commented_rows, hidden_rows, struck_rows
from meritbook.tables.layout.source import SourceColumn
from meritbook.tables.layout.summaries import is_statistic_word
from meritbook.tables.layout.vocabulary import is_figure
from meritbook.tables.mapping.columns import Binding
from meritbook.tables.mapping.rows import size_column
from meritbook.tables.mapping.syntax import constant
from meritbook.tables.matching.columns import Match, repeats
from meritbook.tables.matching.search import Search
from meritbook.tables.questions import Answer, MappingRow
from meritbook.tables.spellings import word_list
from meritbook.tables.values import text_of
from meritbook.words import listing, plain

_RETIRED = re.compile(r"(?i)\b(?:retired|decommissioned|mothballed|scrapped|out of service)\b")
_NO = ("0", "no", "n", "false")
_YES = ("1", "yes", "y", "true", "x")


class _Marked(NamedTuple):
    rows: list[int]
    how: str  # completes "they are ..."
    keep: str  # the condition that holds for the other rows
    source: SourceColumn


def name_rows(match: Match, search: Search) -> None:
    """Give names to units that have none, and tell apart those that share one."""
    spec, table = match.spec, match.table
    key = spec.label or ""
    if (
        not size_column(spec)
        or key in match.supplied
        or key in match.rivals
        or (key in match.closed and key not in match.fields)
    ):
        return
    if key not in match.fields:
        if len(match.missing) > 1 and not match.unused:
            return
        texts = [
            b.source
            for b in match.fields.values()
            if b.column.kind is Kind.TEXT and b.source is table.columns[0]
        ]
        texts = [s for s in (*match.unused, *texts) if not s.holds_figures and not repeats(s)]
        meaning = Meaning(spec.column(key), rank=2)
        if texts:
            match.fields[key] = Binding(texts[0], meaning)
            search.note(texts[0], f"is read as {meaning.column.header}.")
        else:
            match.fields[key] = Binding(table.columns[0], meaning, formula="row()")
            search.inputs.warnings.append(f"{table} has no names, so each row goes by its number.")
        return
    label = match.fields[key]
    if label.instruction or label.formula:
        return
    rows = [at for at, has in enumerate(_has_figures(match)) if has]
    counts = Counter(
        text for at in rows if (text := text_of(label.source.values[at])) and not is_statistic_word(text)
    )
    repeated = [name for name, count in counts.items() if count > 1]
    if not repeated or label.source.header == label.column.header:
        return
    numbered = f"numbered({search.locator.operand(label.source, table)})"
    if len(repeated) > 1 or counts[repeated[0]] > 2:
        label.formula = numbered
        search.note(label.source, f"repeats {listing(repeated, most=4)}, so those rows are numbered.")
        return
    first, second = (label.source.cells[at] for at in rows if text_of(label.source.values[at]) == repeated[0])
    label.formula = numbered
    answers = [Answer("Yes: number them", search.rows_for(spec, table, [(label.column, numbered)]))]
    if table.place:
        again = next(at for at in rows if label.source.cells[at] == second) + 1
        place = f"filter({search.locator.argument(table)}, row() <> {again})"
        answers.append(Answer(f"No: leave out {second}", (MappingRow(spec.name, "", place),)))
    text = f"The name {repeated[0]} stands twice, in {first} and {second}. Are these two units?"
    search.ask(f"{spec.name} repeated name", text, answers, cell=second)


def _has_figures(match: Match) -> list[bool]:
    size = size_column(match.spec)
    found = match.fields.get(size.key) if size else None
    return [is_figure(value) for value in found.source.values] if found else [True] * len(match.table)


def check_marked_rows(match: Match, search: Search, is_main: bool) -> None:
    """Ask whether retired, struck-through or commented-out units count. Name those that are hidden."""
    table, label = match.table, match.fields.get(match.spec.label or "")
    if not label or not len(table):
        return
    has_figures = _has_figures(match)

    def names(rows: list[int]) -> str:
        return listing(
            [f"row {at + 1}" if label.formula == "row()" else text_of(label.source.values[at]) for at in rows]
        )

    marks = [
        *filter(None, (_status(source, search.locator.operand(source, table)) for source in match.unused)),
        _Marked(struck_rows(table), "struck through", "not(struck())", label.source),
        _Marked(commented_rows(table), "commented out", "not(commented())", label.source),
    ]
    marks = [
        mark._replace(rows=rows) for mark in marks if (rows := [at for at in mark.rows if has_figures[at]])
    ]
    if hidden := [at for at in hidden_rows(table) if has_figures[at]]:
        search.inputs.warnings.append(
            f"{label.source.cells[hidden[0]]}: the rows of {names(hidden)} are hidden or filtered out, "
            f"and are read like the rest. To leave them out, map {match.spec.name} to "
            f"filter({search.locator.argument(table)}, not(hidden()))."
        )
    asked = {at for mark in marks for at in mark.rows}
    for source in (label.source, *(source for source in match.unused if not source.holds_figures)):
        for at, value in enumerate(source.values):
            if isinstance(value, str) and has_figures[at] and at not in asked and _RETIRED.search(value):
                said = f'{names([at])} is read like the rest, though its row says "{text_of(value)}".'
                search.inputs.warnings.append(f"{source.cells[at]}: {said}")
    if not marks:
        return
    said = " ".join(
        f"{names(mark.rows)} {'is' if len(mark.rows) == 1 else 'are'} {mark.how}." for mark in marks
    )
    cell = label.source.cells[marks[0].rows[0]]
    if table.place.startswith("all(") or not table.place or not is_main:
        search.inputs.warnings.append(f"{cell}: {said} Such rows are read like the rest.")
        return
    place, keep = search.locator.argument(table), [mark.keep for mark in marks]
    condition = keep[0] if len(keep) == 1 else f"and({', '.join(keep)})"
    answers = [
        Answer("Leave such rows out", (MappingRow(match.spec.name, "", f"filter({place}, {condition})"),)),
        Answer("Keep them", (MappingRow(match.spec.name, "", f"all({place})"),)),
    ]
    search.ask(f"{match.spec.name} marked rows", f"{said} Do such rows count?", answers, cell=cell)


def _status(source: SourceColumn, operand: str) -> _Marked | None:
    """The rows that a column such as Status or In service takes out of use."""
    words = set(words_of(source.header))
    if not mentions(source.header, "status_headers") or words & {
        "initial",
        "ini",
        "init",
        "year",
        "date",
        "0",
    }:
        return None
    texts = [text_of(value) for value in source.values]
    kinds = set(texts) - {""}
    if {kind.casefold() for kind in kinds} <= {*_YES, *_NO}:
        marks = _YES if "retired" in words else _NO
        out = (
            {kind for kind in kinds if kind.casefold() in marks}
            if len(kinds) > 1 or "retired" in words
            else set()
        )
    else:
        out = {
            kind
            for kind in kinds
            if mentions(kind, "out_of_service") or plain(kind) in word_list("out_of_service")
        }
    if not out:
        return None
    tests = [f"{operand} <> {constant(kind)}" for kind in sorted(out)]
    how = f'marked {listing(sorted(out), joint="or")} under "{source.header}"'
    keep = tests[0] if len(tests) == 1 else f"and({', '.join(tests)})"
    return _Marked([at for at, text in enumerate(texts) if text in out], how, keep, source)
