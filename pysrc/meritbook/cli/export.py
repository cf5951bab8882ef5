"""`meritbook export`: reports of the results in a workbook, without solving again."""

import sys
from collections.abc import Sequence
from pathlib import Path

from meritbook.app.deliver import export_workbook
from meritbook.cli import Parser
from meritbook.cli.arguments import add_answer_flag, parse_answers
from meritbook.errors import InputError
from meritbook.problems import QUESTIONS


def main(command: str, arguments: Sequence[str]) -> int:
    """Returns the exit code."""
    parser = Parser(command)
    add = parser.add_argument
    add("workbook", type=Path, metavar="WORKBOOK", help="a workbook that Meritbook has solved")
    add(
        "-o", "--output", action="append", required=True, help="a .pdf, .docx, .csv or .json file, or folder/"
    )
    add("--problem", choices=list(QUESTIONS), help="only this problem, if the workbook holds several")
    add_answer_flag(parser)
    call = parser.parse_args(arguments)
    exported = export_workbook(call.workbook, call.output, call.problem, parse_answers(call.answer))
    for target in exported.written:
        print(f"Wrote {target}")
    for warning in exported.warnings:
        print(warning, file=sys.stderr)
    if exported.failures:
        raise InputError(*exported.failures)
    return 0
