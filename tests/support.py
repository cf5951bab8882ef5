"""What tests of any problem need."""

import csv
import io
import json
from pathlib import Path

import pytest

from meritbook import problems
from meritbook.app.run import run_book
from meritbook.cli import main
from meritbook.tables.grid import Book, Sheet

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="there is no ../shared")


def book_of(**tables):
    """A book with a sheet for each CSV text."""
    sheets = []
    for name, text in tables.items():
        lines = "\n".join(line.strip() for line in text.strip().splitlines())
        sheets.append(Sheet(name, [[cell or None for cell in row] for row in csv.reader(io.StringIO(lines))]))
    return Book("test", sheets)


def run_tables(problem, settings=None, **tables):
    return run_book(problems.load(problem), book_of(**tables), settings)


def column(outcome, table, field, **where):
    return [row[field] for row in outcome.tables[table] if where.items() <= row.items()]


def command_json(capsys, *arguments):
    """The exit code and JSON result of a command."""
    code = main([*map(str, arguments), "--json", "-"])
    return code, json.loads(capsys.readouterr().out)
