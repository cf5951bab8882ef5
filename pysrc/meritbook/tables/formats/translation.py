"""Our own tables as they are filled from another tool's case, with the origin of every value."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from meritbook.errors import Cell, Fault
from meritbook.tables.formats.records import File, Files, Record, Series
from meritbook.tables.grid import Book, Sheet
from meritbook.tables.values import text_of
from meritbook.words import listing, plain

GJ_PER_MMBTU = 1.05505585262
# Each of our headers with its value, and the record's column, or the cell, that it chiefly comes from.
Values = dict[str, tuple[Any, str | int | Cell]]


class _Row(NamedTuple):
    record: Record
    values: Values


class Translation:
    """What one format's reader has made of its files."""

    def __init__(self, files: Files, name: str, for_planning: bool = False) -> None:
        self._files, self._name = files, name
        self.for_planning = for_planning  # whether what may be built is wanted too
        self._used: list[File] = []
        self._rows: dict[str, list[_Row]] = defaultdict(list)
        self._series: dict[str, dict[str, Series]] = defaultdict(dict)
        self._loads: dict[str, Series] = {}
        self._left_out: dict[tuple[str, str], list[str]] = {}
        self.periods: Series | None = None  # their labels
        self.settings: dict[str, float] = {}
        self.notes: list[str] = []

    def use(self, file: File | None) -> File | None:
        """Take a file as part of the case, so that it is not searched for tables of the analyst's."""
        if file:
            self._used.append(file)
        return file

    def add(self, table: str, record: Record, values: Values) -> None:
        """Add a row to one of our tables. A value of None is a blank."""
        self._rows[table].append(_Row(record, values))

    def amend(self, table: str, name: str, values: Values) -> None:
        """Add values to the row of this unit or store, if there is one."""
        for row in self._rows[table]:
            if row.values["Unit"][0] == name:
                row.values.update(values)

    def add_series(self, table: str, name: str, series: Series) -> None:
        """Add a column to a table by period."""
        if self._fits(series):
            self._series[table][name] = series

    def add_load(self, zone: str, series: Series) -> None:
        """Add to a zone's load."""
        if self._fits(series):
            self._loads[zone] = self._loads[zone].plus(series) if zone in self._loads else series

    def _fits(self, series: Series) -> bool:
        if self.periods and len(series.values) != (periods := len(self.periods.values)):
            home, other = series.cell(-1).sheet, self.periods.cell(0).sheet
            text = f"{home} has {len(series.values):,} periods, and {other} has {periods:,}."
            self._files.faults.append(Fault(f"{text} Give both the same.", Cell(home, 0, 0)))
            return False
        return True

    def leave_out(self, source: str, reason: str, name: str = "") -> None:
        """List something as not modelled. Rows left out for one reason share an entry, by `name`."""
        self._left_out.setdefault((source, reason), []).extend([name] if name else [])

    def leave_out_unread(self, file: File | None, unimportant: str) -> None:
        """List a file's columns that hold figures and were not read, but for the names and places given."""
        if file and (headers := file.unread(unimportant)):
            self.leave_out(f"{file.name}: {listing(headers, most=40)}", "Meritbook does not model these.")

    def is_mapped_by_hand(self) -> bool:
        """Whether a Mapping sheet already says how to read the case's own columns as Units."""
        mapping = self._files.first("Table", "Column", "Source")
        rows = [row for row in mapping or () if plain(row.text("Table")) == "units"]
        sources = {plain(part) for row in rows for part in row.text("Source").split("!")}
        homes = {row.record.file for row in self._rows["Units"]}
        return any(sources & {plain(file.name), *map(plain, filter(None, file.headers))} for file in homes)

    def book(self) -> Book:
        """The analyst's other sheets, and ours in place of the case's files."""
        self._settle_zones()
        used, book = {id(file.sheet) for file in self._used}, self._files.book
        sheets = [sheet for sheet in book.sheets if id(sheet) not in used]
        theirs = {plain(sheet.name) for sheet in sheets}
        ours = [_sheet_of_rows(name, rows) for name, rows in self._rows.items() if rows]
        ours += [self._sheet_of_series(name, columns) for name, columns in self._series.items() if columns]
        for sheet in ours:
            if plain(sheet.name) in theirs:
                self.leave_out(
                    f"{sheet.name} of {self._name}", f"Your own {sheet.name} table is used instead."
                )
            else:
                sheets.append(sheet)
        left_out = [
            (
                source,
                f"{reason} This concerns {listing(list(dict.fromkeys(names)), most=4)}." if names else reason,
            )
            for (source, reason), names in self._left_out.items()
        ]
        return replace(
            book,
            sheets=self._with_settings(sheets),
            left_out=[*book.left_out, *left_out],
            notes=[*book.notes, f"The input is read as {self._name}.", *self.notes],
            faults=[*book.faults, *dict.fromkeys(self._files.faults)],
        )

    def _settle_zones(self) -> None:
        """With lines each zone has its load, and one on no line is an island. Without, all are one."""
        lines, candidates = self._rows["Lines"], self._rows["Candidates"]
        plant = [*self._rows["Units"], *self._rows["Storage"], *self._rows["Markets"], *candidates]
        homes = {row.values["Zone"][0]: row for row in plant if "Zone" in row.values}
        own_load = (file := self._files.named("Load")) and file not in self._used
        if lines and (own_load or not self._loads):
            self.leave_out(lines[0].record.file.name, "The lines are not used, as there is no load by bus.")
            lines.clear()
        if not lines:
            candidates[:] = [row for row in candidates if "To zone" not in row.values]
            if len({*homes, *self._loads}) > 1 and self._loads:
                self.notes.append("No line is read, so all units and loads are taken to be in one place.")
            for row in plant:
                row.values.pop("Zone", None)
            if loads := list(self._loads.values()):
                total = [sum(values) for values in zip(*(load.values for load in loads), strict=False)]
                self._series["Load"] = {"Load (MW)": loads[0].with_values(total), **self._series["Load"]}
            return
        ends = dict.fromkeys(row.values[end][0] for row in lines for end in ("From", "To"))
        record, first = lines[0].record, next(iter(ends))
        islands = [zone for zone in dict.fromkeys([*homes, *self._loads]) if zone not in ends]
        for zone in islands:
            self.add("Lines", record, {"From": (first, 0), "To": (zone, 0), "Limit (MW)": (0.0, 0)})
        if islands:
            self.notes.append(f"No line that is read reaches {listing(islands)}, so each must serve itself.")
        some_load = next(iter(self._loads.values()))
        nothing = some_load.with_values([0.0] * len(some_load.values))
        by_zone = {f"{zone} (MW)": self._loads.get(zone, nothing) for zone in (*ends, *islands)}
        self._series["Load"] = by_zone | self._series["Load"]

    def _sheet_of_series(self, name: str, columns: dict[str, Series]) -> Sheet:
        named = {"Period": self.periods, **columns} if self.periods else columns
        series = list(named.values())
        rows = [list(named), *map(list, zip(*(each.values for each in series), strict=False))]
        return Sheet(name, rows, origin=lambda row, column: series[column].cell(row - 1))

    def _with_settings(self, sheets: list[Sheet]) -> list[Sheet]:
        """The analyst's own Settings outrank the case's."""
        theirs = next((sheet for sheet in sheets if plain(sheet.name) == "settings"), None)
        rows = theirs.rows if theirs else [["Setting", "Value"]]
        taken = [plain(text_of(row[0])) for row in rows if row]
        more: list[list[Any]] = [
            [name, value]
            for name, value in self.settings.items()
            if not any(text.startswith(plain(name)) for text in taken)
        ]
        if not more:
            return sheets
        settings = replace(theirs or Sheet("Settings", []), rows=[*rows, *more])
        return [*(sheet for sheet in sheets if sheet is not theirs), settings]


def _sheet_of_rows(name: str, rows: Sequence[_Row]) -> Sheet:
    headers = list(
        dict.fromkeys(h for row in rows for h, (value, _) in row.values.items() if value is not None)
    )
    cells = [[_rounded(row.values[h][0]) if h in row.values else None for h in headers] for row in rows]
    return Sheet(name, [list(headers), *cells], origin=_origin(rows, headers))


def _rounded(value: object) -> object:
    """Without the noise of arithmetic, which a workbook would not store exactly."""
    return float(f"{value:.12g}") if isinstance(value, float) else value


def _origin(rows: Sequence[_Row], headers: Sequence[str]) -> Callable[[int, int], Cell]:
    def origin(row: int, column: int) -> Cell:
        record, values = rows[max(row - 1, 0)]
        _, source = values.get(headers[column], (None, 0))
        cell = source if isinstance(source, Cell) else record.cell(source)
        return cell if row else replace(cell, row=0)

    return origin
