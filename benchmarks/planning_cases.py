"""Made-up cases for the planning benchmark, the same on every run."""

import csv
import math
import random
from collections.abc import Iterable, Sequence
from pathlib import Path

SEASONS = (("Winter", 2160, 0.89), ("Spring", 2208, 0.67), ("Summer", 2208, 1.0), ("Autumn", 2184, 0.74))
# Technology: reliability, fuel cost, and each size with its install cost in millions.
TECHNOLOGIES = {
    "Coal": (0.94, 33.0, {100: 50, 150: 64, 200: 76}),
    "Gas": (0.96, 38.0, {100: 60, 200: 91, 300: 116}),
    "Peaker": (0.92, 70.0, {50: 15, 100: 26}),
}


def _write(folder: Path, name: str, header: str, rows: Iterable[Sequence[object]]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / f"{name}.csv").open("w", newline="") as file:
        csv.writer(file).writerows([header.split(","), *rows])


def write_ten_regions(folder: Path, seed: int = 1) -> Path:
    """Over 20 years. Each region has an old station, which can grow, and a new site."""
    chance = random.Random(seed)
    stations, existing, demand = [], [], []
    for region in range(1, 11):
        held_mw = 0
        for age, room in (("Old", 1), ("New", 4)):
            technology = chance.choice(
                ["Coal", "Gas"] if age == "Old" else ["Coal", "Coal", "Gas", "Gas", "Peaker"]
            )
            reliability, fuel, sizes = TECHNOLOGIES[technology]
            name = f"{age} {technology.lower()} {region}"
            reliability = round(reliability + chance.uniform(-0.02, 0.02), 3)
            fuel = round(fuel * chance.uniform(0.9, 1.15), 1)
            stations.append((name, f"R{region}", technology, room, reliability, fuel, 0.3))
            for _ in range(chance.randint(2, 3) if age == "Old" else 0):
                existing.append((name, chance.choice(list(sizes)), chance.randint(2, 24)))
                held_mw += existing[-1][1]
        growth = chance.uniform(1.02, 1.04)
        for year in range(20):
            for season, hours, share in SEASONS:
                load_mw = 0.9 * held_mw * share * growth**year * chance.uniform(0.97, 1.03)
                demand.append((year + 1, season, hours, f"R{region}", round(load_mw)))
    sizes = [
        (technology, mw, cost * 1e6, 50 * mw, 30_000 * mw, cost * 450_000, cost * 20_000)
        for technology, (_, _, offered) in TECHNOLOGIES.items()
        for mw, cost in offered.items()
    ]
    header = "Station,Region,Technology,Max new units,Reliability,Fuel cost (per MWh),Min load"
    _write(folder, "Stations", header, stations)
    costs = "Install cost,Start cost,Fixed cost (per year),Extension cost,Decommission cost"
    _write(folder, "Sizes", f"Technology,Size (MW),{costs}", sizes)
    _write(folder, "Existing", "Station,Size (MW),Last year", existing)
    _write(folder, "Demand", "Year,Season,Hours,Region,Load (MW)", demand)
    settings = [("unmet penalty", 600), ("downtime penalty", 15_000), ("discount rate", "6%")]
    _write(folder, "Settings", "Setting,Value", settings)
    return folder


def write_thousand_units(folder: Path, decimals: int, changing: bool = False) -> Path:
    """A year of hours. If `changing`, 100 units take a two-week outage and 5 follow the wind."""
    chance = random.Random(1)
    units = [
        (f"G{at}", round(chance.uniform(10, 400), decimals), round(chance.uniform(0.02, 0.1), 3))
        for at in range(1000)
    ]
    peak_mw = 0.92 * sum(mw for _, mw, _ in units)
    shape = [
        0.8 + 0.1 * math.cos(hour * math.pi / 2190) - 0.1 * math.cos(hour * math.pi / 12)
        for hour in range(8760)
    ]
    _write(folder, "Units", "Unit,Max (MW),Outage rate", units)
    _write(
        folder, "Load", "Period,Load (MW)", ((at + 1, round(peak_mw * s, 1)) for at, s in enumerate(shape))
    )
    if changing:
        weeks = [chance.randrange(51) for _ in range(100)]
        rows = (
            [hour + 1]
            + [0 if 0 <= hour // 168 - week < 2 else "" for week in weeks]
            + [round(mw * chance.random(), 1) for _, mw, _ in units[100:105]]
            for hour in range(8760)
        )
        _write(folder, "Availability", ",".join(["Period", *(name for name, _, _ in units[:105])]), rows)
    return folder
