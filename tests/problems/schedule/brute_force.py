"""The rules of the manual, worked the slow way: every on/off pattern of every machine, each with its own LP.

It reads the tables' own figures and shares no code with Meritbook.
"""

import itertools
import math

import highspy


def least_cost(units, load, settings):
    """None if there is no plan. `units` and `load` are lists of dicts by header."""
    machines = [unit for unit in units for _ in range(unit.get("Count", 1))]
    hours = [row["Duration (h)"] for row in load]
    choices = [_patterns(unit, hours, settings["initial state"]) for unit in machines]
    best = math.inf
    for patterns in itertools.product(*choices):
        start_cost = sum(cost for _, _, cost in patterns)
        if start_cost < best and _could_serve(machines, patterns, load, settings):
            best = min(best, start_cost + _dispatch_cost(machines, patterns, load, settings))
    return None if best == math.inf else best


def _patterns(unit, hours, initial_state):
    """(on by period, on before period 1, start cost) for each pattern that obeys Min up and Min down."""
    found = []
    for on in itertools.product((False, True), repeat=len(hours)):
        if "Initial (h)" in unit:
            before, held = unit["Initial (h)"] > 0, abs(unit["Initial (h)"])
        elif initial_state == "cyclic":
            before, held = on[-1], math.inf
            if len(set(on)) > 1:
                last_run = itertools.takewhile(
                    lambda pair, last=before: pair[0] == last, zip(on[::-1], hours[::-1], strict=True)
                )
                held = sum(length for _, length in last_run)
        else:
            before, held = on[0] and initial_state == "free", math.inf
        state, cost = before, 0
        for now, length in zip(on, hours, strict=True):
            if now != state:
                if held < unit.get("Min up (h)" if state else "Min down (h)", 0):
                    break
                cold = "Cold after (h)" in unit and held >= unit["Cold after (h)"]
                cost += now * unit.get("Cold start cost" if cold else "Hot start cost", 0)
                cost += state * unit.get("Stop cost", 0)
                state, held = now, 0
            held += length
        else:
            if all(on) or unit.get("Must run") != "yes":
                found.append((on, before, cost))
    return found


def _could_serve(machines, patterns, load, settings):
    for period, row in enumerate(load):
        running = [unit for unit, (on, _, _) in zip(machines, patterns, strict=True) if on[period]]
        if sum(unit["Min (MW)"] for unit in running) > row["Load (MW)"]:
            return False
        if "unserved cost" not in settings and sum(unit["Max (MW)"] for unit in running) < row["Load (MW)"]:
            return False
    return True


def _dispatch_cost(machines, patterns, load, settings):
    lp = highspy.Highs()
    lp.silent()
    lp.setOptionValue("threads", 1)  # the first count sticks for every later solve in this thread
    periods, fixed = range(len(load)), 0.0
    hours = [row["Duration (h)"] for row in load]
    outputs, reserves = [], []
    for unit, (on, before, _) in zip(machines, patterns, strict=True):
        low, high, slope = unit["Min (MW)"], unit["Max (MW)"], unit["Cost above min (per MWh)"]
        output = [lp.addVariable(low * on[t], high * on[t], slope * hours[t]) for t in periods]
        reserve = [lp.addVariable(0, high * on[t]) for t in periods]
        fixed += sum(on[t] * hours[t] * (unit["Cost at min (per h)"] - slope * low) for t in periods)
        cyclic = settings["initial state"] == "cyclic" and "Initial (h)" not in unit
        if not _add_unit_rules(lp, unit, on, before, cyclic, output, reserve, hours):
            return math.inf
        outputs.append(output)
        reserves.append(reserve)
    for t, row in enumerate(load):
        shed = lp.addVariable(
            0, row["Load (MW)"] * ("unserved cost" in settings), settings.get("unserved cost", 0) * hours[t]
        )
        lp.addConstr(sum(output[t] for output in outputs) + shed == row["Load (MW)"])
        running = [unit["Max (MW)"] * on[t] for unit, (on, _, _) in zip(machines, patterns, strict=True)]
        rule = settings.get("reserve", 0)
        needed = max(running) if rule == "largest unit" else rule * row["Load (MW)"]
        lp.addConstr(sum(reserve[t] for reserve in reserves) >= needed)
        if settings.get("reserve sharing") == "pro rata" and any(running):
            for reserve, size in zip(reserves, running, strict=True):
                lp.addConstr(reserve[t] == needed * size / sum(running))
    lp.run()
    return (
        fixed + lp.getObjectiveValue()
        if lp.getModelStatus() == highspy.HighsModelStatus.kOptimal
        else math.inf
    )


def _add_unit_rules(lp, unit, on, before, cyclic, output, reserve, hours):
    up, down = unit.get("Ramp up (MW/h)", 1e6), unit.get("Ramp down (MW/h)", 1e6)

    def stop_limit(t):
        return unit.get("Stop limit (MW)", max(unit["Min (MW)"], down * hours[t]))

    for t, length in enumerate(hours):
        if not on[t]:
            continue
        lp.addConstr(output[t] + reserve[t] <= unit["Max (MW)"])
        earlier = output[t - 1] if t or cyclic else unit.get("Initial output (MW)")
        if not (on[t - 1] if t else before):
            lp.addConstr(
                output[t] + reserve[t] <= unit.get("Start limit (MW)", max(unit["Min (MW)"], up * length))
            )
        elif earlier is not None:
            lp.addConstr(output[t] + reserve[t] - earlier <= up * length)
            lp.addConstr(output[t] - earlier >= -down * length)
        if not (on[t + 1] if t + 1 < len(on) else on[0] or not cyclic):
            lp.addConstr(output[t] + reserve[t] <= stop_limit(t))
    if "Energy limit (MWh)" in unit:
        lp.addConstr(
            sum(mw * length for mw, length in zip(output, hours, strict=True)) <= unit["Energy limit (MWh)"]
        )
    return on[0] or not before or unit.get("Initial output (MW)", 0) <= stop_limit(0)
