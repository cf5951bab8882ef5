"""The page behind the Help button, written from the same declarations that the reader uses."""

from collections.abc import Iterable
from html import escape
from pathlib import Path

from meritbook import __version__, problems
from meritbook.errors import InputError
from meritbook.excel.places import log_file
from meritbook.render.input_sheets import describe
from meritbook.results import colours
from meritbook.tables.declare import Column

_STYLE = (
    f"body{{font:15px/1.5 system-ui,sans-serif;color:{colours.INK};max-width:60em;margin:2em auto}}"
    f"h1,h2{{color:{colours.HEADER}}}summary{{cursor:pointer}}table{{border-collapse:collapse;margin:.5em 0}}"
    f"td,th{{border-bottom:1px solid {colours.RULE};padding:.3em .8em;text-align:left;vertical-align:top}}"
)
_STEPS = [
    "Open your workbook, or click New for a template or an example.",
    "Click Check inputs to see how your sheets are read. Use the Mapping sheet to correct it.",
    "Click the button of your question. You can go on working; the status bar shows the progress. "
    "Cancel stops and keeps the best plan so far.",
    "If a Review sheet asks about your layout, choose from its drop-downs and click the button again.",
    "Read the new sheets. Each run rewrites them, so keep your own work on your own sheets. "
    "If there is no plan, the Faults sheet says why.",
    "Click Export report for a PDF, a Word document or CSV files.",
]

MANUAL = Path(__file__).parents[1] / "manual"


def manual_page() -> Path:
    """The manual's first page. The package carries the whole site, so it needs no network."""
    page = MANUAL / "index.html"
    if not page.exists():
        raise InputError("This copy of Meritbook has no manual. Install Meritbook again.")
    return page


def help_page() -> str:
    """One HTML page on the buttons, and on every problem's tables and settings."""
    steps = "".join(f"<li>{escape(step)}</li>" for step in _STEPS)
    trouble = f"If a button does not work, run Meritbook doctor. The log is {log_file()}"
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>Meritbook help</title>'
        f"<style>{_STYLE}</style><h1>Meritbook {__version__}</h1><ol>{steps}</ol><p>{escape(trouble)}</p>"
        + "".join(map(_problem, problems.QUESTIONS))
    )


def _problem(name: str) -> str:
    schema = problems.load(name).schema
    tables = [
        _table(f"{spec.name}{' (required)' if spec.required else ''}: {spec.help}", spec.columns)
        for spec in schema.tables
    ]
    question = escape(problems.QUESTIONS[name])
    return f"<h2>{name.title()}</h2><p>{question}</p>{''.join(tables)}{_table('Settings', schema.settings)}"


def _table(title: str, columns: Iterable[Column]) -> str:
    rows = (f"<tr><th>{escape(column.header)}<td>{escape(describe(column))}" for column in columns)
    return f"<details><summary>{escape(title)}</summary><table>{''.join(rows)}</table></details>"
