"""Stations, the sizes their units come in, and the units that exist."""

import math
from collections import defaultdict

from meritbook.problems.expand.case import SIZE_COSTS, Existing, Size, Station
from meritbook.tables.checked import Inputs, Row
from meritbook.words import figure, listing, suggestion

_NEVER = 9999  # a Last year this late is no calendar year: the unit does not retire


class Catalogue:
    """The stations, and the look-up of a row's Station and Size among them."""

    def __init__(self, inputs: Inputs, years: int) -> None:
        self._inputs = inputs
        self._sizes = self._read_sizes()
        self.stations = tuple(self._station(row, years) for row in inputs["Stations"] if not row.faulty)
        self._warn_of_blanks()

    def find(self, row: Row) -> tuple[int, int] | None:
        """The indices of the row's station and size. None, with a fault, if there are none."""
        if row.faulty:
            return None
        names = [station.name for station in self.stations]
        if row["station"] not in names:
            if row["station"] not in self._inputs["Stations"].values("station"):
                trouble = f"Stations has no such station.{suggestion(row['station'], names)}"
                self._inputs.faults.append(row.fault("station", trouble))
            return None
        at = names.index(row["station"])
        offered_mw = [size.size_mw for size in self.stations[at].sizes]
        for size, size_mw in enumerate(offered_mw):
            if math.isclose(size_mw, row["size_mw"], rel_tol=1e-8):
                return at, size
        if offered_mw and not self._inputs["Sizes"].faulty_rows:
            trouble = (
                f"Sizes has no {figure(row['size_mw'])} MW unit of {self.stations[at].technology}. "
                f"Add it there, or write {listing([figure(mw) for mw in offered_mw], joint='or')}."
            )
            self._inputs.faults.append(row.fault("size_mw", trouble))
        return None

    def read_existing(self, first_year: int) -> tuple[Existing, ...]:
        """The Existing table, with last years counted from `first_year`."""
        units = []
        for row in self._inputs["Existing"]:
            if not (found := self.find(row)):
                continue
            if row["last_year"] < first_year:
                trouble = f"Last year is before the first year, {first_year}. Correct it or remove the row."
                self._inputs.faults.append(row.fault("last_year", trouble))
            elif first_year == 1 and 1900 < row["last_year"] < _NEVER:
                trouble = "Last year is a calendar year, but the years of demand count from 1. Use one kind."
                self._inputs.faults.append(row.fault("last_year", trouble))
            units.append(Existing(*found, row["last_year"] - first_year))
        return tuple(units)

    def _read_sizes(self) -> dict[str, dict[float, Size]]:
        sizes: dict[str, dict[float, Size]] = defaultdict(dict)
        for row in self._inputs["Sizes"]:
            if row.faulty:
                continue
            if row["size_mw"] in sizes[row["technology"]]:
                self._inputs.faults.append(row.fault("size_mw", "this size stands twice. Remove one row."))
            sizes[row["technology"]][row["size_mw"]] = Size(
                row["size_mw"], **{key: row[key] for key in SIZE_COSTS}, label=f"{row['size_mw']:.10g}MW"
            )
        return dict(sizes)

    def _station(self, row: Row, years: int) -> Station:
        technology, listed = row["technology"], self._inputs["Sizes"].values("technology")
        if listed and technology not in listed:
            trouble = f'Sizes has no row for "{technology}".{suggestion(technology, self._sizes)}'
            self._inputs.faults.append(row.fault("technology", trouble))
        return Station(
            row["station"],
            row["region"],
            technology,
            tuple(size for _, size in sorted(self._sizes.get(technology, {}).items())),
            row["max_new_units"],
            row["reliability"],
            row["fuel_cost"],
            row["min_load"],
            row["lifetime"] or years,
        )

    def _warn_of_blanks(self) -> None:
        stations, warnings = self._inputs["Stations"], self._inputs.warnings
        if unrated := [row.label for row in stations if not row.has("reliability")]:
            warnings.append(f"No Reliability is given for {listing(unrated)}, so those units never fail.")
        if not stations.has("max_new_units"):
            warnings.append("No station has Max new units, so nothing can be built.")
        elif not self._inputs["Sizes"].has("install_cost"):
            warnings.append("Sizes gives no Install cost, so building is free.")
