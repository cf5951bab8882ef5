"""Why a case has no plan: which periods, which units and which rules."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, groupby

import numpy as np

from meritbook.errors import Infeasible
from meritbook.problems.maintain.case import Case, Limit, Measure, Objective, Plan, Unit
from meritbook.problems.maintain.model.build import Formulation
from meritbook.problems.maintain.model.scaling import Scaled
from meritbook.problems.maintain.verify import audit
from meritbook.solver.conflict import smallest_conflict
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from meritbook.words import counted, figure, listing, percent

MAX_NAMED = 12
EXPLAINING_S = 30.0
ROUNDING = 1e-9


def refuse_plain_conflicts(case: Case) -> None:
    """Raise `Infeasible` for what shows without a solver."""
    messages = list(_short_periods(case))
    if not messages:
        messages = [text for index in case.maintained for text in _unplaceable(case, case.units[index])]
    if not messages and case.has_plan and all(len(case.units[i].firsts) == 1 for i in case.maintained):
        messages = _breaches_of_plan(case)
    if len(messages) > MAX_NAMED:
        messages[MAX_NAMED:] = [f"There are {len(messages) - MAX_NAMED:,} more like these."]
    if messages:
        raise Infeasible(*messages)


def _short_periods(case: Case) -> Iterator[str]:
    periods = case.periods
    for period in np.flatnonzero(case.required_mw > case.fleet_mw * (1 + ROUNDING)).tolist():
        yield (
            f"In period {period + 1} the fleet is {figure(case.required_mw[period] - case.fleet_mw)} MW "
            f"short with no unit out: it has {figure(case.fleet_mw)} MW, and the Peak of "
            f"{figure(periods.peak_mw[period])} MW with a reserve margin of {percent(case.reserve_margin)} "
            f"needs {figure(case.required_mw[period])} MW."
        )
    high_mwh = sum(unit.available_mw for unit in case.units) * periods.duration_h
    for period in np.flatnonzero(case.generates & (periods.energy_mwh > high_mwh * (1 + ROUNDING))).tolist():
        yield (
            f"In period {period + 1} the fleet is {figure(periods.energy_mwh[period] - high_mwh[period])} "
            f"MWh short with no unit out: the Energy is {figure(periods.energy_mwh[period])} MWh, and Max x "
            f"Availability x Duration gives {figure(high_mwh[period])} MWh."
        )


def _unplaceable(case: Case, unit: Unit) -> Iterator[str]:
    outage, periods = f"{unit.name}'s outage of {counted(unit.length, 'period')}", len(case.periods)
    if unit.earliest > unit.latest:
        start = f" from its Earliest, period {unit.earliest + 1}," if unit.earliest else ""
        yield f"{outage} does not fit:{start} it would run past the last period, {periods}."
        return
    if unit.given is not None and not unit.earliest <= unit.given <= unit.latest:
        yield (
            f"Plan begins {outage} in period {unit.given + 1}, but its Earliest and Latest allow only "
            f"{_periods(list(range(unit.earliest, unit.latest + 1)))}."
        )
        return
    if all(any(_obstacles(case, unit, first)) for first in unit.firsts):
        reasons = sorted({obstacle for first in unit.firsts for obstacle in _obstacles(case, unit, first)})
        where = [
            f"{reason} in {_periods([period for _, period in group])}"
            for reason, group in groupby(reasons, key=lambda obstacle: obstacle[0])
        ]
        fits = "fits nowhere" if unit.given is None else "does not fit where Plan puts it"
        yield f"{outage} {fits}: even with no other unit out, {listing(where)}."


def _obstacles(case: Case, unit: Unit, first: int) -> Iterator[tuple[str, int]]:
    periods = case.periods
    others_mw = sum(other.available_mw for other in case.units if other is not unit)
    left_mw = sum(other.max_mw for other in case.units if other is not unit)
    for period, crew in enumerate(unit.crew, start=first):
        if case.required_mw[period] > left_mw * (1 + ROUNDING):
            yield f"the {figure(left_mw)} MW left do not cover the Peak and reserve margin", period
        if crew > periods.crew_limit[period] * (1 + ROUNDING):
            yield "its Crew is above the Crew limit", period
        if case.generates and periods.energy_mwh[period] > others_mw * periods.duration_h[period] * (
            1 + ROUNDING
        ):
            yield "the other units cannot give the Energy", period


def _breaches_of_plan(case: Case) -> list[str]:
    limits = tuple(limit for limit in case.limits if not limit.measure.on_energy)
    outages_only = replace(case, objective=Objective.LEVEL_RESERVE, limits=limits)
    firsts = {index: case.units[index].firsts[0] for index in case.maintained}
    checked = audit(outages_only, Plan(firsts, np.zeros((len(case.units), len(case.periods)))))
    if not checked.breaches:
        return []
    return [
        "The outages in Plan break the rules. Move them, ease the rule, or clear Plan.",
        *checked.breaches,
    ]


@dataclass(frozen=True, eq=False)
class _Rule:
    words: str
    row: int
    period: int | None = None


def explain(case: Case, control: Control) -> Infeasible:
    """The refusal for a case with no plan, naming the fewest rules that collide."""
    control.watch.stage = "finding why there is no plan"
    control = control.within(EXPLAINING_S)
    formulation = Formulation(Scaled.of(case).case)
    rules = list(_rules(case, formulation))
    every_row = {rule.row for rule in rules}
    matrix = replace(formulation.matrix, cost=np.zeros_like(formulation.matrix.cost))

    def can_hold(kept: list[_Rule], relaxed: bool, control: Control) -> bool:
        if control.stopped:
            return True
        lifted = np.array(sorted(every_row - {rule.row for rule in kept}), np.intp)
        engine = Engine(matrix.without_limits_on(lifted), relaxed)
        return engine.solve(control.within(EXPLAINING_S / 15)).ending is not Ending.INFEASIBLE

    shortening = control
    if not can_hold(rules, True, control):
        # The rules collide even if outages could be split, which is far quicker to narrow down.
        rules = _narrowed(rules, lambda kept: can_hold(kept, True, control))
        shortening = control.within(EXPLAINING_S / 10)
    rules = _narrowed(rules, lambda kept: can_hold(kept, False, shortening))
    named = []
    for words, family in groupby(rules, key=lambda rule: rule.words):
        periods = sorted({rule.period for rule in family if rule.period is not None})
        named.append(f"{words} in {_periods(periods)}" if periods else words)
    if len(named) == 1:
        return Infeasible(f"No plan obeys every rule. Whatever the units do, {named[0]} cannot hold.")
    cure = "The time ran out before the list was shortened." if control.stopped else "Ease one of them."
    return Infeasible(f"No plan obeys every rule. These cannot all hold: {listing(named, most=40)}. {cure}")


def _narrowed(rules: list[_Rule], can_hold: Callable[[list[_Rule]], bool]) -> list[_Rule]:
    """The fewest families of rules that collide, then the fewest of their periods."""
    families = [list(family) for _, family in groupby(rules, key=lambda rule: rule.words)]
    families = smallest_conflict(families, lambda kept: can_hold(list(chain(*kept))))
    return smallest_conflict(list(chain(*families)), can_hold) or rules


def _rules(case: Case, formulation: Formulation) -> Iterator[_Rule]:
    """Those on energy come last, as they are the slowest to test and so best dropped first."""
    for index, outage in formulation.outages.items():
        unit = case.units[index]
        words = f"{unit.name}'s outage of {counted(unit.length, 'period')}"
        if len(unit.firsts) <= len(case.periods) - unit.length:
            by_plan = "" if unit.given is None else ", by Plan"
            words += f" (to begin in {_periods(list(unit.firsts))}{by_plan})"
        yield _Rule(words, outage.row)
    margin = f" with a reserve margin of {percent(case.reserve_margin)}" if case.reserve_margin else ""
    for period, row in enumerate(formulation.margin_rows):
        yield _Rule(f"capacity for the Peak{margin}", row, period)
    for period, row in formulation.crew_rows.items():
        yield _Rule("the Crew limit", row, period)
    limits = zip(case.limits, formulation.limit_rows, strict=True)
    for limit, rows in sorted(limits, key=lambda pair: pair[0].measure.on_energy):
        for each in rows if limit.penalty is None else ():
            span = limit.spans[each.span]
            yield _Rule(_limit_words(limit), each.row, span.start if len(span) == 1 else None)
    for period, row in enumerate(formulation.balance_rows):
        yield _Rule("the Energy to be given", row, period)


def _limit_words(limit: Limit) -> str:
    show = percent if limit.measure is Measure.SHARE else figure
    sides = (("at least", limit.low), ("at most", limit.high))
    bounds = " and ".join(f"{word} {show(bound)}" for word, bound in sides if np.isfinite(bound))
    return f'the limit "{limit.name}" ({limit.measure} {bounds})'


def _periods(periods: list[int]) -> str:
    """`periods 1 to 4 and 7`, from a rising list counted from 0."""
    runs = [
        [period + 1 for _, period in run] for _, run in groupby(enumerate(periods), lambda p: p[1] - p[0])
    ]
    texts = [text for run in runs for text in ([f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run))]
    return f"period{'s' if len(periods) > 1 else ''} {listing(texts, most=MAX_NAMED)}"
