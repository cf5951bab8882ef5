"""The Settings table, and settings given on the command line."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from meritbook.errors import Cell, Fault
from meritbook.tables.checked import Inputs, Reading
from meritbook.tables.common import DECIMAL_MARK, READING_SETTINGS, REPORT_SETTINGS, SETTINGS
from meritbook.tables.declare import Column, Kind, Schema
from meritbook.tables.grid import Sheet
from meritbook.tables.headers import Glossary, Meaning, is_measure
from meritbook.tables.layout.blocks import Block
from meritbook.tables.layout.source import MEASURE_HEADERS
from meritbook.tables.layout.vocabulary import Vocabulary, control_table, is_figure, is_word, name_rank
from meritbook.tables.measures import Conversion
from meritbook.tables.places import span
from meritbook.tables.slips import is_rate
from meritbook.tables.values import BadValue, is_blank, parse, text_of
from meritbook.words import plain, suggestion

_glossary = cache(Glossary)


class Entry(NamedTuple):
    """A setting as it was typed, and where."""

    name: str
    raw: object
    cell: Cell | None
    sheet: Sheet | None


def settings_of(schema: Schema) -> tuple[Column, ...]:
    """The problem's own, the reader's and the reports'."""
    by_period = any(spec.name == "Load" and spec.label == "period" for spec in schema.tables)
    ours = READING_SETTINGS if by_period else (DECIMAL_MARK,)
    return (
        *schema.settings,
        *(setting for setting in ours if setting not in schema.settings),
        *REPORT_SETTINGS,
    )


@cache
def _by_name(declared: tuple[Column, ...]) -> dict[str, Column]:
    return {plain(name): setting for setting in reversed(declared) for name in (setting.name, setting.header)}


def find_setting(name: str, declared: tuple[Column, ...]) -> Meaning | None:
    if setting := _by_name(declared).get(plain(name)):
        return Meaning(setting, setting.measure)
    return next(iter(_glossary(SETTINGS.name, declared).meanings(name.rstrip(": "))), None)


def lists_settings(block: Block, declared: tuple[Column, ...], vocabulary: Vocabulary) -> bool:
    """Names and values with no header, as on a sheet of assumptions."""
    if block.control or block.tidy or not 2 <= block.right - block.left <= 4 or block.bottom - block.top > 60:
        return False
    rows = [row for at in range(block.top, block.bottom) if not is_blank((row := block.row(at))[1])]
    if not rows or not all(is_word(row[0]) and not any(map(is_figure, row[2:])) for row in rows):
        return False
    # A cover sheet names the company too.
    found = [find_setting(row[0], tuple(s for s in declared if s not in REPORT_SETTINGS)) for row in rows]
    others = [row[0] for row, meaning in zip(rows, found, strict=True) if not meaning]
    # A report's Start and End, or a table on its side, are no settings.
    if (not found[0] and not is_figure(rows[0][1])) or vocabulary.count(others) > 0:
        return False
    if any(meaning and meaning.column in READING_SETTINGS for meaning in found):
        return False
    named = any(name_rank(SETTINGS, text) for text in (block.sheet.name, *block.titles))
    return len(rows) - len(others) >= (1 if named else 2)


def entries(block: Block) -> Iterator[Entry]:
    """Names down the first column, with or without a header row; or along the first row."""
    rows = [block.row(at) for at in range(block.top, block.bottom)]
    headers = [plain(header) for header in rows[0]] if control_table(rows[0]) else []
    value_at = headers.index("value") if headers else 1
    name_at = int(value_at == 0)
    after = max(name_at, value_at) + 1
    measure_at = next((at for at, header in enumerate(headers) if header in MEASURE_HEADERS), after)
    if headers[measure_at : measure_at + 1] == ["default"]:
        measure_at = len(headers)
    for down, row in enumerate(rows):
        if (
            (headers and down == 0)
            or len(row) < after
            or (is_blank(row[name_at]) and is_blank(row[value_at]))
        ):
            continue
        name = text_of(row[name_at])
        measure = text_of(row[measure_at]) if measure_at < len(row) and is_word(row[measure_at]) else ""
        if measure.strip("-") and is_measure(measure):
            name = f"{name} ({measure})"
        cell = Cell(block.sheet.name, block.top + down, block.left + value_at)
        yield Entry(name, row[value_at], cell, block.sheet)


def apply_setting(inputs: Inputs, name: str, raw: object, cell: Cell | None) -> None:
    """Set one setting by the name a user gave it, or add a fault. For inputs that are already read."""
    meaning = find_setting(name, inputs.settings.declared)
    if meaning and meaning.column in READING_SETTINGS:
        text = (
            f"{meaning.column.name} decides how the tables are read, so it cannot differ between scenarios."
        )
        inputs.faults.append(Fault(f"{text} Give it on the Settings sheet.", cell))
    else:
        store(inputs, name, raw, cell)


def store(inputs: Inputs, name: str, raw: object, cell: Cell | None, mark: str | None = None) -> None:
    settings = inputs.settings
    meaning = find_setting(name, settings.declared)
    if meaning is None:
        nearest = suggestion(name, [setting.name for setting in settings.declared])
        inputs.faults.append(Fault(f'There is no setting "{name}".{nearest}', cell))
        return
    setting, how = meaning.column, meaning.conversion(False)
    if how is None and setting.kind is Kind.WHOLE and plain(meaning.measure) in plain(f"{setting.name}s"):
        how = Conversion()  # years, 10, years
    settings.given.pop(setting.key, None)
    settings.cells.pop(setting.key, None)
    try:
        if how is None:
            raise BadValue(f'{setting.header} cannot be given in "{meaning.measure}".')
        value = parse(raw, setting, mark, how)
        if value == 1 and is_rate(setting) and "%" not in f"{raw}{meaning.measure}":
            note = f"{setting.name} is 1, which is 100%. For one percent, write 1% or 0.01."
            inputs.warnings.append(str(Fault(note, cell)))
    except BadValue as error:
        inputs.faults.append(Fault(str(error), cell))
        return
    if value is not None:
        settings.given[setting.key] = value
        if cell:
            settings.cells[setting.key] = cell


def is_remark(entry: Entry, declared: Sequence[Column]) -> bool:
    """A heading or a footnote among the settings."""
    return is_blank(entry.raw) and is_word(entry.name) and find_setting(entry.name, tuple(declared)) is None


def read_settings(
    inputs: Inputs,
    blocks: Sequence[Block],
    mapped: Sequence[Entry],
    overrides: Mapping[str, object],
    others: Callable[[], Iterable[Schema]],
    decimal_mark: Callable[[Sheet], str | None],
) -> None:
    """Fill in the settings. Overrides outrank those that Mapping points at, and those the Settings tables."""
    declared = inputs.settings.declared
    found: list[Entry] = []
    for block in (block for block in blocks if block.control is SETTINGS):
        rows = [entry for entry in entries(block) if not is_remark(entry, declared)]
        is_named = any(name_rank(SETTINGS, text) == 3 for text in (block.sheet.name, *block.titles[:1]))
        strict = is_named or "Setting" in block.row(block.top)[:2]
        found += [entry for entry in rows if _is_ours(entry, strict, inputs, others)]
        inputs.readings.append(
            Reading(SETTINGS.name, "Value", "", span([entry.cell for entry in rows if entry.cell]))
        )
    found = [*_without_repeats(found, inputs), *mapped]
    overridden = {meaning.column for name in overrides if (meaning := find_setting(name, declared))}
    meanings = [(entry, find_setting(entry.name, declared)) for entry in found]
    for name, value in overrides.items():
        store(inputs, name, value, None)
    for entry, meaning in sorted(meanings, key=lambda pair: not pair[1] or pair[1].column != DECIMAL_MARK):
        if not meaning or meaning.column not in overridden:
            store(
                inputs, entry.name, entry.raw, entry.cell, decimal_mark(entry.sheet) if entry.sheet else None
            )


def _is_ours(entry: Entry, strict: bool, inputs: Inputs, others: Callable[[], Iterable[Schema]]) -> bool:
    """An unknown name is an error on our own Settings table, unless another problem knows it."""
    if meaning := find_setting(entry.name, inputs.settings.declared):
        return not _is_another_problems_word(entry, meaning.column, inputs, others)
    elsewhere = any(find_setting(entry.name, settings_of(schema)) for schema in others())
    if strict and not elsewhere:
        return True
    if not is_blank(entry.raw):
        why = "is a setting of another problem" if elsewhere else "is no setting"
        inputs.warnings.append(f'{entry.cell}: "{entry.name}" {why}, so it is not used.')
    return False


def _is_another_problems_word(
    entry: Entry, setting: Column, inputs: Inputs, others: Callable[[], Iterable[Schema]]
) -> bool:
    """Two problems may each have a `method`, and one workbook may serve both."""
    word = plain(text_of(entry.raw))
    if setting.kind is not Kind.WORD or not word or word in map(plain, setting.words):
        return False
    theirs = (each for schema in others() for each in schema.settings if each.name == setting.name)
    if not any(word in map(plain, each.words) for each in theirs):
        return False
    said = f'{setting.name} "{text_of(entry.raw)}" is for another problem'
    inputs.warnings.append(f"{entry.cell}: {said}, so it is not used.")
    return True


def _without_repeats(found: Sequence[Entry], inputs: Inputs) -> Iterator[Entry]:
    """The entries that have a value. A setting with two values is a fault."""
    first: dict[str, Entry] = {}
    for entry in (entry for entry in found if not is_blank(entry.raw)):
        meaning = find_setting(entry.name, inputs.settings.declared)
        if meaning and (other := first.setdefault(meaning.column.key, entry)).raw != entry.raw:
            inputs.faults.append(
                Fault(f"{meaning.column.name} is set in {other.cell} too. Keep one.", entry.cell)
            )
        yield entry
