"""`meritbook export`: reports of the results in a workbook, without solving again."""

import sys
from collections.abc import Sequence
from pathlib import Path

from meritbook.app.outputs import check_export, export_stored
from meritbook.cli import Parser
from meritbook.errors import InputError
from meritbook.problems import QUESTIONS
from meritbook.tables.sources import open_book


def main(command: str, arguments: Sequence[str]) -> int:
    parser = Parser(command)
    add = parser.add_argument
    add("workbook", type=Path, metavar="WORKBOOK", help="a workbook that Meritbook has solved")
    add(
        "-o", "--output", action="append", required=True, help="a .pdf, .docx, .csv or .json file, or folder/"
    )
    add("--problem", choices=list(QUESTIONS), help="only this problem, if the workbook holds several")
    call = parser.parse_args(arguments)
    for target in call.output:
        check_export(target, [call.workbook])
    book = open_book([call.workbook])
    warnings: list[str] = []
    failures: list[str] = []
    for target in call.output:
        try:
            warnings += export_stored(book, target, call.problem)
            print(f"Wrote {target}")
        except InputError as error:
            failures += error.messages
    for warning in dict.fromkeys(warnings):
        print(warning, file=sys.stderr)
    if failures:
        raise InputError(*dict.fromkeys(failures))
    return 0
