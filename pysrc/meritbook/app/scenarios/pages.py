"""The page that compares the scenarios, and the full pages of those that were asked for."""

from dataclasses import replace

from meritbook.app.report import after_opening
from meritbook.app.scenarios.compare import Answer, plan_change
from meritbook.results import colours
from meritbook.results.comparison import Criterion
from meritbook.results.page import Block, Chart, Format, Heading, Page, Series, Table, Text, Value
from meritbook.words import figure, listing

MAX_REASONS = 2  # of why a scenario has no plan
NAME_IN_SHEET_NAME = 14  # characters, leaving room for the page's own name


def draw_pages(answers: list[Answer], criterion: Criterion) -> list[Page]:
    """The unchanged case's pages with the comparison among them, then any scenario's own."""
    pages = answers[0].outcome.pages()
    pages.insert(after_opening(pages), _comparison(answers, criterion))
    for answer in answers[1:]:
        pages += [
            replace(
                page,
                name=f"{answer.name[:NAME_IN_SHEET_NAME].strip()} - {page.name}",
                title=f'Scenario "{answer.name}": {page.title}',
            )
            for page in answer.outcome.pages()
        ]
    return pages


def _comparison(answers: list[Answer], criterion: Criterion) -> Page:
    changes = {
        a.name: change for a in answers[1:] if (change := _change(answers[0], a, criterion)) is not None
    }
    blocks: list[Block] = [Text(_lead(answers, changes, criterion), "lead"), _figures(answers, criterion)]
    blocks += [Text(note, "note") for note in _cautions(answers, changes)]
    if changes:
        blocks.append(_chart(changes, criterion))
    blocks += _differences(answers)
    how = 'For a scenario\'s full pages, give its name, or all, as the setting "scenario pages".'
    return Page("Scenario comparison", "What if?", [*blocks, Text(how, "note")])


def _change(base: Answer, answer: Answer, criterion: Criterion) -> float | None:
    before, after = criterion.of(base.outcome), criterion.of(answer.outcome)
    return None if before is None or after is None or answer.criterion != base.criterion else after - before


def _lead(answers: list[Answer], changes: dict[str, float], criterion: Criterion) -> str:
    sentences = []
    if changes:
        name = max(changes, key=lambda name: abs(changes[name]))
        verb = "raises" if changes[name] > 0 else "lowers"
        who = f'Of {len(answers) - 1:,} scenarios, "{name}" matters most: it' if answers[2:] else f'"{name}"'
        sentences.append(
            f"{who} {verb} the {criterion.name.lower()} by {criterion.show(abs(changes[name]))}."
            if criterion.show(abs(changes[name])) != criterion.show(0)
            else f"No scenario with a plan changes the {criterion.name.lower()}."
        )
    if failed := [f'"{answer.name}"' for answer in answers if answer.error]:
        sentences.append(f"There is no plan for {listing(failed)}.")
    return " ".join(sentences) or "The scenarios have another objective than the unchanged case."


def _figures(answers: list[Answer], criterion: Criterion) -> Table:
    base, before = answers[0], criterion.of(answers[0].outcome)
    rows: list[list[Value]] = []
    for answer in answers:
        change = None if answer is base else _change(base, answer, criterion)
        share = change / abs(before) if change is not None and before else None
        proof, summary = answer.outcome.proof, answer.outcome.summary
        last = summary.get(criterion.second_figure[1]) if criterion.second_figure else proof.gap
        value = criterion.of(answer.outcome) if answer.criterion == base.criterion else None
        rows.append([answer.name, proof.status.replace("_", " "), value, change, share, last])
    headings = [
        Heading("Scenario", Format.TEXT),
        Heading("Status", Format.TEXT),
        _heading(criterion.name, criterion),
        _heading("Change", criterion),
        Heading("Change (%)", Format.PERCENT),
        criterion.second_figure[0] if criterion.second_figure else Heading("Gap", Format.FINE_PERCENT),
    ]
    return Table("", headings, rows)


def _cautions(answers: list[Answer], changes: dict[str, float]) -> list[str]:
    def doubt(answer: Answer) -> float:
        proof = answer.outcome.proof
        return abs(proof.objective - proof.bound) if proof.objective and proof.bound is not None else 0.0

    base, others = answers[0], answers[1:]
    notes = [
        f'"{a.name}" has another objective ({a.criterion.name.lower()}: '
        f"{figure(a.outcome.proof.objective or 0, 0)}), so it is not compared."
        for a in others
        if not a.error and a.criterion != base.criterion
    ]
    if near := [a.name for a in others if 0 < abs(changes.get(a.name, 0)) <= max(doubt(a), doubt(base))]:
        notes.append(f"These changes are within the gap, so they may be the solver's alone: {listing(near)}.")
    return notes


def _chart(changes: dict[str, float], criterion: Criterion) -> Chart:
    headings = [Heading("Scenario", Format.TEXT), _heading("Change", criterion)]
    data = Table("Scenarios: change from the base", headings, [list(item) for item in changes.items()])
    title = f"{criterion.name}: change from the base"
    return Chart(title, data, [Series(colours.BLUE, "bar")], y_title=criterion.measure)


def _differences(answers: list[Answer]) -> list[Block]:
    blocks: list[Block] = []
    for answer in answers[1:]:
        blocks += [Text(answer.name, "heading"), Text(f"Assumes: {'; '.join(answer.changes)}.")]
        if answer.error:
            blocks.append(Text(f"No plan: {' '.join(answer.error.messages[:MAX_REASONS])}"))
        elif change := plan_change(answers[0], answer):
            blocks.append(Text(change))
    return blocks


def _heading(text: str, criterion: Criterion) -> Heading:
    return Heading(f"{text} ({criterion.measure})" if criterion.measure else text, criterion.format)
