"""`meritbook PROBLEM` and `meritbook why`: solve an input and write the results."""

import argparse
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from meritbook import problems
from meritbook.app.deliver import failed_outcome, write_outputs
from meritbook.app.follow_ups import DAILY, WHY, open_earlier, run_why
from meritbook.app.inputs import open_input
from meritbook.app.outputs import check_file, check_output, json_text, write_json
from meritbook.app.review import review_of_error
from meritbook.app.run import Options, Run, run_book, watched
from meritbook.cli import Parser
from meritbook.cli.arguments import add_reading_flags, parse_answers, parse_settings
from meritbook.cli.progress import progress_line
from meritbook.cli.prompt import ask_questions, can_ask
from meritbook.errors import InputError
from meritbook.problems.common.follow_ups import Query
from meritbook.results.outcome import EXIT_CODES, Outcome
from meritbook.solver.control import Watch
from meritbook.tables.grid import Book


def main(command: str, arguments: Sequence[str]) -> int:
    """Returns the exit code."""
    json_target, others = _json_target(arguments)
    json_file, all_written = None, True
    try:
        if json_target and json_target != "-":
            check_file(Path(json_target), _input_files([Path(word) for word in others if word]))
            json_file = Path(json_target)
        call = _parser(command).parse_intermixed_args(arguments)
        run = _solve(command, call)
        only_files = not (call.json or call.open or command == WHY)
        targets = call.output or ([f"{run.book.name} results.xlsx"] if only_files else [])
        written = write_outputs(run, targets, rescue=only_files)
        outcome, all_written = run.outcome, written == targets
        if json_target != "-":
            _show_plan(run, written)
    except BrokenPipeError:
        raise
    except Exception as error:
        outcome = failed_outcome(error)
        if json_target != "-":
            _show_refusal(outcome)
    if json_target == "-":
        print(json_text(outcome.as_json(command)))
    elif json_file:
        _warn(write_json(json_file, outcome.as_json(command)))
    return EXIT_CODES[outcome.proof.status if all_written else InputError.status]


def _parser(command: str) -> Parser:
    parser = Parser(command)
    add_reading_flags(parser, inputs="+" if command == WHY else "*")
    add = parser.add_argument
    if command in (WHY, DAILY):
        add(
            "--after", type=Path, metavar="RESULT", help="start in the state that this solved workbook leaves"
        )
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        help="a .xlsx, .pdf, .docx, .csv or .json file, or folder/ for CSV files; may be repeated",
    )
    add("--json", metavar="FILE|-", help="write the JSON result; - is standard output")
    parser.set_defaults(after=None, write_lp=None, open=False, cluster=None)
    if command == WHY:
        add("unit", metavar="UNIT", help="a unit's name")
        add("period", metavar="PERIOD", help="a period's label or number, a time, or a timestamp")
        return parser
    add("--write-lp", type=Path, metavar="FILE", help="also write the model, as a .lp or .mps file")
    add("--open", action="store_true", help="solve the workbook that is open in Excel")
    add("--cluster", metavar="ADDRESS", help="run scenarios and long horizons on a Dask cluster")
    return parser


def _json_target(arguments: Sequence[str]) -> tuple[str | None, list[str]]:
    """The target and the other arguments. Found first, so that a wrong call still gets its JSON."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--json", nargs="?")
    parser.add_argument("-o", "--output", "--write-lp", nargs="?")
    found, others = parser.parse_known_args(arguments)
    return found.json, others


def _input_files(inputs: Sequence[Path]) -> list[Path]:
    folders = filter(os.path.isdir, inputs)
    return [*inputs, *(file for folder in folders for file in folder.glob("*.[cC][sS][vV]"))]


def _solve(command: str, call: argparse.Namespace) -> Run:
    problem, overrides = problems.load(DAILY if command == WHY else command), parse_settings(call.set)
    after = call.after and open_earlier(problem, call.after)
    options = Options(parse_answers(call.answer), call.strict, call.write_lp, after)
    for target in call.output:
        check_output(target, _input_files(call.inputs))
    if call.open:
        if call.inputs:
            raise InputError("--open solves the workbook that is active in Excel. Give no INPUT with it.")
        from meritbook.excel.bridge import solve_active_book

        return solve_active_book(problem, overrides, Watch(), call.cluster, options)
    if not call.inputs:
        raise InputError(f"Give a workbook to solve: meritbook {command} INPUT")

    def solve(book: Book, options: Options) -> Run:
        watch = Watch()  # a new one each time, so that the clock does not run while a question is open
        work = partial(run_book, problem, book, overrides, watch, call.cluster, options)
        if command == WHY:
            work = partial(run_why, problem, book, Query(call.unit, call.period), overrides, watch, options)
        with progress_line(watch) as tick:
            return watched(work, watch, tick)

    book = open_input(problem, call.inputs)
    try:
        return solve(book, options)
    except InputError as error:
        if not (review_of_error(error).questions and can_ask(call.json)):
            raise
    book, answers = ask_questions(problem.name, call.inputs, book, overrides, options.answers)
    return solve(book, replace(options, answers=answers))


def _show_plan(run: Run, written: Sequence[str]) -> None:
    review, answer = run.outcome.review, run.answer
    lines = [*answer[:1], *review.lines(most=None), *answer[1:], *(f"Wrote {target}" for target in written)]
    print(*lines, sep="\n", flush=True)
    _warn(review.notes(run.outcome.messages, most=None))


def _show_refusal(outcome: Outcome) -> None:
    review = outcome.review
    asked = {str(question.fault) for question in review.questions}
    _warn([message for message in review.notes(outcome.messages, most=None) if message not in asked])
    if review.questions:
        _warn([*review.question_lines(), "Answer a question with --answer ID=N, or on a Mapping sheet."])
    _warn(review.lines(most=None))


def _warn(lines: Sequence[str]) -> None:
    for line in lines:
        print(line, file=sys.stderr)
