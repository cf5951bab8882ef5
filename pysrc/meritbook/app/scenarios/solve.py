"""The unchanged case and its scenarios, solved side by side."""

from dataclasses import replace
from functools import partial
from typing import Any

from meritbook import problems
from meritbook.app.scenarios.changes import BASE, Reread, Scenario, copy_inputs, read_scenarios
from meritbook.app.scenarios.compare import Answer, records_of
from meritbook.app.scenarios.pages import MAX_REASONS, draw_pages
from meritbook.app.solve import solve_inputs
from meritbook.errors import Infeasible, MeritbookError, NoPlan
from meritbook.parallel import run_tasks
from meritbook.results.outcome import Outcome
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
    criterion = answers[0].criterion
    records = records_of(answers)
    outcome, error = answers[0].outcome, answers[0].error
    notes = [
        f'Scenario "{answer.name}": {message}'
        for answer in answers[1:]
        for message in answer.outcome.messages[: MAX_REASONS if answer.error else None]
        if answer.error or message not in outcome.messages
    ]
    if error:
        planned = [answer for answer in answers if not answer.error]
        error.messages += [
            f'Scenario "{a.name}" has a plan: {a.criterion.in_words(a.outcome)}.' for a in planned
        ]
        vars(error)["tables"] = {"scenarios": records}
        raise error
    return replace(
        outcome,
        tables={**outcome.tables, "scenarios": records},
        messages=outcome.messages + notes,
        pages=partial(draw_pages, answers, criterion),
    )


def solve_scenario(task: tuple[str, Scenario], watch: Watch) -> Answer:
    name, scenario = task
    problem = problems.load(name)
    criterion = problem.criterion(scenario.inputs)
    try:
        outcome = solve_inputs(problem, scenario.inputs, watch)
    except Exception as cause:
        if scenario.name == BASE and not isinstance(cause, Infeasible | NoPlan):
            raise
        error = cause if isinstance(cause, MeritbookError) else NoPlan(f"Meritbook failed: {cause!r}")
        return Answer(scenario.name, scenario.changes, Outcome.refusal(error), criterion, error=error)
    outline = problem.outline(outcome, scenario.inputs)
    outcome.messages += scenario.warnings
    if scenario.name != BASE:
        # Only what is shown travels back: a year's tables are large.
        pages = outcome.pages if scenario.full_pages else list
        outcome = replace(outcome, tables={}, pages=pages, handover=dict)
    return Answer(scenario.name, scenario.changes, outcome, criterion, outline)
