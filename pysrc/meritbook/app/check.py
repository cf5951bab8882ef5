"""How a book is read, for `meritbook check` and the Check inputs button. Nothing is solved."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

from meritbook import problems
from meritbook.app.inputs import read_book
from meritbook.app.review import find_faults, review_inputs, strict_faults, unasked_faults
from meritbook.errors import Fault
from meritbook.results.fault_groups import grouped_faults
from meritbook.results.page import Block, Format, Heading, Page, Table, Text
from meritbook.results.review import Review
from meritbook.tables.checked import Inputs, Reading
from meritbook.tables.common import NOT_READ, SCENARIOS
from meritbook.tables.formats import translate
from meritbook.tables.grid import Book
from meritbook.tables.questions import MappingRow, Question
from meritbook.words import counted, listing


@dataclass
class Finding:
    """What one problem makes of the book."""

    problem: str
    inputs: Inputs
    faults: list[Fault]
    review: Review

    @property
    def read(self) -> list[Reading]:
        return [reading for reading in self.inputs.readings if reading.column]

    @property
    def unused(self) -> list[Reading]:
        return [reading for reading in self.inputs.readings if not reading.column]


@dataclass
class Inspection:
    """How a book is read by the problem or problems that it is for."""

    findings: list[Finding]
    faults: list[Fault] = field(default_factory=list)  # the open questions are among them

    @cached_property
    def review(self) -> Review:
        """The first problem's digest, with the questions and gaps of all."""
        reviews = [finding.review for finding in self.findings] or [Review()]
        questions: dict[str, Question] = {}
        for question in (question for review in reviews for question in review.questions):
            questions.setdefault(question.id, question)
        left_out = dict.fromkeys(item for review in reviews for item in review.left_out)
        return replace(reviews[0], questions=tuple(questions.values()), left_out=tuple(left_out))

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(text for finding in self.findings for text in finding.inputs.warnings))

    @property
    def answered(self) -> list[MappingRow]:
        """The Mapping rows that say the same as the answers given."""
        return _joined([finding.inputs.answered for finding in self.findings])

    @cached_property
    def mapping_rows(self) -> list[MappingRow]:
        """The rows that the tables were read by, then a blank one for each other column of those in use."""
        rows = _joined([finding.inputs.mapping for finding in self.findings])
        filled = {(row.table, row.column) for row in rows}
        blank = (
            MappingRow(name, column.header, "")
            for finding in self.findings
            for name, table in finding.inputs.tables.items()
            if name != SCENARIOS.name and (len(table) or table.spec.required)
            for column in table.spec.columns
            if (name, column.header) not in filled
        )
        return [*rows, *dict.fromkeys(blank)]

    @property
    def mapping_choices(self) -> list[str]:
        """The analyst's headers, each with its sheet if another sheet has it too."""
        readings = (reading for finding in self.findings for reading in finding.inputs.readings)
        headers = dict.fromkeys((r.place.rpartition("!")[0], r.header) for r in readings if r.header)
        uses = Counter(header for _, header in headers)
        return [*(f"{sheet}!{header}" if uses[header] > 1 else header for sheet, header in headers), NOT_READ]

    def as_json(self) -> dict[str, Any]:
        """The result of `meritbook check --json`."""

        def records(readings: list[Reading], keys: tuple[str, ...]) -> list[dict[str, str]]:
            return [{key: asdict(reading)[key] for key in keys} for reading in dict.fromkeys(readings)]

        return {
            "problems": [finding.problem for finding in self.findings],
            "status": "invalid" if self.faults else "valid",
            **self.review.as_json(),
            "rows": {name: len(t) for f in self.findings for name, t in f.inputs.tables.items() if len(t)},
            "read": records(
                [r for f in self.findings for r in f.read], ("table", "column", "header", "place", "note")
            ),
            "unused": records(_unused(self.findings), ("header", "place")),
            "mapping": [row._asdict() for row in self.mapping_rows],
            "messages": [*map(str, self.faults), *self.warnings],
        }

    def page(self) -> Page:
        """The same, for the terminal and the Check sheet."""
        review, faults = self.review, self.review.other_faults(self.faults)
        blocks: list[Block] = [Text(self._headline(), "lead"), *review.blocks(most=None)]
        sections = (
            ("Questions", review.question_lines()),
            ("Faults", list(map(str, grouped_faults(faults)))),
            ("Notes", review.notes(self.warnings, most=None)),
        )
        for heading, texts in sections:
            if texts:
                blocks += [Text(heading, "heading"), *map(Text, texts)]
        read = ((r.table, r.column, r.header, r.place, r.note) for f in self.findings for r in f.read)
        unused = [(reading.header, reading.place) for reading in _unused(self.findings)]
        tables = (
            ("What was read", ("Table", "Column", "Your header", "Cells", "How"), list(dict.fromkeys(read))),
            ("Not used", ("Your header", "Cells"), unused),
        )
        for title, heads, rows in tables:
            blocks += [Table(title, [Heading(head, Format.TEXT) for head in heads], rows)] if rows else []
        return Page("Check", "How the input is read", blocks)

    def _headline(self) -> str:
        names = listing([finding.problem for finding in self.findings])
        tasks = (
            (len(self.review.questions), "question", "answer"),
            (len(self.review.other_faults(self.faults)), "fault", "correct"),
        )
        to_do = listing([f"{counted(number, noun)} to {verb}" for number, noun, verb in tasks if number])
        return f"The input has {to_do} for {names}." if to_do else f"The input is ready for {names}."


def inspect_book(
    book: Book,
    problem_name: str | None = None,
    overrides: Mapping[str, object] | None = None,
    answers: Mapping[str, int] | None = None,
    strict: bool = False,
) -> Inspection:
    """Read a book. Without a problem's name, for the problem or problems that it seems to be for."""
    names = [problem_name] if problem_name else list(problems.QUESTIONS)
    tried = [_find(book, name, overrides, answers) for name in names]
    findings = _likeliest([finding for finding in tried if problem_name or _may_be_for(finding, book)])
    faults = unasked_faults(answers or {}, [finding.inputs for finding in tried])
    faults += [fault for finding in findings for fault in finding.faults]
    faults += strict_faults(item for finding in findings for item in finding.review.left_out if strict)
    return Inspection(findings, list(dict.fromkeys(faults)))


def _find(
    book: Book, name: str, overrides: Mapping[str, object] | None, answers: Mapping[str, int] | None
) -> Finding:
    problem = problems.load(name)
    inputs = read_book(problem, book, overrides, answers)
    faults = find_faults(problem, inputs)
    return Finding(name, inputs, faults, review_inputs(problem, inputs))


def _may_be_for(finding: Finding, book: Book) -> bool:
    """Another tool's case, which may hold candidates too, is first of all a system to run."""
    tables = problems.load(finding.problem).known_by
    return not tables or (any(finding.inputs[name] for name in tables) and translate(book) is book)


def _likeliest(findings: list[Finding]) -> list[Finding]:
    """The problem that reads the most, and any other that has its tables and reads something more."""

    def places(finding: Finding) -> set[str]:
        settings = {str(cell) for cell in finding.inputs.settings.cells.values()}
        return {reading.place for reading in finding.read} | settings

    def has_its_tables(finding: Finding) -> bool:
        return all(len(table) for table in finding.inputs.tables.values() if table.spec.required)

    ranked = sorted(findings, key=lambda finding: -len(places(finding)))
    chosen, seen = ranked[:1], places(ranked[0])
    for finding in [*ranked[1:]]:
        if has_its_tables(finding) and places(finding) - seen and not finding.faults:
            chosen.append(finding)
            seen |= places(finding)
    # Adequacy reads all of a schedule's columns too, which must not hide that the book is a schedule.
    first = findings[0]
    if first not in chosen and not first.faults and 2 * len(places(first)) > len(places(ranked[0])):
        chosen.insert(0, first)
    return chosen


def _unused(findings: list[Finding]) -> list[Reading]:
    def corner(reading: Reading) -> str:
        return reading.place.partition(":")[0]

    read = {corner(reading) for finding in findings for reading in finding.read}
    unused = {corner(r): r for finding in findings for r in finding.unused if corner(r) not in read}
    return list(unused.values())


def _joined(mappings: list[list[MappingRow]]) -> list[MappingRow]:
    """Several problems' rows as one Mapping. One problem's may repeat, for a table that is in parts."""
    rows: list[MappingRow] = []
    for mapping in mappings:
        earlier = set(rows)
        rows += [row for row in mapping if row not in earlier]
    return rows
