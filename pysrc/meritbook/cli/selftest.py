"""`meritbook selftest`."""

from collections.abc import Sequence
from pathlib import Path

from meritbook.cli import Parser
from meritbook.excel.selftest import selftest
from meritbook.render.files import write_safely


def main(command: str, arguments: Sequence[str]) -> int:
    """Returns 0 if every step passed, and otherwise 1."""
    parser = Parser(command)
    parser.add_argument("-o", "--output", type=Path, default="meritbook-selftest.txt", help="the report")
    path = parser.parse_args(arguments).output
    print("Leave Excel alone until this ends. If a message box appears, close it.", flush=True)
    lines, passed = selftest(lambda line: print(line, flush=True))
    write_safely(path, "\n".join([*lines, ""]).encode())
    print(f"Wrote {path}")
    return 0 if passed else 1
