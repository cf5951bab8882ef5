"""The generation stack, and each unit's energy."""

from dataclasses import replace

from meritbook.problems.common.fuel_colours import fuel_shades
from meritbook.problems.maintain.case import Case
from meritbook.problems.maintain.explain.study import Study
from meritbook.problems.maintain.pages.columns import by_period, period_column, x_title
from meritbook.results import colours
from meritbook.results.page import Chart, Format, Heading, Page, Series, Table, Text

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


def _layer_colours(case: Case) -> dict[str, str]:
    return fuel_shades({name: name for name in _layers(case)})


def unit_layers(case: Case) -> dict[int, tuple[str, str]]:
    """Each unit's layer in the generation stack, and that layer's colour."""
    if not case.generates and not any(unit.fuel for unit in case.units):
        return dict.fromkeys(range(len(case.units)), ("Out", colours.BLUE))
    shades = _layer_colours(case)
    return {index: (name, shades[name]) for name, units in _layers(case).items() for index in units}


def generation_chart(study: Study) -> Chart:
    """Energy by period, stacked in merit order."""
    layers = _layers(study.case)
    columns = [(Heading(name), study.plan.energy_mwh[units].sum(axis=0)) for name, units in layers.items()]
    table = by_period(study.case, "Generation stack (MWh)", columns, summed=True)
    series = [Series(colour) for colour in map(_layer_colours(study.case).__getitem__, layers)]
    return Chart("Generation, cheapest at the bottom", table, series, x_title(study.case), "MWh")


def generation_pages(study: Study, stack: Chart) -> list[Page]:
    """Unit by unit in a workbook; on paper, the stack's layers."""
    case = study.case
    columns = [
        (
            Heading("All units", formula=f"SUM({{2}}:{{{len(case.units) + 1}}})"),
            study.plan.energy_mwh.sum(axis=0),
        )
    ]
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
        Page("Pivot data", "One row for each period and unit, to pivot on", [_long_table(study)], "sheets"),
    ]


def _long_table(study: Study) -> Table:
    first, cells = period_column(study.case)
    headings = [
        first,
        *(Heading(name, Format.TEXT) for name in ("Unit", "Fuel", "Company")),
        Heading("Energy (MWh)"),
    ]
    rows = [
        [cell, unit.name, unit.fuel or None, unit.company or None, energy_mwh]
        for cell, by_unit in zip(cells, study.plan.energy_mwh.T.tolist(), strict=True)
        for unit, energy_mwh in zip(study.case.units, by_unit, strict=True)
    ]
    return Table("", headings, rows, key_columns=2)
