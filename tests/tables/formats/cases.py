"""Folders of another tool's files, solved as `schedule` solves them."""

from meritbook import problems
from meritbook.app.run import run_book
from meritbook.tables.sources import open_book
from tests.tables.reading import read_book


def write(folder, files):
    """A folder with a file for each path and text."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        lines = (line.strip() for line in text.strip().splitlines())
        (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder


def read(*paths, settings=None):
    return read_book(open_book(paths), settings)


def cost(*paths, **settings):
    return run_book(
        problems.load("schedule"), open_book(paths), {"gap": 0, **settings}
    ).outcome.proof.objective


def left_out(inputs):
    return "\n".join(f"{item.source}: {item.reason}" for item in inputs.left_out)


def unit(inputs, name, table="Units"):
    return next(row for row in inputs[table] if row["unit"] == name)
