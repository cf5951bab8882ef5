"""A line on the terminal that says how a long solve is going."""

import shutil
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
        if sys.stderr and sys.stderr.isatty() and watch.elapsed_s > QUIET_FOR_S:
            line = _bar(watch) + watch.describe()
            line += ", stopping" if watch.cancelled else " (Ctrl-C stops and keeps what is done)"
            line = line[: shutil.get_terminal_size().columns - 1]  # a line that wraps cannot be redrawn
            print(f"\r{line:<{width}}", end="", file=sys.stderr, flush=True)
            width = len(line)

    try:
        yield draw
    finally:
        if width:
            print(f"\r{'':<{width}}\r", end="", file=sys.stderr, flush=True)


def _bar(watch: Watch) -> str:
    if not watch.total:
        return ""
    from tqdm import tqdm

    # A solve that knows its own time left, such as a resumed one, says so in its stage.
    left = "{remaining} left, " if watch.done and "left" not in watch.stage else ""
    return tqdm.format_meter(
        min(watch.done, watch.total),
        watch.total,
        watch.elapsed_s,
        ascii=True,
        bar_format="[{bar:16}] " + left,
    )
