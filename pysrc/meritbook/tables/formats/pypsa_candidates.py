"""A PyPSA network's extendable generators, storage units, lines and links as candidates."""

import math
from typing import TYPE_CHECKING

from meritbook.tables.formats.planning import add_candidate, is_renewable
from meritbook.tables.formats.records import Record
from meritbook.tables.formats.translation import Translation, Values

if TYPE_CHECKING:
    from meritbook.tables.formats.pypsa import Network

_WHOLE_YEAR_H = 364 * 24, 366 * 24


def add_candidates(network: "Network", case: Translation) -> None:
    """What stands now is kept, and each extendable component may add to it."""
    for row in network.active("generators"):
        case.amend("Units", row.text(0), {"Renewable": (is_renewable(row.text("carrier")), "carrier")})
        if not row.number("p_nom_extendable"):
            continue
        if row.number("sign", 1) > 0 and row.number("p_min_pu") >= 0:
            _add_generator(network, case, row)
        else:
            case.leave_out("generators: extendable capacity", "What takes power is not offered.", row.text(0))
    for row in network.active("storage_units"):
        if row.number("p_nom_extendable"):
            _add_store(network, case, row)
    for component, size in (("lines", "s_nom"), ("transformers", "s_nom"), ("links", "p_nom")):
        for row in network.active(component):
            if row.number(f"{size}_extendable"):
                _add_line(network, case, row, size)


def _terms(network: "Network", case: Translation, row: Record, size: str, mw_each: float) -> Values:
    """`mw_each` is our MW for one of PyPSA's. Its costs are for all the snapshots, and ours for a year."""
    hours, standing, component = network.periods * network.step_h, row.number(size), row.file.name
    years = 1.0 if _WHOLE_YEAR_H[0] <= round(hours, 6) <= _WHOLE_YEAR_H[1] else hours / 8760
    cost = row.number("capital_cost") / years
    if row.has("overnight_cost"):
        rate, life = row.number("discount_rate", None), row.number("lifetime", math.inf, infinite=True) or 1
        cost = row.number("overnight_cost") * (rate / (1 - (1 + rate) ** -life) if rate > 0 else 1 / life)
    if (least := row.number(f"{size}_min")) > standing:
        case.leave_out(f"{component}: {size}_min", "No building is forced.", row.text(0))
    elif least < standing:
        reason = f"The capacity that stands is kept at no cost, where PyPSA may choose less than {size}."
        case.leave_out(f"{component}: {size} of what is extendable", reason, row.text(0))
    room = max(row.number(f"{size}_max", math.inf, infinite=True) - standing, 0)
    return {
        "Build cost (per MW)": (cost / mw_each, "capital_cost"),
        "Fixed cost (per MW-year)": (row.number("fom_cost") / years / mw_each or None, "fom_cost"),
        "Max new (MW)": (room * mw_each if math.isfinite(room) else None, f"{size}_max"),
        "Size (MW)": (row.number(f"{size}_mod") * mw_each or None, f"{size}_mod"),
    }


def _add_generator(network: "Network", case: Translation, row: Record) -> None:
    sign, carrier, shares = row.number("sign", 1), row.text("carrier"), network.series(row, "p_max_pu", 1)
    highest = max([1.0, *shares.values])
    emissions = network.co2.get(carrier, 0.0) / (network.mean(row, "efficiency", 1) or 1) / sign
    if max(network.series(row, "p_min_pu", 0).values, default=0) > 0 or row.has("e_sum_max"):
        reason = "New capacity has no least output and no energy limit."
        case.leave_out("generators: p_min_pu and e_sum_max of what is built", reason, row.text(0))
    values: Values = {
        "Fuel": (carrier or None, "carrier"),
        "Zone": network.zone(row, "bus"),
        "Variable cost (per MWh)": (network.mean(row, "marginal_cost", 0) / sign, "marginal_cost"),
        "Emissions (t/MWh)": (emissions or None, "carrier"),
        "Renewable": (is_renewable(carrier), "carrier"),
    }
    terms = _terms(network, case, row, "p_nom", sign * highest)
    add_candidate(case, row, row.text(0), values | terms, shares.times(1 / highest))


def _add_store(network: "Network", case: Translation, row: Record) -> None:
    """Our level counts what can reach the grid, so the loss on discharging moves to the way in."""
    delivered, kept = network.mean(row, "efficiency_dispatch", 1), network.mean(row, "efficiency_store", 1)
    share, hours = network.mean(row, "p_max_pu", 1), row.number("max_hours", 1)
    if share != -network.mean(row, "p_min_pu", -1) or not share * kept * delivered * hours > 0:
        reason = "A new store charges as fast as it discharges, so these are not offered."
        case.leave_out("storage_units: extendable capacity", reason, row.text(0))
        return
    if row.number("standing_loss"):
        case.leave_out("storage_units: standing_loss of what is built", "A new store has none.", row.text(0))
    values: Values = {
        "Fuel": (row.text("carrier") or None, "carrier"),
        "Zone": network.zone(row, "bus"),
        "Variable cost (per MWh)": (network.mean(row, "marginal_cost", 0) or None, "marginal_cost"),
        "Storage (h)": (hours * delivered / share, "max_hours"),
        "Efficiency": (kept * delivered, "efficiency_store"),
    }
    add_candidate(case, row, row.text(0), values | _terms(network, case, row, "p_nom", share))


def _add_line(network: "Network", case: Translation, row: Record, size: str) -> None:
    share, component = network.mean(row, f"{size[0]}_max_pu", 1), row.file.name.casefold()
    is_plain = component != "links" or (
        share == -network.mean(row, "p_min_pu", 0) and network.mean(row, "efficiency", 1) == 1
    )
    if not is_plain or share <= 0:
        reason = "A new line carries the same each way and has no loss, so these are not offered."
        case.leave_out(f"{component}: extendable capacity", reason, row.text(0))
        return
    ends: Values = {"Zone": network.zone(row, "bus0"), "To zone": network.zone(row, "bus1")}
    add_candidate(
        case, row, f"{component[:-1]} {row.text(0)}", ends | _terms(network, case, row, size, share)
    )
