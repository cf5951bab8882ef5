"""All that a finished `expand` run knows, and its JSON."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from meritbook.problems.expand.verify.audit import Audit
from meritbook.problems.expand.verify.investment import INVESTMENT
from meritbook.results.outcome import Proof, Records

CASES = {"A": "Failures ignored", "B": "A's plan, with failures", "C": "Planned for failures"}


@dataclass(frozen=True, eq=False)
class Costed:
    """A verified plan, and how good it is known to be."""

    audit: Audit
    proof: Proof


@dataclass(frozen=True, eq=False)
class Study:
    """The plan that was asked for, and the comparison's."""

    audit: Audit
    proof: Proof
    comparison: dict[str, Costed]  # by the paper's letters; empty unless asked for

    def tables(self) -> dict[str, Records]:
        """The tables of the JSON result."""
        tables = {"plan": plan_records(self.audit), "years": self._years(), "operation": self.operation}
        if self.comparison:
            tables["comparison"] = [
                {
                    "case": letter,
                    "status": each.proof.status,
                    "cost": each.audit.cost,
                    **summary_of(each.audit),
                }
                for letter, each in self.comparison.items()
            ]
        return tables

    def _years(self) -> Records:
        return [
            {"year": year.label, "peak_mw": year.peak_mw, "capacity_mw": audit.capacity_mw}
            | {"lole_h": audit.lole_h, "eens_mwh": audit.eens_mwh, "cost": sum(costs.values())}
            for year, audit, costs in zip(
                self.audit.case.years, self.audit.years, self.audit.yearly_costs, strict=True
            )
        ]

    @cached_property
    def operation(self) -> Records:
        """Under `system` no unit is set aside, so running and backup are null."""
        audit, case, records = self.audit, self.audit.case, []
        for at, year in enumerate(case.years):
            fleet = case.fleet(audit.plan, at)
            for season, name in enumerate(year.seasons):
                for k, station in enumerate(case.stations):
                    if not any(fleet[k]):
                        continue
                    record: dict[str, Any] = {"year": year.label, "season": name, "station": station.name}
                    record |= dict.fromkeys(("running", "backup", "running_mw", "backup_mw"))
                    if audit.operation:
                        units = audit.operation[at][season][k].units
                        record["running"], record["running_mw"] = sum(units), station.capacity_mw(units)
                        record["backup"] = sum(fleet[k]) - sum(units)
                        record["backup_mw"] = station.capacity_mw(fleet[k]) - record["running_mw"]
                    records.append(record | {"output_mw": audit.years[at].seasons[season].output_mw[k]})
        return records


def plan_records(audit: Audit) -> Records:
    """One row for each unit and action, as the Plan table takes them."""
    case = audit.case
    return [
        {
            "year": case.years[action.year].label,
            "station": case.stations[action.unit.station].name,
            "size_mw": case.size_of(action.unit).size_mw,
            "action": action.name,
        }
        for action in audit.actions
    ]


def summary_of(audit: Audit) -> dict[str, Any]:
    """The `summary` of the JSON result."""
    return {
        "investment": sum(audit.costs[kind] for kind in INVESTMENT),
        **{kind: audit.costs[kind] for kind in ("fixed", "start", "fuel", "downtime")},
        "unmet_penalty": audit.costs["unmet"],
        "unmet_mwh": audit.unmet_mwh,
        "availability": audit.availability,
    }
