"""The digest of what `expand` reads."""

from collections import defaultdict
from dataclasses import replace

from meritbook.problems.common.digest import highest, total, with_costs, with_fleet, with_load
from meritbook.results.review import Digest
from meritbook.tables.checked import Inputs, Row


def digest(inputs: Inputs) -> Digest:
    """The existing units, all stations' fuel costs, and the load of every year. A season is a period."""
    found = with_fleet(Digest(unit_noun="existing unit"), inputs["Existing"].values("size_mw"))
    if found.units is None and len(inputs["Stations"]):
        found = replace(found, units=0, capacity_mw=0.0)
    found = with_costs(found, inputs["Stations"].values("fuel_cost"))
    demand = inputs["Demand"]
    if not len(demand):
        return with_load(found, inputs["Load"])
    seasons: dict[tuple[int, str], list[Row]] = defaultdict(list)
    for row in sorted(demand, key=lambda row: row["year"] or 0):
        seasons[row["year"], row.label.casefold()].append(row)
    years = [f"year {year}" for year, _ in seasons if year]
    return replace(
        found,
        periods=len(seasons),
        energy_mwh=total(row["load_mw"] * row["hours"] for row in demand if _is_known(row)),
        peak_mw=highest(total(row["load_mw"] for row in regions) for regions in seasons.values()),
        first=years[0] if years else None,
        last=years[-1] if years else None,
    )


def _is_known(row: Row) -> bool:
    return row.has("load_mw") and row.has("hours")
