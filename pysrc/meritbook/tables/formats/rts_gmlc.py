"""The RTS-GMLC source files, as SourceData/README.md of GridMod/RTS-GMLC describes them."""

from collections import defaultdict
from datetime import datetime, timedelta
from itertools import count, takewhile

from meritbook.tables.formats.records import File, Files, Record, Series
from meritbook.tables.formats.rts_gmlc_reserves import read_reserves
from meritbook.tables.formats.translation import Translation, Values
from meritbook.words import plain

_TIME = ("Year", "Month", "Day", "Period")
_TONNES_PER_POUND = 0.45359237e-3
_WEATHER_DRIVEN = ("PV", "RTPV", "WIND", "HYDRO", "ROR", "CSP")
_NOT_DISPATCHED = ("RTPV", "HYDRO", "ROR")
_NO_COST_OR_LIMIT = (
    "Gen ID,Unit Group,Category,MW Inj,MVAR Inj,V Setpoint p.u.,MTTF Hr,MTTR Hr,Base MVA,Bus ID,"
    "Bus Name,BaseKV,Bus Type,V Mag,V Angle,Sub Area,Zone,lat,lng,UID,Length,Pump Load MW,"
    "Storage Roundtrip Efficiency"
)


def read(files: Files, case: Translation) -> None:
    """Fill our tables from the generators, and from whichever other files are given."""
    gen = case.use(files.first("GEN UID", "PMax MW", "HR_avg_0"))
    assert gen
    series = _read_series(files, case)
    pointers = case.use(files.first("Simulation", "Object", "Parameter", "Data File"))
    fixed = {row.text("Object") for row in pointers or () if row.text("Parameter") == "PMin MW"}
    volumes = case.use(files.first("GEN UID", "Max Volume GWh"))
    heads = {row.text("GEN UID"): row for row in volumes or () if row.text("position") != "tail"}
    holders = read_reserves(files, case, series, gen)
    _read_network(files, case, series)
    given_elsewhere = {header for file in files.all for header in file.headers}
    for row in gen:
        name, kind = row.text("GEN UID"), row.text("Unit Type").upper()
        if kind in ("STORAGE", "CSP") and name in heads and (kind == "STORAGE" or name in series):
            _add_store(case, row, heads[name], series.pop(name, None))
            continue
        unit = _unit(row) | _running_cost(case, row)
        if holders:
            unit["Holds reserve"] = ("yes" if name in holders else "no", "Category")
        if available := series.pop(name, None):
            case.add_series("Availability", name, available)
            if name in fixed if pointers else kind in _NOT_DISPATCHED:
                highest = row.number("PMax MW")
                case.add_series(
                    "Floor", name, available.with_values([min(mw, highest) for mw in available.values])
                )
        elif kind == "STORAGE" or (kind in _WEATHER_DRIVEN and name not in given_elsewhere):
            unit["Energy limit (MWh)"] = (0.0, "Unit Type")
            missing = "storage.csv is" if kind == "STORAGE" else "Their series in timeseries_data_files are"
            what = "stores" if kind == "STORAGE" else "wind, sun and hydro"
            case.leave_out(f"{gen.name}: {what}", f"{missing} not given, so they give no energy.", name)
        case.add("Units", row, unit)
    for name, unused in series.items():
        case.leave_out(unused.cell(0).sheet, "Meritbook does not use these series.", name)
    if volumes and any(name in fixed for name in heads):
        case.leave_out(f"{volumes.name}: reservoirs", "Hydro units follow their series, and store no water.")
    case.use(files.first("Simulation_Parameters"))
    case.leave_out_unread(gen, _NO_COST_OR_LIMIT)


def _read_series(files: Files, case: Translation) -> dict[str, Series]:
    """Every column of the time series files, by its header. Day-ahead files are preferred."""
    given = [file for file in files.having(*_TIME) if len(file) and plain(file.name) != "load"]
    chosen = [file for file in given if plain(file.name).startswith("dayahead")] or given
    found: dict[str, Series] = {}
    for file in given:
        case.use(file)
        if file not in chosen:
            case.leave_out(file.name, "The day-ahead series are used.")
            continue
        moments = _moments(file)
        case.periods = case.periods or moments
        if moments.values != case.periods.values:
            text = f"{file.name} does not have the same periods as {case.periods.cell(0).sheet}."
            next(iter(file)).fault("Period", f"{text} Give both the same.")
            continue
        found |= {h: file.series(at) for at, h in enumerate(file.headers) if h and h not in _TIME}
    return found


def _moments(file: File) -> Series:
    years, months, days, periods = (file.series(file.column(header) or 0) for header in _TIME)
    step = timedelta(days=1) / max(24, *periods.values)
    moments = []
    for row, year, month, day, period in zip(
        file, years.values, months.values, days.values, periods.values, strict=True
    ):
        try:
            moments.append(datetime(int(year), int(month), int(day)) + (period - 1) * step)
        except (ValueError, OverflowError):
            row.fault("Day", "Year, Month and Day are no date. Correct them.")
    return periods.with_values(moments)


def _zone(row: Record, column: str) -> tuple[str, str]:
    return f"Bus {row.text(column)}", column


def _unit(row: Record) -> Values:
    price = row.number("Fuel Price $/MMBTU")
    ramp = 60 * row.number("Ramp Rate MW/Min") or None
    hot, warm, cold = (
        row.number(f"Start Heat {state} MBTU|Start Heat {state} MMBTU") * price
        + row.number("Non Fuel Start Cost $")
        for state in ("Hot", "Warm", "Cold")
    )
    warm_h, cold_h = row.number("Start Time Warm Hr"), row.number("Start Time Cold Hr")
    if row.number("Start Time Hot Hr") >= cold_h:  # no time sets the states apart, as for the nuclear unit
        hot = warm = cold
    return {
        "Unit": (row.text("GEN UID"), "GEN UID"),
        "Fuel": (row.text("Fuel") or None, "Fuel"),
        "Min (MW)": (row.number("PMin MW"), "PMin MW"),
        "Max (MW)": (row.number("PMax MW", None), "PMax MW"),
        "Variable cost (per MWh)": (row.number("VOM"), "VOM"),
        "Hot start cost": (hot, "Start Heat Hot MBTU"),
        "Warm start cost": (warm, "Start Heat Warm MBTU"),
        "Cold start cost": (cold, "Start Heat Cold MBTU"),
        "Warm after (h)": (min(warm_h, cold_h), "Start Time Warm Hr"),
        "Cold after (h)": (cold_h, "Start Time Cold Hr"),
        "Stop cost": (row.number("Non Fuel Shutdown Cost $") or None, "Non Fuel Shutdown Cost $"),
        "Min up (h)": (row.number("Min Up Time Hr"), "Min Up Time Hr"),
        "Min down (h)": (row.number("Min Down Time Hr"), "Min Down Time Hr"),
        "Ramp up (MW/h)": (ramp, "Ramp Rate MW/Min"),
        "Ramp down (MW/h)": (ramp, "Ramp Rate MW/Min"),
        "Outage rate": (row.number("FOR"), "FOR"),
        "Zone": _zone(row, "Bus ID"),
    }


def _running_cost(case: Translation, row: Record) -> Values:
    """Heat input is the average heat rate up to the first point, then each segment's incremental rate."""
    price, lowest, highest = (row.number(header) for header in ("Fuel Price $/MMBTU", "PMin MW", "PMax MW"))
    steps = list(takewhile(lambda step: row.has(f"Output_pct_{step}"), count()))
    if not price or not highest or not steps:
        for step in steps:
            row.file.column(f"HR_incr_{step}" if step else "HR_avg_0")  # its heat costs nothing
        return {}
    points: list[tuple[float, float, str]] = []
    mw = mmbtu = 0.0
    for step in steps:
        header = f"HR_incr_{step}" if step else "HR_avg_0"
        reached = round(row.number(f"Output_pct_{step}") * highest, 9)
        reached = lowest if abs(reached - lowest) < 1e-4 else reached  # the shares are rounded
        if reached > mw or not step:
            mw, mmbtu = reached, mmbtu + (reached - mw) * row.number(header, None) / 1000
            points.append((mw, mmbtu, header))
    for output_mw, heat, header in points:
        point: Values = {"Output (MW)": (output_mw, "Output_pct_0"), "Cost (per h)": (heat * price, header)}
        case.add("Curves", row, {"Unit": (row.text("GEN UID"), "GEN UID"), **point})
    carbon = "Emissions CO2 Lbs/MMBTU"
    return {"Emissions (t/MWh)": (row.number(carbon) * _TONNES_PER_POUND * mmbtu / (mw or 1), carbon)}


def _add_store(case: Translation, row: Record, volume: Record, inflow: Series | None) -> None:
    name, efficiency = row.text("GEN UID"), "Storage Roundtrip Efficiency"
    store: Values = {
        "Unit": (name, "GEN UID"),
        "Charge (MW)": (row.number("Pump Load MW"), "Pump Load MW"),
        "Discharge (MW)": (row.number("PMax MW", None), "PMax MW"),
        "Energy (MWh)": (1000 * volume.number("Max Volume GWh", None), volume.cell("Max Volume GWh")),
        "Efficiency": (row.number(efficiency) / 100 or None, efficiency),
        "Initial (MWh)": (1000 * volume.number("Initial Volume GWh"), volume.cell("Initial Volume GWh")),
        "Zone": _zone(row, "Bus ID"),
    }
    case.add("Storage", row, store)
    if inflow:
        row.file.column("HR_incr_4")  # only this plant has a fourth segment
        case.add_series("Inflow", name, inflow)
        reason = "It is read as a store that the sun fills, with no least output, start cost or running cost."
        case.leave_out(f"{row.file.name}: costs and PMin MW of {name}", reason)


def _read_network(files: Files, case: Translation, series: dict[str, Series]) -> None:
    """An area's load is shared among its buses as their MW Load is."""
    buses = case.use(files.first("Bus ID", "MW Load", "Area"))
    by_area = defaultdict(list)
    for bus in buses or ():
        by_area[bus.text("Area")].append(bus)
    for area in [name for name in series if name in by_area or name.isdecimal()]:
        load, total_mw = series.pop(area), sum(bus.number("MW Load") for bus in by_area[area])
        if not total_mw:
            case.add_load(f"Area {area}", load)
        for bus in (bus for bus in by_area[area] if total_mw and bus.number("MW Load")):
            case.add_load(_zone(bus, "Bus ID")[0], load.times(bus.number("MW Load") / total_mw))
    branches = case.use(files.first("From Bus", "To Bus", "X", "Cont Rating"))
    direct = case.use(files.first("From Bus", "To Bus", "Control Mode", "MW Load"))
    for file, limit in ((branches, "Cont Rating"), (direct, "MW Load")):
        if file and not buses:
            case.leave_out(file.name, "The lines are not used, as bus.csv is not given.")
        for row in file if file and buses else ():
            line: Values = {"From": _zone(row, "From Bus"), "To": _zone(row, "To Bus")}
            line["Limit (MW)"] = (row.number(limit, None), limit)
            if file is branches:
                line["Reactance"] = (row.number("X", None) * (row.number("Tr Ratio") or 1), "X")
                line["Emergency limit (MW)"] = (row.number("STE Rating") or None, "STE Rating")
            case.add("Lines", row, line)
    if buses:
        case.leave_out_unread(buses, _NO_COST_OR_LIMIT)
        case.leave_out_unread(branches, _NO_COST_OR_LIMIT)
    if buses and direct:
        case.leave_out(
            f"{direct.name}: losses and outages", "The DC line carries up to its MW Load, either way."
        )
