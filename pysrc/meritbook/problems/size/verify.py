"""An array's rules and true cost, in plain arithmetic. Shares no code with the model."""

from dataclasses import dataclass
from functools import cached_property

from meritbook.problems.common.reliability.outages import TOLERANCE, Group, OutageTable, outage_table
from meritbook.problems.size.case import Array, Case, Option, Year


@dataclass(frozen=True, eq=False)
class Audit:
    """An array's costs, each summed over the years at their weights."""

    case: Case
    array: Array

    @cached_property
    def bought(self) -> list[tuple[Option, int]]:
        return [(option, units) for option, units in zip(self.case.options, self.array, strict=True) if units]

    @property
    def type(self) -> str:
        return " + ".join(option.type for option, _ in self.bought)

    @property
    def name(self) -> str:
        return " + ".join(f"{units} × {option.type}" for option, units in self.bought)

    @property
    def capacity_mw(self) -> float:
        return sum(option.capacity_mw * units for option, units in self.bought)

    @property
    def largest(self) -> Option:
        """Of two that are equally large, the dearer to lose."""
        return max((o for o, _ in self.bought), key=lambda o: (o.capacity_mw, o.unavailability_cost))

    @cached_property
    def firm_mw(self) -> float:
        """With the largest unit out."""
        largest = self.largest
        return sum(option.capacity_mw * (units - (option is largest)) for option, units in self.bought)

    def unserved_mw(self, year: Year) -> float:
        """At the peak, with the largest unit out."""
        short_mw = year.peak_mw - self.firm_mw
        return short_mw if short_mw > TOLERANCE * year.peak_mw else 0.0

    def costs_in(self, year: Year) -> dict[str, float]:
        """A year's weighted costs, with the cheapest type to run loaded first."""
        fuel, om, left_mw = 0.0, 0.0, year.average_mw
        for option, units in sorted(self.bought, key=lambda each: each[0].fuel_cost + each[0].variable_om):
            output_mw = min(left_mw, units * option.capacity_mw)
            left_mw -= output_mw
            fuel += output_mw * option.fuel_cost
            om += output_mw * option.variable_om + units * option.fixed_om
        unavailability = self.unserved_mw(year) * self.largest.unavailability_cost
        return {
            "fuel": year.weight * fuel,
            "om": year.weight * om,
            "unavailability": year.weight * unavailability,
        }

    @cached_property
    def costs(self) -> dict[str, float]:
        yearly = [self.costs_in(year) for year in self.case.years]
        investment = sum(option.investment * units for option, units in self.bought)
        return {"investment": investment} | {kind: sum(year[kind] for year in yearly) for kind in yearly[0]}

    @property
    def cost(self) -> float:
        return sum(self.costs.values())

    @cached_property
    def outages(self) -> OutageTable | None:
        """None unless every type bought has an Outage rate."""
        groups = [Group(o.capacity_mw, o.outage_rate, n) for o, n in self.bought if o.outage_rate is not None]
        return outage_table(groups) if len(groups) == len(self.bought) else None

    def chance_short(self, load_mw: float) -> float | None:
        return float(self.outages.chance_below(load_mw)) if self.outages else None

    @cached_property
    def break_even(self) -> float | None:
        """The unavailability cost above which one more of the largest unit pays, if there is one."""
        added = self.case.options.index(self.largest)
        more = Audit(self.case, tuple(units + (at == added) for at, units in enumerate(self.array)))
        saved_mw = sum(y.weight * (self.unserved_mw(y) - more.unserved_mw(y)) for y in self.case.years)
        extra = sum(more.costs[kind] - self.costs[kind] for kind in ("investment", "fuel", "om"))
        return max(0.0, extra / saved_mw) if saved_mw > 0 else None

    def breaches(self) -> list[str]:
        """The rules that the array breaks, in words."""
        rules = {
            "The array does not cover the peak.": self.capacity_mw >= self.case.peak_mw * (1 - TOLERANCE),
            "The array has more than max units.": sum(self.array) <= self.case.max_units,
            "The array mixes types.": self.case.mix_types or len(self.bought) == 1,
            "The array has a negative number of units.": min(self.array) >= 0,
        }
        return [breach for breach, holds in rules.items() if not holds]
