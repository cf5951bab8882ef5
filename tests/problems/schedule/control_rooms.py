"""Random small cases that mix outages, modes, reserves, markets, constraints, stores and lines."""

from tests.problems.schedule.fleets import random_case


def random_control_room(random, counts, periods, modes=0):
    """Tables and settings. The first `modes` units are the modes of one plant."""
    units, load, settings = random_case(random, counts, periods)
    settings.pop("reserve sharing", None)
    settings |= {"reserve": "10%"} if settings.get("reserve") == 0.1 else {}
    room = _Room(random, {"Units": units, "Load": load}, settings)
    for unit in units:
        room.vary_unit(unit)
    room.join_modes(units[:modes])
    for add, chance in (
        (room.add_stores, 0.5),
        (room.add_market, 0.5),
        (room.add_reserves, 0.7),
        (room.add_constraints, 0.4),
        (room.add_lines, 0.3),
    ):
        if room.maybe(chance):
            add()
    return room.tables, settings


class _Room:
    def __init__(self, random, tables, settings):
        self.random, self.pick, self.tables, self.settings = random, random.choice, tables, settings
        self.periods = len(tables["Load"])

    def maybe(self, chance=0.3):
        return self.random.random() < chance

    def some(self, columns, chance=0.4):
        return {header: self.pick(choices) for header, choices in columns.items() if self.maybe(chance)}

    def by_period(self, table, name, choices):
        for row in self.tables.setdefault(table, [{"Period": t + 1} for t in range(self.periods)]):
            row[name] = self.pick(choices)

    def span(self):
        first = self.random.randint(1, self.periods)
        return {"From": first, "To": self.random.randint(first, self.periods)}

    def names(self, *tables):
        known = [row.get("Unit") or row["Market"] for table in tables for row in self.tables.get(table, [])]
        return "; ".join(self.random.sample(known, self.random.randint(1, len(known))))

    def add_outage(self, name, figures):
        self.tables.setdefault("Outages", []).append({"Unit": name, **self.span(), **figures})

    def vary_unit(self, unit):
        name, low, high = unit["Unit"], unit["Min (MW)"], unit["Max (MW)"]
        unit.pop("Energy limit (MWh)", None)
        unit |= {"Emissions (t/MWh)": self.pick([0, 1]), "Quick start": self.pick(["yes", "no"])}
        unit |= self.some({"Holds reserve": ["no"]}, 0.15)
        if "Cold start cost" in unit and self.maybe():
            unit["Hot start cost"], unit["Cold start cost"] = unit["Cold start cost"], unit["Hot start cost"]
        if self.maybe(0.5):
            del unit["Cost at min (per h)"], unit["Cost above min (per MWh)"]
            unit |= {"Fuel": "Gas", "Fuel price (per GJ)": 3, "Heat rate at min (kJ/kWh)": 12000}
            unit["Heat rate at max (kJ/kWh)"] = self.pick([9000, 12000])
            self.by_period("Fuel prices", self.pick(["Gas", name]), [None, -1, 2, 7])
        if self.maybe():
            self.by_period("Variable costs", name, [None, -5, 0, 30])
        if self.maybe():
            self.add_outage(name, {"Available (MW)": self.pick([0, low / 2, (low + high) / 2])})
        while self.maybe(0.2 * unit["Count"]):
            self.add_outage(name, {"Machines": 1})
        if self.maybe(0.08):
            self.by_period("Commitment", name, [None, None, 0, 1])

    def join_modes(self, modes):
        for mode in modes:
            mode |= {"Mode of": "Plant", "Switch cost": self.pick([0, 80, 700])}
        for key in ("Initial (h)", "Must run"):
            for mode in [mode for mode in modes if key in mode][1:]:
                del mode[key]
        for mode in modes:
            if "Initial (h)" not in mode:
                mode.pop("Initial output (MW)", None)

    def add_stores(self):
        store = {"Unit": "S", "Charge (MW)": self.pick([0, 20]), "Discharge (MW)": 25, "Energy (MWh)": 60}
        store |= {"Initial (MWh)": self.pick([20, 55, "cyclic"]), "Holds reserve": self.pick(["yes", "no"])}
        store |= self.some({"Efficiency": [0.8], "Discharge efficiency": [0.9], "Min level (MWh)": [10]})
        store |= self.some(
            {"Cycle cost (per MWh)": [4]} | ({"Loss (per h)": [0.05]} if store["Charge (MW)"] else {})
        )
        self.tables["Storage"] = [store]
        if self.maybe():
            self.add_outage("S", {"Available (MW)": self.pick([0, 10])})
        if self.maybe() and len({row["Duration (h)"] for row in self.tables["Load"]}) == 1:
            dam = {
                "Unit": "Dam",
                "Charge (MW)": 0,
                "Discharge (MW)": 15,
                "Energy (MWh)": 50,
                "Initial (MWh)": 40,
            }
            dam |= {
                "Flows into": "S",
                "Yield": 0.5,
                "Delay (h)": self.pick([0, self.tables["Load"][0]["Duration (h)"]]),
            }
            dam |= self.some(
                {"Min discharge (MW)": [3], "Final value (per MWh)": [20], "Holds reserve": ["yes"]}, 0.6
            )
            self.tables["Storage"].insert(0, dam)
            self.by_period("Inflow", "Dam", [5, 30])

    def add_market(self):
        limits = {"Buy limit (MW)": self.pick([0, 30]), "Sell limit (MW)": self.pick([15, 100])}
        self.tables["Markets"] = [{"Market": "Pool", **limits, "Fee (per MWh)": self.pick([0, 2])}]
        self.by_period("Market prices", "Pool", [-10, 20, 45, 90])

    def add_reserves(self):
        for number in range(self.random.randint(1, 3)):
            row = {"Reserve": f"R{number}", "Need": self.pick([5, 25, "15%", "largest unit"])}
            row |= self.pick([{}, {"Direction": "down"}, {"Offline": "yes"}])
            row |= self.some(
                {"Within (min)": [10, 30], "Lasting (h)": [0.5, 3], "Units": [self.names("Units", "Storage")]}
            )
            row |= self.some({"Shortage cost (per MWh)": [15, 200]}, 0.85)
            self.tables.setdefault("Reserves", []).append(row)
            if self.maybe(0.2):
                self.by_period("Reserve needs", row["Reserve"], [None, 0, 12])

    def add_constraints(self):
        sizes = {
            "energy": 70,
            "emissions": 50,
            "starts": 1,
            "hours": 2,
            "output": 45,
            "running": 1,
            "fuel": 600,
        }
        for number in range(self.random.randint(1, 2)):
            measure = self.pick(list(sizes)[: 6 + ("Fuel prices" in self.tables)])
            named = self.names("Units", *(("Storage", "Markets") if measure == "energy" else ()))
            row = {
                "Constraint": f"C{number}",
                "Measure": measure,
                "Units": "Gas" if measure == "fuel" else named,
            }
            row[self.pick(["Min", "Max"])] = sizes[measure]
            row |= self.some({"Penalty": [3, 150]}, 0.7) | self.some({"Per": ["period"]}, 0.2)
            self.tables.setdefault("Constraints", []).append(row | (self.span() if self.maybe() else {}))

    def add_lines(self):
        ring = self.maybe(0.5)
        self.tables["Lines"] = [
            {"From": source, "To": target, "Limit (MW)": self.pick([20, 60])}
            | self.some({"Limit back (MW)": [10, 80]})
            | (
                {"Reactance": self.pick([1, 3]), "Emergency limit (MW)": 80}
                if ring
                else self.some({"Loss": [0.1]})
            )
            for source, target in ("AB", "BC", "CA")
        ]
        self.settings |= {"security": "n-1"} if ring and self.maybe(0.6) else {}
        if self.maybe():
            self.add_outage("A-B", {"Available (MW)": self.pick([0, 8])})
        for row in (row for table in ("Units", "Storage", "Markets") for row in self.tables.get(table, [])):
            row["Zone"] = self.pick("ABC")
        for row in self.tables["Load"]:
            total = row.pop("Load (MW)")
            row |= {"A (MW)": total / 2, "B (MW)": total / 4, "C (MW)": total / 4}
