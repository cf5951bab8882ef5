"""A GenX case's new build and line reinforcement as candidates, and the terms on which plant may retire."""

from meritbook.tables.formats.planning import add_candidate, is_renewable
from meritbook.tables.formats.records import File, Record, Series
from meritbook.tables.formats.translation import Translation, Values

_FIXED = "Fixed_OM_Cost_per_MWyr"


def add_resource(
    case: Translation, row: Record, name: str, kind: str, profile: Series | None, running: Values, whole: bool
) -> None:
    """`running` holds its fuel, zone and running costs, under the headers that Units and Candidates share."""
    renewable: Values = {"Renewable": (is_renewable(f"{row.text('Resource')} {kind}"), "Resource")}
    fixed: Values = {"Fixed cost (per MW-year)": (row.number(_FIXED) or None, _FIXED)}
    # The earlier layout has no Can_Retire: there a New_Build of -1 forbids both building and retiring.
    may_retire = row.number("Can_Retire") > 0 if row.has("Can_Retire") else row.number("New_Build") >= 0
    case.amend(
        "Units", name, renewable | fixed | {"May close": ("yes" if may_retire else None, "Can_Retire")}
    )
    if row.number("New_Build") <= 0:
        return
    if kind in ("hydro", "mustrun") or (kind == "storage" and row.number("Model|STOR") == 2):
        reason = "Reservoirs, must-run plant and stores with a separate charger cannot be built."
        case.leave_out(f"{row.file.name}: New_Build", reason, name)
        return
    most_mw, standing_mw = row.number("Max_Cap_MW", -1), row.number("Existing_Cap_MW")
    terms: Values = {
        "Build cost (per MW)": (row.number("Inv_Cost_per_MWyr"), "Inv_Cost_per_MWyr"),
        "Max new (MW)": (max(most_mw - standing_mw, 0) if most_mw >= 0 else None, "Max_Cap_MW"),
        "Size (MW)": (row.number("Cap_Size") or None if whole else None, "Cap_Size"),
    }
    if kind == "storage":
        add_candidate(case, row, name, terms | fixed | _store(case, row, name, running))
    else:
        add_candidate(case, row, name, terms | fixed | renewable | running, profile)


def _store(case: Translation, row: Record, name: str, running: Values) -> Values:
    """Our level counts what can reach the grid, so the loss on discharging moves to the way in."""
    delivered = row.number("Eff_Down", 1) or 1
    efficiency = (row.number("Eff_Up", 1) or 1) * delivered
    shortest_h, longest_h = row.number("Min_Duration"), row.number("Max_Duration")
    if shortest_h != longest_h:
        reason = "A new store's MWh are chosen freely, unless the two are equal."
        case.leave_out(f"{row.file.name}: Min_Duration and Max_Duration", reason, name)
    per_mwh = row.number("Inv_Cost_per_MWhyr") + row.number("Fixed_OM_Cost_per_MWhyr")
    cycling = row.number("Var_OM_Cost_per_MWh") + row.number("Var_OM_Cost_per_MWh_In") / efficiency
    return {
        "Fuel": ("Storage", "Resource"),
        "Zone": running["Zone"],
        "Variable cost (per MWh)": (cycling, "Var_OM_Cost_per_MWh"),
        "Energy cost (per MWh)": (per_mwh / delivered, "Inv_Cost_per_MWhyr"),
        "Storage (h)": (longest_h * delivered or None if shortest_h == longest_h else None, "Max_Duration"),
        "Efficiency": (efficiency, "Eff_Up"),
    }


def add_emission_limit(case: Translation, file: File, options: Record | None) -> bool:
    """Take one cap in tonnes on all zones as the year's limit. False for any other kind of cap."""
    rows, tonnes = list(file), "CO_2_Max_Mtons_1"
    if not (rows and file.has(tonnes) and options and options.number("CO2Cap") == 1):
        return False
    if file.has("CO_2_Cap_Zone_2") or not all(row.number("CO_2_Cap_Zone_1") for row in rows):
        return False
    limit_t = 1e6 * sum(row.number(tonnes) for row in rows)
    case.add("Years", rows[0], {"Year": (1, 0), "Emission limit (t)": (limit_t, tonnes)})
    return True


def add_reinforcement(case: Translation, row: Record, line: Values) -> None:
    """Offer more of a line, if the row allows any."""
    if (most_mw := row.number("Line_Max_Reinforcement_MW")) > 0:
        cost = "Line_Reinforcement_Cost_per_MWyr|Line_Reinforcement_Cost_per_MW_yr"
        values: Values = {
            "Zone": line["From"],
            "To zone": line["To"],
            "Build cost (per MW)": (row.number(cost, None), cost),
            "Max new (MW)": (most_mw, "Line_Max_Reinforcement_MW"),
        }
        add_candidate(case, row, f"line {row.text('Network_Lines') or row.row}", values)
