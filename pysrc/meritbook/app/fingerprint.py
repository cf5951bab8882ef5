"""A short name for the inputs as they were read. Formats, layout and the kind of file do not change it."""

import hashlib
from datetime import datetime

from meritbook.tables.checked import Inputs, Settings, Table
from meritbook.tables.common import REPORT_SETTINGS
from meritbook.tables.declare import Column, Kind
from meritbook.words import figure

# The settings that the first release put in every fingerprint, in its order. Never change these: any
# other setting counts only where it departs from its default, so a new one changes no old fingerprint.
_SOLVE = "gap, time limit, currency, scenario pages, start, end, date order, timestamps, decimal mark"
_OPERATION = (
    "initial state, reserve, reserve sharing, unserved cost, carbon price, emission limit, method, "
    "all-day sets, window, look ahead, week shown"
)
_ALWAYS_COUNTED = {
    "schedule": f"{_OPERATION}, {_SOLVE}",
    "size": "average load, peak load, max units, years, discount rate, load growth, cost escalation, "
    f"mix types, {_SOLVE}",
    "adequacy": f"lole target, {_OPERATION}, {_SOLVE}",
    "expand": "reliability, unmet penalty, downtime penalty, reserve margin, discount rate, lole limit, "
    f"compare, years, load growth, load blocks, {_SOLVE}",
    "maintain": f"objective, reserve margin, crew limit, period length, {_SOLVE}",
}


def fingerprint(problem: str, inputs: Inputs) -> str:
    """Sixteen digits that are the same for the same tables and settings, in every release."""
    texts, defaults = setting_texts(inputs.settings), default_texts(inputs.settings)
    always = _ALWAYS_COUNTED[problem].split(", ") if problem in _ALWAYS_COUNTED else []
    departing = sorted(name for name, text in texts.items() if text != defaults[name])
    return _hash([table_prints(inputs), {name: texts.get(name, "") for name in (*always, *departing)}])


def table_prints(inputs: Inputs) -> dict[str, str]:
    """A hash of each table that has rows, by name."""
    return {name: _table_print(table) for name, table in sorted(inputs.tables.items()) if len(table)}


def setting_texts(settings: Settings) -> dict[str, str]:
    """The value in force of every setting that bears on the results, by name."""
    return {
        each.name: _setting_text(settings[each.key], each)
        for each in settings.declared
        if each not in REPORT_SETTINGS
    }


def default_texts(settings: Settings) -> dict[str, str]:
    """Every setting's default, by name."""
    return setting_texts(Settings(settings.declared))


def value_text(value: object, column: Column) -> str:
    """A value as the analyst would type it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{figure(100 * value, 8)}%" if column.kind is Kind.SHARE else figure(value, 8)
    return "" if value is None else str(value)


def _setting_text(value: object, setting: Column) -> str:
    """A default that has changed keeps its first text, so that old results do not look stale."""
    is_renamed = setting.former_default and value == setting.default
    return setting.former_default if is_renamed else value_text(value, setting)


def _table_print(table: Table) -> str:
    columns = [
        (key, _hash([_comparable(value) for value in found.values]))
        for fields in (table.fields, table.series)
        for key, found in sorted(fields.items())
        if any(value is not None for value in found.values)
    ]
    return _hash(columns)


def _comparable(value: object) -> str:
    """Only what survives a trip through a workbook: not a float's last digits, nor a time zone."""
    if isinstance(value, int | float):
        return f"{value + 0.0:.11g}"
    return f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else repr(value)


def _hash(values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:16]
