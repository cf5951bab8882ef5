"""Every rule as a plain big-M programme of single machines, read straight from the tables.

It reaches sizes and tables that brute force cannot, and shares no code with Meritbook.
"""

from itertools import pairwise

import highspy

BIG = 2000


def least_cost(tables, settings):
    """None if there is no plan. Each table is a list of dicts by header."""
    return _Programme(tables, settings).solve()


class _Programme:
    def __init__(self, tables, settings):
        self.tables, self.settings = tables, settings
        self.lp = lp = highspy.Highs()
        lp.silent()
        lp.setOptionValue("threads", 1)  # the first count sticks for every later solve in this thread
        lp.setOptionValue("mip_rel_gap", 0)
        lp.setOptionValue("mip_feasibility_tolerance", 1e-8)
        self.hours = [row.get("Duration (h)", 1) for row in tables["Load"]]
        self.periods = range(len(self.hours))
        ends = [line[end] for line in tables.get("Lines", []) for end in ("From", "To")]
        self.zones = sorted(set(ends)) or ["Load"]
        self.supply = {(zone, t): [] for zone in self.zones for t in self.periods}
        self.machines = []
        for unit in tables["Units"]:
            made = [self.add_machine(unit) for _ in range(unit.get("Count", 1))]
            self.machines += made
            for t in self.periods:
                if (running := self.cell("Commitment", unit, t)) is not None:
                    lp.addConstr(sum(on[t] for _, on, _, _ in made) == running)
        for store in tables.get("Storage", []):
            self.add_store(store)
        for t in self.periods:
            self.add_system(t)
        if "emission limit" in settings:
            rates = [(unit.get("Emissions (t/MWh)", 0), mw) for unit, _, mw, _ in self.machines]
            lp.addConstr(sum(rate * self.energy(mw) for rate, mw in rates) <= settings["emission limit"])

    def solve(self):
        self.lp.run()
        solved = self.lp.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return self.lp.getObjectiveValue() if solved else None

    def cell(self, table, unit, t):
        return self.tables[table][t].get(unit["Unit"]) if table in self.tables else None

    def energy(self, output):
        return sum(mw * length for mw, length in zip(output, self.hours, strict=True))

    def add_machine(self, unit):
        lp, low, high = self.lp, unit["Min (MW)"], unit["Max (MW)"]
        extra = unit.get("Emissions (t/MWh)", 0) * self.settings.get("carbon price", 0)
        extra += unit.get("Variable cost (per MWh)", 0)
        on = [lp.addBinary() for _ in self.periods]
        output = [lp.addVariable(0, high, extra * length) for length in self.hours]
        reserve = [lp.addVariable(0, high) for _ in self.periods]
        for t in self.periods:
            top = self.cell("Availability", unit, t)
            top = high if top is None else min(top, high)
            lp.addConstr(output[t] >= low * on[t])
            lp.addConstr(output[t] + reserve[t] <= top * on[t])
            if unit.get("Must run") == "yes" and top >= low:
                lp.addConstr(on[t] >= 1)
            self.add_curve(unit, on[t], output[t], self.hours[t])
            self.supply[unit.get("Zone", "Load"), t].append(output[t])
        if "Energy limit (MWh)" in unit:
            lp.addConstr(self.energy(output) <= unit["Energy limit (MWh)"])
        self.add_history(unit, on, output, reserve)
        return unit, on, output, reserve

    def add_curve(self, unit, on, output, hours):
        """One piece of the curve is chosen, and the output lies on it."""
        lp, low, high = self.lp, unit["Min (MW)"], unit["Max (MW)"]
        rows = [row for row in self.tables.get("Curves", []) if row["Unit"] == unit["Unit"]]
        points = [(row["Output (MW)"], row["Cost (per h)"]) for row in rows]
        if not points:
            at_min = unit.get("Cost at min (per h)", 0)
            points = [(low, at_min), (high, at_min + unit.get("Cost above min (per MWh)", 0) * (high - low))]
        chosen, given = [], []
        for (left, left_cost), (right, right_cost) in pairwise(points):
            chosen.append(lp.addBinary(hours * left_cost))
            along = lp.addVariable(0, 1, hours * (right_cost - left_cost))
            lp.addConstr(along <= chosen[-1])
            given.append(left * chosen[-1] + (right - left) * along)
        lp.addConstr(sum(chosen) == on)
        lp.addConstr(sum(given) == output)

    def add_history(self, unit, on, output, reserve):
        lp, hours, initial = self.lp, self.hours, unit.get("Initial (h)")
        mode = self.settings["initial state"] if initial is None else "given"
        # The periods before period 1, as (on, hours): a lap of the cycle, or what is known of the past.
        if mode == "cyclic":
            past = list(zip(on, hours, strict=True))
        elif mode == "given":
            past = [(self.constant(initial < 0), BIG), (self.constant(initial > 0), abs(initial))]
        else:
            past = [(on[0] if mode == "free" else self.constant(False), BIG)]
        line = [*past, *zip(on, hours, strict=True)]
        up, down = unit.get("Ramp up (MW/h)", BIG), unit.get("Ramp down (MW/h)", BIG)
        for t in self.periods:
            earlier = line[: len(past) + t][::-1]
            was_on, offered = earlier[0][0], output[t] + reserve[t]
            self.add_switch(unit, on[t], earlier)
            start_mw = unit.get("Start limit (MW)", max(unit["Min (MW)"], up * hours[t]))
            lp.addConstr(offered <= start_mw + BIG * was_on)
            before = output[t - 1] if t or mode == "cyclic" else unit.get("Initial output (MW)")
            if before is None:
                continue
            lp.addConstr(offered - before <= up * hours[t] + BIG * (1 - was_on))
            lp.addConstr(before - output[t] <= down * hours[t] + BIG * (1 - on[t]))
            last = t - 1 if t or mode == "cyclic" else 0
            stop_mw = unit.get("Stop limit (MW)", max(unit["Min (MW)"], down * hours[last]))
            lp.addConstr(
                BIG * on[t] + stop_mw >= (before + reserve[last] if last < t or last < 0 else before)
            )

    def constant(self, value):
        return self.lp.addVariable(int(value), int(value))

    def add_switch(self, unit, on, earlier):
        """Min up, Min down and the cost of a start, for each length of the spell that it ends."""
        lp, was_on = self.lp, earlier[0][0]
        lp.addConstr(lp.addVariable(0, 1, unit.get("Stop cost", 0)) >= was_on - on)
        cost, held_h, any_on = lp.addVariable(0, 10 * BIG, 1), 0, 0
        for (state, length), (older, _) in pairwise([*earlier, (self.constant(True), 0)]):
            held_h, any_on = held_h + length, any_on + state
            if held_h - length < unit.get("Min up (h)", 0):
                lp.addConstr(was_on - on <= state)
            if held_h - length < unit.get("Min down (h)", 0):
                lp.addConstr(on - was_on <= 1 - state)
            lp.addConstr(cost >= _start_cost(unit, held_h) * (on + older - 1 - any_on))

    def add_store(self, store):
        lp = self.lp
        level = initial = store.get("Initial (MWh)", 0)
        for t, length in enumerate(self.hours):
            charge, discharge, charging = lp.addVariable(), lp.addVariable(), lp.addBinary()
            lp.addConstr(charge <= store["Charge (MW)"] * charging)
            lp.addConstr(discharge <= store["Discharge (MW)"] * (1 - charging))
            kept = lp.addVariable(0, self.cell("Inflow", store, t) or 0)
            level = level + length * (store.get("Efficiency", 1) * charge - discharge + kept)
            lp.addConstr(level >= 0)
            lp.addConstr(level <= store["Energy (MWh)"])
            self.supply[store.get("Zone", "Load"), t].append(discharge - charge)
        lp.addConstr(level >= store.get("Final (MWh)", initial))

    def add_system(self, t):
        lp, settings, row = self.lp, self.settings, self.tables["Load"][t]
        angles = {zone: lp.addVariable(-10 * BIG, 10 * BIG) for zone in self.zones}
        for line in self.tables.get("Lines", []):
            flow = lp.addVariable(-line["Limit (MW)"], line["Limit (MW)"])
            self.supply[line["From"], t].append(-1 * flow)
            self.supply[line["To"], t].append(flow)
            if "Reactance" in line and line["Limit (MW)"]:
                lp.addConstr(line["Reactance"] * flow == angles[line["From"]] - angles[line["To"]])
        for zone in self.zones:
            load, price = row[f"{zone} (MW)"], settings.get("unserved cost")
            shed = lp.addVariable(0, load if price else 0, (price or 0) * self.hours[t])
            lp.addConstr(sum(self.supply[zone, t], shed) == load)
        held, rule = sum(reserve[t] for *_, reserve in self.machines), settings.get("reserve")
        share = lp.addVariable(0, 1)
        for unit, on, _, reserve in self.machines:
            if rule == "largest unit":
                lp.addConstr(held >= unit["Max (MW)"] * on[t])
            if settings.get("reserve sharing") == "pro rata":
                lp.addConstr(reserve[t] <= unit["Max (MW)"] * share)
                lp.addConstr(reserve[t] >= unit["Max (MW)"] * (share - 1 + on[t]))
        if rule != "largest unit":
            total = sum(row[f"{zone} (MW)"] for zone in self.zones)
            lp.addConstr(held >= (row.get("Reserve (MW)", 0) if rule is None else rule * total))


def _start_cost(unit, off_h):
    hot = unit.get("Hot start cost", 0)
    warm = unit.get("Warm start cost", hot)
    if off_h >= unit.get("Cold after (h)", 49):
        return unit.get("Cold start cost", warm)
    return warm if off_h >= unit.get("Warm after (h)", 8) else hot
