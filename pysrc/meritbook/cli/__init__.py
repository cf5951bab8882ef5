"""The `meritbook` command. Each subcommand is a module here with `main(command, arguments)`."""

import argparse
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from meritbook import __version__
from meritbook.errors import InputError, MeritbookError
from meritbook.problems import QUESTIONS
from meritbook.words import suggestion

# Command to module and one line of help.
COMMANDS = {
    **{name: ("solve", question) for name, question in QUESTIONS.items()},
    "why": ("solve", "Say what it would cost to stop, or to run, one unit in one period of a schedule."),
    "new": ("new", "Write a template or an example workbook."),
    "check": ("check", "Show how each table and column of an input is read."),
    "export": ("export", "Write a report of the results in a workbook, without solving again."),
    "install": ("setup", "Add the Meritbook tab to Excel."),
    "uninstall": ("setup", "Take the Meritbook tab out of Excel."),
    "doctor": ("setup", "Find out why the Meritbook tab does not work."),
    "selftest": ("selftest", "Try the Meritbook tab in your Excel, and write a report."),
}


class Parser(argparse.ArgumentParser):
    """A subcommand's arguments. A wrong call is an `InputError`, like any other wrong input."""

    def __init__(self, command: str) -> None:
        super().__init__(f"meritbook {command}", description=COMMANDS[command][1], allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See: {self.prog} --help")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command that the arguments name, and return its exit code."""
    command, *rest = (sys.argv[1:] if arguments is None else arguments) or ["--help"]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # names in any script, on any console
    if command in ("-h", "--help", "--version"):
        print(f"meritbook {__version__}" if command == "--version" else _help())
        return 0
    try:
        if command not in COMMANDS:
            raise InputError(f'There is no command "{command}".{suggestion(command, COMMANDS)}', _help())
        code: int = importlib.import_module(f"{__name__}.{COMMANDS[command][0]}").main(command, rest)
    except MeritbookError as error:
        from meritbook.results.outcome import EXIT_CODES

        print(error, file=sys.stderr)
        return EXIT_CODES[error.status]
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return 4
    return code


def run() -> NoReturn:
    """The command as a process."""
    gc.set_threshold(50_000)  # at the default, a tenth of a small run goes on looking for garbage
    try:
        code = main()
    except BrokenPipeError:  # as in `meritbook ... | head`
        os._exit(1)
    race = sys.modules.get("meritbook.solver.race")
    if race and race.runners_linger():
        # All is written. Do not keep the user waiting for a search that has been told to stop.
        for stream in (sys.stdout, sys.stderr):
            if stream:
                stream.flush()
        os._exit(code)
    gc.freeze()  # nor need it be looked for on the way out
    sys.exit(code)


def _help() -> str:
    lines = [f"  {command:<10} {line}" for command, (_, line) in COMMANDS.items()]
    return "\n".join(["usage: meritbook COMMAND ...", "", *lines, "", "More: meritbook COMMAND --help"])
