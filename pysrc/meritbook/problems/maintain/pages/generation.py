"""The generation stack, and each unit's energy."""

from dataclasses import replace

from meritbook.problems.maintain.case import Case
from meritbook.problems.maintain.explain.study import Study
from meritbook.problems.maintain.pages.columns import by_period
from meritbook.results import colours
from meritbook.results.page import Chart, Heading, Page, Series, Text

MAX_LAYERS = len(colours.PALETTE)


def _layers(case: Case) -> dict[str, list[int]]:
    """Units by fuel, or singly if they have none, cheapest first. The smallest of too many are joined."""
    layers: dict[str, list[int]] = {}
    for index in sorted(range(len(case.units)), key=lambda index: case.units[index].variable_cost):
        layers.setdefault(case.units[index].fuel or case.units[index].name, []).append(index)
    if len(layers) > MAX_LAYERS:
        by_size = sorted(layers, key=lambda name: -sum(case.units[index].max_mw for index in layers[name]))
        rest = [index for name in by_size[MAX_LAYERS - 1 :] for index in layers.pop(name)]
        layers.setdefault("Other units", []).extend(rest)
    return layers


def unit_colours(case: Case) -> dict[int, str]:
    """Each unit has the colour of its layer in the generation stack."""
    if not case.generates and not any(unit.fuel for unit in case.units):
        return dict.fromkeys(range(len(case.units)), colours.BLUE)
    layers = _layers(case)
    return {index: colour for name, colour in colours.assign(layers).items() for index in layers[name]}


def generation_chart(study: Study) -> Chart:
    """Energy by period, stacked in merit order."""
    layers = _layers(study.case)
    columns = [(Heading(name), study.plan.energy_mwh[units].sum(axis=0)) for name, units in layers.items()]
    table = by_period(study.case, "Generation stack (MWh)", columns, summed=True)
    series = [Series(colour) for colour in colours.assign(layers).values()]
    return Chart("Generation, cheapest at the bottom", table, series, "Period", "MWh")


def generation_pages(study: Study, stack: Chart) -> list[Page]:
    """Unit by unit in a workbook; on paper, the stack's layers."""
    case = study.case
    columns = [(Heading("All units"), study.plan.energy_mwh.sum(axis=0))]
    columns += zip((Heading(unit.name) for unit in case.units), study.plan.energy_mwh, strict=True)
    table = by_period(case, "", columns, summed=True)
    table.key_columns = 2
    table.fills = {
        (period, index + 2): colours.RULE
        for index, first in study.plan.firsts.items()
        for period in range(first, first + case.units[index].length)
    }
    note = Text("A grey cell is a unit on maintenance.", "note")
    return [
        Page("Generation", "Energy of each unit (MWh)", [note, table] if table.fills else [table], "sheets"),
        Page("Generation", "Generation (MWh)", [replace(stack.data, title="")], "report"),
    ]
