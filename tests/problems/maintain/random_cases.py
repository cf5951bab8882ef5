"""Small random cases that mix every rule, as plain dictionaries and as tables."""


def some_case(random):
    count, margin = random.randint(3, 5), random.choice([0, 0.1])
    units = [some_unit(random, count) for _ in range(random.randint(3, 4))]
    periods = [some_period(random, sum(unit["max"] for unit in units)) for _ in range(count)]
    limits = [some_limit(random, units, periods) for _ in range(random.randint(0, 3))]
    return units, periods, limits, margin


def some_unit(random, periods):
    length = random.choice([1, 1, 2, 0])
    earliest = random.choice([1, 1, 2])
    return {
        "max": random.randrange(40, 110, 5),
        "availability": random.choice([1, 0.9, 0.7]),
        "cost": random.randint(5, 60),
        "emissions": random.choice([0.9, 0.4, 0]),
        "length": length,
        "earliest": earliest,
        "latest": periods - random.choice([0, 0, 2]) if periods > 3 else periods,
        "crew": [random.randint(1, 6) for _ in range(length)],
        "bonus": random.choice([0, 0, 25]),
        "bonus_limit": random.randint(100, 2000),
    }


def some_period(random, fleet):
    hours, peak = random.choice([10, 6, 14]), round(fleet * random.uniform(0.25, 0.65))
    return {
        "hours": hours,
        "peak": peak,
        "energy": round(peak * hours * random.uniform(0.6, 0.9)),
        "price": random.randint(40, 110),
        "slope": -random.choice([3, 1, 7, 0]),
        "crew": random.choice([20, 9, 7]),
    }


def some_limit(random, units, periods):
    measure = random.choice(["energy", "hours", "share", "emissions", "capacity", "outages"])
    chosen = sorted(random.sample(range(len(units)), random.randint(1, 3)))
    first = random.choice([1, 1, 2])
    span = periods[first - 1 : random.randint(len(periods) - 1, len(periods))]
    each, side = random.random() < 0.3, random.choice(["max", "min"])
    size = sum(units[j]["max"] for j in chosen)
    hours = 10 if each else sum(period["hours"] for period in span)
    full = {"hours": hours, "share": len(chosen) / 2, "capacity": 2 * size, "outages": 3}.get(
        measure, size * hours
    )
    bound = full * (random.uniform(0.2, 0.6) if side == "max" else random.uniform(0.05, 0.4))
    return {
        "measure": measure,
        "units": chosen,
        "from": first,
        "to": first + len(span) - 1,
        "each": each,
        "side": side,
        "bound": round(min(bound, 1) if measure == "share" else bound, 2),
        "penalty": random.choice([None, None, 8, 900]),
    }


def csv(header, rows):
    return "\n".join([header, *(",".join("" if v is None else str(v) for v in row) for row in rows)])


def tables_of(units, periods, limits):
    return {
        "Units": csv(
            "Unit,Max (MW),Availability,Variable cost (per MWh),Emissions (t/MWh),Maintenance (periods),"
            "Earliest,Latest,Crew,Bonus (per MWh),Bonus limit (MWh)",
            ([f"G{j}", *{**u, "crew": " ".join(map(str, u["crew"]))}.values()] for j, u in enumerate(units)),
        ),
        "Periods": csv(
            "Period,Duration (h),Peak (MW),Energy (MWh),Price at peak (per MWh),Price slope (per MWh per h),"
            "Crew limit",
            ([t + 1, *period.values()] for t, period in enumerate(periods)),
        ),
        "Limits": csv(
            "Limit,Measure,Units,From,To,Each period,Min,Max,Penalty",
            (limit_row(at, limit) for at, limit in enumerate(limits)),
        ),
    }


def limit_row(at, limit):
    names = "; ".join(f"G{j}" for j in limit["units"])
    bounds = [limit["bound"] if limit["side"] == side else None for side in ("min", "max")]
    each = "yes" if limit["each"] else "no"
    return [f"L{at}", limit["measure"], names, limit["from"], limit["to"], each, *bounds, limit["penalty"]]
