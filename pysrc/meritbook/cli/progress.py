"""A line on the terminal that says how a long solve is going."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from meritbook.solver.control import Watch

QUIET_FOR_S = 1.0


@contextmanager
def progress_line(watch: Watch) -> Iterator[Callable[[], None]]:
    """Gives the function that redraws the line, and wipes the line at the end."""
    width = 0

    def draw() -> None:
        nonlocal width
        if sys.stderr.isatty() and watch.elapsed_s > QUIET_FOR_S:
            line = watch.describe() + (", stopping" if watch.cancelled else " (Ctrl-C keeps the best plan)")
            print(f"\r{line:<{width}}", end="", file=sys.stderr, flush=True)
            width = len(line)

    try:
        yield draw
    finally:
        if width:
            print(f"\r{'':<{width}}\r", end="", file=sys.stderr, flush=True)
