"""`meritbook new`: a template or an example workbook."""

from collections.abc import Sequence
from pathlib import Path

from meritbook.app.templates import example_names, new_workbook
from meritbook.cli import Parser
from meritbook.errors import InputError
from meritbook.problems import QUESTIONS
from meritbook.render.files import write_safely


def main(command: str, arguments: Sequence[str]) -> int:
    """Returns the exit code."""
    examples = "; ".join(f"{problem}: {', '.join(example_names(problem))}" for problem in QUESTIONS)
    parser = Parser(command)
    parser.add_argument("problem", choices=list(QUESTIONS))
    parser.add_argument("file", type=Path, metavar="FILE.xlsx")
    parser.add_argument("--example", metavar="NAME", help=f"fill it with an example ({examples})")
    call = parser.parse_args(arguments)
    if call.file.suffix.lower() != ".xlsx":
        raise InputError(f'"{call.file}" must end in .xlsx.')
    if call.file.exists():
        raise InputError(f'"{call.file}" exists, and is left as it is. Choose another name.')
    write_safely(call.file, new_workbook(call.problem, call.example))
    print(f"Wrote {call.file}")
    return 0
