"""`meritbook check`: what is read from where, and a Mapping sheet to correct it with."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from meritbook import problems
from meritbook.app.check import Inspection, inspect_book
from meritbook.app.inputs import open_for
from meritbook.app.outputs import check_file, json_text, write_json
from meritbook.cli import Parser
from meritbook.cli.arguments import add_reading_flags, parse_answers, parse_settings
from meritbook.cli.prompt import ask_questions, can_ask
from meritbook.errors import InputError
from meritbook.results.outcome import EXIT_CODES
from meritbook.results.page import Page, Table, Text


def main(command: str, arguments: Sequence[str]) -> int:
    """Returns the exit code."""
    parser = Parser(command)
    add_reading_flags(parser, inputs="+")
    add = parser.add_argument
    add("--problem", choices=list(problems.QUESTIONS), help="by default, the ones that the input is for")
    add("--json", metavar="FILE|-", help="write the findings as JSON; - is standard output")
    add("--mapping", type=Path, metavar="FILE.xlsx", help="write the workbook with a filled-in Mapping sheet")
    call = parser.parse_intermixed_args(arguments)
    if call.json not in (None, "-"):
        check_file(Path(call.json), call.inputs)
    inspection = Inspection([])
    try:
        book = open_for(call.problem, call.inputs)
        overrides, answers = parse_settings(call.set), parse_answers(call.answer)
        inspection = inspect_book(book, call.problem, overrides, answers, call.strict)
        if inspection.review.questions and can_ask(call.json):
            book, answers = ask_questions(call.problem, call.inputs, book, overrides, answers)
            inspection = inspect_book(book, call.problem, overrides, answers, call.strict)
        if call.mapping:
            from meritbook.app.mapping import write_offered_mapping

            write_offered_mapping(call.mapping, book, inspection, overrides)
    except InputError as error:
        _write_json(call.json, Inspection(inspection.findings, [*error.faults, *inspection.faults]))
        raise
    if call.json != "-":
        print(*_lines(inspection.page()), sep="\n")
        if inspection.review.questions:
            print("\nAnswer a question with --answer ID=N.")
        if call.mapping:
            print(f"\nWrote {call.mapping}")
        elif inspection.faults:
            print("\nFor a Mapping sheet with your headers in drop-downs, add --mapping FILE.xlsx.")
    _write_json(call.json, inspection)
    return EXIT_CODES["invalid"] if inspection.faults else 0


def _write_json(target: str | None, inspection: Inspection) -> None:
    if target == "-":
        print(json_text(inspection.as_json()))
    elif target:
        for note in write_json(Path(target), inspection.as_json()):
            print(note, file=sys.stderr)


def _lines(page: Page) -> Iterator[str]:
    for block in page.blocks:
        if isinstance(block, Text):
            yield {"lead": "", "heading": "\n"}.get(block.style, "  ") + block.text
        elif isinstance(block, Table):
            rows = [[heading.text for heading in block.headings], *([*map(str, row)] for row in block.rows)]
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            yield f"\n{block.title}"
            yield from ("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
