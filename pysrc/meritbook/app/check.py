"""How a book is read, for `meritbook check` and the Check inputs button. Nothing is solved."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from meritbook import problems
from meritbook.app.inputs import all_schemas
from meritbook.errors import Fault, InputError
from meritbook.results.page import Block, Format, Heading, Page, Table, Text
from meritbook.tables.checked import Inputs, Reading
from meritbook.tables.common import SCENARIOS, with_scenarios
from meritbook.tables.grid import Book
from meritbook.tables.mapping import NOT_READ
from meritbook.tables.reader import read_inputs
from meritbook.words import counted, listing


@dataclass
class Finding:
    """What one problem makes of the book."""

    problem: str
    inputs: Inputs
    faults: list[Fault]

    @property
    def read(self) -> list[Reading]:
        return [reading for reading in self.inputs.readings if reading.column]

    @property
    def unused(self) -> list[Reading]:
        return [reading for reading in self.inputs.readings if not reading.column]


@dataclass
class Inspection:
    findings: list[Finding]
    pages: list[Page] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    mapping_rows: list[list[str]] = field(default_factory=list)  # Table, Column, Source
    mapping_choices: list[str] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        def records(readings: list[Reading], keys: tuple[str, ...]) -> list[dict[str, str]]:
            return [{key: asdict(reading)[key] for key in keys} for reading in dict.fromkeys(readings)]

        return {
            "problems": [finding.problem for finding in self.findings],
            "status": "invalid" if self.faults else "valid",
            "rows": {name: len(t) for f in self.findings for name, t in f.inputs.tables.items() if len(t)},
            "read": records(
                [r for f in self.findings for r in f.read], ("table", "column", "header", "place", "note")
            ),
            "unused": records(_unused(self.findings), ("header", "place")),
            "mapping": [
                dict(zip(("table", "column", "source"), row, strict=True)) for row in self.mapping_rows
            ],
            "messages": [*map(str, self.faults), *self.warnings],
        }


def inspect_book(
    book: Book, problem_name: str | None = None, overrides: Mapping[str, object] | None = None
) -> Inspection:
    """Without a problem's name, for the problem or problems that the book seems to be for."""
    names = [problem_name] if problem_name else list(problems.QUESTIONS)
    findings = _likeliest([_find(book, name, overrides) for name in names])
    inspection = Inspection(findings)
    inspection.faults = list(dict.fromkeys(fault for finding in findings for fault in finding.faults))
    inspection.warnings = list(
        dict.fromkeys(text for finding in findings for text in finding.inputs.warnings)
    )
    inspection.mapping_rows, inspection.mapping_choices = _mapping(findings)
    inspection.pages = [_page(inspection)]
    return inspection


def _find(book: Book, name: str, overrides: Mapping[str, object] | None) -> Finding:
    problem = problems.load(name)
    inputs = read_inputs(book, with_scenarios(problem.schema), overrides, all_schemas)
    try:
        problem.prepare(inputs)
    except InputError as error:
        return Finding(name, inputs, error.faults)
    return Finding(name, inputs, [])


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


def _mapping(findings: list[Finding]) -> tuple[list[list[str]], list[str]]:
    """A row for every column of the tables in use, with its present source; and all the headers."""
    everything = {
        (r.place.partition(":")[0], r.header): r for f in findings for r in f.inputs.readings if r.header
    }
    sheets = {(reading.header, reading.place.rpartition("!")[0]) for reading in everything.values()}
    uses = Counter(header for header, _ in sheets)

    def named(source: str, reading: Reading) -> str:
        shared = source == reading.header and uses[source] > 1
        return f"{reading.place.rpartition('!')[0]}!{source}" if shared else source

    rows: list[list[str]] = []
    for finding in findings:
        for name, table in finding.inputs.tables.items():
            if name == SCENARIOS.name or not (len(table) or table.spec.required):
                continue
            read = [reading for reading in finding.read if reading.table == name]
            headers = [column.header for column in table.spec.columns]
            pieced = any(text.startswith(f"{name} is put together") for text in finding.inputs.warnings)
            for header in headers:
                sources = [r.source if pieced else named(r.source, r) for r in read if r.column == header]
                rows += [[name, header, source] for source in sources or [""]]
            rows += [
                [name, r.column, r.source]
                for r in read
                if r.column not in headers and r.column not in r.source
            ]
    filled = {(table, column) for table, column, source in rows if source}
    rows = [list(row) for row in dict.fromkeys(map(tuple, rows)) if row[2] or row[:2] not in filled]
    choices = dict.fromkeys(named(reading.header, reading) for reading in everything.values())
    return rows, [*choices, NOT_READ]


def _page(inspection: Inspection) -> Page:
    findings = inspection.findings
    names = listing([finding.problem for finding in findings])
    faults = counted(len(inspection.faults), "fault")
    lead = (
        f"The input has {faults} to correct for {names}."
        if inspection.faults
        else f"The input is ready for {names}."
    )
    blocks: list[Block] = [Text(lead, "lead")]
    for heading, texts in (("Faults", list(map(str, inspection.faults))), ("Notes", inspection.warnings)):
        if texts:
            blocks += [Text(heading, "heading"), *map(Text, texts)]
    read = dict.fromkeys((r.table, r.column, r.header, r.place, r.note) for f in findings for r in f.read)
    unused = [(reading.header, reading.place) for reading in _unused(findings)]
    tables = (
        ("What was read", ("Table", "Column", "Your header", "Cells", "How"), list(read)),
        ("Not used", ("Your header", "Cells"), unused),
    )
    blocks += [
        Table(title, [Heading(h, Format.TEXT) for h in heads], rows) for title, heads, rows in tables if rows
    ]
    return Page("Check", "How the input is read", blocks)
