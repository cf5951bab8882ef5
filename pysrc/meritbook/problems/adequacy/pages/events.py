"""How long and how deep the simulated losses of load are."""

from itertools import pairwise

from meritbook.problems.adequacy.explain.study import SimulatedStudy
from meritbook.problems.adequacy.model.tally import LENGTHS_H, depths_mw
from meritbook.results import colours
from meritbook.results.page import Chart, Figure, Figures, Format, Heading, Page, Series, Table, Text, Value
from meritbook.solver.matrix import Floats
from meritbook.words import figure


def event_page(study: SimulatedStudy) -> Page:
    """For a study in which some history lost load."""
    tally, indices = study.tally, study.indices
    events = tally.events / tally.histories
    figures = [
        Figure("Mean length", indices["lole_h"] / indices["events"], Format.TENTHS, "hours"),
        Figure("Mean depth", indices["eens_mwh"] / indices["lole_h"], Format.WHOLE, "MW"),
        Figure("Mean unserved energy", indices["eens_mwh"] / indices["events"], Format.WHOLE, "MWh"),
        Figure("Longest in any history", tally.longest_h, Format.TENTHS, "hours"),
        Figure("Deepest in any history", tally.deepest_mw, Format.WHOLE, "MW"),
        Figure("Histories with any event", tally.with_loss / tally.histories, Format.PERCENT),
    ]
    tables = (
        _classes("By length", "Length (h)", LENGTHS_H, events.sum(axis=1)),
        _classes("By depth", "Deepest loss (MW)", depths_mw(study.peak_mw), events.sum(axis=0)),
    )
    series = [Series(colours.VERMILION)]
    charts = [
        Chart(f"Events {own.title.lower()}", own, series, own.headings[0].text, "Events") for own in tables
    ]
    note = Text("An event is an unbroken run of periods in which some zone loses load.", "note")
    return Page("Events", "How long and how deep the events are", [note, Figures(figures), *charts, *tables])


def _classes(title: str, heading: str, upper_ends: Floats, events: Floats) -> Table:
    ends, total = [figure(end, 6) for end in upper_ends.tolist()], float(events.sum())
    names = [f"Up to {ends[0]}", *(f"{low} to {high}" for low, high in pairwise(ends)), f"Over {ends[-1]}"]
    rows: list[list[Value]] = [
        [name, own, own / total] for name, own in zip(names, events.tolist(), strict=True)
    ]
    headings = [
        Heading(heading, Format.TEXT),
        Heading("Expected events", Format.HUNDREDTHS),
        Heading("Share", Format.PERCENT, formula="{1}/{1:total}"),
    ]
    return Table(title, headings, rows, ["All", total, 1.0])
