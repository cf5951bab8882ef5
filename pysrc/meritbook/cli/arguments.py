"""The flags that several commands share."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from meritbook.errors import InputError


def add_reading_flags(parser: argparse.ArgumentParser, inputs: str) -> None:
    """What to read and how. `inputs` is argparse's `nargs` for INPUT."""
    add = parser.add_argument
    add("inputs", nargs=inputs, type=Path, metavar="INPUT", help="a workbook, CSV files or a folder of them")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="override a setting")
    add_answer_flag(parser)
    add("--strict", action="store_true", help="refuse the input if anything in it is left out")


def add_answer_flag(parser: argparse.ArgumentParser) -> None:
    """`--answer`, for any command that reads an input."""
    parser.add_argument(
        "--answer", action="append", default=[], metavar="ID=N", help="take a question's Nth answer, from 1"
    )


def parse_settings(assignments: Sequence[str]) -> dict[str, str]:
    """The values of `--set`, by the setting's name."""
    return _pairs(assignments, "--set", "NAME=VALUE")


def parse_answers(assignments: Sequence[str]) -> dict[str, int]:
    """The numbers given with `--answer`, by the question's id."""
    from meritbook.app.inputs import answer_numbers

    return answer_numbers(_pairs(assignments, "--answer", "ID=N"))


def _pairs(assignments: Sequence[str], flag: str, form: str) -> dict[str, str]:
    if bare := [assignment for assignment in assignments if "=" not in assignment]:
        raise InputError(f'{flag} "{bare[0]}" has no value. Write {flag} {form}.')
    return dict(assignment.split("=", 1) for assignment in assignments)
