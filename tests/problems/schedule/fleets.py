"""Random small cases, as lists of dicts by header."""

from hypothesis import strategies as st

from meritbook import Infeasible, problems
from meritbook.app.run import run_book
from meritbook.tables.grid import Book, Sheet


def book_of_rows(**tables):
    sheets = []
    for name, rows in tables.items():
        headers = list(dict.fromkeys(header for row in rows for header in row))
        sheets.append(Sheet(name, [headers, *([row.get(header) for header in headers] for row in rows)]))
    return Book("random", sheets)


def run_rows(units, load, settings):
    return run_book(problems.load("schedule"), book_of_rows(Units=units, Load=load), {"gap": 0, **settings})


def random_unit(random, name, count):
    low = random.choice([0, 10, 20, 40])
    high = low + random.choice([0, 20, 50, 80]) or 30
    unit = {"Unit": name, "Count": count, "Min (MW)": low, "Max (MW)": high}
    unit["Cost above min (per MWh)"] = random.randint(5, 60)
    unit["Cost at min (per h)"] = low * random.randint(5, 60) + random.choice([0, 0, 200])
    hot = random.choice([0, 100, 600])
    extras = [
        {"Hot start cost": hot},
        {
            "Hot start cost": hot,
            "Cold start cost": hot + random.randint(1, 900),
            "Cold after (h)": random.choice([2, 3, 4]),
        },
        {"Stop cost": random.choice([50, 400])},
        {"Min up (h)": random.choice([1, 2, 2.5, 3, 4, 9])},
        {"Min down (h)": random.choice([1, 2, 2.5, 3, 9])},
        {"Ramp up (MW/h)": random.choice([10, 25, 90])},
        {"Ramp down (MW/h)": random.choice([10, 25, 90])},
        {"Start limit (MW)": random.randint(low, high)},
        {"Stop limit (MW)": random.randint(low, high)},
        random.choice(
            [
                {"Initial (h)": random.choice([-5, -2, -1, 1, 2])},
                {"Initial (h)": random.choice([1, 5]), "Initial output (MW)": random.randint(low, high)},
            ]
        ),
    ]
    chance = random.choice([0.15, 0.4, 0.7])
    for extra in extras:
        unit |= extra if random.random() < chance else {}
    unit |= random.choice([{}] * 10 + [{"Must run": "yes"}, {"Energy limit (MWh)": 2 * high}])
    return unit


def random_case(random, counts, periods):
    units = [random_unit(random, f"G{index}", count) for index, count in enumerate(counts)]
    capacity = sum(unit["Count"] * unit["Max (MW)"] for unit in units)
    lengths = random.choice([[1], [1], [0.5], [2], [0.5, 1, 2]])
    load = [
        {"Duration (h)": random.choice(lengths), "Load (MW)": round(capacity * random.uniform(0.1, 0.9))}
        for _ in range(periods)
    ]
    settings = {"initial state": random.choice(["free", "cyclic", "off"])}
    settings |= random.choice([{}, {}, {"reserve": 0.1}, {"reserve": "largest unit"}])
    settings |= random.choice([{}, {}, {"reserve sharing": "pro rata"}])
    settings |= random.choice([{}, {"unserved cost": 300}, {"unserved cost": 300}])
    return units, load, settings


@st.composite
def cases(draw, sizes):
    counts, periods = draw(st.sampled_from(sizes))
    return random_case(draw(st.randoms(use_true_random=True)), counts, periods)


def random_system(random, counts, periods):
    """Tables and settings of a random case, with some of every optional table laid over it."""
    units, load, settings = random_case(random, counts, periods)
    tables = {"Units": units, "Load": load}

    def maybe(chance=0.3):
        return random.random() < chance

    def by_period(table, name, choices):
        for row in tables.setdefault(table, [{"Period": t + 1} for t in range(periods)]):
            row[name] = random.choice(choices)

    for unit in units:
        name, low, high = unit["Unit"], unit["Min (MW)"], unit["Max (MW)"]
        unit["Emissions (t/MWh)"] = random.choice([0, 0.4, 1])
        if maybe():
            costs = random.choice([sorted, list])(random.choices([0, 50, 300, 900], k=3))
            unit |= dict(zip(("Hot start cost", "Warm start cost", "Cold start cost"), costs, strict=True))
            unit |= {"Warm after (h)": random.choice([1, 2]), "Cold after (h)": random.choice([2, 3, 5])}
        if high > low and maybe():
            cost = unit.pop("Cost at min (per h)")
            del unit["Cost above min (per MWh)"]
            for step in range(4):
                point = {"Unit": name, "Output (MW)": low + (high - low) * (0, 0.2, 0.5, 1)[step]}
                tables.setdefault("Curves", []).append(point | {"Cost (per h)": cost})
                cost += random.randint(1, 20) * (high - low)
        if maybe():
            by_period("Availability", name, [None, None, None, 0, low, (low + high) / 2, 2 * high])
        if maybe(0.15):
            by_period("Commitment", name, [None, None, None, 0, 1, unit["Count"]])
    if maybe(0.4):
        store = {"Unit": "S", "Charge (MW)": random.choice([0, 30]), "Discharge (MW)": 25, "Energy (MWh)": 60}
        store |= {"Efficiency": random.choice([1, 0.8]), "Initial (MWh)": random.choice([0, 30, 60])}
        tables["Storage"] = [store | random.choice([{}, {}, {"Final (MWh)": 0}, {"Final (MWh)": 40}])]
        if maybe(0.5):
            by_period("Inflow", "S", [None, 10, 50])
    if "reserve" not in settings and maybe():
        for row in load:
            row["Reserve (MW)"] = random.choice([0, 5, 20])
    if maybe(0.2):
        settings["carbon price"] = 30
    if maybe(0.2):
        settings["emission limit"] = round(0.4 * sum(row["Load (MW)"] * row["Duration (h)"] for row in load))
    if maybe():
        _spread_over_zones(random, tables)
    return tables, settings


def _spread_over_zones(random, tables):
    physical = random.choice([0, 0.7, 1])
    tables["Lines"] = [
        {"From": source, "To": target, "Limit (MW)": random.choice([0, 15, 40, 100])}
        | ({"Reactance": random.choice([1, 2, 5])} if random.random() < physical else {})
        for source, target in ("AB", "BC", "CA", "BA")[: random.randint(2, 4)]
    ]
    for row in tables["Units"] + tables.get("Storage", []):
        row["Zone"] = random.choice("ABC")
    for row in tables["Load"]:
        total = row.pop("Load (MW)")
        row |= {"A (MW)": total / 2, "B (MW)": total / 4, "C (MW)": random.choice([0, total / 4])}


def outcome_or_none(tables, settings):
    try:
        return run_book(problems.load("schedule"), book_of_rows(**tables), {"gap": 0, **settings}).outcome
    except Infeasible:
        return None


def scaled(tables, settings, mw, money):
    """The same system with every MW and every sum of money so many times larger."""

    def factor(table, header):
        for measure, times in (("per MW2h", money / mw**2), ("per MWh", money / mw), ("per h", money)):
            if measure in header:
                return times
        if header.endswith(" cost"):
            return money
        by_name = table in ("Availability", "Floor", "Inflow") and header != "Period"
        return mw if by_name or "(MW" in header else 1

    def row_of(table, row):
        return {h: v * factor(table, h) if isinstance(v, int | float) else v for h, v in row.items()}

    times = {"unserved cost": money / mw, "carbon price": money / mw, "emission limit": mw}
    return (
        {name: [row_of(name, row) for row in rows] for name, rows in tables.items()},
        {key: value * times[key] if key in times else value for key, value in settings.items()},
    )
