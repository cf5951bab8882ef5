"""Which cells a row of the Scenarios table means."""

from collections.abc import Iterable

from meritbook.tables.checked import Field, Inputs, Row, Table, label_text
from meritbook.tables.common import SCENARIOS, SETTINGS
from meritbook.tables.declare import Column, Kind
from meritbook.tables.spellings import names_of_column, names_of_table
from meritbook.tables.values import BadValue, parse
from meritbook.words import listing, plain, suggestion

_NAMING_NUMBERS = ("year", "size_mw")


class NotFound(Exception):
    """`key` is the column of Scenarios that holds the unknown name."""

    def __init__(self, key: str, text: str) -> None:
        super().__init__(text)
        self.key = key


def find_table(inputs: Inputs, name: str) -> Table:
    """By its own name, else by the name of the sheet that holds it alone."""
    tables = [table for table in inputs.tables.values() if table.spec is not SCENARIOS]
    for found in (
        [table for table in tables if plain(name) == plain(table.spec.name)],
        [t for t in tables if len(t) and t.header_cell and plain(name) == plain(t.header_cell.sheet)],
        [table for table in tables if plain(name) in map(plain, names_of_table(table.spec))],
    ):
        if len(found) == 1:
            return found[0]
    known = [*(table.spec.name for table in tables), SETTINGS.name]
    hint = suggestion(name, known) or f" Write {listing(known, 12, 'or')}."
    raise NotFound("table", f'there is no table "{name}".{hint}')


def find_column(table: str, columns: Iterable[Column], name: str) -> Column | None:
    """By its header, else by another spelling."""
    columns = list(columns)
    exact = (each for each in columns if plain(name) in (plain(each.header), plain(each.name)))
    spelt = (each for each in columns if plain(name) in map(plain, names_of_column(table, each)))
    return next(exact, None) or next(spelt, None)


def find_cells(inputs: Inputs, table: Table, row: str, column: str) -> tuple[Column, list[Field], list[int]]:
    """The declaration, the fields (added to the table if it lacks them) and the rows."""
    spec, series = table.spec, table.spec.series
    if series:
        _cover_all_periods(inputs, table)
    if not len(table):
        raise NotFound("table", f"the input has no {spec.name} table, so there is no row to change.")
    declared = find_column(spec.name, spec.columns, column)
    if declared and plain(column) != plain(declared.header):
        # A bare Fuel price means those that the table has, whether per GJ, per tonne or per litre.
        alike = [each for each in spec.columns if each.name == declared.name and table.has(each.key)]
        if any(each.told_by_measure for each in alike):
            rows = find_rows(inputs, table, row)
            alike = [each for each in alike if any(Row(table, at).has(each.key) for at in rows)] or alike
            return alike[0], [table.fields[each.key] for each in alike], rows
    # With zones, the Load column stands for the load of each.
    spread = series and table.series and declared and declared.key == series.column.key
    if declared and (not spread or table.has(declared.key)):
        blank = Field([None] * len(table), [None] * len(table))
        return declared, [table.fields.setdefault(declared.key, blank)], find_rows(inputs, table, row)
    if series:
        whole = spread or not column or find_column(spec.name, [series.column], column)
        names = _series_names(inputs, table, row if whole else column)
        if whole and names:
            row = ""  # it names a unit, not a period
        if names := names or (list(table.series) if whole else []):
            for name in names:
                table.series.setdefault(name, Field([None] * len(table), [None] * len(table)))
            return series.column, [table.series[name] for name in names], find_rows(inputs, table, row)
    known = [*(each.header for each in spec.columns if each.key != spec.label), *table.series]
    if not column:
        raise NotFound("column", f"Column is blank. Name the column of {spec.name} to change.")
    raise NotFound("column", f'{spec.name} has no column "{column}".{suggestion(column, known)}')


def find_rows(inputs: Inputs, table: Table, wanted: str) -> list[int]:
    if not wanted:
        return list(range(len(table)))
    if rows := _rows_named(inputs, table, wanted):
        return rows
    found: set[int] = set()
    for name in filter(None, map(str.strip, wanted.split(";"))):
        if not (rows := _rows_named(inputs, table, name) or _rows_with_all(inputs, table, name.split("&"))):
            known = {label_text(v) for key in _naming_keys(table) for v in table.values(key) if v}
            raise NotFound("row", f'{table.spec.name} has no row "{name}".{suggestion(name, sorted(known))}')
        found.update(rows)
    return sorted(found)


def is_also_a_group(table: Table, name: str) -> bool:
    """Whether a row's own name is also the fuel, say, of other rows."""
    own, *groups = [set(_rows_holding(table, key, name)) for key in _naming_keys(table)] or [set()]
    return table.spec.unique and bool(own) and any(rows - own for rows in groups)


def _rows_with_all(inputs: Inputs, table: Table, names: list[str]) -> list[int]:
    """For tables whose rows have no name of their own: `Coal & 200`, `3 & Summer`."""
    return sorted(set.intersection(*(set(_rows_named(inputs, table, name.strip())) for name in names)))


def _rows_named(inputs: Inputs, table: Table, name: str) -> list[int]:
    """By label; else by fuel or another text column; else a line by its ends, or a period by number."""
    spec = table.spec
    for key in _naming_keys(table):
        if rows := _rows_holding(table, key, name):
            return rows
    if {"from", "to"} <= table.fields.keys():
        pairs = [(each["from"], each["to"]) for each in table]
        ways = [[plain(f"{a}{joint}{b}") for a, b in (ab, ab[::-1]) for joint in ("", "to")] for ab in pairs]
        return [at for at, spellings in enumerate(ways) if plain(name) in spellings]
    if spec.label == "period":
        labels = [each.label for each in _periods(inputs, table)]
        if name.isdecimal() and 1 <= int(name) <= len(labels) and not any(map(str.isdecimal, labels)):
            return [int(name) - 1]
    elif spec.label and not spec.unique:
        # Curves has no Fuel column, but the units that it names have.
        for owner in inputs.tables.values():
            if owner.spec.unique and owner.spec.label == spec.label:
                members = set(_labels_named(owner, name))
                if rows := [each.index for each in table if each.label in members]:
                    return rows
    return []


def _naming_keys(table: Table) -> list[str]:
    named = [
        c.key for c in table.spec.columns if c.kind in (Kind.TEXT, Kind.PERIOD) or c.key in _NAMING_NUMBERS
    ]
    return [key for key in dict.fromkeys([table.spec.label, *named]) if key and key in table.fields]


def _rows_holding(table: Table, key: str, name: str) -> list[int]:
    try:
        wanted = label_text(parse(name, table.spec.column(key)))
    except BadValue:
        return []
    texts = [None if value is None else label_text(value) for value in table.fields[key].values]
    exact = [at for at, text in enumerate(texts) if text == wanted]
    return exact or [at for at, text in enumerate(texts) if text and plain(text) == plain(wanted)]


def _labels_named(table: Table, name: str) -> list[str]:
    rows = next((rows for key in _naming_keys(table) if (rows := _rows_holding(table, key, name))), [])
    return [each.label for each in table if each.index in rows]


def _series_names(inputs: Inputs, table: Table, wanted: str) -> list[str]:
    """The units, stores or zones that a name or a fuel stands for."""
    assert table.spec.series
    name = wanted.removesuffix(f"({table.spec.series.column.measure})").strip()
    if not name:
        return []
    owners = [(inputs[owner], key) for owner, key in table.spec.series.named_by]
    for owner, key in owners:
        if rows := _rows_holding(owner, key, name) if key in owner.fields else []:
            return [owner.fields[key].values[rows[0]]]
    return [label for owner, _ in owners if owner.spec.unique for label in _labels_named(owner, name)]


def _periods(inputs: Inputs, table: Table) -> Table:
    """The table that sets the horizon."""
    return next((t for t in inputs.tables.values() if t.spec.label == "period" and len(t)), table)


def _cover_all_periods(inputs: Inputs, table: Table) -> None:
    """Give a table by period, which may be absent or partial, a row for each period in order."""
    horizon = _periods(inputs, table)
    if horizon.spec.name == table.spec.name or table.spec.label != "period":
        return
    labels = (
        horizon.values("period") if horizon.has("period") else [str(at + 1) for at in range(len(horizon))]
    )
    rows: dict[str, list[int]] = {}
    for each in table:
        rows.setdefault(each.label, []).append(each.index)
    places = [rows[text].pop(0) if rows.get(text) else None for text in map(label_text, labels)]
    if any(rows.values()):
        return  # its rows are matched by position, or are at fault
    for fields in (table.fields, table.series):
        for key, found in fields.items():
            values = [None if at is None else found.values[at] for at in places]
            fields[key] = Field(values, [None if at is None else found.cells[at] for at in places])
    cells = table.fields["period"].cells if "period" in table.fields else [None] * len(labels)
    table.fields["period"], table.size = Field(list(labels), cells), len(labels)
