"""A MATPOWER case, as `caseformat.m` describes it: one hour of load by bus."""

import math

from meritbook.tables.formats.records import File, Files, Record, Series
from meritbook.tables.formats.translation import Translation, Values

_COLUMNS = {
    "bus": "bus_i type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin",
    "gen": "bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin Pc1 Pc2 Qc1min Qc1max Qc2min Qc2max "
    "ramp_agc ramp_10 ramp_30 ramp_q apf",
    "branch": "fbus tbus r x b rateA rateB rateC ratio angle status angmin angmax",
    "gencost": "model startup shutdown n",
}
_SIGNATURES = {
    "bus": ("bus_i", "Pd"),
    "gen": ("Pmax", "Pmin", "mBase"),
    "branch": ("fbus", "tbus", "rateA"),
    "gencost": ("model", "startup", "shutdown"),
}
_NO_COST_OR_LIMIT = "area,Vm,Va,baseKV,zone,Pg,Qg,Vg,mBase,angmin,angmax,BUS_AREA,apf"
_ISOLATED, _PIECEWISE, _POLYNOMIAL = 4, 1, 2


def read(files: Files, case: Translation) -> None:
    """Fill our tables from the matrices, which may have headers or none."""
    buses, units, branches, costs = (case.use(_matrix(files, name)) for name in _COLUMNS)
    assert buses
    assert units
    isolated = {bus.text("bus_i") for bus in buses if bus.number("type|BUS_TYPE") == _ISOLATED}
    total_mw = 0.0
    for bus in buses:
        if bus.text("bus_i") in isolated:
            case.leave_out(f"{buses.name}: isolated buses", "Their type is 4.", _zone(bus, "bus_i")[0])
        else:
            load_mw = bus.number("Pd") + bus.number("Gs")  # a shunt takes Gs at nominal voltage
            total_mw += abs(load_mw)
            case.add_load(_zone(bus, "bus_i")[0], Series.constant(load_mw, 1, bus.cell("Pd")))
    _read_units(files, case, units, costs, isolated, total_mw)
    # No flow can pass all the load and all the generation that it calls for.
    _read_branches(case, branches, isolated, 2 * total_mw)
    for file in (buses, units, branches):
        case.leave_out_unread(file, _NO_COST_OR_LIMIT)
    for file in files.all:
        if file.name.startswith("mpc.") and file.name[4:] not in (*_COLUMNS, "genfuel"):
            case.use(file)
            if file.name[4:] not in ("bus_name", "gen_name", "gentype", "areas"):
                case.leave_out(file.name, "Meritbook does not model it.")
    case.notes.append("Any unit may be off, as in MATPOWER's runduopf. Flows obey the DC power flow.")


def _matrix(files: Files, name: str) -> File | None:
    if (file := files.named(f"mpc.{name}", name)) and (file.is_bare or not file.headers):
        file.name_columns(_COLUMNS[name].split())
        return file
    return files.first(*_SIGNATURES[name])


def _zone(row: Record, column: str) -> tuple[str, str]:
    return f"Bus {row.number(column, None):.15g}", column


def _read_units(
    files: Files, case: Translation, units: File, costs: File | None, isolated: set[str], load_mw: float
) -> None:
    cost_rows = list(costs or ())
    if costs and len(costs) not in (len(units), 2 * len(units)):
        text = (
            f"{costs.name} has {len(costs):,} rows and {units.name} has {len(units):,}. Give each unit one."
        )
        Record(costs, 0).fault(0, text)
        cost_rows = []
    elif costs and len(costs) > len(units):
        case.leave_out(f"{costs.name}: its second half", "These are costs of reactive power.")
    fuels = case.use(files.named("mpc.genfuel"))
    fuel_rows = fuels.sheet.rows if fuels else []
    for at, row in enumerate(units):
        name = f"Gen {at + 1}"
        lowest, highest = row.number("Pmin", infinite=True), row.number("Pmax", None, infinite=True)
        if row.number("status|GEN_STATUS", 1) <= 0 or row.text("bus|GEN_BUS") in isolated:
            case.leave_out(f"{units.name}: units out of service", "Their status or their bus says so.", name)
            continue
        if lowest < 0:
            case.leave_out(f"{units.name}: Pmin below zero", "A unit cannot take power.", name)
            if highest <= 0:
                continue
        lowest, highest = max(lowest, 0.0), highest if math.isfinite(highest) else max(load_mw, lowest)
        unit: Values = {
            "Unit": (name, "bus|GEN_BUS"),
            "Fuel": (fuel_rows[at][0] if at < len(fuel_rows) else None, "bus|GEN_BUS"),
            "Min (MW)": (lowest, "Pmin"),
            "Max (MW)": (highest, "Pmax"),
            "Zone": _zone(row, "bus|GEN_BUS"),
        }
        case.add(
            "Units", row, unit | (_costs(case, cost_rows[at], name, lowest, highest) if cost_rows else {})
        )


def _costs(case: Translation, row: Record, name: str, lowest: float, highest: float) -> Values:
    model, size = row.number("model", None), int(row.number("n|NCOST", None))
    first = row.cell("n|NCOST").column + 1
    wanted = size * (2 if model == _PIECEWISE else 1)
    found: Values = {
        "Start cost": (row.number("startup"), row.cell("startup")),
        "Stop cost": (row.number("shutdown") or None, row.cell("shutdown")),
    }
    if model not in (_PIECEWISE, _POLYNOMIAL):
        row.fault("model", "The cost model is neither 1 (points) nor 2 (a polynomial). Correct it.")
    elif size < (2 if model == _PIECEWISE else 1) or not row.has(first + wanted - 1):
        row.fault("n|NCOST", f"n is {size}, which does not fit the figures that follow it. Correct it.")
    elif model == _PIECEWISE:
        figures = [row.number(first + at, None) for at in range(wanted)]
        points = sorted(zip(figures[::2], figures[1::2], strict=True))
        for mw, cost in _reaching(points, lowest, highest):
            case.add(
                "Curves",
                row,
                {"Unit": (name, 0), "Output (MW)": (mw, first), "Cost (per h)": (cost, first + 1)},
            )
    else:
        headers = ("Cost constant (per h)", "Cost linear (per MWh)", "Cost quadratic (per MW2h)")
        places = range(first + size - 1, first - 1, -1)
        found |= {
            header: (row.number(at, None), row.cell(at)) for header, at in zip(headers, places, strict=False)
        }
        if any(row.number(at, None) for at in places[len(headers) :]):
            row.fault(first, "This cost has a term above the square. Give it as points (model 1).")
    return found


def _reaching(points: list[tuple[float, float]], lowest: float, highest: float) -> list[tuple[float, float]]:
    """The curve from Min to Max. Beyond its points, the first and last segments run on."""

    def cost_at(mw: float) -> float:
        at = min(max(sum(output < mw for output, _ in points), 1), len(points) - 1)
        (left_mw, left), (right_mw, right) = points[at - 1], points[at]
        return left + (right - left) * (mw - left_mw) / (right_mw - left_mw) if right_mw > left_mw else right

    outputs = {lowest, highest, *(mw for mw, _ in points if lowest < mw < highest)}
    return [(mw, cost_at(mw)) for mw in sorted(outputs)]


def _read_branches(case: Translation, branches: File | None, isolated: set[str], unlimited_mw: float) -> None:
    for row in branches or ():
        start, end = _zone(row, "fbus"), _zone(row, "tbus")
        name = f"{start[0]} to {end[0]}"
        if row.number("status|BR_STATUS", 1) <= 0 or isolated & {row.text("fbus"), row.text("tbus")}:
            case.leave_out(
                f"{row.file.name}: lines out of service", "Their status or their bus says so.", name
            )
            continue
        if any(0 < abs(row.number(bound, infinite=True)) < 360 for bound in ("angmin", "angmax")):
            case.leave_out(f"{row.file.name}: angmin and angmax", "Angles are not limited.")
        limit_mw = row.number("rateA", infinite=True)
        line: Values = {
            "From": start,
            "To": end,
            "Limit (MW)": (limit_mw if limit_mw and math.isfinite(limit_mw) else unlimited_mw, "rateA"),
            "Reactance": (row.number("x|BR_X", None) * (row.number("ratio|TAP") or 1), "x|BR_X"),
        }
        if 0 < (emergency_mw := row.number("rateC|RATE_C", infinite=True)) < math.inf:
            line["Emergency limit (MW)"] = (emergency_mw, "rateC|RATE_C")
        case.add("Lines", row, line)
