"""What is handed on from a run: its figures, and its pages in the order of a report."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from meritbook import __version__
from meritbook.app.fingerprint import fingerprint, setting_texts
from meritbook.render.letterhead import NO_LETTERHEAD, Letterhead, NamedFile
from meritbook.results.outcome import Outcome
from meritbook.results.page import Block, Chart, Figures, Format, Heading, Page, Table, Text, Value
from meritbook.tables.checked import Inputs, Settings
from meritbook.tables.declare import Kind
from meritbook.tables.grid import Book
from meritbook.words import counted, listing, percent

MAX_PERIODS_ON_PAPER = 100  # a day of quarter hours fits


@dataclass
class Report:
    """A result as it is exported."""

    result: dict[str, Any]  # the JSON result
    pages: list[Page]  # the last says what the report rests on
    fingerprint: str
    case: str = ""
    letterhead: Letterhead = NO_LETTERHEAD

    def for_paper(self) -> list[Page]:
        """The pages, with whose case it is, the period covered and today's date under the title."""
        first, today = self.pages[0], Format.DATE.show(datetime.now().astimezone())
        facts = {"": self.letterhead.company, "Case: ": self.case, "Period: ": first.period, "Date: ": today}
        line = "  |  ".join(label + text for label, text in facts.items() if text)
        return [replace(first, blocks=[Text(line, "note"), *first.blocks]), *self.pages[1:]]

    def headed(self, book: Book, settings: Settings) -> "Report":
        """The report with the case's name and the letterhead that these settings give."""

        def named(key: str) -> NamedFile | None:
            if not settings[key]:
                return None
            home = next(
                (file if file.is_dir() else file.parent for file in book.files), book.folder or Path()
            )
            path = Path(os.path.expanduser(settings[key].strip('"')))  # noqa: PTH111
            return NamedFile(key.replace("_", " "), home / path, settings.cells.get(key))

        letterhead = Letterhead(settings["company_name"] or "", named("logo"), named("word_template"))
        return replace(self, case=settings["case_name"] or book.name, letterhead=letterhead)

    def warn(self, warning: str) -> None:
        """Say it where no reader can miss it."""
        self.result["messages"].append(warning)
        self.pages[0].blocks.insert(0, Text(f"Warning: {warning}"))
        self.pages[-1].blocks.append(Text(warning))


def report_of(problem: str, outcome: Outcome, pages: list[Page], book: Book, inputs: Inputs) -> Report:
    """The pages that belong on paper, in order, and a last one that says what they rest on."""
    mark = fingerprint(problem, inputs)
    shown = _in_order(list(_on_paper(pages)))
    if messages := outcome.review.notes(outcome.messages):
        notes = counted(len(messages), "warning")
        shown[0].blocks.append(Text(f"This run has {notes}: see the end of the report.", "note"))
    shown.append(_basis(problem, outcome, book, inputs, mark))
    return Report(outcome.as_json(problem), shown, mark).headed(book, inputs.settings)


def after_opening(pages: list[Page]) -> int:
    """The place after the summary and the pages for paper that follow it, such as the control room's."""
    return next((at for at, page in enumerate(pages) if at and page.shown_in != "report"), len(pages))


def _on_paper(pages: list[Page]) -> Iterator[Page]:
    """Nobody reads a week of periods as a table, so such a table stays in the workbook."""
    for page in pages:
        if page.shown_in == "sheets" or page.hidden:
            continue
        kept = [block for block in page.blocks if page.shown_in == "report" or not _lists_many_periods(block)]
        if len(kept) == len(page.blocks):
            yield page
        elif page is pages[0] or not all(isinstance(block, Text) for block in kept):
            note = Text(f'The sheet "{page.name}" has the figures for each period.', "note")
            yield replace(page, blocks=[note, *kept] if page is not pages[0] else kept)


def _lists_many_periods(block: Block) -> bool:
    return (
        isinstance(block, Table)
        and block.headings[0].text == "Period"
        and len(block.rows) > MAX_PERIODS_ON_PAPER
    )


def _in_order(pages: list[Page]) -> list[Page]:
    """The summary ends before its second chart or a table, to fit one page. The rest comes later."""
    summary, place = pages[0], after_opening(pages)
    # A grid is as wide as the orders before it, and a lone chart between the two would turn the page twice.
    while (
        place < len(pages) and place > 1 and any(isinstance(b, Table) and b.grid for b in pages[place].blocks)
    ):
        place += 1
    blocks = summary.blocks
    charted = next((at + 1 for at, block in enumerate(blocks) if isinstance(block, Chart)), len(blocks))
    cut = next((at for at in range(charted, len(blocks)) if not _fits_summary(blocks[at])), len(blocks))
    more = [b for b in blocks[cut:] if not (isinstance(b, Chart) and _repeats(b, pages[1:]))]
    rest = [Page(summary.name, "In more detail", more)] if more else []
    return [replace(summary, blocks=blocks[:cut]), *pages[1:place], *rest, *pages[place:]]


def _repeats(chart: Chart, pages: list[Page]) -> bool:
    others = (block for page in pages for block in page.blocks if isinstance(block, Chart))
    return any(other.title == chart.title and other.data.rows == chart.data.rows for other in others)


def _fits_summary(block: Block) -> bool:
    return isinstance(block, Figures) or (isinstance(block, Text) and block.style != "heading")


def _basis(problem: str, outcome: Outcome, book: Book, inputs: Inputs, mark: str) -> Page:
    proof, settings = outcome.proof, inputs.settings
    sizes = [f"{name} ({counted(len(table), 'row')})" for name, table in inputs.tables.items() if len(table)]
    facts: list[list[Value]] = [
        ["Input", listing([file.name for file in book.files], 12) or book.name],
        ["Tables read", listing(sizes, 12)],
        ["Fingerprint of the inputs", mark],
        ["Version", f"Meritbook {__version__}, {problem}"],
        ["Status", proof.status],
    ]
    if proof.objective is not None:
        facts.append(["Objective", Format.HUNDREDTHS.show(proof.objective)])
        facts.append(["Proven bound", Format.HUNDREDTHS.show(proof.bound) or "none"])
        facts.append(["Optimality gap", "not proven" if proof.gap is None else percent(proof.gap)])
    texts = setting_texts(settings) | outcome.defaults
    values: list[list[Value]] = [
        [
            each.header,
            texts[each.name].replace(",", "") if each.kind is Kind.WHOLE else texts[each.name],
            str(settings.cells.get(each.key, "set for this run")) if settings.has(each.key) else "default",
        ]
        for each in settings.declared
        if texts.get(each.name)
    ]
    blocks: list[Block] = [Table("", _headings("Item", "Value"), facts)]
    if values:
        blocks.append(Table("Settings", _headings("Setting", "Value", "From"), values))
    if warnings := outcome.review.notes(outcome.messages, most=0):
        blocks += [Text("Warnings", "heading"), *map(Text, warnings)]
    return Page("Basis", "What this report rests on", blocks, "report")


def _headings(*texts: str) -> list[Heading]:
    return [Heading(text, Format.TEXT) for text in texts]
