"""A PyPSA network as `export_to_csv_folder` writes it, with the defaults of its component attributes."""

import math
import re
import tomllib
from pathlib import Path
from statistics import fmean

from meritbook.tables.formats.pypsa_candidates import add_candidates
from meritbook.tables.formats.records import Files, Record, Series
from meritbook.tables.formats.translation import Translation, Values

_COMPONENTS = (
    "buses generators loads lines links transformers storage_units stores shunt_impedances processes"
)
_DESCRIPTIONS = "network investment_periods sub_networks shapes line_types transformer_types"
_RESULTS = (
    r"[pq]\d*|p_store|p_dispatch|mu_.*|v_ang|v_mag_pu|marginal_price|status|start_up|shut_down"
    r"|state_of_charge|spill|e"
)
_NO_COST_OR_LIMIT = (
    "name,control,type,carrier,sub_network,weight,build_year,lifetime,length,num_parallel,model,efficiency,"
    "terrain_factor,x_pu,r_pu,g_pu,b_pu,x_pu_eff,r_pu_eff,v_nom,geometry,tags,under_construction"
)
_ELECTRIC = re.compile(r"(?i)|ac|dc|elec.*|power|low voltage")
_LONG_AGO_H = 8760.0
_NO_MARKET = "A unit cannot take power, and a market must have fixed limits, a plain price and no emissions."
_BOUNDS = {"<=": ("Max",), ">=": ("Min",), "==": ("Min", "Max")}


def read(files: Files, case: Translation) -> None:
    """Fill our tables with the network as it is built, for one run through its snapshots."""
    network = Network(files, case)
    for row in network.active("loads"):
        case.add_load(
            network.zone(row, "bus")[0], network.series(row, "p_set", 0).times(-row.number("sign", -1))
        )
    for row in network.active("generators"):
        _add_generator(network, case, row)
    for row in network.active("storage_units"):
        _add_storage_unit(network, case, row)
    for row in network.active("stores"):
        _add_store(network, case, row)
    _read_branches(network, case)
    if case.for_planning:
        add_candidates(network, case)
    for row in case.use(files.named("global_constraints")) or ():
        _add_global_constraint(network, case, row)
    network.leave_out_the_rest()


class Network:
    """The files of one network, with its snapshots and each attribute by period."""

    def __init__(self, files: Files, case: Translation) -> None:
        self.files, self._case = files, case
        self._series_files = {file.name.casefold(): file for file in files.all if "-" in file.name}
        self._columns = {
            name: {h: at for at, h in enumerate(f.headers) if at} for name, f in self._series_files.items()
        }
        self.buses = {bus.text(0): bus for bus in files.named("buses") or ()}
        electric = {name for name, bus in self.buses.items() if _ELECTRIC.fullmatch(bus.text("carrier"))}
        self._electric = electric or set(self.buses)
        carriers = case.use(files.named("carriers")) or ()
        self.co2 = {carrier.text(0): carrier.number("co2_emissions") for carrier in carriers}
        self.carriers: set[str] = set()  # of the generators that are read as units
        self.shortest_h = 1.0
        self.periods, self.step_h = self._read_snapshots()

    def _read_snapshots(self) -> tuple[int, float]:
        case, file = self._case, self._case.use(self.files.named("snapshots"))
        if not file or not len(file):
            return max((len(each) for each in self._series_files.values()), default=1) or 1, 1.0
        rows, label = list(file), file.column("timestep|snapshot|name") or 0
        if file.has("period", "timestep") and len({row.text("period") for row in rows}) > 1:
            rows[0].fault("period", "The network has several investment periods. Export one of them alone.")
        case.periods = Series([row.raw(label) for row in rows], file.name, file.rows, label)
        if (column := file.column("objective|weightings")) is None:
            return len(rows), 1.0
        hours = file.series(column, 1.0)
        case.add_series("Load", "Duration (h)", hours)
        self.shortest_h = min(hours.values) or 1.0
        if any(
            row.number(other, h) != h
            for row, h in zip(rows, hours.values, strict=True)
            for other in ("stores", "generators")
        ):
            case.leave_out(
                f"{file.name}: stores and generators", "Each period lasts as long as its objective weight."
            )
        if len(set(hours.values)) > 1:
            case.notes.append(
                "Ramps and least times are turned from snapshots into hours by the mean weight."
            )
        return len(rows), fmean(hours.values) or 1.0

    def active(self, component: str) -> list[Record]:
        """The rows that take part: those that are active, and on electrical buses."""
        rows = []
        for row in self.files.named(component) or ():
            ends = [column for column in ("bus", "bus0", "bus1", "bus2") if row.has(column)]
            if unknown := next((end for end in ends if row.text(end) not in self.buses), None):
                row.fault(unknown, f'buses has no "{row.text(unknown)}". Correct the name.')
            elif not row.number("active", 1):
                self._case.leave_out(f"{component}: inactive rows", "They are switched off.", row.text(0))
            elif any(row.text(end) not in self._electric for end in ends) or row.has("bus2"):
                self._case.leave_out(
                    f"{component}: other sectors", "Only electricity is modelled.", row.text(0)
                )
            else:
                rows.append(row)
            is_offered = self._case.for_planning and component != "stores"
            if row.number("p_nom_extendable|s_nom_extendable|e_nom_extendable") and not is_offered:
                reason = "Nothing is built: the capacity that stands now is used."
                self._case.leave_out(f"{component}: extendable capacity", reason, row.text(0))
        return rows

    def zone(self, row: Record, column: str) -> tuple[str, str]:
        name = row.text(column)
        return f"Bus {name}" if name[:1].isdigit() else name, column

    def varying(self, row: Record, attribute: str, default: float) -> Series | None:
        """An attribute's series, if the row has one."""
        name = f"{row.file.name.casefold()}-{attribute}"
        column = self._columns.get(name, {}).get(row.text(0))
        return (
            None
            if column is None
            else self._series_files[name].series(column, row.number(attribute, default))
        )

    def series(self, row: Record, attribute: str, default: float) -> Series:
        """An attribute by period, whether it varies or not."""
        constant = row.number(attribute, default), self.periods, row.cell(attribute)
        return self.varying(row, attribute, default) or Series.constant(*constant)

    def mean(self, row: Record, attribute: str, default: float) -> float:
        """For an attribute that cannot change by period in our tables."""
        series = self.varying(row, attribute, default)
        if not series or not series.values:
            return row.number(attribute, default)
        if min(series.values) < max(series.values):
            self._case.leave_out(
                series.cell(0).sheet, "It cannot change by period, so its mean is used.", row.text(0)
            )
        return fmean(series.values)

    def leave_out_the_rest(self) -> None:
        case, components = self._case, _COMPONENTS.split()
        for file in self.files.all:
            component, _, attribute = file.name.casefold().partition("-")
            if component not in (*components, *_DESCRIPTIONS.split()):
                continue
            case.use(file)
            if attribute and not file.read and not re.fullmatch(_RESULTS, attribute):
                case.leave_out(file.name, "Meritbook does not model this series.")
            elif not attribute and component in components[1:] and len(file):
                if file.read:
                    case.leave_out_unread(file, _NO_COST_OR_LIMIT)
                else:
                    case.leave_out(file.name, "Meritbook does not model this component.")


def _add_generator(network: Network, case: Translation, row: Record) -> None:
    name, sign, committable = row.text(0), row.number("sign", 1), row.number("committable")
    if not committable and _add_market(network, case, row):
        return
    if sign <= 0:
        case.leave_out("generators: sign below zero", _NO_MARKET, name)
        return
    size_mw = row.number("p_nom") * sign
    ceiling, floor = network.series(row, "p_max_pu", 1), network.series(row, "p_min_pu", 0)
    if min(floor.values, default=0) < 0:
        case.leave_out("generators: p_min_pu below zero", _NO_MARKET, name)
    highest = size_mw * max([1.0, *ceiling.values])
    lowest = size_mw * max(network.mean(row, "p_min_pu", 0), 0) if committable else 0.0
    if any(share != 1 for share in ceiling.values):
        case.add_series("Availability", name, ceiling.times(size_mw))
    if not committable and max(floor.values, default=0) > 0:
        case.add_series(
            "Floor", name, floor.with_values([max(share, 0) for share in floor.values]).times(size_mw)
        )
    squared = network.mean(row, "marginal_cost_quadratic", 0) / sign**2
    emissions = network.co2.get(row.text("carrier"), 0.0) / (network.mean(row, "efficiency", 1) or 1) / sign
    energy_mwh = row.number("e_sum_max", math.inf, infinite=True) * sign
    unit: Values = {
        "Unit": (name, 0),
        "Fuel": (row.text("carrier") or None, "carrier"),
        "Min (MW)": (lowest, "p_min_pu"),
        "Max (MW)": (highest, "p_nom"),
        "Variable cost (per MWh)": (row.number("marginal_cost") / sign, "marginal_cost"),
        "Cost quadratic (per MW2h)": (squared or None, "marginal_cost_quadratic"),
        "Energy limit (MWh)": (energy_mwh if math.isfinite(energy_mwh) else None, "e_sum_max"),
        "Emissions (t/MWh)": (emissions or None, "carrier"),
        "Zone": network.zone(row, "bus"),
    }
    for way, end, attribute in (
        ("up", "Start", "ramp_limit_start_up"),
        ("down", "Stop", "ramp_limit_shut_down"),
    ):
        if row.has(f"ramp_limit_{way}"):
            ramp = size_mw * row.number(f"ramp_limit_{way}") / network.step_h
            unit[f"Ramp {way} (MW/h)"] = (ramp, f"ramp_limit_{way}")
        if committable:
            unit[f"{end} limit (MW)"] = (
                size_mw * row.number(attribute) if row.has(attribute) else highest,
                attribute,
            )
    case.add("Units", row, unit | (_commitment(network, row) if committable else {}))
    network.carriers.add(row.text("carrier"))
    if costs := network.varying(row, "marginal_cost", 0):
        case.add_series("Variable costs", name, costs.times(1 / sign))
    if (least_mwh := row.number("e_sum_min", 0, infinite=True) * sign) > 0:
        rule: Values = {"Constraint": (f"Least energy of {name}", 0), "Measure": ("energy", "e_sum_min")}
        case.add("Constraints", row, rule | {"Units": (name, 0), "Min": (least_mwh, "e_sum_min")})


def _add_market(network: Network, case: Translation, row: Record) -> bool:
    """A generator that can take power is a market, if it is as simple as one. Returns whether it is."""
    sign = row.number("sign", 1)
    low, high = sorted(
        row.number("p_nom") * sign * row.number(key, blank)
        for key, blank in (("p_min_pu", 0), ("p_max_pu", 1))
    )
    if not low < 0 <= high:
        return False
    others = ("ramp_limit_up", "ramp_limit_down", "marginal_cost_quadratic", "e_sum_min", "e_sum_max")
    if (
        any(0 < abs(row.number(key, infinite=True)) < math.inf for key in others)
        or any(network.varying(row, key, 0) for key in ("p_min_pu", "p_max_pu"))
        or network.co2.get(row.text("carrier"))
    ):
        return False
    market: Values = {
        "Market": (row.text(0), 0),
        "Buy limit (MW)": (abs(high), "p_nom"),
        "Sell limit (MW)": (-low, "p_nom"),
        "Price (per MWh)": (row.number("marginal_cost") / sign, "marginal_cost"),
        "Zone": network.zone(row, "bus"),
    }
    case.add("Markets", row, market)
    if prices := network.varying(row, "marginal_cost", 0):
        case.add_series("Market prices", row.text(0), prices.times(1 / sign))
    return True


def _add_global_constraint(network: Network, case: Translation, row: Record) -> None:
    kind, sense = row.text("type") or "primary_energy", row.text("sense")
    subject, constant = row.text("carrier_attribute") or "co2_emissions", row.number("constant")
    on_carbon = (kind, subject) == ("primary_energy", "co2_emissions")
    stores = (each for name in ("storage_units", "stores") for each in network.files.named(name) or ())
    on_energy = kind == "operational_limit" and subject in network.carriers - {
        s.text("carrier") for s in stores
    }
    if on_carbon and sense == "<=":
        case.settings["emission limit"] = min(constant, case.settings.get("emission limit", math.inf))
    elif (on_carbon or on_energy) and sense in _BOUNDS:
        rule: Values = {
            "Constraint": (row.text(0), 0),
            "Measure": ("emissions" if on_carbon else "energy", "type"),
            "Units": (None if on_carbon else subject, "carrier_attribute"),
        }
        case.add("Constraints", row, rule | dict.fromkeys(_BOUNDS[sense], (constant, "constant")))
    else:
        reason = "Only limits on CO2, and on the energy of a carrier's generators, are modelled."
        case.leave_out(row.file.name, reason, row.text(0))


def _commitment(network: Network, row: Record) -> Values:
    step_h, before_on, before_off = (
        network.step_h,
        row.number("up_time_before", 1),
        row.number("down_time_before"),
    )
    was_on = before_on > 0 and not 0 < before_off < row.number("min_down_time")
    initial_h = before_on * step_h if was_on else -(before_off * step_h or _LONG_AGO_H)
    return {
        "Cost constant (per h)": (network.mean(row, "stand_by_cost", 0) or None, "stand_by_cost"),
        "Start cost": (row.number("start_up_cost"), "start_up_cost"),
        "Stop cost": (row.number("shut_down_cost") or None, "shut_down_cost"),
        "Min up (h)": (row.number("min_up_time") * step_h, "min_up_time"),
        "Min down (h)": (row.number("min_down_time") * step_h, "min_down_time"),
        "Initial (h)": (initial_h, "up_time_before" if was_on else "down_time_before"),
        "Initial output (MW)": (row.number("p_init") if was_on and row.has("p_init") else None, "p_init"),
    }


def _add_storage_unit(network: Network, case: Translation, row: Record) -> None:
    name, size_mw = row.text(0), row.number("p_nom")
    kept, delivered = (network.mean(row, key, 1) for key in ("efficiency_store", "efficiency_dispatch"))
    if (wear := network.mean(row, "marginal_cost", 0)) < 0:
        case.leave_out("storage_units: marginal_cost below zero", "A store is not paid to discharge.", name)
    energy_mwh = size_mw * row.number("max_hours", 1)
    store: Values = {
        "Unit": (name, 0),
        "Charge (MW)": (size_mw * max(-network.mean(row, "p_min_pu", -1), 0) * (kept > 0), "p_nom"),
        "Discharge (MW)": (size_mw * network.mean(row, "p_max_pu", 1) * (delivered > 0), "p_nom"),
        "Energy (MWh)": (energy_mwh, "max_hours"),
        "Efficiency": (kept or None, "efficiency_store"),
        "Discharge efficiency": (delivered or None, "efficiency_dispatch"),
        "Cycle cost (per MWh)": (max(wear, 0) or None, "marginal_cost"),
    }
    ends = _store_ends(network, row, "cyclic_state_of_charge", "state_of_charge_initial", 0.0, energy_mwh)
    case.add("Storage", row, store | ends)
    if any((inflow := network.series(row, "inflow", 0)).values):
        case.add_series("Inflow", name, inflow)


def _add_store(network: Network, case: Translation, row: Record) -> None:
    """It has no limit on power, so it is given enough to fill within the shortest period."""
    least_mwh, most_mwh = (
        row.number("e_nom") * max(network.mean(row, key, blank), 0)
        for key, blank in (("e_min_pu", 0), ("e_max_pu", 1))
    )
    store: Values = {
        "Unit": (row.text(0), 0),
        "Charge (MW)": (most_mwh / network.shortest_h, "e_nom"),
        "Discharge (MW)": (most_mwh / network.shortest_h, "e_nom"),
        "Energy (MWh)": (most_mwh, "e_nom"),
        "Min level (MWh)": (least_mwh or None, "e_min_pu"),
    }
    case.add("Storage", row, store | _store_ends(network, row, "e_cyclic", "e_initial", least_mwh, most_mwh))


def _store_ends(
    network: Network, row: Record, cyclic: str, initial: str, least_mwh: float, most_mwh: float
) -> Values:
    """What both kinds of store have."""
    initial_mwh = min(max(row.number(initial), least_mwh), most_mwh)
    return {
        "Initial (MWh)": ("cyclic", cyclic) if row.number(cyclic) else (initial_mwh, initial),
        "Final (MWh)": (0.0, cyclic),
        "Loss (per h)": (network.mean(row, "standing_loss", 0) or None, "standing_loss"),
        "Zone": network.zone(row, "bus"),
    }


def _read_branches(network: Network, case: Translation) -> None:
    per_km = tomllib.loads(Path(__file__).with_name("pypsa_line_types.toml").read_text(encoding="utf-8"))
    per_km |= {row.text(0): row.number("x_per_length") for row in network.files.named("line_types") or ()}
    for row in (*network.active("lines"), *network.active("transformers")):
        limit_mw = row.number("s_nom") * network.mean(row, "s_max_pu", 1)
        reactance = _reactance(network, row, per_km)
        ends: Values = {"From": network.zone(row, "bus0"), "To": network.zone(row, "bus1")}
        case.add("Lines", row, ends | {"Limit (MW)": (limit_mw, "s_nom"), "Reactance": (reactance, "x")})
    for row in network.active("links"):
        forward, back = network.mean(row, "p_max_pu", 1), -network.mean(row, "p_min_pu", 0)
        efficiency, size_mw = network.mean(row, "efficiency", 1), row.number("p_nom")
        if min(forward, back) < 0:
            case.leave_out("links: a least flow", "A line need carry nothing.", row.text(0))
        if not 0 < efficiency <= 1:
            case.leave_out("links: efficiency", "A line cannot gain power, so it has no losses.", row.text(0))
        elif efficiency < 1 and back > 0:
            reason = "A line loses that share both ways, where PyPSA gains it on the way back."
            case.leave_out("links: efficiency of a two-way link", reason, row.text(0))
        link: Values = {
            "From": network.zone(row, "bus0"),
            "To": network.zone(row, "bus1"),
            "Limit (MW)": (size_mw * max(forward, 0), "p_nom"),
            "Limit back (MW)": (size_mw * max(back, 0) + 0.0 if back != forward else None, "p_min_pu"),
            "Loss": (1 - efficiency if 0 < efficiency < 1 else None, "efficiency"),
        }
        case.add("Lines", row, link)


def _reactance(network: Network, row: Record, per_km: dict[str, float]) -> float | None:
    """Per unit on 100 MVA. Between DC buses the resistance takes its place."""
    bus, kind = network.buses.get(row.text("bus0")), row.text("type")
    ohms = row.number("r" if bus and bus.text("carrier") == "DC" else "x")
    if kind in per_km:
        ohms = per_km[kind] * row.number("length") / (row.number("num_parallel", 1) or 1)
    elif kind and not ohms:
        row.fault("type", f'Meritbook does not know the type "{kind}". Fill in x.')
    if row.file.name.casefold() == "transformers":
        return 100 * ohms * row.number("tap_ratio", 1) / (row.number("s_nom") or 1) or None
    return 100 * ohms / ((bus.number("v_nom", 1) if bus else 1) or 1) ** 2 or None
