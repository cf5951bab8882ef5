"""The unchanged case and its scenarios, solved side by side."""

from dataclasses import replace
from functools import partial
from typing import Any

from meritbook import problems
from meritbook.errors import Infeasible, MeritbookError, NoPlan
from meritbook.outcome import Outcome
from meritbook.parallel import run_tasks
from meritbook.run import solve_inputs
from meritbook.scenarios.changes import Reread, Scenario, copy_inputs, read_scenarios
from meritbook.scenarios.compare import Answer, aim_of, plan_of, records_of, yardstick_of
from meritbook.scenarios.declare import BASE
from meritbook.scenarios.pages import MOST_REASONS, draw_pages
from meritbook.solver.control import Watch
from meritbook.tables.checked import Inputs


def solve_scenarios(
    problem: problems.Problem[Any], inputs: Inputs, reread: Reread, watch: Watch, cluster: str | None = None
) -> Outcome:
    """The unchanged case's outcome, with the table and the page that compare the scenarios with it."""
    scenarios = read_scenarios(inputs, reread)
    if not scenarios:
        return solve_inputs(problem, inputs, watch, cluster)
    base = Scenario(BASE, replace(copy_inputs(inputs), warnings=list(inputs.warnings)), full_pages=True)
    problem.prepare(inputs)  # the faults of all tables at once, before any time is spent
    watch.stage = "scenarios"
    tasks = [(problem.name, scenario) for scenario in (base, *scenarios)]
    finished = dict(run_tasks(solve_scenario, tasks, watch, cluster))
    answers = [finished[index] for index in range(len(tasks))]
    yardstick = yardstick_of(inputs, answers)
    records = records_of(answers)
    outcome, error = answers[0].outcome, answers[0].error
    notes = [
        f'Scenario "{answer.name}": {message}'
        for answer in answers[1:]
        for message in answer.outcome.messages[: MOST_REASONS if answer.error else None]
        if answer.error or message not in outcome.messages
    ]
    if error:
        planned = [answer for answer in answers if not answer.error]
        error.messages += [f'Scenario "{a.name}" has a plan: {yardstick.in_words(a)}.' for a in planned]
        vars(error)["tables"] = {"scenarios": records}
        raise error
    return replace(
        outcome,
        tables={**outcome.tables, "scenarios": records},
        messages=outcome.messages + notes,
        pages=partial(draw_pages, answers, yardstick),
    )


def solve_scenario(task: tuple[str, Scenario], watch: Watch) -> Answer:
    name, scenario = task
    try:
        outcome = solve_inputs(problems.load(name), scenario.inputs, watch)
    except Exception as cause:
        if scenario.name == BASE and not isinstance(cause, Infeasible | NoPlan):
            raise
        error = cause if isinstance(cause, MeritbookError) else NoPlan(f"Meritbook failed: {cause!r}")
        return Answer(scenario.name, scenario.changes, Outcome.refusal(error), error=error)
    plan = plan_of(outcome, scenario.inputs)
    outcome.messages += scenario.warnings
    if scenario.name != BASE:
        # Only what is shown travels back: a year's tables are large.
        outcome = replace(outcome, tables={}, pages=outcome.pages if scenario.full_pages else list)
    return Answer(scenario.name, scenario.changes, outcome, plan, aim=aim_of(scenario.inputs))
