"""Cases small enough to work out on paper."""

from tests.support import column, run_tables

PLAIN = "Unit,Min (MW),Max (MW),Variable cost (per MWh)"


def solve(units, loads, settings=None, **tables):
    load = loads if isinstance(loads, str) else "\n".join(["Load (MW)", *map(str, loads)])
    return run_tables("schedule", {"gap": 0, **(settings or {})}, Units=units, Load=load, **tables).outcome


def outputs(outcome, unit):
    return column(outcome, "dispatch", "output_mw", unit=unit)
