"""The Years table, and the trends that change a figure from year to year."""

import numpy as np

from meritbook.problems.common.horizon import Horizon
from meritbook.problems.common.tables import NONE
from meritbook.problems.mix.case import Year
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs, Table

_DATED = (("Units", "first_year"), ("Units", "last_year"), ("Candidates", "earliest"))
MAX_SPAN = 100


def read_years(inputs: Inputs, horizon: Horizon, year_scale: float) -> tuple[Year, ...]:
    """The planning years in order. A blank Carbon price or Emission limit takes the setting of that name."""
    price, limit_t = (inputs.settings[key] for key in ("carbon_price", "emission_limit_t"))
    price = 0.0 if price == NONE else price
    limit_t = None if limit_t in (None, NONE) else limit_t * year_scale
    rows = sorted((row for row in inputs["Years"] if not row.faulty), key=lambda row: row["year"])
    if not rows:
        return (Year(_only_year(inputs, horizon), carbon_price=price, emission_limit_t=limit_t),)
    spans = np.diff([row["year"] for row in rows]).tolist()
    for row, span in zip(rows[1:], spans, strict=True):
        if span > MAX_SPAN:
            inputs.faults.append(
                row.fault("year", f"this is {span:,} years after the row before. Correct one.")
            )
    return tuple(
        Year(
            row["year"],
            span,
            row["load_scale"],
            row["carbon_price"] if row.has("carbon_price") else price,
            row["emission_limit_t"] if row.has("emission_limit_t") else limit_t,
            row["renewable_share"],
            row["reserve_margin"],
        )
        for row, span in zip(rows, [*spans, *(spans[-1:] or [1])], strict=True)
    )


def read_trends(table: Table, years: tuple[Year, ...]) -> dict[str, Floats]:
    """Each column's factor in each planning year: on straight lines between its points, and level beyond."""
    trends = {}
    for name, column in table.series.items():
        given = zip(table.values("year"), column.values, strict=True)
        if points := sorted(point for point in given if None not in point):
            trends[name] = np.interp([each.year for each in years], *np.array(points, float).T)
    return trends


def _only_year(inputs: Inputs, horizon: Horizon) -> int:
    """With no Years table it is the year of Load's timestamps, which is needed only if something is dated."""
    dated = [(inputs[table], key) for table, key in _DATED if inputs[table].has(key)]
    dated += [(inputs[name], "year") for name in ("Build trends", "Fuel trends") if inputs[name].series]
    year = horizon.starts[len(horizon) // 2].year if horizon.starts else 1
    if dated and not inputs["Years"]:
        table, key = dated[0]
        row = next(row for row in table if row.has(key) or row.index == len(table) - 1)
        said = f"{table.spec.name} gives a {table.spec.column(key).name}, but there is no Years table"
        if horizon.starts:
            inputs.warnings.append(f"{said}. The plan is for {year}, the year of Load.")
        else:
            inputs.faults.append(row.fault(key, f"{said} to say which year is planned. Add one."))
    return year
