"""A GenX case, in today's layout or the earlier one with a single Generators_data.csv."""

import re
from collections import Counter
from itertools import count, takewhile
from statistics import fmean
from typing import NamedTuple

from meritbook.tables.formats.genx_candidates import add_emission_limit, add_reinforcement, add_resource
from meritbook.tables.formats.records import File, Files, Record, Series
from meritbook.tables.formats.translation import GJ_PER_MMBTU, Translation, Values
from meritbook.words import plain

_GENERATING = ("thermal", "vre", "hydro", "mustrun", "storage")
_NOT_MODELLED = re.compile(
    r"co2cap|capacityreserve|energyshare|m(in|ax)imumcapacity|(operational)?reserves|hydrogen|hourlymatching"
    r"|vreandstor|resource(multi|min|max|cap|energy)|periodmap|clusterorder"
)
_NO_COST_OR_LIMIT = (
    "region,cluster,R_ID,Resource_Type,MGA,voltage_level,technology,Num_VRE_Bins,THERM,DISP,VRE,Model,Commit,"
    "Cap_Size,Region description,Network_zones,Network_Lines,transmission_path_name,distance_mile"
)
_CAPACITY, _HEAT_RATE = "Existing_Cap_MW", "Heat_Rate_MMBTU_per_MWh"


class _Fuel(NamedTuple):
    price: float  # per MMBtu
    tonnes: float  # of CO2 per MMBtu


def read(files: Files, case: Translation) -> None:
    """Fill our tables with the plant that exists, for one run through the case's hours."""
    options = next(iter(case.use(files.named("genx_settings")) or ()), None)
    _read_demand(files, case)
    _read_network(files, case, options)
    fuels, resources = _read_fuels(files, case), files.having("Resource", "Zone", _CAPACITY)
    rows = [row for file in resources for row in file if row.has("Resource")]
    profiles = _profiles(case.use(files.named("Generators_variability")), rows, case)
    repeated = Counter(row.text("Resource") for row in rows)
    for at, (row, profile) in enumerate(zip(rows, profiles, strict=True), start=1):
        name, kind = row.text("Resource"), _kind(row)
        name = f"{name} {row.text('R_ID') or at}" if repeated[name] > 1 else name
        if row.number("New_Build") > 0 and not row.number(_CAPACITY) and not case.for_planning:
            case.leave_out("Candidates for building", "Nothing is built: only existing capacity runs.", name)
        if kind not in _GENERATING:
            case.leave_out(f"{row.file.name}: other resources", "Meritbook does not model their kind.", name)
        elif not _add_store(case, row, name, kind, profile):
            _add_unit(case, row, name, kind, profile, fuels, options)
        if case.for_planning and kind in _GENERATING:
            whole = kind == "thermal" and bool(options and options.number("UCommit") == 1)
            add_resource(case, row, name, kind, profile, _running_terms(case, row, name, fuels), whole)
    for file in resources:
        case.leave_out_unread(case.use(file), _NO_COST_OR_LIMIT)
    for file in (
        file for file in files.all if _NOT_MODELLED.match(plain(file.name)) and not file.has("Reserve")
    ):
        case.use(file)
        if not (case.for_planning and add_emission_limit(case, file, options)):
            case.leave_out(file.name, "Meritbook does not model it.")
    if not case.for_planning:
        case.notes.append("The last hour does not lead into the first, as it does in GenX.")


def _running_terms(case: Translation, row: Record, name: str, fuels: dict[str, _Fuel]) -> Values:
    """Those of new capacity, which has one heat rate."""
    fuel = fuels.get(row.text("Fuel"), _Fuel(0.0, 0.0))
    if row.number("New_Build") > 0 and row.has("Fuel") and row.text("Fuel") not in (*fuels, "None"):
        row.fault("Fuel", f'Fuels_data.csv gives no price for "{row.text("Fuel")}". Add it.')
    return _fuel_cost(case, row, name, fuel, 0.0) | {
        "Fuel": (row.text("Fuel") if fuel.price else row.text("Resource"), "Fuel"),
        "Variable cost (per MWh)": (row.number("Var_OM_Cost_per_MWh"), "Var_OM_Cost_per_MWh"),
        "Zone": _zone(row, "Zone"),
    }


def _kind(row: Record) -> str:
    """By the file that a resource stands in, or in the earlier layout by its flags."""
    if not any(row.file.has(flag) for flag in ("THERM", "STOR", "VRE", "HYDRO")):
        stem = plain(row.file.name)
        return stem if stem in (*_GENERATING, "flexdemand", "electrolyzer", "vrestor") else "thermal"
    flags = {"FLEX|DR": "", "ELECTROLYZER": "", "VRE_STOR": "", "STOR": "storage", "HYDRO": "hydro"}
    flags |= {"MUST_RUN|NDISP": "mustrun", "THERM": "thermal"}
    return next((kind for flag, kind in flags.items() if row.number(flag)), "vre")


def _zone(row: Record, column: str) -> tuple[str, str]:
    return f"z{row.number(column, None):g}", column


def _read_demand(files: Files, case: Translation) -> None:
    file = case.use(files.first("Demand_MW_z1") or files.first("Load_MW_z1"))
    if not file or not len(file):
        return
    case.periods = Series(list(range(1, len(file) + 1)), file.name, file.rows, file.column("Time_Index") or 0)
    for at, header in enumerate(file.headers):
        if zone := re.fullmatch(r"(?i)(?:Demand|Load)_MW_(z\d+)", header):
            case.add_load(zone[1].lower(), file.series(at))
    first, *others = list(file)[:50]
    if first.has("Voll"):
        case.settings["unserved cost"] = first.number("Voll") * first.number(
            "Cost_of_Demand_Curtailment_per_MW", 1
        )
    if any(row.has("Demand_Segment") for row in others):
        case.leave_out(f"{file.name}: later demand segments", "All load is shed at the first segment's cost.")
    if first.has("Sub_Weights") and first.number("Sub_Weights") != len(file):
        reason = "Each hour counts once, and is not scaled to a year."
        case.leave_out(f"{file.name}: Sub_Weights", "All hours count alike." if case.for_planning else reason)


def _read_network(files: Files, case: Translation, options: Record | None) -> None:
    file = case.use(files.first("Line_Max_Flow_MW"))
    for row in (row for row in file or () if row.has("Line_Max_Flow_MW")):
        limit_mw = row.number("Line_Max_Flow_MW")
        if row.has("Start_Zone"):
            line: Values = {"From": _zone(row, "Start_Zone"), "To": _zone(row, "End_Zone")}
        else:
            ends = {row.number(h): (h, h) for h in row.file.headers if re.fullmatch(r"z\d+", h)}
            if not {1, -1} <= ends.keys():
                row.fault("Line_Max_Flow_MW", "This line has no zones. Give it a Start_Zone and an End_Zone.")
                continue
            line = {"From": ends[1], "To": ends[-1]}
        if -row.number("Line_Min_Flow_MW", -limit_mw) != limit_mw:
            case.leave_out(f"{row.file.name}: Line_Min_Flow_MW", "Line_Max_Flow_MW holds both ways.")
        line["Limit (MW)"] = (limit_mw, "Line_Max_Flow_MW")
        if options and options.number("DC_OPF"):
            ohms, kv = row.number("Line_Reactance_Ohms", None), row.number("Line_Voltage_kV", None)
            line["Reactance"] = (100 * ohms / (kv or 1) ** 2, "Line_Reactance_Ohms")
        case.add("Lines", row, line)
        if case.for_planning and (not options or options.number("NetworkExpansion")):
            add_reinforcement(case, row, line)
    case.leave_out_unread(file, _NO_COST_OR_LIMIT)


def _read_fuels(files: Files, case: Translation) -> dict[str, _Fuel]:
    """A row for each fuel, or a column for each with its CO2 first and then its price by hour."""
    file = case.use(files.named("Fuels_data") or files.first("Fuel", "Cost_per_MMBtu"))
    if not file or not len(file):
        return {}
    if file.has("Cost_per_MMBtu"):
        return {
            row.text("Fuel"): _Fuel(row.number("Cost_per_MMBtu"), row.number("CO2_content_tons_per_MMBtu"))
            for row in file
        }
    fuels = {}
    for at, name in enumerate(file.headers[1:], start=1):
        prices = file.series(at, skip=1).values or [0.0]
        fuels[name] = _Fuel(fmean(prices), next(iter(file)).number(at))
        if min(prices) < max(prices):
            case.leave_out(f"{file.name}: prices by hour", "A fuel has one price, so its mean is used.", name)
    return fuels


def _profiles(file: File | None, rows: list[Record], case: Translation) -> list[Series | None]:
    """Each resource's share of its capacity by hour. Earlier cases head the columns in several ways."""
    if not file:
        return [None] * len(rows)
    places = {header.removesuffix(".0").casefold(): at for at, header in enumerate(file.headers)}
    columns = []
    for row in rows:
        name, cluster = row.text("Resource"), row.text("cluster").removesuffix(".0")
        headers = (f"{name}_{row.text('R_ID')}", f"{row.text('region')}_{name}_{cluster}", name)
        columns.append(next((places[h.casefold()] for h in headers if h.casefold() in places), None))
    if len(set(columns)) < len(rows) == len(file.headers) - 1 and len({row.file for row in rows}) == 1:
        columns = list(range(1, len(rows) + 1))
        case.notes.append(f"The columns of {file.name} are matched to the resources in order.")
    for header in (header for at, header in enumerate(file.headers) if at and at not in columns):
        case.leave_out(file.name, "No resource has this name.", header)
    return [None if at is None else file.series(at) for at in columns]


def _add_store(case: Translation, row: Record, name: str, kind: str, inflow: Series | None) -> bool:
    """Add a battery or a reservoir, if the row is one whose size is known. It begins and ends half full."""
    size_mw, delivered = row.number(_CAPACITY), row.number("Eff_Down", 1) or 1
    hours = row.number("Hydro_Energy_to_Power_Ratio") if kind == "hydro" else 0
    energy_mwh = size_mw * hours if hours else row.number("Existing_Cap_MWh") * (kind == "storage")
    if not energy_mwh:
        return False
    asymmetric = kind == "storage" and row.number("Model|STOR") == 2
    charge_mw = row.number("Existing_Charge_Cap_MW") if asymmetric else size_mw * (kind == "storage")
    store: Values = {
        "Unit": (name, "Resource"),
        "Charge (MW)": (charge_mw, _CAPACITY),
        "Discharge (MW)": (size_mw, _CAPACITY),
        "Energy (MWh)": (energy_mwh * delivered, "Existing_Cap_MWh|Hydro_Energy_to_Power_Ratio"),
        "Efficiency": ((row.number("Eff_Up", 1) or 1) * delivered, "Eff_Up"),
        "Initial (MWh)": (energy_mwh * delivered / 2, "Existing_Cap_MWh|Hydro_Energy_to_Power_Ratio"),
        "Zone": _zone(row, "Zone"),
    }
    case.add("Storage", row, store)
    reason = "A store begins and ends half full, and has no running cost, least output or ramp limit."
    case.leave_out(f"{row.file.name}: the stores' other rules", reason, name)
    if kind == "hydro" and inflow:
        case.add_series("Inflow", name, inflow.times(size_mw * delivered))
    return True


def _add_unit(
    case: Translation,
    row: Record,
    name: str,
    kind: str,
    profile: Series | None,
    fuels: dict[str, _Fuel],
    options: Record | None,
) -> None:
    """Existing_Cap_MW is the whole cluster's, so it is shared among the cluster's units."""
    total_mw, flag = row.number(_CAPACITY, None), row.number("Commit|Model|THERM")
    committed = kind == "thermal" and flag == 1 and (not options or options.number("UCommit") > 0)
    machines = max(round(total_mw / (row.number("Cap_Size") or total_mw or 1)), 1) if committed else 1
    machines = max(round(row.number("num_units", machines)), total_mw > 0)
    size_mw = total_mw / (machines or 1)
    fuel = fuels.get(row.text("Fuel"), _Fuel(0.0, 0.0))
    if row.has("Fuel") and row.text("Fuel") not in (*fuels, "None") and total_mw:
        row.fault("Fuel", f'Fuels_data.csv gives no price for "{row.text("Fuel")}". Add it.')
    unit: Values = {
        "Unit": (name, "Resource"),
        "Fuel": (row.text("Fuel") if fuel.price else row.text("Resource"), "Fuel"),
        "Count": (machines, "num_units|Cap_Size"),
        "Max (MW)": (size_mw, _CAPACITY),
        "Variable cost (per MWh)": (row.number("Var_OM_Cost_per_MWh"), "Var_OM_Cost_per_MWh"),
        "Zone": _zone(row, "Zone"),
    }
    unit |= _fuel_cost(case, row, name, fuel, size_mw)
    if kind == "thermal":
        unit |= _thermal_limits(row, size_mw, fuel, committed)
    elif kind == "storage" and total_mw:
        unit["Energy limit (MWh)"] = (0.0, "Existing_Cap_MWh")
        case.leave_out(f"{row.file.name}: stores", "Existing_Cap_MWh is 0, so they give no energy.", name)
    elif kind == "hydro" and total_mw:
        case.leave_out(f"{row.file.name}: reservoirs", "With no size given, water runs as it arrives.", name)
    elif not profile and total_mw:
        case.notes.append(f"{name} has no column in Generators_variability.csv, so it is always available.")
    case.add("Units", row, unit)
    if profile and total_mw and kind != "storage":
        available = profile.with_values([min(share, 1) for share in profile.values]).times(size_mw)
        if min(profile.values, default=1) < 1:
            case.add_series("Availability", name, available)
        if kind == "mustrun":
            case.add_series("Floor", name, available)


def _fuel_cost(case: Translation, row: Record, name: str, fuel: _Fuel, size_mw: float) -> Values:
    """One heat rate, or fuel by the hour that rises at a heat rate of its own in each segment."""
    heat_rate, emitted = row.number(_HEAT_RATE), fuel.tonnes * (1 - row.number("CO2_Capture_Fraction"))
    found: Values = {"Emissions (t/MWh)": (heat_rate * emitted * (not row.number("Biomass")) or None, "Fuel")}
    slopes = (f"PWFU_Heat_Rate_MMBTU_per_MWh_{segment}" for segment in count(1))
    segments = list(takewhile(row.number, slopes))
    if segments and size_mw:
        scale = size_mw / (row.number("Cap_Size") or size_mw)
        points = [(0.0, row.number("PWFU_Fuel_Usage_Zero_Load_MMBTU_per_h") * scale)]
        for segment, slope in enumerate(segments, start=1):
            end_mw = row.number(f"PWFU_Load_Point_MW_{segment}") * scale
            end_mw = size_mw if slope == segments[-1] else min(end_mw, size_mw)
            points.append((end_mw, points[-1][1] + (end_mw - points[-1][0]) * row.number(slope)))
        for mw, mmbtu in dict(points).items():
            point: Values = {
                "Output (MW)": (mw, segments[0]),
                "Cost (per h)": (mmbtu * fuel.price, segments[0]),
            }
            case.add("Curves", row, {"Unit": (name, "Resource"), **point})
    elif heat_rate and fuel.price:
        found["Heat rate at max (kJ/kWh)"] = (heat_rate * GJ_PER_MMBTU * 1000, _HEAT_RATE)
        found["Fuel price (per GJ)"] = (fuel.price / GJ_PER_MMBTU, "Fuel")
    return found


def _thermal_limits(row: Record, size_mw: float, fuel: _Fuel, committed: bool) -> Values:
    """Plant that is not committed is always on, at its least output or more."""
    found: Values = {"Min (MW)": (size_mw * row.number("Min_Power"), "Min_Power")}
    for way, header in (("up", "Ramp_Up_Percentage"), ("down", "Ramp_Dn_Percentage")):
        share = row.number(header, 1)
        found[f"Ramp {way} (MW/h)"] = (size_mw * share if share < 1 else None, header)
    if not committed:
        return found | {"Must run": ("yes", "Model|THERM")}
    per_mw = row.number("Start_Cost_per_MW") + row.number("Start_Fuel_MMBTU_per_MW") * fuel.price
    return found | {
        "Start cost": (size_mw * per_mw, "Start_Cost_per_MW"),
        "Min up (h)": (row.number("Up_Time"), "Up_Time"),
        "Min down (h)": (row.number("Down_Time"), "Down_Time"),
    }
