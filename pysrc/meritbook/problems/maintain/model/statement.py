"""The model as it is written to an LP file."""

from meritbook.problems.common.reliability.outages import common_step_mw
from meritbook.problems.maintain.case import Case, Objective
from meritbook.problems.maintain.model.build import Rules
from meritbook.problems.maintain.model.chords import FOLDS, Chords
from meritbook.solver.control import Control
from meritbook.solver.model import Model, Statement
from meritbook.words import figure

_OPTIMUM = {
    Objective.PROFIT: "the most profit",
    Objective.COST: "the least cost",
    Objective.LEVEL_RESERVE: "the least sum of squared reserves",
}


def formulate(case: Case, control: Control) -> Statement:
    """The whole model in the case's own MW and money, with chords in place of the search's tangents."""
    model = Model()
    step_mw = None if case.generates else common_step_mw(case.max_mw[case.maintained])
    chords = Chords(model, step_mw)
    Rules(model, case, chords)
    sentences = [f"This is the whole maintenance model. Its optimum is {_OPTIMUM[case.objective]}."]
    if case.has_plan:
        sentences.append("The outages in Plan are fixed.")
    if case.generates:
        sentences.append("Output is in average MW.")
    if chords.max_error:
        sentences.append(
            f"The fold variables replace each square by {2**FOLDS:,} chords, which can leave the optimum "
            f"worse than the true one by at most {figure(chords.max_error)}."
        )
    elif not case.generates:
        sentences.append("The fold variables give each square exactly, at every reserve that can occur.")
    return Statement(model, " ".join(sentences), maximise=case.objective is Objective.PROFIT)
