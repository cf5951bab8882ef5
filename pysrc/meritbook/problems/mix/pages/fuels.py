"""Charts by year that are stacked by fuel, with one order and one set of colours for them all."""

from collections.abc import Callable, Sequence

import numpy as np

from meritbook.problems.common.fuel_colours import IMPORTS, UNSERVED, fuel_shades
from meritbook.problems.mix.study import Holding, Study
from meritbook.results.colours import INK
from meritbook.results.page import Chart, Format, Heading, Series, Table, Value

YEAR = Heading("Year", Format.PLAIN)
NOT_SERVED = "Unserved energy"
MIN_MWH_FOR_GWH = 100_000


def year_chart(
    study: Study,
    title: str,
    y_title: str,
    stacked: dict[str, tuple[str, Sequence[float]]],
    line: tuple[str, Sequence[float | None]] | None = None,
    shown: Format = Format.WHOLE,
) -> Chart:
    """Columns of (colour, a value for each year), but for those that are all zero, and perhaps a line."""
    stacked = {name: each for name, each in stacked.items() if any(each[1])} or dict(
        list(stacked.items())[:1]
    )
    lines = [line] if line else []
    headings = [YEAR, *(Heading(name, shown) for name in (*stacked, *(name for name, _ in lines)))]
    columns = [*(values for _, values in stacked.values()), *(values for _, values in lines)]
    rows: list[list[Value]] = [
        [year.year, *(column[at] for column in columns)] for at, year in enumerate(study.case.years)
    ]
    series = [*(Series(colour) for colour, _ in stacked.values()), *(Series(INK, "line") for _ in lines)]
    if len(rows) == 1:  # a line of one point cannot be seen
        series = series[: len(stacked)]
    return Chart(title, Table(f"{title} ({y_title})", headings, rows, name=title), series, "", y_title)


class Fuels:
    """From the bottom of a stack: steady plant by running cost, wind and sun, then stores and trade."""

    def __init__(self, study: Study) -> None:
        self._study, case = study, study.case
        units = sorted(
            case.generators,
            key=lambda unit: (
                bool(unit.renewable or (np.ptp(unit.available) > 0 and not unit.emissions)),
                float((unit.variable_cost + unit.fuel_cost).mean()),
            ),
        )
        names = [*(unit.fuel or unit.name for unit in units), *(each.fuel for each in study.holdings[0])]
        trade = {each.fuel: IMPORTS for each in study.holdings[0] if each.kind in ("line", "market")}
        self.colours = fuel_shades({name: name for name in names if name not in trade}) | trade
        large = max(map(case.energy_mwh, range(len(case.years)))) >= MIN_MWH_FOR_GWH
        self.energy_measure, self.mwh_in_measure = ("GWh", 1000.0) if large else ("MWh", 1.0)

    def totals(
        self, kinds: Sequence[str], value: Callable[[Holding], float]
    ) -> dict[str, tuple[str, Sequence[float]]]:
        """Each fuel's colour, and its sum in each year over the holdings of these kinds."""
        sums = {fuel: [0.0] * len(self._study.holdings) for fuel in self.colours}
        for at, holdings in enumerate(self._study.holdings):
            for each in holdings:
                sums[each.fuel][at] += value(each) * (each.kind in kinds)
        return {fuel: (self.colours[fuel], values) for fuel, values in sums.items()}

    def capacity_chart(self) -> Chart:
        """MW of generators and stores in service, against the peak load."""
        case = self._study.case
        peak = "Peak load", [case.peak_mw(at) for at in range(len(case.years))]
        return year_chart(
            self._study, "Capacity", "MW", self.totals(("generator", "store"), lambda h: h.mw), peak
        )

    def energy_chart(self) -> Chart:
        """Where each year's energy comes from. Only a store with an inflow counts, for its net output."""
        study, case, unit = self._study, self._study.case, self.mwh_in_measure
        stacked = self.totals(("generator", "market"), lambda each: each.energy_mwh / unit)
        for at, store in enumerate(case.stores):
            if store.spills:
                net = [
                    (run.discharge_mw[at] - run.charge_mw[at]) @ case.hours
                    for run in study.audit.plan.dispatch
                ]
                colour, sums = stacked[store.fuel]
                stacked[store.fuel] = colour, np.add(sums, np.divide(net, unit)).tolist()
        stacked[NOT_SERVED] = UNSERVED, [year["unserved_mwh"] / unit for year in study.years]
        load = "Load", [case.energy_mwh(at) / unit for at in range(len(case.years))]
        return year_chart(study, "Energy", self.energy_measure, stacked, load)
