"""`meritbook PROBLEM`: solve an input and write the results."""

import argparse
import json
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path

from meritbook import problems
from meritbook.cli import Parser
from meritbook.cli.progress import progress_line
from meritbook.errors import InputError, MeritbookError, NoPlan
from meritbook.outcome import EXIT_CODES, Outcome
from meritbook.outputs import check_output, write_output
from meritbook.render.files import write_safely
from meritbook.render.page import Text
from meritbook.run import open_input, run_book, watched
from meritbook.solver.control import Watch


def main(command: str, arguments: Sequence[str]) -> int:
    json_target = _json_target(arguments)
    try:
        outcome = _solve(command, _parser(command).parse_intermixed_args(arguments))
    except MeritbookError as error:
        outcome = Outcome.refusal(error)
    except Exception as error:
        where = traceback.extract_tb(error.__traceback__)[-1]
        cause = f"{type(error).__name__}: {error} ({Path(where.filename).name}:{where.lineno})"
        outcome = Outcome.refusal(NoPlan(f"Meritbook failed; please report this, with the input. {cause}"))
    if json_target != "-":
        for message in outcome.messages:
            print(message, file=sys.stderr)
    if json_target:
        text = json.dumps(outcome.as_json(command), allow_nan=False)
        if json_target == "-":
            print(text)
        else:
            write_safely(Path(json_target), text.encode())
    return EXIT_CODES[outcome.proof.status]


def _parser(command: str) -> Parser:
    parser = Parser(command)
    add = parser.add_argument
    add("inputs", nargs="*", type=Path, metavar="INPUT", help="a workbook, CSV files or a folder of them")
    add(
        "-o", "--output", action="append", default=[], help="a file to write, of the kind its extension names"
    )
    add("--json", metavar="FILE|-", help="write the JSON result; - is standard output")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="override a setting")
    add("--open", action="store_true", help="solve the workbook that is open in Excel")
    add("--cluster", metavar="ADDRESS", help="run scenarios and long horizons on a Dask cluster")
    return parser


def _json_target(arguments: Sequence[str]) -> str | None:
    """Found apart from the rest, so that a wrong call still gets its JSON."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--json", nargs="?")
    target: str | None = parser.parse_known_args(arguments)[0].json
    return target


def _solve(command: str, call: argparse.Namespace) -> Outcome:
    problem, overrides = problems.load(command), _overrides(call.set)
    for target in call.output:
        check_output(target)
    watch = Watch()
    if call.open:
        if call.inputs:
            raise InputError("--open solves the workbook that is active in Excel. Give no INPUT with it.")
        from meritbook.excel.bridge import solve_active_book

        run = solve_active_book(problem, overrides, watch, call.cluster)
    elif call.inputs:
        book = open_input(problem, call.inputs)
        with progress_line(watch) as tick:
            run = watched(lambda: run_book(problem, book, overrides, watch, call.cluster), watch, tick)
    else:
        raise InputError(f"Give a workbook to solve: meritbook {command} INPUT")
    targets = call.output or ([] if call.json or call.open else [f"{run.book.name} results.xlsx"])
    for target in targets:
        write_output(run, target)
    if call.json != "-":
        summary = run.outcome.pages()[0].blocks
        print(*(b.text for b in summary if isinstance(b, Text) and b.style == "lead"), sep="\n")
        for target in targets:
            print(f"Wrote {target}")
    return run.outcome


def _overrides(assignments: Sequence[str]) -> dict[str, object]:
    overrides: dict[str, object] = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f'--set "{assignment}" has no value. Write --set NAME=VALUE.')
        overrides[name] = value
    return overrides
