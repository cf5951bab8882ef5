"""Unit commitment and economic dispatch: which units run in each period, how hard, and at what price.

A run goes from `tables` to a `case`, its `model`, the `search` for a plan, `verify`, then `results` and
`pages`. `explain` gives reasons in words, and `rolling_horizon` solves a long horizon in windows.

To add a feature, such as markets, give it a file of the same name in each of these:

    tables/    reads its columns into fields of `Case`; called from `read.py`
    model/     `add(system)` gives its variables, rules and costs, and its terms to `system.supply`;
               called from `formulation.py`, which also reads its fields of `Plan`
    verify/    `check` and `costs`, listed in `CHECKS` and `COSTS`; its MW go in `balance.py`
    pages/     what the analyst sees, listed in `__init__.py`; its JSON table goes in `results.py`

Its costs reach the summary by themselves. A field typed as in `case/per_unit.py` is rescaled, and an array is
cut into windows. A rule that can leave no plan belongs in `explain/rules.py`, and anything that gives or
takes power in `Case.other_supply_mw` and `Case.other_demand_mw`.
"""
