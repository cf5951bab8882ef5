"""What every step of the finder needs: the book's tables, the rows already given, and a way to ask."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from meritbook.errors import Cell
from meritbook.tables.checked import Inputs
from meritbook.tables.common import NOT_READ
from meritbook.tables.declare import Column, Schema, TableSpec
from meritbook.tables.headers import Meaning
from meritbook.tables.layout.source import SourceColumn, SourceTable
from meritbook.tables.layout.vocabulary import glossary_of
from meritbook.tables.mapping.locator import Locator
from meritbook.tables.mapping.rows import Instruction, size_column
from meritbook.tables.mapping.syntax import Node, Reference, SourceError, parse_source
from meritbook.tables.places import find_area
from meritbook.tables.questions import MAX_ANSWERS, Answer, LeftOut, MappingRow, Question
from meritbook.words import plain

OtherSchemas = Callable[[], Iterable[Schema]]


@dataclass
class Search:
    """What the finder knows of one book, and the questions that it has asked."""

    inputs: Inputs
    locator: Locator
    given: Sequence[Instruction]
    dismissed: Sequence[str]  # the analyst's own tables and columns that a Mapping row sets aside
    others: OtherSchemas
    answers_at_hand: Collection[str] = ()  # ids of questions that nobody will have to read
    fleet_is_per_unit: bool = False
    asked_about: set[Cell] = field(default_factory=set)  # header cells

    def given_for(self, spec: TableSpec) -> list[Instruction]:
        """The typed, answered and built-in rows for one table."""
        return [each for each in self.given if each.spec is spec]

    def numbers(self, source: SourceColumn) -> list[float]:
        """The figures of a column, as they stand."""
        return self.locator.catalogue.numbers(source)

    def meanings(self, spec: TableSpec, source: SourceColumn) -> list[Meaning]:
        """The columns of ours that its header is a spelling of."""
        return glossary_of(spec).meanings_of_parts(source.parts) if source.parts else []

    def headed_by(self, instruction: Instruction, table: SourceTable) -> list[SourceColumn]:
        """The table's columns whose header is the row's whole Source."""
        found = table.headed(instruction.header) if instruction.header else []
        return [source for source in found if instruction.sheet in ("", source.sheet.name)]

    def operands(self, instruction: Instruction, table: SourceTable) -> list[SourceColumn]:
        """The table's columns that the row's formula reads, if it has all that the formula needs of it."""
        if not instruction.formula:
            return []
        found = list(self.locator.own_columns(instruction.formula, table))
        needed = [each.name for each in instruction.references if not each.sheet] if found else []
        if all(map(table.headed, needed)):
            return found
        # A formula with a misspelt header still belongs to the table that has the rest, if none has all.
        return [] if any(all(map(other.headed, needed)) for other in self.locator.catalogue.tables) else found

    def is_dismissed(self, source: SourceColumn) -> bool:
        """Whether a Mapping row says that this column is left out on purpose."""
        return bool(self.dismissed) and source.head in self._dismissed_heads

    def is_dismissed_table(self, table: SourceTable) -> bool:
        """Whether a Mapping row says that this table is left out on purpose."""
        for text in self.dismissed:
            area = find_area(self.locator.catalogue.book, text)
            if (
                area.holds(table.block.corner)
                if area
                else plain(text.strip("'")) == plain(table.block.sheet.name)
            ):
                return True
        return False

    @cached_property
    def _dismissed_heads(self) -> set[Cell]:
        return {source.head for text in self.dismissed for source in self.columns_named(text)}

    @cached_property
    def _homes(self) -> dict[Cell, tuple[SourceColumn, SourceTable]]:
        return {
            column.head: (column, table)
            for table in self.locator.catalogue.tables
            for column in table.columns
        }

    def columns_named(self, text: str) -> list[SourceColumn]:
        """The columns of any table that a Source names."""
        home, _, header = text.rpartition("!")
        nodes: list[Node] = [
            Reference(text, bracketed=True),
            Reference(header, home.strip("'"), bracketed=True),
        ]
        with suppress(SourceError):
            nodes.append(parse_source(text))
        tables = self.locator.catalogue.tables
        found = [
            source for table in tables for node in nodes for source in self.locator.own_columns(node, table)
        ]
        return list(dict.fromkeys(found))

    def is_known_elsewhere(self, spec: TableSpec, source: SourceColumn) -> bool:
        """Whether another problem that may share the workbook reads this column, and this one does not."""
        own = {column.key for column in spec.columns if not column.ignored}
        specs = (other for schema in self.others() for other in schema.tables if other.name == spec.name)
        keys = {m.column.key for other in specs for m in glossary_of(other).meanings(source.header)}
        return bool(keys) and not keys & own

    def fleet_capacity(self) -> float:
        """In MW, of the units read so far. 0 if it is not known."""
        for table in self.inputs.tables.values():
            if (size := size_column(table.spec)) and "count" in (column.key for column in table.spec.columns):
                pairs = zip(table.values(size.key), table.values("count"), strict=True)
                return float(sum(mw * count for mw, count in pairs if mw))
        return 0.0

    def rows_for(
        self, spec: TableSpec, table: SourceTable, pairs: Iterable[tuple[Column | str, SourceColumn | str]]
    ) -> tuple[MappingRow, ...]:
        """Mapping rows that fill columns of ours. A Source by position needs the table's place too."""
        rows = [
            MappingRow(
                spec.name,
                column if isinstance(column, str) else column.header,
                source if isinstance(source, str) else self.locator.source_of(source, table),
            )
            for column, source in pairs
        ]
        by_position = any(re.search(r"column\(\d+\)", row.source) for row in rows)
        return (*[MappingRow(spec.name, "", table.place)] * (by_position and bool(table.place)), *rows)

    def dismissal(
        self, spec: TableSpec, table: SourceTable, sources: Iterable[SourceColumn]
    ) -> tuple[MappingRow, ...]:
        """Mapping rows which say that columns of the analyst's are not to be read."""
        texts = []
        for source in sources:
            column, home = self._homes.get(source.head, (source, table))
            text = self.locator.source_of(column, home)
            texts.append(self.locator.foreign(column, home) if text.startswith("column(") else text)
        return tuple(MappingRow(spec.name, NOT_READ, text) for text in texts)

    def ask(
        self,
        topic: str,
        text: str,
        answers: Iterable[Answer],
        about: Sequence[SourceColumn] = (),
        cell: Cell | None = None,
        join: bool = False,
    ) -> None:
        """Put a question, once. `topic` makes its id, and `about` are the columns that it concerns.

        With `join`, an earlier question on the topic takes in this one's rows, answer by answer.
        """
        name, questions = re.sub(r"[\W_]+", "-", topic.casefold()).strip("-"), self.inputs.questions
        while name in self.inputs.answered_ids:  # an answer has led to more of the same
            name += "-more"
        is_new = not self.asked_about.issuperset(source.head for source in about)
        self.asked_about.update(source.head for source in about)
        at = next((at for at, question in enumerate(questions) if question.id == name), None)
        if at is None:
            offered = tuple(dict.fromkeys(answers))[:MAX_ANSWERS]
            questions.append(Question(name, text, offered, cell or (about[0].head if about else None)))
        elif join:
            old = questions[at]
            both = (Answer(a.text, a.mapping + b.mapping) for a, b in zip(old.answers, answers, strict=True))
            also = f' The same goes for "{about[0].header}".' * is_new
            questions[at] = replace(old, question=old.question + also, answers=tuple(both))

    def leave_out_table(self, table: SourceTable, reason: str) -> None:
        """List a table as left out."""
        mapping = (MappingRow(NOT_READ, "", table.place),)
        self.inputs.left_out.append(LeftOut(str(table), reason, table.block.corner, mapping))

    def note(self, source: SourceColumn, text: str) -> None:
        """Add a warning that begins with the column's header."""
        self.inputs.warnings.append(f'{source.head}: "{source.header}" {text}')
