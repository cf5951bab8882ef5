"""A control room's rules, worked the slow way: every pattern of every plant, each with its own dispatch.

It reads the tables' own figures and shares no code with Meritbook. From and To are period numbers.
"""

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

import highspy
import numpy as np

NO_LIMIT = 1e5


def least_cost(tables, settings):
    """None if there is no plan. Each table is a list of dicts by header."""
    tables = defaultdict(list, tables)
    system = _System(tables, settings)
    plants = defaultdict(list)
    for unit in tables["Units"]:
        for nth in range(unit.get("Count", 1)):
            plants[unit.get("Mode of", unit["Unit"]), nth].append(unit)
    choices = [list(system.patterns(modes, nth)) for (_, nth), modes in plants.items()]
    best = math.inf
    for runs in filter(system.allows, itertools.product(*choices)):
        best = min(best, _Dispatch(system, runs).cost(best))
    return None if best == math.inf else best


class _Run(NamedTuple):
    """One plant's pattern. A mode is a row of Units, and None is off."""

    modes: list
    before: dict | None
    before_mw: float | None
    cyclic: bool
    running: tuple  # the mode in each period
    rested: list  # whether it is off and past its Min down
    starts: list
    cost: float


class _System:
    def __init__(self, tables, settings):
        self.tables, self.settings = tables, settings
        self.hours = [row["Duration (h)"] for row in tables["Load"]]
        self.periods = range(len(self.hours))

    def cell(self, table, name, t):
        return self.tables[table][t].get(name) if self.tables[table] else None

    def price(self, table, header, unit, t):
        figures = (
            self.cell(table, unit["Unit"], t),
            self.cell(table, unit.get("Fuel"), t),
            unit.get(header, 0),
        )
        return next(figure for figure in figures if figure is not None)

    def outages(self, name, t):
        rows = self.tables["Outages"]
        return [row for row in rows if row["Unit"] == name and row["From"] <= t + 1 <= row["To"]]

    def available(self, name, t, most):
        return min([most, *(row["Available (MW)"] for row in self.outages(name, t) if "Machines" not in row)])

    def top(self, unit, t):
        return self.available(unit["Unit"], t, unit["Max (MW)"])

    def in_service(self, unit, t):
        return max(
            0, unit.get("Count", 1) - sum(row.get("Machines", 0) for row in self.outages(unit["Unit"], t))
        )

    def patterns(self, modes, nth):
        given = [mode for mode in modes if "Initial (h)" in mode]
        rule = "given" if given else self.settings["initial state"]
        options = [[None, *(m for m in modes if self.top(m, t) >= m["Min (MW)"])] for t in self.periods]
        for running in itertools.product(*options):
            before, held, left, before_mw = running[0] if rule == "free" else None, math.inf, None, None
            if given:
                mode = given[0]
                before, held, left = mode if mode["Initial (h)"] > 0 else None, abs(mode["Initial (h)"]), mode
                before_mw = mode.get("Initial output (MW)")
                if before and self.trips(mode, nth):
                    before, held, before_mw = None, 0, None
            elif rule == "cyclic":  # a lap ahead of period 1 gives its state
                before = running[0]
                for mode, length in zip(running * 2, self.hours * 2, strict=True):
                    if mode is not before:
                        before, held, left = mode, 0, before
                    held += length
            if walked := self.walk(running, before, held, left):
                yield _Run(modes, before, before_mw, rule == "cyclic", running, *walked)

    def trips(self, unit, nth):
        top = self.top(unit, 0)
        too_high = unit.get("Initial output (MW)", 0) > unit.get("Ramp down (MW/h)", NO_LIMIT) * self.hours[0]
        return top < unit["Min (MW)"] or (not top and too_high) or nth >= self.in_service(unit, 0)

    def walk(self, running, state, held, left):
        """None if the pattern breaks Min up or Min down."""
        rested, starts, cost = [], [], 0
        for mode, length in zip(running, self.hours, strict=True):
            starts.append(bool(mode and not state))
            if mode is not state:
                if held < (state.get("Min up (h)", 0) if state else (left or {}).get("Min down (h)", 0)):
                    return None
                if not state:
                    cold = held >= mode.get("Cold after (h)", math.nan)
                    cost += mode.get("Cold start cost" if cold else "Hot start cost", 0)
                else:
                    cost += mode.get("Switch cost", 0) if mode else state.get("Stop cost", 0)
                state, held, left = mode, 0, state
            rested.append(not mode and held >= (left or {}).get("Min down (h)", 0))
            held += length
        return rested, starts, cost

    def allows(self, runs):
        for unit, t in itertools.product(self.tables["Units"], self.periods):
            on, most = sum(run.running[t] is unit for run in runs), self.in_service(unit, t)
            must = unit.get("Must run") == "yes" and self.top(unit, t) >= unit["Min (MW)"]
            if (
                on > most
                or (must and on < most)
                or self.cell("Commitment", unit["Unit"], t) not in (None, on)
            ):
                return False
        return True


class _Programme:
    """A sum is a list of (column, factor); the column None stands for the number 1."""

    def __init__(self):
        self.columns, self.rows, self.objective, self.impossible = [], [], [], False

    def variable(self, low=0.0, high=NO_LIMIT, cost=0.0, whole=False):
        self.columns.append((low, high, whole))
        self.objective.append((len(self.columns) - 1, cost))
        return [(len(self.columns) - 1, 1.0)]

    def between(self, low, terms, high):
        row = defaultdict(float)
        for column, factor in terms:
            row[column] += factor
        constant = row.pop(None, 0.0)
        if row:
            self.rows.append((low - constant, high - constant, row))
        else:
            self.impossible |= not low - 1e-9 <= constant <= high + 1e-9

    def at_most(self, terms, high):
        self.between(-math.inf, terms, high)

    def solve(self, cutoff):
        """The least cost, or a lower bound on it if that is no less than `cutoff`."""
        if self.impossible:
            return math.inf
        highs, costs = highspy.Highs(), defaultdict(float)
        highs.silent()
        for option, value in (("threads", 1), ("mip_rel_gap", 0.0), ("mip_feasibility_tolerance", 1e-9)):
            highs.setOptionValue(option, value)
        for column, cost in self.objective:
            costs[column] += cost
        for column, (low, high, _) in enumerate(self.columns):
            highs.addCol(costs[column], low, high, 0, [], [])
        for low, high, row in self.rows:
            highs.addRow(low, high, len(row), np.fromiter(row, np.int32), np.fromiter(row.values(), float))
        for whole in (False, True):
            for column, (_, _, is_whole) in enumerate(self.columns):
                if whole and is_whole:
                    highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return math.inf
            cost = highs.getObjectiveValue() + costs[None]
            if cost >= cutoff or not any(is_whole for *_, is_whole in self.columns):
                break
        return cost


def times(factor, terms):
    return [(column, factor * each) for column, each in terms]


def number(value):
    return [(None, value)]


def names(row, item):
    """Whether a Units cell names a unit, a store or a market."""
    return bool(
        {item.get(key) for key in ("Unit", "Market", "Fuel", "Mode of")} & set(row["Units"].split("; "))
    )


class _Dispatch(_Programme):
    def __init__(self, system, runs):
        super().__init__()
        self.system, self.runs, self.tables, self.hours = system, runs, system.tables, system.hours
        self.supply, self.held, self.standing = defaultdict(list), defaultdict(list), defaultdict(list)
        self.measures = defaultdict(list)  # by measure and period: (row of a table, sum)

    def cost(self, cutoff):
        for run in self.runs:
            self.add_plant(run)
        released = defaultdict(list)
        for store in self.tables["Storage"]:  # upstream first
            self.add_store(store, released)
        for t in self.system.periods:
            self.add_markets(t)
            self.add_lines(t)
            self.add_needs(t)
        for row in self.tables["Constraints"]:
            self.add_constraint(row)
        return self.solve(cutoff)

    def products(self, holder, default):
        holds = holder.get("Holds reserve", default) == "yes"
        return [row for row in self.tables["Reserves"] if (names(row, holder) if "Units" in row else holds)]

    def give(self, row, t):
        mw = self.variable()
        self.held[row["Reserve"], t] += mw
        return mw

    def offers(self, holder, default, t):
        """(product, MW) for up and for down. The plain reserve is a product with no figures."""
        rows = self.products(holder, default) + [{"Reserve": None}] * (
            holder.get("Holds reserve", default) == "yes"
        )
        given = [(row, self.give(row, t)) for row in rows]
        return ([each for each in given if each[0].get("Direction", "up") == way] for way in ("up", "down"))

    def add_plant(self, run):
        system, last = self.system, len(self.hours) - 1
        self.objective += number(run.cost)
        output = [self.variable(mode["Min (MW)"], mode["Max (MW)"]) if mode else [] for mode in run.running]
        if run.before and not run.running[0] and run.before_mw is not None:
            self.at_most(number(run.before_mw), _limit(run.before, "Stop", "down", self.hours[0]))
        for t, (unit, length) in enumerate(zip(run.running, self.hours, strict=True)):
            if not unit:
                self.add_offline(run, t)
                continue
            self.add_costs(unit, t, output[t], run.starts[t])
            up, down = self.offers(unit, "yes", t)
            offered = output[t] + [term for _, mw in up for term in mw]
            self.at_most(offered, system.top(unit, t))
            self.at_most([term for _, mw in down for term in mw] + times(-1, output[t]), -unit["Min (MW)"])
            for given, way in ((up, "up"), (down, "down")):
                for minutes in {row["Within (min)"] for row, _ in given if "Within (min)" in row}:
                    due = [mw[0] for row, mw in given if row.get("Within (min)", math.inf) <= minutes]
                    self.at_most(due, unit.get(f"Ramp {way} (MW/h)", NO_LIMIT) * minutes / 60)
            if run.starts[t]:
                self.at_most(offered, _limit(unit, "Start", "up", length))
            elif (run.running[t - 1] if t else run.before) is unit and (
                t or run.cyclic or run.before_mw is not None
            ):
                earlier = output[t - 1] if t or run.cyclic else number(run.before_mw)
                self.at_most(offered + times(-1, earlier), unit.get("Ramp up (MW/h)", NO_LIMIT) * length)
                self.at_most(earlier + times(-1, output[t]), unit.get("Ramp down (MW/h)", NO_LIMIT) * length)
            if (t < last or run.cyclic) and not run.running[(t + 1) % (last + 1)]:
                self.at_most(offered, _limit(unit, "Stop", "down", length))

    def add_costs(self, unit, t, output, starts):
        system, length, low, high = self.system, self.hours[t], unit["Min (MW)"], unit["Max (MW)"]
        above = output + number(-low)
        per_h = number(unit.get("Cost at min (per h)", 0)) + times(
            unit.get("Cost above min (per MWh)", 0), above
        )
        per_h += times(system.price("Variable costs", "Variable cost (per MWh)", unit, t), output)
        heat = []
        if "Heat rate at max (kJ/kWh)" in unit:
            at_low, at_high = (
                unit["Heat rate at min (kJ/kWh)"] * low,
                unit["Heat rate at max (kJ/kWh)"] * high,
            )
            heat = number(at_high / 1000)
            if high > low:
                heat = number(at_low / 1000) + times((at_high - at_low) / 1000 / (high - low), above)
            per_h += times(system.price("Fuel prices", "Fuel price (per GJ)", unit, t), heat)
        self.objective += times(length, per_h)
        self.supply[unit.get("Zone"), t] += output
        for measure, terms in {
            "energy": times(length, output),
            "fuel": times(length, heat),
            "emissions": times(length * unit.get("Emissions (t/MWh)", 0), output),
            "starts": number(starts),
            "hours": number(length),
            "output": output,
            "running": number(1),
        }.items():
            self.measures[measure, t].append((unit, terms))

    def add_offline(self, run, t):
        chosen = []
        for mode in run.modes:
            top = self.system.top(mode, t)
            if run.rested[t] and mode.get("Quick start") == "yes" and top >= mode["Min (MW)"] and top:
                chosen += self.variable(0, 1, whole=len(run.modes) > 1)
                given = [
                    self.give(row, t)[0] for row in self.products(mode, "yes") if row.get("Offline") == "yes"
                ]
                self.at_most(given + times(-top, chosen[-1:]), 0)
                self.standing[mode["Unit"], t] += chosen[-1:]
        self.at_most(chosen, 1)

    def add_store(self, store, released):
        system, name, get = self.system, store["Unit"], store.get
        least, most, kept, drawn = (
            get("Min level (MWh)", 0),
            store["Energy (MWh)"],
            get("Efficiency", 1),
            get("Discharge efficiency", 1),
        )
        first = store["Initial (MWh)"]
        level = opening = self.variable(least, most) if first == "cyclic" else number(first)
        fed = any(system.cell("Inflow", name, t) for t in system.periods)
        fed = fed or any(other.get("Flows into") == name for other in self.tables["Storage"])
        for t, length in enumerate(self.hours):
            into, out = (system.available(name, t, store[f"{way} (MW)"]) for way in ("Charge", "Discharge"))
            flow = min(out, get("Min discharge (MW)", 0))
            charge, spill = self.variable(0, into), self.variable()
            discharge = self.variable(flow, out, length * get("Cycle cost (per MWh)", 0))
            if into:
                charging = self.variable(0, 1, whole=True)
                self.at_most(charge + times(-into, charging), 0)
                self.at_most(discharge + times(out, charging), out)
            inflow = number(system.cell("Inflow", name, t) or 0) + released[name, t]
            self.at_most(spill + times(-1, inflow), 0)
            leaving = times(1 / drawn, discharge) + spill
            released[get("Flows into"), t + round(get("Delay (h)", 0) / length)] += times(
                get("Yield", 1), leaving
            )
            gain = times(length, times(kept, charge) + inflow + times(-1, leaving))
            before, level = level, self.variable(least, most)
            self.between(
                0, times((1 - get("Loss (per h)", 0)) ** length, before) + gain + times(-1, level), 0
            )
            net = discharge + times(-1, charge)
            self.supply[get("Zone"), t] += net
            self.measures["energy", t].append((store, times(length, discharge)))
            up, down = self.offers(store, "no", t)
            self.at_most([mw[0] for _, mw in up] + net, out)
            self.at_most([mw[0] for _, mw in down] + times(-1, net), into - flow)
            up_mwh, down_mwh = (
                [(mw[0][0], row.get("Lasting (h)", 1)) for row, mw in way] for way in (up, down)
            )
            self.at_most(times(1 / drawn, up_mwh) + times(-1, level), -least)
            self.at_most([] if fed else times(kept, down_mwh) + level, most)
        self.objective += times(-get("Final value (per MWh)", 0), level)
        if "Final value (per MWh)" not in store:
            self.between(0, level + times(-1, opening), 0 if first == "cyclic" else math.inf)

    def add_markets(self, t):
        for market in self.tables["Markets"]:
            price, fee = self.system.cell("Market prices", market["Market"], t), market["Fee (per MWh)"]
            bought = self.variable(0, market["Buy limit (MW)"], self.hours[t] * (price + fee))
            sold = self.variable(0, market["Sell limit (MW)"], self.hours[t] * (fee - price))
            if self.tables["Constraints"]:  # or it might buy and sell at once, to meet a Min
                buying = self.variable(0, 1, whole=True)
                self.at_most(bought + times(-market["Buy limit (MW)"], buying), 0)
                self.at_most(sold + times(market["Sell limit (MW)"], buying), market["Sell limit (MW)"])
            self.supply[market.get("Zone"), t] += bought + times(-1, sold)
            self.measures["energy", t].append((market, times(self.hours[t], bought)))

    def add_lines(self, t):
        """Lines with a Reactance form one ring, so that no single loss splits them."""
        ring = []
        for line in self.tables["Lines"]:
            most = self.system.available(f"{line['From']}-{line['To']}", t, NO_LIMIT)
            forward = min(most, line["Limit (MW)"])
            back = min(most, line.get("Limit back (MW)", line["Limit (MW)"]))
            sent, returned, kept = self.variable(0, forward), self.variable(0, back), 1 - line.get("Loss", 0)
            if kept < 1:
                way = self.variable(0, 1, whole=True)
                self.at_most(sent + times(-forward, way), 0)
                self.at_most(returned + times(back, way), back)
            self.supply[line["From"], t] += times(-1, sent) + times(kept, returned)
            self.supply[line["To"], t] += times(kept, sent) + times(-1, returned)
            if "Reactance" in line and most:
                ring.append((line, sent + times(-1, returned), min(most, line["Emergency limit (MW)"])))
        if len(ring) == 3:
            self.between(0, [term for line, flow, _ in ring for term in times(line["Reactance"], flow)], 0)
            for lost, (_, flow, most) in itertools.permutations(ring, 2):
                if self.system.settings.get("security") == "n-1":
                    self.between(-most, flow + times(-1, lost[1]), most)

    def add_needs(self, t):
        system, length, total = self.system, self.hours[t], 0
        for zone in "ABC" if self.tables["Lines"] else [None]:
            load, price = (
                self.tables["Load"][t][f"{zone or 'Load'} (MW)"],
                system.settings.get("unserved cost"),
            )
            shed = self.variable(0, load if price else 0, (price or 0) * length)
            self.between(load, self.supply[zone, t] + shed, load)
            total += load
        for unit in self.tables["Units"]:
            on = sum(run.running[t] is unit for run in self.runs)
            self.at_most(self.standing[unit["Unit"], t], system.in_service(unit, t) - on)
        largest = max((run.running[t]["Max (MW)"] for run in self.runs if run.running[t]), default=0)
        for row in [{"Reserve": None, "Need": system.settings.get("reserve", 0)}, *self.tables["Reserves"]]:
            need = system.cell("Reserve needs", row["Reserve"], t)
            need = row["Need"] if need is None else need
            if isinstance(need, str):
                need = largest if need == "largest unit" else float(need[:-1]) / 100 * total
            price = row.get("Shortage cost (per MWh)")
            short = [] if price is None else self.variable(cost=price * length)
            self.between(need, self.held[row["Reserve"], t] + short, math.inf)

    def add_constraint(self, row):
        measure, span = row["Measure"], range(row.get("From", 1) - 1, row.get("To", len(self.hours)))
        each_period = measure in ("output", "running")
        for periods in [[t] for t in span] if each_period or row.get("Per") == "period" else [span]:
            total = [
                x
                for t in periods
                for item, terms in self.measures[measure, t]
                if names(row, item)
                for x in terms
            ]
            if "Penalty" in row:
                penalty = row["Penalty"] * (self.hours[periods[0]] if each_period else 1)
                total += self.variable(cost=penalty) + times(-1, self.variable(cost=penalty))
            self.between(row.get("Min", -math.inf), total, row.get("Max", math.inf))


def _limit(unit, event, way, length):
    """The Start limit or the Stop limit."""
    ramped = max(unit["Min (MW)"], unit.get(f"Ramp {way} (MW/h)", NO_LIMIT) * length)
    return unit.get(f"{event} limit (MW)", ramped)
