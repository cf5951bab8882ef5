"""`meritbook PROBLEM`: solve an input and write the results."""

import argparse
import os
import sys
import traceback
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from meritbook import problems
from meritbook.app.inputs import open_input
from meritbook.app.outputs import check_file, check_output, json_text, write_output
from meritbook.app.run import Run, run_book, watched
from meritbook.cli import Parser
from meritbook.cli.progress import progress_line
from meritbook.errors import InputError, MeritbookError, NoPlan
from meritbook.render.files import write_safely
from meritbook.results.outcome import EXIT_CODES, Outcome
from meritbook.solver.control import Watch


def main(command: str, arguments: Sequence[str]) -> int:
    json_target, others = _json_target(arguments)
    json_file, all_written = None, True
    try:
        if json_target and json_target != "-":
            check_file(Path(json_target), _input_files([Path(word) for word in others if word]))
            json_file = Path(json_target)
        call = _parser(command).parse_intermixed_args(arguments)
        run = _solve(command, call)
        outcome = run.outcome
        all_written = _hand_on(run, call)
    except MeritbookError as error:
        outcome = Outcome.refusal(error)
        outcome.tables = vars(error).get("tables", {})  # scenarios may have plans where the base has none
    except Exception as error:
        outcome = Outcome.refusal(NoPlan(_our_fault(error)))
    if json_target == "-":
        print(json_text(outcome.as_json(command)))
    else:
        print(*outcome.messages, sep="\n", end="\n" if outcome.messages else "", file=sys.stderr)
    if json_file:
        write_safely(json_file, json_text(outcome.as_json(command)).encode())
    return EXIT_CODES[outcome.proof.status if all_written else InputError.status]


def _parser(command: str) -> Parser:
    parser = Parser(command)
    add = parser.add_argument
    add("inputs", nargs="*", type=Path, metavar="INPUT", help="a workbook, CSV files or a folder of them")
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        help="a .xlsx, .pdf, .docx, .csv or .json file, or folder/ for CSV files; may be repeated",
    )
    add("--json", metavar="FILE|-", help="write the JSON result; - is standard output")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="override a setting")
    add("--open", action="store_true", help="solve the workbook that is open in Excel")
    add("--cluster", metavar="ADDRESS", help="run scenarios and long horizons on a Dask cluster")
    return parser


def _json_target(arguments: Sequence[str]) -> tuple[str | None, list[str]]:
    """The target and the other arguments. Found first, so that a wrong call still gets its JSON."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--json", nargs="?")
    parser.add_argument("-o", "--output", nargs="?")
    found, others = parser.parse_known_args(arguments)
    return found.json, others


def _input_files(inputs: Sequence[Path]) -> list[Path]:
    folders = filter(os.path.isdir, inputs)
    return [*inputs, *(file for folder in folders for file in folder.glob("*.[cC][sS][vV]"))]


def _solve(command: str, call: argparse.Namespace) -> Run:
    problem, overrides = problems.load(command), _overrides(call.set)
    for target in call.output:
        check_output(target, _input_files(call.inputs))
    watch = Watch()
    if call.open:
        if call.inputs:
            raise InputError("--open solves the workbook that is active in Excel. Give no INPUT with it.")
        from meritbook.excel.bridge import solve_active_book

        return solve_active_book(problem, overrides, watch, call.cluster)
    if not call.inputs:
        raise InputError(f"Give a workbook to solve: meritbook {command} INPUT")
    book = open_input(problem, call.inputs)
    with progress_line(watch) as tick:
        return watched(lambda: run_book(problem, book, overrides, watch, call.cluster), watch, tick)


def _hand_on(run: Run, call: argparse.Namespace) -> bool:
    """Write each output, whatever becomes of the others. Says whether all were written."""
    targets = call.output or ([] if call.json or call.open else [f"{run.book.name} results.xlsx"])
    notes: list[str] = []
    written = [target for target in targets if _write(run, target, notes)]
    if not (written or call.json or call.open):
        _rescue(run, notes)
    run.outcome.messages += dict.fromkeys(notes)
    if call.json != "-":
        print(*run.answer, *(f"Wrote {target}" for target in written), sep="\n")
    return written == targets


def _write(run: Run, target: str, notes: list[str]) -> bool:
    try:
        notes += write_output(run, target)
    except MeritbookError as error:
        notes += error.messages
    except Exception as error:
        notes.append(f'"{target}" was not written. {_our_fault(error)}')
    else:
        return True
    return False


def _rescue(run: Run, notes: list[str]) -> None:
    """Keep a result that no asked file could take, so that it need not be solved again."""
    import tempfile

    with suppress(OSError):
        folder = Path(tempfile.mkdtemp(prefix="meritbook-"))
        for name in ("results.xlsx", "results.json"):
            if _write(run, str(folder / name), []):
                notes.append(f'The results are kept in "{folder / name}" instead.')
                return


def _our_fault(error: Exception) -> str:
    where = traceback.extract_tb(error.__traceback__)[-1]
    cause = f"{type(error).__name__}: {error} ({Path(where.filename).name}:{where.lineno})"
    return f"Meritbook failed; please report this, with the input. {cause}"


def _overrides(assignments: Sequence[str]) -> dict[str, object]:
    overrides: dict[str, object] = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f'--set "{assignment}" has no value. Write --set NAME=VALUE.')
        overrides[name] = value
    return overrides
