"""The Scenarios table as changed copies of the inputs."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from meritbook.app.scenarios.targets import NotFound, find_cells, find_column, find_table, is_also_a_group
from meritbook.errors import Fault
from meritbook.tables.checked import Inputs, Row, Table
from meritbook.tables.common import SCENARIO_PAGES, SCENARIOS, SETTINGS
from meritbook.tables.declare import Column
from meritbook.tables.grid import Percent
from meritbook.tables.values import BadValue, parse, within_limits
from meritbook.words import counted, figure, plain, suggestion

BASE = "Base"
Reread = Callable[[Mapping[str, object]], Inputs]  # the same input, with these settings overridden
_NUMBERS = re.compile(r"\d+(\.\d+)?(\s+\d+(\.\d+)?)*")


class _OutOfRange(Exception):
    """A factor leads to a value that its column does not allow. Only that scenario fails."""


@dataclass
class Scenario:
    """A copy of the inputs with one scenario's changes made."""

    name: str
    inputs: Inputs
    changes: list[str] = field(default_factory=list)  # in words
    warnings: list[str] = field(default_factory=list)
    full_pages: bool = False


def read_scenarios(inputs: Inputs, reread: Reread) -> list[Scenario]:
    """Each scenario, in the table's order. Faults are added to those of `inputs`."""
    scenarios: dict[str, Scenario] = {}
    # A table that was misread lacks values, and blaming the scenarios for that would mislead.
    misread = bool(inputs.faults)
    for row in inputs[SCENARIOS.name]:
        if row.faulty:
            continue
        if plain(row.label) == plain(BASE):
            inputs.faults.append(row.fault("scenario", "this is the unchanged case's name. Choose another."))
            continue
        key = _key(row)
        if key not in scenarios:
            scenarios[key] = Scenario(row.label, _starting_point(inputs, row, reread))
        try:
            _apply(row, scenarios[key])
        except NotFound as error:
            if not (misread and error.key == "table" and str(error).startswith("the input has no")):
                inputs.faults.append(row.fault(error.key, str(error)))
        except _OutOfRange as error:
            scenarios[key].inputs.faults.append(row.fault("multiply_by", str(error)))
        except BadValue as error:
            if row.has("set_to") or not misread:
                inputs.faults.append(row.fault(_value_key(row), str(error)))
    _ask_for_pages(inputs, scenarios)
    return list(scenarios.values())


def copy_inputs(inputs: Inputs) -> Inputs:
    """Inputs that can be changed freely. Lists of values are shared until a change replaces them."""
    tables = {
        name: replace(
            table,
            fields={key: replace(found) for key, found in table.fields.items()},
            series={key: replace(found) for key, found in table.series.items()},
        )
        for name, table in inputs.tables.items()
    }
    settings = replace(inputs.settings, given=dict(inputs.settings.given), cells=dict(inputs.settings.cells))
    return replace(inputs, tables=tables, settings=settings, faults=[], warnings=[])


def _key(row: Row) -> str:
    return " ".join(row.label.casefold().split())


def _starting_point(inputs: Inputs, first: Row, reread: Reread) -> Inputs:
    """Settings such as `start` act while the input is read, so a scenario that sets one reads it again."""
    of_reader = [
        each
        for each in inputs.settings.declared
        if each.acts_on_reading or each not in inputs.schema.settings
    ]
    overrides = {
        setting.name: row["set_to"]
        for row in first.table
        if _key(row) == _key(first) and not row.faulty and row.has("set_to")
        if plain(row["table"]) == plain(SETTINGS.name)
        if (setting := find_column(SETTINGS.name, of_reader, row["row"] or row["column"] or ""))
    }
    if not overrides:
        return copy_inputs(inputs)
    again = reread(overrides)
    inputs.faults += [
        first.fault("scenario", str(each)) for each in again.faults if each not in inputs.faults
    ]
    return copy_inputs(again)


def _apply(row: Row, scenario: Scenario) -> None:
    if row.has("set_to") == row.has("multiply_by"):
        raise NotFound("set_to", "fill in one of Set to and Multiply by, and leave the other blank.")
    if plain(row["table"]) == plain(SETTINGS.name):
        subject, changed = _change_setting(row, scenario.inputs)
    else:
        subject, changed = _change_table(row, find_table(scenario.inputs, row["table"]), scenario)
    how = f"set to {row['set_to']}" if row.has("set_to") else f"× {figure(row['multiply_by'], 6)}"
    scenario.changes.append(f"{subject} {how}")
    if not changed:
        scenario.warnings.append(str(Fault(f"{subject} {how} changes nothing.", row.cell(_value_key(row)))))


def _change_setting(row: Row, inputs: Inputs) -> tuple[str, bool]:
    settings, key = inputs.settings, "row" if row.has("row") else "column"
    if row.has("row") and plain(row["column"] or "value") != "value":
        raise NotFound("column", f'Settings has no column "{row["column"]}". Write Value, or leave it blank.')
    if not row.has("row") and plain(row["column"] or "value") == "value":
        raise NotFound("row", "Row is blank. Name the setting to change.")
    setting = find_column(SETTINGS.name, settings.declared, row[key])
    if setting is None:
        nearest = suggestion(row[key], [each.name for each in settings.declared])
        raise NotFound(key, f'there is no setting "{row[key]}".{nearest}')
    old = settings[setting.key]
    if old is None and row.has("multiply_by"):
        raise BadValue(f"{setting.name} is blank, so there is nothing to multiply. Use Set to.")
    settings.given[setting.key] = _new_value(row, old, setting)
    if cell := row.cell(_value_key(row)):
        settings.cells[setting.key] = cell
    return setting.name, settings[setting.key] != old or setting not in inputs.schema.settings


def _change_table(row: Row, table: Table, scenario: Scenario) -> tuple[str, bool]:
    column, fields, rows = find_cells(scenario.inputs, table, row["row"] or "", row["column"] or "")
    cell, changed, blanks = row.cell(_value_key(row)), False, 0
    for found in fields:
        values, cells = list(found.values), list(found.cells)
        for at in rows:
            old = column.default if values[at] is None else values[at]
            if old is None and row.has("multiply_by"):
                blanks += 1
                continue
            # A later fault in this value should point at the scenario, not at the unchanged cell.
            values[at], cells[at] = _new_value(row, old, column), cell
            changed |= values[at] != old
        found.values, found.cells = values, cells
    subject = ", ".join(part for part in (table.spec.name, row["row"], row["column"]) if part)
    if blanks == len(fields) * len(rows):
        raise BadValue(f"{subject} is blank, so there is nothing to multiply. Use Set to, or another column.")
    if blanks:
        text = f"{subject}: {counted(blanks, 'blank cell')} could not be multiplied, and stayed blank."
        scenario.warnings.append(str(Fault(text, cell)))
    if row.has("row") and is_also_a_group(table, row["row"]):
        text = f'"{row["row"]}" names one row and also a group of rows. Only the one row is changed.'
        scenario.warnings.append(str(Fault(text, row.cell("row"))))
    return subject, changed


def _new_value(row: Row, old: Any, column: Column) -> Any:
    if row.has("set_to"):
        return parse(row["set_to"], column)
    if isinstance(old, str) and _NUMBERS.fullmatch(old):  # such as a Crew of 10 10 5
        return " ".join(f"{float(number) * row['multiply_by']:.15g}" for number in old.split())
    is_percent = column.or_percent and isinstance(old, str) and old.endswith("%")
    if not is_percent and (isinstance(old, bool) or not isinstance(old, int | float)):
        raise BadValue(f"{column.header} is not a number, so it cannot be multiplied. Use Set to.")
    try:
        if is_percent:
            return parse(Percent(float(old[:-1]) * row["multiply_by"] / 100), column)
        # Rounded, so that 10 times 1.1 is a whole number.
        return within_limits(float(f"{old * row['multiply_by']:.15g}"), column)
    except BadValue as error:
        raise _OutOfRange(f"once multiplied, {str(error).split(' Write ')[0]}") from None


def _value_key(row: Row) -> str:
    return "set_to" if row.has("set_to") else "multiply_by"


def _ask_for_pages(inputs: Inputs, scenarios: dict[str, Scenario]) -> None:
    asked: str = inputs.settings[SCENARIO_PAGES.key]
    known = [each.name for each in scenarios.values()]
    for name in [asked] if asked in known else filter(None, map(str.strip, asked.split(";"))):
        found = [each for each in scenarios.values() if plain(name) in ("all", plain(each.name))]
        for scenario in found:
            scenario.full_pages = True
        if not found and plain(name) not in ("all", plain(BASE)):
            text = f'There is no scenario "{name}" to show the pages of.{suggestion(name, known)}'
            inputs.faults.append(inputs.settings.fault(SCENARIO_PAGES.key, text))
